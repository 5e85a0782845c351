//! The vector loops of the bound: the gains of many stop sets at once.
//!
//! A gain is a sum of products of non-negative numbers, so its rounding error is a small share of the
//! gain itself. [`rounding`] bounds that share.
#![allow(clippy::needless_range_loop, reason = "fixed-length index loops are what vectorises")]

use crate::problem::{MAX_STATIONS, Stops};
use crate::support::simd::{higher, lower, vectorised};

pub(super) const LANES: usize = 32;
/// The stop count of a set that does not serve the pair.
pub(super) const UNSERVED: i32 = 1024;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Lanes([f32; LANES]);

/// More than there are pairs. An array of this length needs no bounds checks.
pub(super) const SLOTS: usize = MAX_STATIONS * MAX_STATIONS / 2;
pub(super) type BySlot = [u16; SLOTS];

/// A pair on which a group can gain.
#[derive(Clone, Copy, Default)]
pub(super) struct Term {
    /// Its position among the weights and levels.
    pub slot: u16,
    pub r: u8,
    pub s: u8,
    /// The fewest stops that the group can give it.
    pub fewest: f32,
}

/// The factor that lifts a computed gain over `terms` terms above the true one.
pub(super) fn rounding(terms: usize) -> f64 {
    1.0 + (terms + 4) as f64 * f64::from(f32::EPSILON)
}

/// For up to [`LANES`] stop sets, two numbers a station whose difference is a pair's intermediate stops.
pub(super) struct Counts {
    leaving: [Lanes; MAX_STATIONS],
    arriving: [Lanes; MAX_STATIONS],
}

impl Counts {
    pub fn new() -> Box<Self> {
        let zeros = [Lanes([0.0; LANES]); MAX_STATIONS];
        Box::new(Self { leaving: zeros, arriving: zeros })
    }

    /// Spare lanes stop nowhere. Only `stations` are filled in, and they must include every stop up to the last of them.
    #[inline(always)]
    fn fill(&mut self, sets: &[Stops], stations: Stops) {
        let mut count = [0; LANES];
        for word in 0..=stations.last() / 32 {
            let mut words = [0u32; LANES];
            words.iter_mut().zip(sets).for_each(|(bits, stops)| *bits = stops.word(word));
            let mut rest = stations.word(word);
            while rest != 0 {
                let bit = rest.trailing_zeros();
                rest &= rest - 1;
                let station = (32 * word + bit as usize) % MAX_STATIONS;
                // Arithmetic, since a choice here compiles to masked stores, which some processors do slowly.
                for lane in 0..LANES {
                    let stops = (words[lane] >> bit & 1) as i32;
                    let missed = (stops - 1) & UNSERVED;
                    self.arriving[station].0[lane] = (count[lane] + missed) as f32;
                    count[lane] += stops;
                    self.leaving[station].0[lane] = (count[lane] - missed) as f32;
                }
            }
        }
    }

    #[inline(always)]
    fn of(&self, r: u8, s: u8) -> [f32; LANES] {
        let leaving = &self.leaving[usize::from(r) % MAX_STATIONS].0;
        let arriving = &self.arriving[usize::from(s) % MAX_STATIONS].0;
        std::array::from_fn(|lane| arriving[lane] - leaving[lane])
    }
}

#[inline(always)]
fn union(sets: &[Stops]) -> Stops {
    sets.iter().fold(Stops::default(), |any, &stops| any | stops)
}

