//! What keeping an all-stop train costs: a descent in which that train is free too.

use crate::cost::{improves, score};
use crate::problem::{Instance, Pattern};

/// The most pairs times trains to score, about a second's worth.
const MOST_WORK: usize = 60_000_000;

/// The least Z reached from these patterns by adding and dropping stops, with every trip still served.
pub(super) fn least_z(instance: &Instance, starts: [&Pattern; 2]) -> f64 {
    let z_of = |pattern: &Pattern| score(instance.demand(), instance.model(), pattern).unwrap_or(f64::INFINITY);
    let descend = |start: &Pattern| {
        let (mut pattern, mut z) = (start.clone(), z_of(start));
        let of_train =
            |(train, stops): (usize, &crate::Stops)| stops.inner().iter().map(move |station| (train, station));
        let moves: Vec<(usize, usize)> = start.trains().iter().enumerate().flat_map(of_train).collect();
        let most_trials = MOST_WORK / (instance.demand().by_pair().len() * instance.trains());
        let mut since_last_gain = 0;
        for &(train, station) in moves.iter().cycle().take(most_trials) {
            if since_last_gain == moves.len() {
                break;
            }
            let mut other = pattern.clone();
            other.trains_mut()[train] = pattern.trains()[train].toggled(station);
            let other_z = z_of(&other);
            since_last_gain += 1;
            if improves(other_z, z) {
                (pattern, z, since_last_gain) = (other, other_z, 0);
            }
        }
        z
    };
    starts.map(descend).into_iter().fold(f64::INFINITY, f64::min)
}
