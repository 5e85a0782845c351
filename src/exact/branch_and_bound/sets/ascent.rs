//! Tuning the levels on the cores, by subgradient steps of Polyak's length with momentum.

use super::candidates::Candidates;
use super::pricing::Clocks;
use super::table::{CoarseLevels, MOST_SLOTS, Table, coarse};
use crate::exact::branch_and_bound::lanes::{Chunk, WIDTH, dot, each, one_chunk_at_a_time, total};
use crate::exact::branch_and_bound::node::Node;
use crate::exact::branch_and_bound::relaxation::{Levels, Relaxation};
use crate::exact::branch_and_bound::travellers::{ByKind, Planning, Random, Travellers};
use crate::problem::MAX_TRAINS;
use crate::support::simd::{higher, lower, vectorised};

/// The most steps in one ascent. After that, better cores help more than further steps.
const STEPS: usize = 30;
/// The share of the last direction that is kept, against zigzagging.
const MOMENTUM: f32 = 0.65;
/// Each step is this much shorter than the last.
const DECAY: f32 = 0.92;
/// Steps aim this far past the target, or they would shrink to nothing just short of it.
const OVERSHOOT: f32 = 0.005;
/// An ascent ends this far past the target, so that sets outside the cores seldom pull the bound back under it.
const CLEARANCE: f32 = 0.00025;
/// A child starts near its own best levels, so its steps aim no further than this, however far the target is.
const REACH: f32 = 0.007;
/// A water level moves this many times as far as a planner's level would, since its slopes are gentler.
const RANDOM_STRIDE: f32 = 2.0;
/// Gains from those who turn up at random may grow by this factor in one ascent before the coarse sums overflow.
const RANDOM_HEADROOM: f32 = 1.5;
/// A direction smaller than this is what momentum has left of an old one, and is dropped.
const FADED: f32 = 1e-4;
/// No step is longer than this many stops, however flat the bound is.
const LONGEST_STEP: f32 = 1e3;
/// Setting up takes as long as this many steps, and a step as long as this many terms besides its own.
const SETUP_STEPS: usize = 8;
const STEP_TERMS: usize = 300;
/// The terms in one unit of work.
const TERMS_IN_A_UNIT: usize = 64;

/// One kind of traveller's levels on the move.
struct Walk {
    values: Vec<Chunk>,
    direction: Vec<Chunk>,
    /// By slot, the coarse units in one unit of cost.
    scales: Vec<Chunk>,
    coarse: Box<CoarseLevels>,
}

/// One group's core in the forms that the steps need.
#[derive(Default)]
struct Core {
    table: Table,
    /// The ride costs of the sets that have been chosen, one after another, and where each set's begin.
    rides: Vec<Chunk>,
    starts: Vec<Option<u32>>,
    rides_used: usize,
}

pub(super) struct Ascent {
    walks: ByKind<Walk>,
    cores: Vec<Core>,
}

/// Where an ascent is going, and how boldly.
#[derive(Clone, Copy)]
pub(super) struct Aim {
    pub target: f32,
    /// The first step, as a share of the one that would reach the target if the bound were linear.
    pub step: f32,
    /// Whether the levels may be far from their best.
    pub is_far: bool,
}

impl Ascent {
    pub fn new() -> Self {
        let walk = || Walk { values: vec![], direction: vec![], scales: vec![], coarse: Box::new([0; MOST_SLOTS]) };
        Self { walks: [walk(), walk()], cores: Vec::new() }
    }

    /// Moves the levels, and notes how much each set of the cores was used. Returns the bound reached on the cores,
    /// which the other sets can only lower, and the work done.
    pub fn run(
        &mut self,
        node: &Node,
        relaxation: &mut Relaxation,
        groups: &mut [Candidates],
        clocks: &mut Clocks,
        aim: Aim,
    ) -> (f64, u64) {
        self.cores.resize_with(self.cores.len().max(groups.len()), Core::default);
        prepare(self, relaxation, groups, clocks, aim.target);
        let (reached, steps) = climb(self, node, relaxation, groups, aim);
        let terms: usize = self.cores[..groups.len()].iter().map(|core| core.table.size()).sum();
        (f64::from(reached), ((steps + SETUP_STEPS) * (STEP_TERMS + terms) / TERMS_IN_A_UNIT) as u64)
    }
}

