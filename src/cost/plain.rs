//! The objective, written as it is defined. Every reported score comes from here.

use super::passenger::{stop_losses, waiting_cost};
use crate::problem::{Demand, Instance, MAX_TRAINS, Model, Pattern, Stops, pairs};
use crate::support::error::{Result, bail};
use crate::support::text::number;

/// Z, the cost of a pattern. It need not have an all-stop train, but must serve every trip with demand.
///
/// ```
/// use stopbench::{Demand, Model, score};
/// let trips = [vec![0.0, 1.0, 10.0], vec![0.0, 0.0, 2.0], vec![0.0; 3]];
/// let demand = Demand::new(["A", "B", "C"], &trips)?;
/// assert_eq!(score(&demand, &Model::StopCount, &"111".parse()?)?, 10.0);
/// assert_eq!(score(&demand, &Model::StopCount, &"101,111".parse()?)?, 0.0);
/// # Ok::<(), stopbench::Error>(())
/// ```
pub fn score(demand: &Demand, model: &Model, pattern: &Pattern) -> Result<f64> {
    let names = demand.stations();
    pattern.check_shape(names.len())?;
    model.check(names.len(), pattern.trains().len())?;
    let mut z = 0.0;
    for (((r, s), &trips), cost) in pairs(names.len()).zip(demand.by_pair()).zip(pair_costs(model, pattern)) {
        match cost {
            Some(cost) => z += trips * cost,
            None if trips == 0.0 => {}
            None => bail!(
                "the pattern leaves {} trips unserved: no train stops at both {} and {}",
                number(trips),
                names[r],
                names[s]
            ),
        }
    }
    if !z.is_finite() {
        bail!("demand is too large to add up; give it in a larger unit");
    }
    Ok(z)
}

/// What one traveller pays on each pair, or `None` where no train serves it.
pub(crate) fn pair_costs(model: &Model, pattern: &Pattern) -> impl Iterator<Item = Option<f64>> {
    let trains = pattern.trains();
    let losses = match model {
        Model::StopCount => [0.0; MAX_TRAINS],
        Model::Passenger(model) => stop_losses(model, trains),
    };
    let mut times = Vec::new();
    pairs(pattern.stations()).enumerate().map(move |(pair, (r, s))| match model {
        Model::StopCount => trains.iter().filter_map(|&train| stop_count(train, r, s)).min().map(|stops| stops as f64),
        Model::Passenger(model) => {
            times.clear();
            times.extend(
                trains.iter().zip(losses).filter_map(|(&train, loss)| Some(loss * stop_count(train, r, s)? as f64)),
            );
            times.sort_by(f64::total_cmp);
            let fastest = *times.first()?;
            let gamma = model.share(pair);
            Some(gamma * waiting_cost(model.cycle, &times) + (1.0 - gamma) * fastest)
        }
    })
}

/// A train's intermediate stops from `r` to `s`, if it stops at both.
pub(crate) fn stop_count(train: Stops, r: usize, s: usize) -> Option<usize> {
    (train.contains(r) && train.contains(s)).then(|| train.between(r, s))
}

/// The Index of equation 4-5, undefined where nothing can be gained.
pub(crate) fn index(z: f64, z_min: f64, z_max: f64) -> Option<f64> {
    // A score that ties with the optimum but for rounding is exactly 100.
    let z = if super::improves(z_min, z) { z } else { z_min };
    super::improves(z_min, z_max).then(|| 100.0 * ((z_max - z) / (z_max - z_min)))
}

impl Instance {
    /// Z of a pattern, after [`Instance::check`].
    pub fn score(&self, pattern: &Pattern) -> Result<f64> {
        score(self.demand(), self.model(), &self.check(pattern)?)
    }

    /// Z with every train stopping everywhere between its ends.
    pub fn z_max(&self) -> f64 {
        self.z(&self.all_stop())
    }

    /// Z of a pattern that is known to be valid.
    pub(crate) fn z(&self, pattern: &Pattern) -> f64 {
        score(self.demand(), self.model(), pattern).expect("a valid pattern has a score")
    }
}
