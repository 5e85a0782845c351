use crate::cost::{improves, pair_costs};
use crate::problem::{Instance, Pattern, pairs};

/// Who gains and who loses from a change of pattern.
pub(crate) struct Fairness {
    /// For each station, the trips that start or end there, and the minutes that they save in all.
    stations: Vec<(f64, f64)>,
    /// The share of all trips that are worse off, in percent.
    pub worse_off: f64,
}

impl Fairness {
    pub fn new(instance: &Instance, before: &Pattern, after: &Pattern) -> Self {
        let all_trips = instance.demand().by_pair();
        let costs = pair_costs(instance.model(), before).zip(pair_costs(instance.model(), after));
        let (mut stations, mut losing) = (vec![(0.0, 0.0); instance.stations()], 0.0);
        for (((r, s), &trips), (before, after)) in pairs(instance.stations()).zip(all_trips).zip(costs) {
            let Some((before, after)) = before.zip(after) else { continue };
            for station in [r, s] {
                stations[station].0 += trips;
                stations[station].1 += trips * (before - after);
            }
            losing += if improves(before, after) { trips } else { 0.0 };
        }
        Self { stations, worse_off: if losing > 0.0 { 100.0 * (losing / all_trips.iter().sum::<f64>()) } else { 0.0 } }
    }

    pub fn trips(&self, station: usize) -> f64 {
        self.stations[station].0
    }

    /// The minutes saved on a mean trip to or from the station, if it has any.
    pub fn minutes(&self, station: usize) -> Option<f64> {
        let (trips, saved) = self.stations[station];
        (trips > 0.0).then(|| saved / trips)
    }

    /// The station's part of the passenger-hours saved. A trip counts half at each end, so the parts add up.
    pub fn hours(&self, station: usize) -> f64 {
        self.stations[station].1 / 120.0
    }
}
