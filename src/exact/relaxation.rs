//! The Lagrangian relaxation of a node, and the tuning of its multipliers.
//!
//! Give each pair any *level*, a number of stops. A trip pays at least its level less what the trains
//! gain on it, so Z ≥ Σ weight × level − Σ over trains of the highest gain that the train can have.
//! Any levels give a valid bound: tuning them affects only how good it is.
//!
//! Weights are trips over the incumbent's Z, so that every number here is near 1 whatever the unit of demand.
#![allow(clippy::needless_range_loop, reason = "fixed-length index loops are what vectorises")]

use super::gains::{self, BySlot, Coarse, Counts, SLOTS, Spans, Term};
use super::node::{Group, Node};
use crate::problem::{Instance, MAX_TRAINS, Stops, pair_index};
use crate::simd::vectorised;

const WIDTH: usize = 32;
/// Steps in one ascent.
const STEPS: usize = 30;
const MOMENTUM: f32 = 0.55;
/// Each step is this much shorter than the last.
const DECAY: f32 = 0.92;
/// Steps aim this far past the target, or they would shrink to nothing just short of it.
const OVERSHOOT: f32 = 0.005;
/// A child starts near its own best levels, so its steps aim no further than this, however far the target is.
const REACH: f32 = 0.007;

/// What the relaxation holds for one group.
#[derive(Default)]
pub(super) struct Side {
    pub terms: Vec<Term>,
    /// For each set of the core, how much the last ascent used it: an estimate of the LP solution.
    pub usage: Vec<f32>,
    table: Vec<Coarse>,
}

/// Only pairs whose cost the node leaves open get a *slot*, with a weight and a level.
pub(super) struct Relaxation {
    /// Each slot's position among all pairs, and its stations.
    pub slots: Vec<(usize, usize, usize)>,
    pub exact_weights: Vec<f64>,
    pub weights: Vec<f32>,
    pub levels: Vec<f32>,
    /// The fewest and the most stops that each slot's trips can pay in this node.
    pub lowest: Vec<f32>,
    highest: Vec<f32>,
    /// The cost of the pairs without a slot.
    settled: f64,
    pub sides: Vec<Side>,
    pub counts: Counts,
    /// Scratch for the ascent: the weights and levels in coarse units.
    coarse_weights: Vec<f32>,
    coarse_levels: Box<BySlot>,
    spans: Spans,
    scratch: Vec<f32>,
}

/// A group's stops up to a station. Arriving at s less leaving r is its count on that pair, or over a
/// thousand if it does not serve it.
#[derive(Clone, Copy, Default)]
struct Tally {
    arriving: i16,
    leaving: i16,
}

/// By station, then group: the tallies of a train that can use `served` and stops at `stopping` on the way.
fn tallies(m: usize, groups: &[Group], served_and_stopping: impl Fn(&Group) -> (Stops, Stops)) -> Vec<Tally> {
    let mut tallies = vec![Tally { arriving: 2000, leaving: -2000 }; m * groups.len()];
    for (g, (served, stopping)) in groups.iter().map(served_and_stopping).enumerate() {
        let mut count = 0;
        for station in (served | stopping).iter() {
            let leaving = count + i16::from(stopping.contains(station));
            if served.contains(station) {
                tallies[station * groups.len() + g] = Tally { arriving: count, leaving };
            }
            count = leaving;
        }
    }
    tallies
}

impl Relaxation {
    pub fn new(stations: usize) -> Self {
        Self {
            slots: Vec::new(),
            exact_weights: Vec::new(),
            weights: Vec::new(),
            levels: Vec::new(),
            lowest: Vec::new(),
            highest: Vec::new(),
            settled: 0.0,
            sides: Vec::new(),
            counts: Counts::new(stations),
            coarse_weights: Vec::new(),
            coarse_levels: Box::new([0; SLOTS]),
            spans: Spans::default(),
            scratch: Vec::new(),
        }
    }

