//! From one run's boardings and alightings to trips between its stations.

/// A station's counts. Its `slot` is its row and column in the matrix of trips.
#[derive(Clone, Copy)]
pub(super) struct Stop {
    pub slot: usize,
    pub boardings: f64,
    pub alightings: f64,
}

/// The passengers that the counts and the estimate disagree on.
#[derive(Clone, Copy, Default)]
pub(super) struct Imbalance {
    /// They were counted as alighting, but nobody was left on board.
    pub never_boarded: f64,
    /// They were counted as boarding, but not as alighting.
    pub never_alighted: f64,
}

impl Imbalance {
    pub fn passengers(self) -> f64 {
        self.never_boarded + self.never_alighted
    }
}

/// Whether the stops are listed in the direction of travel: the mean passenger boards before alighting.
pub(super) fn is_in_travel_order(stops: &[Stop]) -> bool {
    let mean_place = |passengers: fn(&Stop) -> f64| {
        let weighted: f64 = stops.iter().enumerate().map(|(place, stop)| place as f64 * passengers(stop)).sum();
        weighted / stops.iter().map(passengers).sum::<f64>().max(f64::MIN_POSITIVE)
    };
    mean_place(|stop| stop.boardings) <= mean_place(|stop| stop.alightings)
}

/// Adds the trips of a run in one direction. Those who alight at a station are drawn from those on board, in
/// proportion to where they boarded. They are never more than are on board, and at the end they are everyone.
pub(super) fn add_one_way(stops: &[Stop], trips: &mut [Vec<f64>]) -> Imbalance {
    let mut imbalance = Imbalance::default();
    // A short working ends at its last count, whatever rows of zeros follow.
    let Some(last) = stops.iter().rposition(|stop| stop.boardings + stop.alightings > 0.0) else { return imbalance };
    let mut on_board = vec![0.0; trips.len()];
    for (place, stop) in stops[..=last].iter().enumerate() {
        let load: f64 = on_board.iter().sum();
        imbalance.never_boarded += (stop.alightings - load).max(0.0);
        let mut share = if load > 0.0 { (stop.alightings / load).min(1.0) } else { 0.0 };
        if place == last {
            imbalance.never_alighted += (load - stop.alightings).max(0.0) + stop.boardings;
            share = 1.0;
        }
        for (origin, riders) in on_board.iter_mut().enumerate() {
            trips[origin][stop.slot] += share * *riders;
            *riders *= 1.0 - share;
        }
        on_board[stop.slot] += stop.boardings;
    }
    imbalance
}

/// Adds the trips of counts that hold both directions together, as a station's gates give them. The trips between
/// two stations are the product of a weight for the one and a weight for the other, fitted in turn to the
/// boardings and to the alightings (iterative proportional fitting).
pub(super) fn add_both_ways(stops: &[Stop], trips: &mut [Vec<f64>]) -> Imbalance {
    /// The fit settles in a few rounds, unless one station has nearly half of all the counts.
    const ROUNDS: usize = 200;
    let fitted = |passengers: fn(&Stop) -> f64, other_ends: &[f64]| -> Vec<f64> {
        let all: f64 = other_ends.iter().sum();
        let weight = |(stop, own): (&Stop, &f64)| if all > *own { passengers(stop) / (all - own) } else { 0.0 };
        stops.iter().zip(other_ends).map(weight).collect()
    };
    let mut destinations: Vec<f64> = stops.iter().map(|stop| stop.alightings).collect();
    let mut origins = fitted(|stop| stop.boardings, &destinations);
    for _ in 0..ROUNDS {
        destinations = fitted(|stop| stop.alightings, &origins);
        // Counts that do not balance would otherwise make the weights grow with each round.
        let scale = destinations.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        destinations.iter_mut().for_each(|weight| *weight /= scale);
        origins = fitted(|stop| stop.boardings, &destinations);
    }

    let by_slot = |weights: &[f64]| {
        let mut sums = vec![0.0; trips.len()];
        stops.iter().zip(weights).for_each(|(stop, weight)| sums[stop.slot] += weight);
        sums
    };
    let (from_slot, to_slot) = (by_slot(&origins), by_slot(&destinations));
    for (row, origin) in trips.iter_mut().zip(&from_slot) {
        row.iter_mut().zip(&to_slot).for_each(|(trips, destination)| *trips += origin * destination);
    }
    let (all_origins, mut imbalance) = (origins.iter().sum::<f64>(), Imbalance::default());
    for ((stop, origin), destination) in stops.iter().zip(&origins).zip(&destinations) {
        // Nobody travels from a station to itself.
        let own = &mut trips[stop.slot][stop.slot];
        *own = (*own - origin * destination).max(0.0);
        let alighted = destination * (all_origins - origin);
        imbalance.never_boarded += (stop.alightings - alighted).max(0.0);
        imbalance.never_alighted += (alighted - stop.alightings).max(0.0);
    }
    imbalance
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::rng::Rng;

    /// The counts of a random matrix of trips.
    fn margins(rng: &mut Rng, is_one_way: bool) -> Vec<Stop> {
        let stations = 4 + rng.below(12);
        let mut stops: Vec<Stop> = (0..stations).map(|slot| Stop { slot, boardings: 0.0, alightings: 0.0 }).collect();
        for from in 0..stations {
            for to in (0..stations).filter(|&to| to > from || (to < from && !is_one_way)) {
                let trips = 1.0 + rng.below(50) as f64;
                stops[from].boardings += trips;
                stops[to].alightings += trips;
            }
        }
        stops
    }

    #[test]
    fn the_estimate_has_the_counts_that_it_was_made_from() {
        let mut rng = Rng::new(11);
        for case in 0..100 {
            let is_one_way = case % 2 == 0;
            let stops = margins(&mut rng, is_one_way);
            let mut trips = vec![vec![0.0; stops.len()]; stops.len()];
            let imbalance =
                if is_one_way { add_one_way(&stops, &mut trips) } else { add_both_ways(&stops, &mut trips) };
            assert!(imbalance.passengers() < 1e-6);
            for stop in &stops {
                assert!((trips[stop.slot].iter().sum::<f64>() - stop.boardings).abs() < 1e-6);
                assert!((trips.iter().map(|row| row[stop.slot]).sum::<f64>() - stop.alightings).abs() < 1e-6);
                assert!(trips[stop.slot][stop.slot] < 1e-9);
            }
        }
    }

    #[test]
    fn the_counts_show_which_way_a_run_goes() {
        let mut rng = Rng::new(12);
        for _ in 0..50 {
            let mut stops = margins(&mut rng, true);
            assert!(is_in_travel_order(&stops));
            stops.reverse();
            assert!(!is_in_travel_order(&stops));
        }
    }
}