vectorised! {
    /// The gain of each set.
    pub(super) fn price(sets: &[Stops], terms: &[Term], weights: &[f32], levels: &[f32], counts: &mut Counts, gains: &mut Vec<f32>) {
        gains.clear();
        let mut live = vec![(0, 0, 0.0, 0.0); terms.len()];
        // Sorted sets share their last stations, so many terms drop out of a run of them.
        for sets in sets.chunks(8 * LANES) {
            let any = union(sets);
            let mut served = [false; MAX_STATIONS];
            any.iter().for_each(|station| served[station] = true);
            let serves = |station: u8| served[usize::from(station) % MAX_STATIONS];
            let mut count = 0;
            for &Term { slot, r, s, fewest } in terms {
                let (weight, level) = (weights[usize::from(slot)], levels[usize::from(slot)]);
                live[count] = (r, s, weight, level);
                count += usize::from(serves(r) & serves(s) & (level > fewest));
            }
            for sets in sets.chunks(LANES) {
                counts.fill(sets, any);
                let mut sums = [0.0; LANES];
                for &(r, s, weight, level) in &live[..count] {
                    let stops = counts.of(r, s);
                    for lane in 0..LANES {
                        let saved = level - stops[lane];
                        sums[lane] += weight * higher(saved, 0.0);
                    }
                }
                gains.extend(sums);
            }
        }
        gains.truncate(sets.len());
    }
}

/// Costs in 16 bits. They only steer the tuning, so their rounding cannot make a bound wrong.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Coarse([u16; LANES]);

/// `value` rounded and clamped to 16 bits. Unlike `as`, this vectorises.
#[inline(always)]
pub(super) fn coarse(value: f32) -> u16 {
    (lower(higher(value, 0.0), 65535.0) + 8_388_608.0).to_bits() as u16
}

/// What a few sets cost each term above its lowest, for pricing them many times.
#[derive(Default)]
pub(super) struct Table {
    /// The terms' slots, in fours so that the additions need not wait for each other.
    slots: Vec<[u16; 4]>,
    /// By block of sets, then term.
    costs: Vec<[Coarse; 4]>,
}

vectorised! {
    pub(super) fn tabulate(sets: &[Stops], terms: &[Term], weights: &[f32], lowest: &[f32], counts: &mut Counts, table: &mut Table) {
        const NO_GAIN: Coarse = Coarse([u16::MAX; LANES]);
        let fours = terms.len() / 4 + 1;
        table.slots.resize(fours, [0; 4]);
        table.slots.as_flattened_mut().iter_mut().zip(terms).for_each(|(slot, term)| *slot = term.slot);
        table.costs.resize(sets.len().div_ceil(LANES) * fours, [NO_GAIN; 4]);
        let stations = Stops::before(1 + usize::from(terms.iter().fold(0, |last, term| last.max(term.s))));
        for (sets, costs) in sets.chunks(LANES).zip(table.costs.chunks_mut(fours)) {
            counts.fill(sets, stations);
            costs[fours - 1] = [NO_GAIN; 4];
            for (term, costs) in terms.iter().zip(costs.as_flattened_mut()) {
                let (weight, lowest) = (weights[usize::from(term.slot)], lowest[usize::from(term.slot)]);
                let stops = counts.of(term.r, term.s);
                for lane in 0..LANES {
                    costs.0[lane] = coarse(weight * (stops[lane] - lowest));
                }
            }
        }
    }
}

impl Table {
    /// Its size in vectors.
    pub fn size(&self) -> usize {
        4 * self.costs.len()
    }

    /// The first set of highest gain, and that gain.
    #[inline(always)]
    pub fn best(&self, levels: &BySlot) -> (usize, u16) {
        // The gain is in a key's high half, and the set's position, inverted, in the low.
        let mut keys = [0u32; LANES];
        let (mut first, mut rest) = (0, &self.costs[..]);
        while let Some((block, later)) = rest.split_at_checked(self.slots.len()) {
            let mut sums = [0u16; LANES];
            for (slots, costs) in self.slots.iter().zip(block) {
                let levels = slots.map(|slot| levels[usize::from(slot) % SLOTS]);
                for lane in 0..LANES {
                    let gain = |term: usize| levels[term].saturating_sub(costs[term].0[lane]);
                    let four = gain(0).saturating_add(gain(1)).saturating_add(gain(2).saturating_add(gain(3)));
                    sums[lane] = sums[lane].saturating_add(four);
                }
            }
            for lane in 0..LANES {
                keys[lane] = keys[lane].max(u32::from(sums[lane]) << 16 | (0xffff - first - lane as u32));
            }
            (first, rest) = (first + LANES as u32, later);
        }
        let key = keys.into_iter().fold(0, u32::max);
        (usize::from(!key as u16), (key >> 16) as u16)
    }
}
