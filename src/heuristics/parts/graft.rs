//! Grafting a stretch of the line from one pattern into another.
//!
//! Good patterns of a long line are made of good halves, but two of them seldom join their halves in the same way.
//! So trains are matched by what they do near the cuts, not over the whole line.

use super::pool::distance;
use crate::problem::{Instance, Pattern, Stops, pairs};
use crate::search::Search;

/// The stretches that are scored for one graft.
const STRETCHES: usize = 4;
/// One stretch in this many starts at the first station, which makes the graft a plain crossover.
const STRETCHES_FOR_A_CROSSOVER: usize = 3;
/// Each parent gives at least one in this many stations.
const SMALLEST_PART: usize = 6;
/// Trains are compared over this many stations on either side of a cut.
const SEAM: usize = 5;
/// A child that differs from a parent in fewer stops than this would only be repaired back into it.
const LEAST_NOVELTY: usize = 3;
/// What matching the trains costs, in the nanoseconds of [`unit_cost`](crate::search::unit_cost).
const MATCHING_COST: u64 = 500;

/// Makes current a child of `stock` and `scion`: of a few, the one that gives up least Z for each new stop.
pub(super) fn graft(search: &mut Search, stock: &Pattern, scion: &Pattern) {
    let mut children = Vec::new();
    for _ in 0..STRETCHES {
        let cuts = draw_cuts(search);
        let child = joined(search.instance(), stock, scion, cuts);
        search.spend_cost(MATCHING_COST);
        let novelty = distance(&child, stock).min(distance(&child, scion));
        let child = search.with_required_stops(child);
        let price = match novelty {
            ..LEAST_NOVELTY => f64::INFINITY,
            _ => (search.set(&child) - search.best_z()) / novelty as f64,
        };
        children.push((price, child, cuts));
    }
    if let Some((_, child, cuts)) = children.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)) {
        search.set(&child);
        rejoin(search, stretch_between(cuts));
    }
}

fn draw_cuts(search: &mut Search) -> [usize; 2] {
    let (stations, rng) = (search.instance().stations(), search.rng());
    let shortest = stations / SMALLEST_PART;
    loop {
        let first = if rng.below(STRETCHES_FOR_A_CROSSOVER) == 0 { 0 } else { rng.below(stations) };
        let second = 1 + rng.below(stations - 1);
        if (shortest..=stations - shortest).contains(&first.abs_diff(second)) {
            return [first, second];
        }
    }
}

fn stretch_between(cuts: [usize; 2]) -> Stops {
    Stops::before(cuts[0]) ^ Stops::before(cuts[1])
}

/// `stock`, with each train's stretch taken from a train of `scion` that is like it at the cuts and stops about as
/// often between them.
fn joined(instance: &Instance, stock: &Pattern, scion: &Pattern, cuts: [usize; 2]) -> Pattern {
    let around = |cut: usize| match cut {
        0 => Stops::default(),
        _ => Stops::before(cut + SEAM) - Stops::before(cut.saturating_sub(SEAM)),
    };
    let (stretch, seams) = (stretch_between(cuts), around(cuts[0]) | around(cuts[1]));
    let mut matches = Vec::new();
    for &own in instance.free_trains() {
        for &other in instance.free_trains().iter().filter(|&&other| instance.freedom(own) == instance.freedom(other)) {
            let (a, b) = (stock.trains()[own], scion.trains()[other]);
            matches.push((((a ^ b) & seams).len() + (a & stretch).len().abs_diff((b & stretch).len()), own, other));
        }
    }
    matches.sort_unstable();
    let mut child = stock.clone();
    let (mut grafted, mut taken) = (vec![false; instance.trains()], vec![false; instance.trains()]);
    for (_, own, other) in matches {
        if !grafted[own] && !taken[other] {
            (grafted[own], taken[other]) = (true, true);
            child.trains_mut()[own] = (stock.trains()[own] - stretch) | (scion.trains()[other] & stretch);
        }
    }
    child
}

/// Lets each two trains that are alike swap their stretches, if that lowers Z.
fn rejoin(search: &mut Search, stretch: Stops) {
    let instance = search.instance();
    let free = instance.free_trains();
    for (a, b) in pairs(free.len()).map(|(a, b)| (free[a], free[b])) {
        if instance.freedom(a) != instance.freedom(b) || search.exhausted() {
            continue;
        }
        let swapped = (search.stops(a) ^ search.stops(b)) & stretch;
        if search.try_move(&[(a, search.stops(a) ^ swapped), (b, search.stops(b) ^ swapped)]) < search.z() {
            search.accept();
        }
    }
}
