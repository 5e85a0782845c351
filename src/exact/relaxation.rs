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
use crate::problem::{Instance, Stops, pairs};
use crate::simd::vectorised;

const WIDTH: usize = 32;
/// Steps in one ascent.
const STEPS: usize = 30;
const MOMENTUM: f32 = 0.55;
/// Each step is this much shorter than the last.
const DECAY: f32 = 0.92;
/// Steps aim this far past the target, or they would shrink to nothing just short of it.
const OVERSHOOT: f32 = 0.004;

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
        }
    }

    /// Sets up for a node, and returns Z with every trip at its fewest possible stops. That sum is taken in
    /// the order of the plain score, so no pattern of the node scores below it, rounding included.
    pub fn reset(&mut self, instance: &Instance, node: &Node, upper: f64) -> f64 {
        let (m, k) = (instance.stations(), node.groups.len());
        self.sides.resize_with(self.sides.len().max(k), Side::default);
        self.sides.iter_mut().for_each(|side| side.terms.clear());
        self.slots.clear();
        self.exact_weights.clear();
        self.by_slot().into_iter().for_each(Vec::clear);
        self.settled = 0.0;

        let at_best = tallies(m, &node.groups, |group| (group.may, group.must));
        let at_worst = tallies(m, &node.groups, |group| (group.must, group.may));
        let mut least = 0.0;
        for (pair, ((r, s), &trips)) in pairs(m).zip(instance.demand().by_pair()).enumerate() {
            if trips == 0.0 || s == r + 1 {
                continue;
            }
            let stops = |tallies: &[Tally], g: usize| tallies[s * k + g].arriving - tallies[r * k + g].leaving;
            let fewest = |tallies| (0..k).fold((s - r - 1) as i16, |fewest, g| fewest.min(stops(tallies, g)));
            let (lowest, highest) = (fewest(&at_best), fewest(&at_worst));
            least += trips * f64::from(lowest);
            // Lowering a weight keeps the bound valid, and one stop at 2 already loses to the incumbent.
            let weight = (trips / upper).min(2.0);
            if lowest == highest || weight < 1e-20 {
                self.settled += weight * f64::from(lowest);
                continue;
            }
            let term = Term { r: r as u8, s: s as u8, slot: self.slots.len() as u16 };
            (0..k).filter(|&g| stops(&at_best, g) < highest).for_each(|g| self.sides[g].terms.push(term));
            self.slots.push((pair, r, s));
            self.exact_weights.push(weight);
            self.weights.push(weight as f32);
            self.lowest.push(lowest.into());
            self.highest.push(highest.into());
            self.levels.push(node.levels[pair].clamp(lowest.into(), highest.into()));
        }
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
    pub fn ascend(&mut self, groups: &[Group], target: f64, step: f32) -> (f64, u64) {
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
        let reached = subgradient(self, groups, target, step, unit);
        (f64::from(reached) + self.settled, (STEPS * (100 + size) / 64) as u64)
    }
}

vectorised! {
    /// Subgradient steps of Polyak's length, with momentum against zigzagging.
    fn subgradient(relaxation: &mut Relaxation, groups: &[Group], target: f32, step: f32, unit: f32) -> f32 {
        let Relaxation { weights, levels, lowest, highest, sides, coarse_weights, coarse_levels, spans, .. } = relaxation;
        let n = levels.len();
        let (levels, lowest, highest, coarse_weights) = (&mut levels[..n], &lowest[..n], &highest[..n], &coarse_weights[..n]);
        assert!(n <= SLOTS);
        let (mut direction, mut uncovered) = (vec![0.0; n], vec![0.0; n]);
        let (mut best, mut best_levels, mut step) = (f32::MIN, levels.to_vec(), step);
        for number in 1..=STEPS {
            for i in 0..n {
                coarse_levels[i] = gains::coarse(coarse_weights[i] * (levels[i] - lowest[i]));
                uncovered[i] = 1.0;
            }
            let mut value = dot(weights, levels);
            for (group, side) in groups.iter().zip(sides.iter_mut()) {
                let (set, gain) = gains::best_of(&side.table, &side.terms, coarse_levels);
                spans.cover(group.core[set], levels, group.trains as f32, &mut uncovered);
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
            let norm = dot(weights, &uncovered);
            if norm == 0.0 {
                break;
            }
            let length = (step * (target + OVERSHOOT - best) / norm).min(1e3);
            for i in 0..n {
                let moved = levels[i] + length * direction[i];
                let moved = if moved > lowest[i] { moved } else { lowest[i] };
                levels[i] = if moved < highest[i] { moved } else { highest[i] };
            }
            step *= DECAY;
        }
        levels.copy_from_slice(&best_levels);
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
