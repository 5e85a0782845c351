//! An iterated search over a pool of good patterns.
//!
//! The first part of the budget fills the pool by short annealing runs from random starts. Then each
//! round splices two members, or shakes one, and repairs the result at a low temperature. The pool
//! shrinks as the budget runs out, so the last rounds go to the best patterns.

use super::parts::moves::Walk;
use crate::cost::improves;
use crate::{Heuristic, Instance, Pattern, Search, Stops};

const FILLING: f64 = 0.14;
/// At first, patterns that differ in this share of their decisions count as one family.
const NEAR: f64 = 0.12;
const LARGEST_POOL: usize = 500;
/// Temperatures, in the unit of [`Walk::scale`].
const HOT: f64 = 0.3;
const WARM: f64 = 0.045;
const COLD: f64 = 0.015;
/// For the repair after one that only found a member again.
const STUCK: f64 = 0.6;
/// Moves proposed for each stop-or-pass decision, from a random start and in a repair.
const FIRST_STEPS: u64 = 35;
const REPAIR_STEPS: u64 = 8;
/// The stretches drawn for one splice.
const STRETCHES: usize = 8;

pub struct IteratedSearch;

impl Heuristic for IteratedSearch {
    fn name(&self) -> &str {
        "iterated-search"
    }

    fn about(&self) -> &str {
        "splices and shakes a pool of good patterns, and repairs each by a short annealing"
    }

    fn run(&self, search: &mut Search) -> Pattern {
        let walk = Walk::new(search);
        let scale = walk.scale(search);
        let decisions = search.instance().decisions() as u64;
        let mut pool: Vec<(f64, Pattern)> = Vec::new();
        let (mut starts, mut was_new) = (0, true);
        while !search.exhausted() {
            if pool.len() < 2 || (search.progress() < FILLING && pool.len() < LARGEST_POOL) {
                let start = search.random_pattern();
                search.set(&start);
                let steps = (FIRST_STEPS * decisions).min(search.meter().left());
                walk.cool(search, HOT * scale, COLD / HOT, steps);
                starts += 1;
            } else {
                let [a, b] = [(); 2].map(|()| &pool[search.rng().below(pool.len())].1);
                let child = match search.rng().below(15) {
                    0 => step_all(search, a),
                    3.. if a != b => splice(search, a, b),
                    _ => shake(search, a),
                };
                search.set(&child);
                let warm = if was_new { WARM } else { STUCK };
                walk.cool(search, warm * scale, COLD / warm, REPAIR_STEPS * decisions);
            }
            was_new = admit(&mut pool, search, NEAR * decisions as f64 * (1.0 - search.progress()));
            let share = ((1.0 - search.progress()) / (1.0 - FILLING)).min(1.0);
            pool.truncate(((starts.min(LARGEST_POOL) as f64 * share) as usize).max(2));
        }
        search.best()
    }
}

/// Adds the current pattern to the pool, which is sorted by Z. Of patterns that differ in no more than `near`
/// stops only the best stays, so that one family cannot crowd out the rest. Returns whether it was new to the pool.
fn admit(pool: &mut Vec<(f64, Pattern)>, search: &Search, near: f64) -> bool {
    let (z, pattern) = (search.z(), search.pattern());
    let is_near = |member: &Pattern| {
        let nearest = |&train: &Stops| member.trains().iter().map(|&other| (train ^ other).len()).min().unwrap_or(0);
        let mut left = near as usize;
        pattern.trains().iter().all(|train| left.checked_sub(nearest(train)).inspect(|&rest| left = rest).is_some())
    };
    let place = pool.partition_point(|member| improves(member.0, z));
    // An equal score is nearly always the same pattern with its trains in another order.
    let is_new = pool.get(place).is_none_or(|member| improves(z, member.0));
    if is_new && !pool[..place].iter().any(|member| is_near(&member.1)) {
        pool.retain(|member| !is_near(&member.1));
        pool.insert(place, (z, pattern));
    }
    is_new
}

