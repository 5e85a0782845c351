//! A train as a row of numbers, one for each pair of stations.
//!
//! The entry for a pair is the train's intermediate stops, plus [`MISS`] for each end of the pair that
//! it passes. That is linear in the stops, so adding or dropping one is a single vector operation.
//!
//! In the loops over rows each lane keeps its own sum and no multiplication is fused with an addition, so
//! every instruction set gives the same bits.

use std::sync::OnceLock;

use crate::problem::{MAX_STATIONS, Stops, pairs};
use crate::support::simd::vectorised;

/// The pairs in a block: 32 entries of 16 bits fill the widest vector register.
pub(super) const LANES: usize = 32;
/// More than any count of stops.
pub(super) const MISS: i16 = 256;

/// The entries of [`LANES`] pairs.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Block(pub [i16; LANES]);

/// The row of a train that stops nowhere is made of this.
pub(super) const NOWHERE: Block = Block([2 * MISS; LANES]);

/// The number of blocks in a row.
pub(super) fn width(stations: usize) -> usize {
    (stations * (stations - 1) / 2).div_ceil(LANES)
}

/// For each station in turn, the row that a stop there adds.
pub(super) fn steps(stations: usize) -> &'static [Block] {
    static STEPS: [OnceLock<Vec<Block>>; MAX_STATIONS + 1] = [const { OnceLock::new() }; MAX_STATIONS + 1];
    STEPS[stations].get_or_init(|| {
        let width = width(stations);
        let mut steps = vec![Block([0; LANES]); stations * width];
        for (pair, (r, s)) in pairs(stations).enumerate() {
            for station in r..=s {
                let step = if station == r || station == s { -MISS } else { 1 };
                steps[station * width + pair / LANES].0[pair % LANES] = step;
            }
        }
        steps
    })
}

/// Values by pair in blocks, padded with zeros.
pub(super) fn in_blocks<T: Copy + Default>(values: impl ExactSizeIterator<Item = T>) -> Vec<[T; LANES]> {
    let mut blocks = vec![[T::default(); LANES]; values.len().div_ceil(LANES)];
    blocks.as_flattened_mut().iter_mut().zip(values).for_each(|(lane, value)| *lane = value);
    blocks
}

vectorised! {
    /// Turns the row of a train that stops at `from` into that of one that stops at `to`.
    pub(super) fn restop(row: &mut [Block], steps: &[Block], from: Stops, to: Stops) {
        let width = row.len();
        for station in (from ^ to).iter() {
            let sign = if to.contains(station) { 1 } else { -1 };
            for (block, step) in row.iter_mut().zip(&steps[station * width..][..width]) {
                *block = Block(std::array::from_fn(|lane| block.0[lane].wrapping_add(step.0[lane].wrapping_mul(sign))));
            }
        }
    }
}

/// Adds up the lanes in one fixed order.
#[inline(always)]
pub(super) fn total(sums: [f64; LANES]) -> f64 {
    let eights: [f64; 8] = std::array::from_fn(|i| (sums[i] + sums[i + 8]) + (sums[i + 16] + sums[i + 24]));
    eights.iter().sum()
}

/// A pattern as the evaluator holds it: its trains, where each one's row starts, and its score.
#[derive(Clone)]
pub(super) struct Layout {
    pub trains: Vec<Stops>,
    pub starts: Vec<usize>,
    pub z: f64,
}
