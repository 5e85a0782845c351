//! Who gains and who loses from a change of service.

use super::compare::improves;
use crate::problem::{Demand, pairs};

/// A station's loss may exceed a limit by this many minutes, which is rounding.
const ROUNDING: f64 = 1e-9;

/// Who gains and who loses from a change of service. Stations are counted from 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Fairness {
    /// For each station, the trips that start or end there, and the minutes that they save in all.
    trips: Vec<f64>,
    saved: Vec<f64>,
    worse_off: f64,
}

impl Fairness {
    /// `before` and `after` hold what one traveller pays on each pair.
    pub(crate) fn new(demand: &Demand, before: &[Option<f64>], after: &[Option<f64>]) -> Self {
        let stations = demand.stations().len();
        let mut fairness = Self { trips: vec![0.0; stations], saved: vec![0.0; stations], worse_off: 0.0 };
        let mut losing = 0.0;
        for (pair, (r, s)) in pairs(stations).enumerate() {
            let Some((before, after)) = before[pair].zip(after[pair]) else { continue };
            let trips = demand.by_pair()[pair];
            for station in [r, s] {
                fairness.trips[station] += trips;
                fairness.saved[station] += trips * (before - after);
            }
            if improves(before, after) {
                losing += trips;
            }
        }
        if losing > 0.0 {
            fairness.worse_off = 100.0 * (losing / demand.by_pair().iter().sum::<f64>());
        }
        fairness
    }

    /// The share of all trips that are worse off, in percent.
    pub fn worse_off(&self) -> f64 {
        self.worse_off
    }

    /// The trips that start or end at the station.
    pub fn trips(&self, station: usize) -> f64 {
        self.trips[station]
    }

    /// The minutes saved on a mean trip to or from the station, if it has any. A loss is negative.
    pub fn minutes(&self, station: usize) -> Option<f64> {
        (self.trips[station] > 0.0).then(|| self.saved[station] / self.trips[station])
    }

    /// The station's part of the passenger-hours saved. A trip counts half at each end, so the parts add up.
    pub fn hours(&self, station: usize) -> f64 {
        self.saved[station] / 120.0
    }

    /// The stations whose mean trip gets more than `limit` minutes worse, each with its loss.
    pub(crate) fn losing_over(&self, limit: f64) -> impl Iterator<Item = (usize, f64)> {
        let losses = (0..self.trips.len()).filter_map(|station| Some((station, -self.minutes(station)?)));
        losses.filter(move |&(_, loss)| loss > limit + ROUNDING)
    }
}
