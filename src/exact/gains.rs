//! The vector loops of the bound: the gains of many stop sets at once.
//!
//! A gain is a sum of products of non-negative numbers, so its rounding error is a small share of the
//! gain itself. [`rounding`] bounds that share.
#![allow(clippy::needless_range_loop, reason = "fixed-length index loops are what vectorises")]

use crate::problem::{MAX_STATIONS, Stops};
use crate::simd::vectorised;

pub(super) const LANES: usize = 32;
/// The stop count of a set that does not serve the pair.
const UNSERVED: f32 = 1024.0;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Lanes([f32; LANES]);

/// More than there are pairs. An array of this length needs no bounds checks.
pub(super) const SLOTS: usize = MAX_STATIONS * MAX_STATIONS / 2;
pub(super) type BySlot = [u16; SLOTS];

/// A pair on which a group can gain.
#[derive(Clone, Copy, Default)]
pub(super) struct Term {
    pub r: u8,
    pub s: u8,
    /// Its position among the node's weights and levels.
    pub slot: u16,
}

/// The factor that lifts a computed gain over `terms` terms above the true one.
pub(super) fn rounding(terms: usize) -> f64 {
    1.0 + (terms + 4) as f64 * f64::from(f32::EPSILON)
}

/// For up to [`LANES`] stop sets, two numbers a station whose difference is a pair's intermediate stops.
pub(super) struct Counts {
    leaving: Vec<Lanes>,
    arriving: Vec<Lanes>,
}

impl Counts {
    pub fn new(stations: usize) -> Self {
        Self { leaving: vec![Lanes([0.0; LANES]); stations], arriving: vec![Lanes([0.0; LANES]); stations] }
    }

    /// Spare lanes stop nowhere. Only `stations` are filled in, and they must include every stop.
    #[inline(always)]
    fn fill(&mut self, sets: &[Stops], stations: Stops) {
        let (mut words, mut word, mut count) = ([0u32; LANES], usize::MAX, [0.0f32; LANES]);
        for station in stations.iter() {
            if station / 32 != word {
                word = station / 32;
                words.iter_mut().zip(sets).for_each(|(bits, stops)| *bits = (stops.0 >> (32 * word)) as u32);
            }
            let (leaving, arriving) = (&mut self.leaving[station].0, &mut self.arriving[station].0);
            for lane in 0..LANES {
                let stops = words[lane] >> (station % 32) & 1 == 1;
                arriving[lane] = if stops { count[lane] } else { UNSERVED };
                count[lane] += if stops { 1.0 } else { 0.0 };
                leaving[lane] = if stops { count[lane] } else { -UNSERVED };
            }
        }
    }

    #[inline(always)]
    fn of(&self, term: Term) -> [f32; LANES] {
        let (leaving, arriving) = (&self.leaving[usize::from(term.r)].0, &self.arriving[usize::from(term.s)].0);
        std::array::from_fn(|lane| arriving[lane] - leaving[lane])
    }
}

#[inline(always)]
fn add_gain(sums: &mut [f32; LANES], stops: &[f32; LANES], weight: f32, level: f32) {
    for lane in 0..LANES {
        let saved = level - stops[lane];
        sums[lane] += weight * if saved > 0.0 { saved } else { 0.0 };
    }
}

vectorised! {
    /// The gain of each set.
    pub(super) fn price(sets: &[Stops], terms: &[Term], weights: &[f32], levels: &[f32], counts: &mut Counts, gains: &mut Vec<f32>) {
        gains.clear();
        let (mut live, mut count, mut before) = (terms.to_vec(), 0, Stops::default());
        for sets in sets.chunks(LANES) {
            let any = sets.iter().fold(Stops::default(), |any, &stops| any | stops);
            counts.fill(sets, any);
            let mut sums = [0.0; LANES];
            // Sorted sets share their last stations, so many terms drop out of a block.
            if any != before {
                before = any;
                let mut served = [false; MAX_STATIONS];
                any.iter().for_each(|station| served[station] = true);
                let mut kept = 0;
                for &term in terms {
                    live[kept] = term;
                    kept += usize::from(served[usize::from(term.r) % MAX_STATIONS] & served[usize::from(term.s) % MAX_STATIONS]);
                }
                count = kept;
            }
            for &term in &live[..count] {
                let slot = usize::from(term.slot);
                add_gain(&mut sums, &counts.of(term), weights[slot], levels[slot]);
            }
            gains.extend(&sums[..sets.len()]);
        }
    }
}