vectorised! {
    fn prepare(ascent: &mut Ascent, relaxation: &Relaxation, groups: &mut [Candidates], clocks: &mut Clocks, target: f32) {
        let per_gain = f32::from(u16::MAX) / highest_gain(relaxation, target).max(f32::EPSILON);
        let [planning, random] = &mut ascent.walks;
        planning.start::<Planning>(&relaxation.levels[Planning::KIND], per_gain);
        random.start::<Random>(&relaxation.levels[Random::KIND], per_gain);
        let scales = [planning.scales.as_flattened(), random.scales.as_flattened()];
        for ((core, group), offer) in ascent.cores.iter_mut().zip(groups).zip(&relaxation.offers) {
            // With one set there is nothing to choose.
            let sets = if group.core.len() > 1 { &group.core[..] } else { &[] };
            core.table.fill(sets, offer, scales, relaxation.cheapest.as_flattened(), clocks);
            core.starts.clear();
            core.starts.resize(group.core.len(), None);
            core.rides_used = 0;
            group.usage.clear();
            group.usage.resize(group.core.len(), 0.0);
        }
    }
}

/// About the most that one train will gain during an ascent, which sets the coarse unit.
#[inline(always)]
fn highest_gain(relaxation: &Relaxation, target: f32) -> f32 {
    let [planning, random] = &relaxation.levels;
    // From planners, no more than the levels can stand above the cheapest rides, or than they need to.
    let least = dot(&planning.weights, &planning.lowest);
    let needed = dot(&planning.weights, &planning.values).max(target);
    let from_planning = needed.min(dot(&planning.weights, &planning.highest)) - least;
    let mut from_random = [0.0; WIDTH];
    for ((weights, values), cheapest) in random.gain_weights.iter().zip(&random.values).zip(&relaxation.cheapest) {
        one_chunk_at_a_time();
        from_random = each(|i| from_random[i] + weights[i] * Random::gain(values[i] - cheapest[i]));
    }
    from_planning + RANDOM_HEADROOM * total(from_random)
}

vectorised! {
    /// Returns the best bound and the number of steps.
    fn climb(ascent: &mut Ascent, node: &Node, relaxation: &mut Relaxation, groups: &mut [Candidates], aim: Aim) -> (f32, usize) {
        let Ascent { walks: [planning, random], cores } = ascent;
        let per_cycle = 1.0 / relaxation.costing.cycle as f32;
        let longest = LONGEST_STEP * relaxation.costing.least_loss as f32;
        let reach = if aim.is_far { 1.0 } else { REACH };
        // A train that has no terms and no passengers who wait, such as the all-stop train, gains nothing.
        let gains = |g: &usize| !random.values.is_empty() || !relaxation.offers[*g].terms[Planning::KIND].is_empty();
        let (mut gaining, mut count) = ([0; MAX_TRAINS], 0);
        for g in (0..groups.len()).filter(gains) {
            gaining[count] = g;
            count += 1;
        }
        let (mut best, mut step, mut length) = (f32::MIN, aim.step, 0.0);
        for steps in 1..=STEPS {
            planning.advance(length, &relaxation.levels[Planning::KIND], &relaxation.cheapest);
            random.advance(length * RANDOM_STRIDE, &relaxation.levels[Random::KIND], &relaxation.cheapest);
            let mut chosen = [(0, 0.0); MAX_TRAINS];
            for (&g, chosen) in gaining[..count].iter().zip(&mut chosen) {
                let set = cores[g].choose([&planning.coarse, &random.coarse]);
                // Later steps are nearer the best levels, so they say more about the best mix of sets.
                groups[g].usage[set] += steps as f32;
                *chosen = (cores[g].rides_of(set, &groups[g], g, relaxation), node.groups[g].trains as f32);
            }
            let rides = gaining[..count].iter().zip(&chosen).map(|(&g, &(start, trains))| (&cores[g].rides[start..], trains));
            let (planners, planning_norm) = planning.turn::<Planning>(&relaxation.levels[Planning::KIND], rides.clone(), 0.0);
            let (others, random_norm) = random.turn::<Random>(&relaxation.levels[Random::KIND], rides, per_cycle);
            let (bound, norm) = (planners + others, planning_norm + RANDOM_STRIDE * random_norm);
            if bound > best {
                best = bound;
                relaxation.levels[Planning::KIND].values.copy_from_slice(&planning.values);
                relaxation.levels[Random::KIND].values.copy_from_slice(&random.values);
            }
            if bound > aim.target + CLEARANCE || norm == 0.0 {
                return (best, steps);
            }
            length = (step * ((aim.target - best).min(reach) + OVERSHOOT) / norm).min(longest);
            step *= DECAY;
        }
        (best, STEPS)
    }
}

impl Core {
    #[inline(always)]
    fn choose(&self, levels: ByKind<&CoarseLevels>) -> usize {
        if self.starts.len() > 1 { self.table.best(levels) } else { 0 }
    }

