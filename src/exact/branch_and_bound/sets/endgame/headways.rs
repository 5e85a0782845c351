//! What an endgame can add to its bound for the travellers who turn up at random.
//!
//! Their part of the bound is exact when the headways, max(0, level − ride), add up to the cycle. If those of the
//! k trains that serve a slot miss it by e, the slot costs at least e² / (2 × cycle × k) more than the bound says.
//! The node's surcharge is a part of that same cost, so only the rest is added.

use crate::exact::branch_and_bound::lanes::{Chunk, WIDTH, each, one_chunk_at_a_time, total};
use crate::exact::branch_and_bound::relaxation::Relaxation;
use crate::exact::branch_and_bound::slots::UNSERVED;
use crate::exact::branch_and_bound::travellers::{Random, Travellers};
use crate::support::simd::higher;

/// A miss smaller than this share of the cycle may be rounding, and the penalty is lowered by this share too.
const MISS_MARGIN: f32 = 1e-4;

/// By slot, for the trains that have their stops: their headways added up, and how many serve it.
#[derive(Default)]
pub(super) struct Headways {
    sums: Vec<Chunk>,
    serving: Vec<Chunk>,
}

impl Headways {
    /// Starts with no train.
    pub fn begin(&mut self, relaxation: &Relaxation) {
        for by_slot in [&mut self.sums, &mut self.serving] {
            by_slot.clear();
            by_slot.resize(relaxation.levels[Random::KIND].values.len(), [0.0; WIDTH]);
        }
    }

    /// Becomes `before` and one more train with these rides. Returns the least penalty, whatever stops the trains
    /// that are `left` in each group get.
    #[inline(always)]
    pub fn add_train(
        &mut self,
        before: &Self,
        rides: &[Chunk],
        left: impl Iterator<Item = usize> + Clone,
        surcharges: &[Chunk],
        relaxation: &Relaxation,
    ) -> f64 {
        let (random, cycle) = (&relaxation.levels[Random::KIND], relaxation.costing.cycle as f32);
        let (shortest, longest) = (cycle * (1.0 - MISS_MARGIN), cycle * (1.0 + MISS_MARGIN));
        self.sums.resize(before.sums.len(), [0.0; WIDTH]);
        self.serving.resize(before.sums.len(), [0.0; WIDTH]);
        let mut penalty = [0.0; WIDTH];
        for (chunk, (&levels, &weights)) in random.values.iter().zip(&random.gain_weights).enumerate() {
            one_chunk_at_a_time();
            let sums = with_headways(before.sums[chunk], 1.0, levels, rides[chunk]);
            let mut serving = with_serving(before.serving[chunk], 1.0, rides[chunk]);
            (self.sums[chunk], self.serving[chunk]) = (sums, serving);
            let (mut least, mut most) = (sums, sums);
            for (trains, offer) in left.clone().zip(&relaxation.offers).filter(|&(trains, _)| trains > 0) {
                let trains = trains as i32 as f32;
                least = with_headways(least, trains, levels, offer.dearest[chunk]);
                most = with_headways(most, trains, levels, offer.cheapest[chunk]);
                serving = with_serving(serving, trains, offer.cheapest[chunk]);
            }
            let miss = each(|i| higher(higher(least[i] - longest, shortest - most[i]), 0.0));
            let cost = each(|i| miss[i] * miss[i] / higher(serving[i], 1.0) * (1.0 - MISS_MARGIN));
            penalty = each(|i| penalty[i] + weights[i] * higher(cost[i] - surcharges[chunk][i], 0.0));
        }
        f64::from(total(penalty) * (1.0 - MISS_MARGIN))
    }
}

#[inline(always)]
fn with_headways(sums: Chunk, trains: f32, levels: Chunk, rides: Chunk) -> Chunk {
    each(|i| sums[i] + trains * higher(levels[i] - rides[i], 0.0))
}

#[inline(always)]
fn with_serving(serving: Chunk, trains: f32, rides: Chunk) -> Chunk {
    each(|i| serving[i] + if rides[i] < UNSERVED { trains } else { 0.0 })
}
