//! The Lagrangian relaxation of a node.
//!
//! Give each pair any *level*, a number of stops. A trip pays at least its level less what the trains
//! gain on it, so Z ≥ Σ weight × level − Σ over trains of the highest gain that the train can have.
//! Any levels give a valid bound: tuning them affects only how good it is.
//!
//! Weights are trips over the incumbent's Z, so that every number here is near 1 whatever the unit of demand.

use super::gains::{BySlot, Counts, SLOTS, Table, Term};
use super::lanes::{WIDTH, chunks_mut, each};
use super::node::Node;
use super::slots::Slots;
use crate::problem::{MAX_STATIONS, Stops};
use crate::support::simd::{higher, lower, vectorised};

/// What the relaxation holds for one group.
#[derive(Default)]
pub(super) struct Side {
    pub terms: Vec<Term>,
    /// For each set of the core, how much the last ascent used it: an estimate of the LP solution.
    pub usage: Vec<f32>,
    pub table: Table,
}

/// Its vectors have a place for each slot.
pub(super) struct Relaxation<'a> {
    pub slots: &'a Slots,
    /// The Z that the weights are relative to.
    upper: f64,
    pub exact_weights: Vec<f64>,
    pub weights: Vec<f32>,
    pub levels: Vec<f32>,
    /// The fewest and the most stops that the trips can pay in this node.
    pub lowest: Vec<f32>,
    pub highest: Vec<f32>,
    pub sides: Vec<Side>,
    pub counts: Box<Counts>,
    /// Scratch for the ascent: the weights and levels in coarse units.
    pub coarse_weights: Vec<f32>,
    pub coarse_levels: Box<BySlot>,
    pub scratch: Vec<f32>,
}

impl<'a> Relaxation<'a> {
    pub fn new(slots: &'a Slots) -> Self {
        let zeros = || vec![0.0; slots.padded()];
        Self {
            slots,
            upper: 0.0,
            exact_weights: vec![0.0; slots.padded()],
            weights: zeros(),
            levels: zeros(),
            lowest: zeros(),
            highest: zeros(),
            sides: Vec::new(),
            counts: Counts::new(),
            coarse_weights: zeros(),
            coarse_levels: Box::new([0; SLOTS]),
            scratch: Vec::new(),
        }
    }

    /// Sets up for a node, and returns Z with every trip at its fewest possible stops. That sum is taken in
    /// the order of the plain score, so no pattern of the node scores below it, rounding included.
    pub fn reset(&mut self, node: &Node, upper: f64) -> f64 {
        if upper != self.upper {
            self.upper = upper;
            for (slot, trips) in self.slots.trips.iter().enumerate() {
                // Lowering a weight keeps the bound valid, and one stop at 2 already loses to the incumbent.
                let weight = (trips / upper).min(2.0);
                let weight = if weight < 1e-20 { 0.0 } else { weight };
                (self.exact_weights[slot], self.weights[slot]) = (weight, weight as f32);
            }
        }
        self.sides.resize_with(self.sides.len().max(node.groups.len()), Side::default);
        narrow(self, node);
        self.slots.trips.iter().zip(&self.lowest).fold(0.0, |least, (trips, &lowest)| least + trips * f64::from(lowest))
    }

    /// Σ weight × level, lowered by more than its rounding and any underflow in the gains.
    pub fn base(&self) -> f64 {
        let sum: f64 =
            self.exact_weights.iter().zip(&self.levels).map(|(weight, &level)| weight * f64::from(level)).sum();
        sum * (1.0 - 1e-11) - 1e-11
    }
}

vectorised! {
    /// Works out what the node leaves open: each slot's range of stops, and each group's terms.
    fn narrow(relaxation: &mut Relaxation, node: &Node) {
        let Relaxation { slots, levels, lowest, highest, sides, scratch, .. } = relaxation;
        let n = levels.len();
        scratch.resize(n * node.groups.len(), 0.0);
        let everywhere = Stops::before(MAX_STATIONS);
        for chunk in 0..n / WIDTH {
            let mut low = slots.stops(chunk, everywhere, everywhere);
            let mut high = low;
            for (g, group) in node.groups.iter().enumerate() {
                let at_best = slots.stops(chunk, group.may, group.must);
                let at_worst = slots.stops(chunk, group.must, group.may);
                low = each(|lane| lower(low[lane], at_best[lane]));
                high = each(|lane| lower(high[lane], at_worst[lane]));
                scratch[g * n + chunk * WIDTH..][..WIDTH].copy_from_slice(&at_best);
            }
            (chunks_mut(lowest)[chunk], chunks_mut(highest)[chunk]) = (low, high);
        }
        for (((level, &inherited), &lowest), &highest) in levels.iter_mut().zip(&node.levels).zip(&*lowest).zip(&*highest) {
            *level = lower(higher(inherited, lowest), highest);
        }
        for (side, at_best) in sides.iter_mut().zip(scratch.chunks(n.max(1))) {
            // Written in place and counted, since a branch on each term would be mispredicted half the time.
            side.terms.resize(n, Term::default());
            let (terms, mut count) = (&mut side.terms[..], 0);
            for (slot, ((&(_, r, s), &fewest), &highest)) in slots.pairs.iter().zip(at_best).zip(&*highest).enumerate() {
                terms[count] = Term { slot: slot as u16, r: r as u8, s: s as u8, fewest };
                count += usize::from(fewest < highest);
            }
            side.terms.truncate(count);
        }
    }
}