    /// Where the ride costs of a set of the core begin. They are worked out when it is first chosen.
    #[inline(always)]
    fn rides_of(&mut self, set: usize, group: &Candidates, g: usize, relaxation: &Relaxation) -> usize {
        if let Some(start) = self.starts[set] {
            return start as usize;
        }
        let (start, stops) = (self.rides_used, group.core[set]);
        self.rides_used += relaxation.slots.chunks();
        self.rides.resize(self.rides.len().max(self.rides_used), [0.0; WIDTH]);
        relaxation.slots.ride_costs(stops, stops, relaxation.offers[g].losses[stops.len()], &mut self.rides[start..]);
        self.starts[set] = Some(start as u32);
        start
    }
}

impl Walk {
    #[inline(always)]
    fn start<T: Travellers>(&mut self, levels: &Levels, per_gain: f32) {
        self.values.clone_from(&levels.values);
        self.direction.clear();
        self.direction.resize(self.values.len(), [0.0; WIDTH]);
        self.scales.resize(self.values.len(), [0.0; WIDTH]);
        for (scales, weights) in self.scales.iter_mut().zip(&levels.gain_weights) {
            one_chunk_at_a_time();
            *scales = each(|i| T::coarse_scale(weights[i] * per_gain));
        }
    }

    /// Takes a step in the present direction.
    #[inline(always)]
    fn advance(&mut self, length: f32, levels: &Levels, cheapest: &[Chunk]) {
        let n = self.values.len();
        let (lowest, highest, cheapest) = (&levels.lowest[..n], &levels.highest[..n], &cheapest[..n]);
        let (direction, scales) = (&self.direction[..n], &self.scales[..n]);
        let coarse_levels = &mut self.coarse.as_chunks_mut::<WIDTH>().0[..n];
        for (chunk, values) in self.values.iter_mut().enumerate() {
            one_chunk_at_a_time();
            let moved = each(|i| values[i] + length * direction[chunk][i]);
            let moved = each(|i| lower(higher(moved[i], lowest[chunk][i]), highest[chunk][i]));
            coarse_levels[chunk] = each(|i| coarse(scales[chunk][i] * (moved[i] - cheapest[chunk][i])));
            *values = moved;
        }
    }

    /// Turns towards raising the levels of the slots that the chosen sets leave uncovered, and lowering those that
    /// they cover twice. Returns these travellers' part of the bound, and of the direction's squared length.
    #[inline(always)]
    fn turn<'a, T: Travellers>(
        &mut self,
        levels: &Levels,
        chosen: impl Iterator<Item = (&'a [Chunk], f32)> + Clone,
        per_cycle: f32,
    ) -> (f32, f32) {
        let n = self.values.len();
        if n == 0 {
            return (0.0, 0.0);
        }
        let mut rides_by_group: [(&[Chunk], f32); MAX_TRAINS] = [(&[], 0.0); MAX_TRAINS];
        let mut count = 0;
        for (place, (rides, trains)) in rides_by_group.iter_mut().zip(chosen) {
            *place = (&rides[..n], trains);
            count += 1;
        }
        let (mut bound, mut squares) = ([0.0; WIDTH], [0.0; WIDTH]);
        for (chunk, (values, direction)) in self.values.iter().zip(&mut self.direction).enumerate() {
            let (mut uncovered, mut gained) = ([1.0; WIDTH], [0.0; WIDTH]);
            for &(rides, trains) in &rides_by_group[..count] {
                let rides = rides[chunk];
                let saved = each(|i| higher(values[i] - rides[i], 0.0));
                uncovered = each(|i| uncovered[i] - trains * T::drawn(saved[i], per_cycle));
                gained = each(|i| gained[i] + trains * T::gain(saved[i]));
            }
            let (weights, gain_weights) = (levels.weights[chunk], levels.gain_weights[chunk]);
            let (lowest, highest) = (levels.lowest[chunk], levels.highest[chunk]);
            let turned = each(|i| {
                let turned = MOMENTUM * direction[i] + (1.0 - MOMENTUM) * uncovered[i];
                let is_free = (turned > FADED) & (values[i] < highest[i]) | (turned < -FADED) & (values[i] > lowest[i]);
                if is_free { turned } else { 0.0 }
            });
            bound = each(|i| bound[i] + (weights[i] * values[i] - gain_weights[i] * gained[i]));
            squares = each(|i| squares[i] + weights[i] * (turned[i] * turned[i]));
            *direction = turned;
        }
        (total(bound), total(squares))
    }
}
