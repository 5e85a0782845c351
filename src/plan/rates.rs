//! How often trains stop.

use crate::experiment::mean;
use crate::problem::Pattern;

/// How often a pattern's trains stop, and how evenly (the paper's Figure 2). The sds are those of a whole population.
pub(crate) struct Rates {
    /// The mean of the trains' rates.
    pub rate: f64,
    pub sd_trains: f64,
    /// Over the stations that some train runs through, of the share of those trains that stop.
    pub sd_stations: f64,
}

impl Rates {
    pub fn of(pattern: &Pattern) -> Self {
        let trains: Vec<f64> = pattern.trains().iter().map(|train| train.rate()).collect();
        let of_station = |station: usize| {
            let through = pattern.trains().iter().filter(|train| train.inner().contains(station));
            mean(&through.map(|train| f64::from(u8::from(train.contains(station)))).collect::<Vec<_>>())
        };
        let stations: Vec<f64> = (0..pattern.stations()).filter_map(of_station).collect();
        Self { rate: mean(&trains).unwrap_or(0.0), sd_trains: spread(&trains), sd_stations: spread(&stations) }
    }
}

fn spread(values: &[f64]) -> f64 {
    let centre = mean(values).unwrap_or(0.0);
    mean(&values.iter().map(|value| (value - centre).powi(2)).collect::<Vec<_>>()).unwrap_or(0.0).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_train_counts_only_between_its_ends() {
        // Trains stop at 0 of 3, 1 of 2 and 3 of 3; stations B, C and D see 1 of 2, 2 of 3 and 1 of 3.
        let rates = Rates::of(&"10001,01101,11111".parse().unwrap());
        assert_eq!(rates.rate, 0.5);
        assert!((rates.sd_trains - (1.0f64 / 6.0).sqrt()).abs() < 1e-12);
        assert!((rates.sd_stations - (1.0f64 / 54.0).sqrt()).abs() < 1e-12);
    }
}