    /// Sets up for a node, and returns Z with every trip at its fewest possible stops. That sum is taken in
    /// the order of the plain score, so no pattern of the node scores below it, rounding included.
    pub fn reset(&mut self, instance: &Instance, node: &Node, upper: f64) -> f64 {
        let (m, k) = (instance.stations(), node.groups.len());
        self.sides.resize_with(self.sides.len().max(k), Side::default);
        self.slots.clear();
        self.exact_weights.clear();
        self.by_slot().into_iter().for_each(Vec::clear);
        self.settled = 0.0;

        let at_best = tallies(m, &node.groups, |group| (group.may, group.must));
        let at_worst = tallies(m, &node.groups, |group| (group.must, group.may));
        // Written in place and counted, since a branch on each term would be mispredicted half the time.
        let all_pairs = instance.demand().by_pair().len();
        let mut terms = [0; MAX_TRAINS];
        self.sides[..k].iter_mut().for_each(|side| side.terms.resize(all_pairs, Term::default()));
        let mut least = 0.0;
        for r in 0..m {
            let (best_from, worst_from) = (&at_best[r * k..][..k], &at_worst[r * k..][..k]);
            for s in r + 2..m {
                let pair = pair_index(m, r, s);
                let trips = instance.demand().by_pair()[pair];
                let stops = |from: &[Tally], to: &[Tally], g: usize| to[s * k + g].arriving - from[g].leaving;
                let fewest = |from, to| (0..k).fold((s - r - 1) as i16, |fewest, g| fewest.min(stops(from, to, g)));
                let (lowest, highest) = (fewest(best_from, &at_best), fewest(worst_from, &at_worst));
                least += trips * f64::from(lowest);
                // Lowering a weight keeps the bound valid, and one stop at 2 already loses to the incumbent.
                let weight = (trips / upper).min(2.0);
                if lowest == highest || weight < 1e-20 {
                    self.settled += weight * f64::from(lowest);
                    continue;
                }
                for (g, side) in self.sides[..k].iter_mut().enumerate() {
                    side.terms[terms[g]] = Term { r: r as u8, s: s as u8, slot: self.slots.len() as u16 };
                    terms[g] += usize::from(stops(best_from, &at_best, g) < highest);
                }
                self.slots.push((pair, r, s));
                self.exact_weights.push(weight);
                self.weights.push(weight as f32);
                self.lowest.push(lowest.into());
                self.highest.push(highest.into());
                self.levels.push(node.levels[pair].clamp(lowest.into(), highest.into()));
            }
        }
        self.sides.iter_mut().zip(terms).for_each(|(side, count)| side.terms.truncate(count));
        let padded = self.slots.len().next_multiple_of(WIDTH);
        self.by_slot().into_iter().for_each(|values| values.resize(padded, 0.0));
        self.spans.reset(m, &self.slots, padded);
        least
    }

    fn by_slot(&mut self) -> [&mut Vec<f32>; 4] {
        [&mut self.weights, &mut self.levels, &mut self.lowest, &mut self.highest]
    }

    /// Σ weight × level, lowered by more than its rounding and any underflow in the gains.
    pub fn base(&self) -> f64 {
        let open: f64 =
            self.exact_weights.iter().zip(&self.levels).map(|(weight, &level)| weight * f64::from(level)).sum();
        (self.settled + open) * (1.0 - 1e-11) - 1e-11
    }

