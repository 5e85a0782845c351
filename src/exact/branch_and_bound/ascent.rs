//! Tuning the levels of a [`Relaxation`]. It works in coarse numbers: any levels give a valid bound.

use super::gains;
use super::lanes::{WIDTH, chunks, chunks_mut, dot, each, total};
use super::node::Node;
use super::relaxation::{Relaxation, Side};
use crate::problem::{MAX_TRAINS, Stops};
use crate::support::simd::{higher, lower, vectorised};

/// The most steps in one ascent.
const STEPS: usize = 30;
const MOMENTUM: f32 = 0.65;
/// Each step is this much shorter than the last.
const DECAY: f32 = 0.92;
/// Steps aim this far past the target, or they would shrink to nothing just short of it.
const OVERSHOOT: f32 = 0.005;
/// A child starts near its own best levels, so its steps aim no further than this, however far the target is.
const REACH: f32 = 0.007;

impl Relaxation<'_> {
    /// Moves the levels towards a bound of `target`, looking at the groups' cores alone. Returns the
    /// bound reached there, which the sets outside the cores can only lower, and the work done.
    pub fn ascend(&mut self, node: &Node, target: f64, step: f32) -> (f64, u64) {
        let groups = &node.groups;
        // No train gains more than the whole gap to the lowest costs, or far more than the levels stand above them.
        let least = dot(&self.weights, &self.lowest);
        let target = target as f32;
        let range = (dot(&self.weights, &self.levels) - least)
            .max(target - least)
            .min(dot(&self.weights, &self.highest) - least);
        let unit = range.max(1e-12) / 65535.0;
        self.coarse_weights.iter_mut().zip(&self.weights).for_each(|(coarse, weight)| *coarse = weight / unit);
        for (group, Side { terms, usage, table }) in groups.iter().zip(&mut self.sides) {
            gains::tabulate(&group.core, terms, &self.coarse_weights, &self.lowest, &mut self.counts, table);
            usage.clear();
            usage.resize(group.core.len(), 0.0);
        }
        let size: usize = self.sides[..groups.len()].iter().map(|side| side.table.size()).sum();
        let (reached, steps) = subgradient(self, node, target, step, unit);
        (f64::from(reached), ((steps + 8) * (300 + size) / 64) as u64)
    }
}

vectorised! {
    /// Subgradient steps of Polyak's length, with momentum against zigzagging. Returns the best bound
    /// and the number of steps.
    fn subgradient(relaxation: &mut Relaxation, node: &Node, target: f32, step: f32, unit: f32) -> (f32, usize) {
        let Relaxation { slots, weights, levels, lowest, highest, sides, coarse_weights, coarse_levels, scratch, .. } = relaxation;
        let (groups, reach) = (&node.groups, if node.depth == 0 { 1.0 } else { REACH });
        let n = levels.len() / WIDTH;
        scratch.clear();
        scratch.resize(n * WIDTH, 0.0);
        scratch.extend_from_slice(levels);
        let (direction, moving) = chunks_mut(scratch).split_at_mut(n);
        let (weights, coarse_weights) = (&chunks(weights)[..n], &chunks(coarse_weights)[..n]);
        let (lowest, highest, moving) = (&chunks(lowest)[..n], &chunks(highest)[..n], &mut moving[..n]);
        let mut chosen = [(Stops::default(), 0.0); MAX_TRAINS];
        let chosen = &mut chosen[..groups.len()];
        let (mut best, mut step, mut length) = (f32::MIN, step, 0.0);
        let mut steps = 0;
        while steps < STEPS {
            steps += 1;
            let mut sums = [0.0; WIDTH];
            for (chunk, coarse) in coarse_levels.as_chunks_mut::<WIDTH>().0[..n].iter_mut().enumerate() {
                let (from, direction, lowest, highest) = (moving[chunk], direction[chunk], lowest[chunk], highest[chunk]);
                let (weights, coarse_weights) = (weights[chunk], coarse_weights[chunk]);
                let to = each(|i| lower(higher(from[i] + length * direction[i], lowest[i]), highest[i]));
                sums = each(|i| sums[i] + weights[i] * to[i]);
                *coarse = each(|i| gains::coarse(coarse_weights[i] * (to[i] - lowest[i])));
                moving[chunk] = to;
            }
            let mut value = total(sums);
            for ((group, side), chosen) in groups.iter().zip(sides.iter_mut()).zip(&mut *chosen) {
                let (set, gain) = side.table.best(coarse_levels);
                *chosen = (group.core[set], group.trains as f32);
                value -= chosen.1 * f32::from(gain) * unit;
                side.usage[set] += steps as f32;
            }
            if value > best {
                best = value;
                chunks_mut(levels).copy_from_slice(moving);
            }
            if value > target + OVERSHOOT / 20.0 {
                break;
            }
            let mut squares = [0.0; WIDTH];
            for chunk in 0..n {
                let (levels, lowest, highest, weights) = (moving[chunk], lowest[chunk], highest[chunk], weights[chunk]);
                let mut uncovered = [1.0; WIDTH];
                for &(set, trains) in &*chosen {
                    let stops = slots.stops(chunk, set, set);
                    uncovered = each(|i| uncovered[i] - if levels[i] > stops[i] { trains } else { 0.0 });
                }
                let before = direction[chunk];
                let turned = each(|i| {
                    let turned = MOMENTUM * before[i] + (1.0 - MOMENTUM) * uncovered[i];
                    let free = (turned > 1e-4) & (levels[i] < highest[i]) | (turned < -1e-4) & (levels[i] > lowest[i]);
                    if free { turned } else { 0.0 }
                });
                squares = each(|i| squares[i] + weights[i] * (turned[i] * turned[i]));
                direction[chunk] = turned;
            }
            let norm = total(squares);
            if norm == 0.0 {
                break;
            }
            length = (step * ((target - best).min(reach) + OVERSHOOT) / norm).min(1e3);
            step *= DECAY;
        }
        (best, steps)
    }
}