/// `a`, with a stretch of the line taken from the most similar trains of `b`. It prefers a stretch that makes
/// the result unlike both, and keeps each train's number of stops.
fn splice(search: &mut Search, a: &Pattern, b: &Pattern) -> Pattern {
    let instance = search.instance();
    let m = instance.stations();
    let b = aligned(instance, b, a);
    let draw = |_| {
        let from = if search.rng().below(5) == 0 { 0 } else { search.rng().below(m) };
        Stops::before(from) ^ Stops::before(1 + search.rng().below(m - 1))
    };
    let upset = |&stretch: &Stops| {
        let (mut imbalance, mut inside, mut outside) = (0, 0, 0);
        for (a, b) in instance.free_trains().iter().map(|&train| (a.trains()[train], b[train])) {
            imbalance += (a & stretch).len().abs_diff((b & stretch).len());
            inside += ((a ^ b) & stretch).len();
            outside += ((a ^ b) - stretch).len();
        }
        let novelty = inside.min(outside);
        (novelty == 0, 1000 * imbalance / (novelty + 1))
    };
    let stretch = (0..STRETCHES).map(draw).min_by_key(upset).unwrap_or_default();
    instance.pattern(|train| (a.trains()[train] - stretch) | (b[train] & stretch))
}

/// The trains of `pattern`, each in the place of the train of `model` that it is most like.
fn aligned(instance: &Instance, pattern: &Pattern, model: &Pattern) -> Vec<Stops> {
    let free = instance.free_trains();
    let pairs = free.iter().flat_map(|&place| free.iter().map(move |&train| (place, train)));
    let mut pairs: Vec<(usize, usize)> = pairs.filter(|&(place, train)| instance.ends(place) == instance.ends(train)).collect();
    pairs.sort_by_cached_key(|&(place, train)| (model.trains()[place] ^ pattern.trains()[train]).len());
    let mut trains = vec![Stops::default(); instance.trains()];
    let mut placed = vec![false; instance.trains()];
    for (place, train) in pairs {
        if trains[place].is_empty() && !placed[train] {
            (trains[place], placed[train]) = (pattern.trains()[train], true);
        }
    }
    trains
}

/// `pattern`, with one whole train or a stretch of every train drawn afresh.
fn shake(search: &mut Search, pattern: &Pattern) -> Pattern {
    let instance = search.instance();
    let m = instance.stations();
    let random = search.random_pattern();
    let from = search.rng().below(m);
    let stretch = Stops::before(from + 2 + search.rng().below(m / 4 + 1)) - Stops::before(from.saturating_sub(1));
    let whole_train = (search.rng().below(2) == 0).then(|| search.rng().pick(instance.free_trains()));
    instance.pattern(|train| match whole_train {
        None => (pattern.trains()[train] - stretch) | (random.trains()[train] & stretch),
        Some(chosen) if chosen == train => random.trains()[train],
        Some(_) => pattern.trains()[train],
    })
}

/// `pattern`, with the best stop added to every train, or dropped from every train. Where equal stop rates
/// pay, no move of one train gets there.
fn step_all(search: &mut Search, pattern: &Pattern) -> Pattern {
    let adding = search.rng().below(2) == 0;
    search.set(pattern);
    for &train in search.instance().free_trains() {
        if search.exhausted() {
            break;
        }
        let (stops, choices) = (search.stops(train), search.choices(train));
        let options = if adding { choices - stops } else { choices & stops }.iter().map(|station| stops.toggled(station));
        let scored = options.map(|stops| (search.try_move(&[(train, stops)]), stops));
        if let Some((_, best)) = scored.min_by(|a, b| a.0.total_cmp(&b.0)) {
            search.try_move(&[(train, best)]);
            search.accept();
        }
    }
    search.pattern()
}
