//! A lower bound that needs no search and no tuning, for a problem of any size.

use super::costing::Costing;
use crate::problem::{Instance, Stops, pairs};

/// The bound is lowered by this share, which is far more than the rounding of its sums.
const ROUNDING: f64 = 1e-11;

/// No pattern of the instance scores below this.
pub(super) fn counting_bound(instance: &Instance) -> f64 {
    let m = instance.stations();
    let onwards: f64 = (0..m).map(|origin| fewest_stops(instance, origin, origin + 1..m)).sum();
    let backwards: f64 = (0..m).map(|origin| fewest_stops(instance, origin, 0..origin)).sum();
    let riding = onwards.max(backwards) * Costing::of(instance).least_loss;
    (riding + least_waiting(instance)) * (1.0 - ROUNDING)
}

/// From one origin, each train has only one first stop, one second stop and so on. So of the trips to these
/// destinations at most one for each train pays no stop, as many pay one, and at best those are the heaviest.
fn fewest_stops(instance: &Instance, origin: usize, destinations: std::ops::Range<usize>) -> f64 {
    let reachable: Stops = destinations.clone().collect();
    let trains = trains_that(instance, |may| may.contains(origin) && !(may & reachable).is_empty()).max(1);
    let mut trips: Vec<f64> = destinations.map(|other| instance.demand().trips(origin, other)).collect();
    trips.sort_by(|a, b| b.total_cmp(a));
    trips.iter().enumerate().map(|(rank, trips)| trips * (rank / trains) as f64).sum()
}

/// No wait beats that for evenly spaced trains, of which every one that may serve the trip does.
fn least_waiting(instance: &Instance) -> f64 {
    let costing = Costing::of(instance);
    let mut waiting = 0.0;
    for (pair, (r, s)) in pairs(instance.stations()).enumerate() {
        let trains = trains_that(instance, |may| may.contains(r) && may.contains(s)).max(1);
        let wait = costing.cycle / (2.0 * trains as f64);
        waiting += instance.demand().trips(r, s) * costing.random_share(pair) * wait;
    }
    waiting
}

/// Counts trains by the stations where they may stop.
fn trains_that(instance: &Instance, wanted: impl Fn(Stops) -> bool) -> usize {
    (0..instance.trains()).filter(|&train| wanted(instance.freedom(train).may)).count()
}
