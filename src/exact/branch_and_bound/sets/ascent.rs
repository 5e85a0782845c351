//! Tuning the levels on the cores, by subgradient steps of Polyak's length with momentum.

use super::candidates::Candidates;
use super::pricing::Clocks;
use super::table::{CoarseLevels, MOST_SLOTS, Table};
use crate::exact::branch_and_bound::lanes::{Chunk, WIDTH, dot, each, one_chunk_at_a_time, total};
use crate::exact::branch_and_bound::node::Node;
use crate::exact::branch_and_bound::relaxation::{Levels, Relaxation};
use crate::exact::branch_and_bound::travellers::{ByKind, Planning, Random, Travellers};
use crate::problem::Stops;
use crate::support::simd::{higher, lower, sixteen_bits, vectorised};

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
    /// Where each set's ride costs begin in [`Chosen::rides`], once it has been chosen.
    starts: Vec<Option<u32>>,
}

/// The sets of highest gain.
#[derive(Default)]
struct Chosen {
    /// The ride costs of all that this ascent has chosen, one after another, up to `used`.
    rides: Vec<Chunk>,
    used: usize,
    /// For each group that can gain: where the rides of its present choice begin, and its number of trains.
    present: Vec<(usize, f32)>,
}

pub(super) struct Ascent {
    walks: ByKind<Walk>,
    cores: Vec<Core>,
    chosen: Chosen,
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
        Self { walks: [walk(), walk()], cores: Vec::new(), chosen: Chosen::default() }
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
        let Ascent { walks: [planning, random], cores, chosen } = ascent;
        chosen.used = 0;
        let per_cycle = 1.0 / relaxation.costing.cycle as f32;
        let longest = LONGEST_STEP * relaxation.costing.least_loss as f32;
        let reach = if aim.is_far { 1.0 } else { REACH };
        let (mut best, mut step, mut length) = (f32::MIN, aim.step, 0.0);
        for steps in 1..=STEPS {
            planning.advance(length, &relaxation.levels[Planning::KIND], &relaxation.cheapest);
            random.advance(length * RANDOM_STRIDE, &relaxation.levels[Random::KIND], &relaxation.cheapest);
            chosen.present.clear();
            for (g, (group, core)) in groups.iter_mut().zip(&mut *cores).enumerate() {
                // A train that has no terms and no passengers who wait, such as the all-stop train, gains nothing.
                if random.values.is_empty() && relaxation.offers[g].terms[Planning::KIND].is_empty() {
                    continue;
                }
                let set = core.choose([&planning.coarse, &random.coarse]);
                // Later steps are nearer the best levels, so they say more about the best mix of sets.
                group.usage[set] += steps as i32 as f32;
                let start = match core.starts[set] {
                    Some(start) => start,
                    None => *core.starts[set].insert(chosen.add_rides(group.core[set], g, relaxation)),
                };
                chosen.present.push((start as usize, node.groups[g].trains as i32 as f32));
            }
            let [by_plan, at_random] = &relaxation.levels;
            let (planners, planning_norm) = planning.turn::<Planning>(by_plan, chosen, per_cycle);
            let (others, random_norm) = random.turn::<Random>(at_random, chosen, per_cycle);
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
}

impl Chosen {
    /// Works out the ride costs of one of group `g`'s sets, and returns where they begin.
    #[inline(always)]
    fn add_rides(&mut self, stops: Stops, g: usize, relaxation: &Relaxation) -> u32 {
        let start = self.used;
        self.used += relaxation.slots.chunks();
        self.rides.resize(self.rides.len().max(self.used), [0.0; WIDTH]);
        relaxation.slots.ride_costs(stops, relaxation.offers[g].losses[stops.len()], &mut self.rides[start..]);
        start as u32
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
            coarse_levels[chunk] = each(|i| sixteen_bits(scales[chunk][i] * (moved[i] - cheapest[chunk][i])));
            *values = moved;
        }
    }

    /// Turns towards raising the levels of the slots that the chosen sets leave uncovered, and lowering those that
    /// they cover twice. Returns these travellers' part of the bound, and of the direction's squared length.
    #[inline(always)]
    fn turn<T: Travellers>(&mut self, levels: &Levels, chosen: &Chosen, per_cycle: f32) -> (f32, f32) {
        if self.values.is_empty() {
            return (0.0, 0.0);
        }
        let (mut bound, mut squares) = ([0.0; WIDTH], [0.0; WIDTH]);
        for (chunk, (&values, direction)) in self.values.iter().zip(&mut self.direction).enumerate() {
            let (mut uncovered, mut gained) = ([1.0; WIDTH], [0.0; WIDTH]);
            if T::KIND == Random::KIND {
                let (surcharge, slope) = levels.breaks[chunk].surcharge(values);
                (uncovered, gained) = (each(|i| 1.0 + slope[i] * per_cycle), each(|i| -surcharge[i]));
            }
            for &(start, trains) in &chosen.present {
                let rides = chosen.rides[start + chunk];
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