    /// Moves the levels towards a bound of `target`, looking at the groups' cores alone. Returns the
    /// bound reached there, which the sets outside the cores can only lower, and the work done.
    pub fn ascend(&mut self, node: &Node, target: f64, step: f32) -> (f64, u64) {
        let groups = &node.groups;
        // No train gains more than the whole gap to the lowest costs, or far more than the levels stand above them.
        let least = dot(&self.weights, &self.lowest);
        let target = (target - self.settled) as f32;
        let range = (dot(&self.weights, &self.levels) - least)
            .max(target - least)
            .min(dot(&self.weights, &self.highest) - least);
        let unit = range.max(1e-12) / 65535.0;
        self.coarse_weights.clear();
        self.coarse_weights.extend(self.weights.iter().map(|weight| weight / unit));
        for (group, side) in groups.iter().zip(&mut self.sides) {
            gains::tabulate(
                &group.core,
                &side.terms,
                &self.coarse_weights,
                &self.lowest,
                &mut self.counts,
                &mut side.table,
            );
            side.usage.clear();
            side.usage.resize(group.core.len(), 0.0);
        }
        let size: usize = self.sides[..groups.len()].iter().map(|side| side.table.len()).sum();
        let reached = subgradient(self, node, target, step, unit);
        (f64::from(reached) + self.settled, (STEPS * (100 + size) / 64) as u64)
    }
}

vectorised! {
    /// Subgradient steps of Polyak's length, with momentum against zigzagging.
    fn subgradient(relaxation: &mut Relaxation, node: &Node, target: f32, step: f32, unit: f32) -> f32 {
        let Relaxation { weights, levels, lowest, highest, sides, coarse_weights, coarse_levels, spans, scratch, .. } = relaxation;
        let (groups, reach) = (&node.groups, if node.depth == 0 { 1.0 } else { REACH });
        let n = levels.len();
        let (levels, lowest, highest, coarse_weights) = (&mut levels[..n], &lowest[..n], &highest[..n], &coarse_weights[..n]);
        assert!(n <= SLOTS);
        scratch.clear();
        scratch.resize(2 * n, 0.0);
        scratch.extend_from_slice(levels);
        let (direction, rest) = scratch.split_at_mut(n);
        let (uncovered, best_levels) = rest.split_at_mut(n);
        let (mut best, mut step) = (f32::MIN, step);
        for number in 1..=STEPS {
            for i in 0..n {
                coarse_levels[i] = gains::coarse(coarse_weights[i] * (levels[i] - lowest[i]));
                uncovered[i] = 1.0;
            }
            let mut value = dot(weights, levels);
            for (group, side) in groups.iter().zip(sides.iter_mut()) {
                let (set, gain) = gains::best_of(&side.table, &side.terms, coarse_levels);
                spans.cover(group.core[set], levels, group.trains as f32, uncovered);
                value -= group.trains as f32 * f32::from(gain) * unit;
                side.usage[set] += number as f32;
            }
            if value > best {
                best = value;
                best_levels.copy_from_slice(levels);
            }
            if value > target + OVERSHOOT / 20.0 {
                break;
            }
            for i in 0..n {
                let turned = MOMENTUM * direction[i] + (1.0 - MOMENTUM) * uncovered[i];
                let free = (turned > 1e-4) & (levels[i] < highest[i]) | (turned < -1e-4) & (levels[i] > lowest[i]);
                direction[i] = if free { turned } else { 0.0 };
                uncovered[i] = direction[i] * direction[i];
            }
            let norm = dot(weights, uncovered);
            if norm == 0.0 {
                break;
            }
            let length = (step * ((target - best).min(reach) + OVERSHOOT) / norm).min(1e3);
            for i in 0..n {
                let moved = levels[i] + length * direction[i];
                let moved = if moved > lowest[i] { moved } else { lowest[i] };
                levels[i] = if moved < highest[i] { moved } else { highest[i] };
            }
            step *= DECAY;
        }
        levels.copy_from_slice(best_levels);
        best
    }
}

#[inline(always)]
fn dot(a: &[f32], b: &[f32]) -> f32 {
    let mut sums = [0.0; WIDTH];
    for (a, b) in a.as_chunks::<WIDTH>().0.iter().zip(b.as_chunks::<WIDTH>().0) {
        for lane in 0..WIDTH {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let eights: [f32; 8] = std::array::from_fn(|i| (sums[i] + sums[i + 16]) + (sums[i + 8] + sums[i + 24]));
    eights.iter().sum()
}
