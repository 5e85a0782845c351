//! An iterated search over a pool of good patterns.
//!
//! The first part of the budget fills the pool by short annealing runs from random starts. Then each
//! round crosses two members, or perturbs one, and repairs the result at a low temperature. The pool
//! shrinks as the budget runs out, so the last rounds go to the best patterns.
//!
//! This file has the search for short lines, and `parts/long_line.rs` has that for long ones. The numbers below were
//! tuned together on generated lines other than the benchmark's.

use stopbench::{Heuristic, Instance, Pattern, Search, Stops};

use super::parts::long_line::{self, LONG_LINE};
use super::parts::metropolis::Metropolis;
use super::parts::pool::Pool;
use super::parts::step::step_all;

/// The temperatures, in the unit of [`Metropolis::scale`], at which a run from a random start begins, at which a repair
/// begins, and at which both end. A warmer repair forgets the crossover that it should be mending.
const HOT: f64 = 0.3;
const WARM: f64 = 0.045;
const COLD: f64 = 0.015;
/// A repair that only found a member again was too cold to leave it, so the next begins here.
const STUCK: f64 = 0.6;
/// Moves proposed for each stop-or-pass decision, from a random start and in a repair.
const FIRST_STEPS: u64 = 35;
const REPAIR_STEPS: u64 = 8;
/// Of every `ROUNDS` rounds, so many step all trains and so many perturb one member. The rest cross two.
const ROUNDS: usize = 15;
const STEPPING_ROUNDS: usize = 1;
const PERTURBING_ROUNDS: usize = 2;
/// The stretches drawn for one crossover, of which the best balanced is taken.
const STRETCHES: usize = 8;
/// One stretch in this many starts at the first station, which makes it a one-point crossover.
const STRETCHES_FOR_ONE_POINT: usize = 5;

pub struct IteratedSearch;

impl Heuristic for IteratedSearch {
    fn name(&self) -> &str {
        "iterated-search"
    }

    fn about(&self) -> &str {
        "crosses and anneals a pool of patterns; on a large problem, one annealing of likely moves"
    }

    fn run(&self, search: &mut Search) -> Pattern {
        if search.instance().stations() >= LONG_LINE { long_line::search(search) } else { short_line(search) }
    }
}

fn short_line(search: &mut Search) -> Pattern {
    let metropolis = Metropolis::new(search);
    let scale = metropolis.scale(search);
    let share_for_two_sweeps = search.progress();
    let decisions = metropolis.decisions() as u64;
    let (mut pool, mut was_new) = (Pool::new(metropolis.decisions()), true);
    while !search.exhausted() {
        if pool.wants_a_start(search) {
            let start = search.random_pattern();
            search.set(&start);
            // A small budget gets a short cooling, which is better than the hot start of a long one.
            let steps_left = 2.0 * decisions as f64 * (1.0 - search.progress()) / share_for_two_sweeps;
            let steps = (FIRST_STEPS * decisions).min(steps_left as u64);
            metropolis.cool(search, HOT * scale, COLD / HOT, steps);
        } else {
            let child = breed(search, &pool);
            search.set(&child);
            let warm = if was_new { WARM } else { STUCK };
            metropolis.cool(search, warm * scale, COLD / warm, REPAIR_STEPS * decisions);
        }
        was_new = pool.take_current(search);
    }
    search.best()
}

/// A new pattern from one or two members of the pool.
fn breed(search: &mut Search, pool: &Pool) -> Pattern {
    let (a, b) = (pool.pick(search.rng()), pool.pick(search.rng()));
    let round = search.rng().below(ROUNDS);
    let child = if round < STEPPING_ROUNDS {
        step_all(search, a, usize::MAX);
        search.pattern()
    } else if round < STEPPING_ROUNDS + PERTURBING_ROUNDS || a == b {
        perturb(search, a)
    } else {
        cross(search, a, b)
    };
    search.with_required_stops(child)
}

/// `a`, with a stretch of the line taken from the most similar trains of `b`. It prefers a stretch that makes
/// the result unlike both, and keeps each train's number of stops.
fn cross(search: &mut Search, a: &Pattern, b: &Pattern) -> Pattern {
    let instance = search.instance();
    let m = instance.stations();
    let b = aligned(instance, b, a);
    let draw = |_| {
        let from = if search.rng().below(STRETCHES_FOR_ONE_POINT) == 0 { 0 } else { search.rng().below(m) };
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
        // In thousandths, since keys must be whole numbers.
        (novelty == 0, 1000 * imbalance / (novelty + 1))
    };
    let stretch = (0..STRETCHES).map(draw).min_by_key(upset).unwrap_or_default();
    instance.pattern(|train| (a.trains()[train] - stretch) | (b[train] & stretch))
}

/// The trains of `pattern`, each in the place of the train of `model` that it is most like.
fn aligned(instance: &Instance, pattern: &Pattern, model: &Pattern) -> Vec<Stops> {
    let free = instance.free_trains();
    let pairs = free.iter().flat_map(|&place| free.iter().map(move |&train| (place, train)));
    let mut pairs: Vec<(usize, usize)> =
        pairs.filter(|&(place, train)| instance.freedom(place) == instance.freedom(train)).collect();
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
fn perturb(search: &mut Search, pattern: &Pattern) -> Pattern {
    let instance = search.instance();
    let m = instance.stations();
    let random = search.random_pattern();
    let from = search.rng().below(m);
    // From one station before `from`, over up to a quarter of the line.
    let stretch = Stops::before(from + 2 + search.rng().below(m / 4 + 1)) - Stops::before(from.saturating_sub(1));
    let whole_train = (search.rng().below(2) == 0).then(|| search.rng().pick(instance.free_trains()));
    instance.pattern(|train| match whole_train {
        None => (pattern.trains()[train] - stretch) | (random.trains()[train] & stretch),
        Some(chosen) if chosen == train => random.trains()[train],
        Some(_) => pattern.trains()[train],
    })
}