/// Costs in 16 bits. They only steer the tuning, so their rounding cannot make a bound wrong.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Coarse([u16; LANES]);

/// `value` rounded and clamped to 16 bits. Unlike `as`, this vectorises.
#[inline(always)]
pub(super) fn coarse(value: f32) -> u16 {
    let value = if value > 0.0 { value } else { 0.0 };
    let value = if value < 65535.0 { value } else { 65535.0 };
    (value + 8_388_608.0).to_bits() as u16
}

vectorised! {
    /// What each set costs each term above its lowest, block by block, for pricing the sets many times.
    pub(super) fn tabulate(sets: &[Stops], terms: &[Term], weights: &[f32], lowest: &[f32], counts: &mut Counts, table: &mut Vec<Coarse>) {
        table.resize(sets.len().div_ceil(LANES) * terms.len(), Coarse([0; LANES]));
        for (sets, table) in sets.chunks(LANES).zip(table.chunks_mut(terms.len().max(1))) {
            counts.fill(sets, Stops::before(counts.leaving.len()));
            for (&term, costs) in terms.iter().zip(table) {
                let (weight, lowest) = (weights[usize::from(term.slot)], lowest[usize::from(term.slot)]);
                let stops = counts.of(term);
                for lane in 0..LANES {
                    costs.0[lane] = coarse(weight * (stops[lane] - lowest));
                }
            }
        }
    }
}

/// The tabulated set of highest gain, and that gain.
#[inline(always)]
pub(super) fn best_of(table: &[Coarse], terms: &[Term], levels: &BySlot) -> (usize, u16) {
    let mut best = (0, 0);
    for (block, table) in table.chunks(terms.len().max(1)).enumerate() {
        let mut sums = [0u16; LANES];
        for (term, costs) in terms.iter().zip(table) {
            let level = levels[usize::from(term.slot) % SLOTS];
            for lane in 0..LANES {
                sums[lane] = sums[lane].saturating_add(level.saturating_sub(costs.0[lane]));
            }
        }
        let most = sums.into_iter().fold(0, u16::max);
        if most > best.1 {
            let lane = (0..LANES)
                .fold(u16::MAX, |first, lane| first.min(if sums[lane] == most { lane as u16 } else { u16::MAX }));
            best = (block * LANES + usize::from(lane), most);
        }
    }
    best
}

/// For each slot, the stations between its ends and the ends themselves, in words of 32 stations.
#[derive(Default)]
pub(super) struct Spans {
    between: [Vec<u32>; 4],
    ends: [Vec<u32>; 4],
    words: usize,
    stops: Vec<u32>,
}

impl Spans {
    /// Slots past the last pair, up to `padded`, cover nothing.
    pub fn reset(&mut self, stations: usize, slots: &[(usize, usize, usize)], padded: usize) {
        self.words = stations.div_ceil(32);
        self.stops.resize(padded, 0);
        for word in 0..self.words {
            let bits = |stations: u128| (stations >> (32 * word)) as u32;
            let (between, ends) = (&mut self.between[word], &mut self.ends[word]);
            between.clear();
            between.extend(slots.iter().map(|&(_, r, s)| bits((1 << s) - (2 << r))));
            between.resize(padded, 0);
            ends.clear();
            ends.extend(slots.iter().map(|&(_, r, s)| bits(1 << s | 1 << r)));
            ends.resize(padded, 0);
        }
    }

    /// Takes `trains` off `uncovered` in each slot where `set` gains.
    #[inline(always)]
    pub fn cover(&mut self, set: Stops, levels: &[f32], trains: f32, uncovered: &mut [f32]) {
        for word in 0..self.words {
            let bits = (set.0 >> (32 * word)) as u32;
            let carried = if word == 0 { 0 } else { u32::MAX };
            for ((stops, between), ends) in self.stops.iter_mut().zip(&self.between[word]).zip(&self.ends[word]) {
                *stops = (*stops & carried)
                    + if ends & !bits == 0 { (between & bits).count_ones() } else { UNSERVED as u32 };
            }
        }
        for ((uncovered, &stops), &level) in uncovered.iter_mut().zip(&self.stops).zip(levels) {
            *uncovered -= if level > stops as i32 as f32 { trains } else { 0.0 };
        }
    }
}
