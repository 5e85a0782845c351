//! A train as a row of numbers, one for each pair of stations.
//!
//! The entry for a pair is the train's intermediate stops, plus [`MISS`] for each end of the pair that
//! it passes. That is linear in the stops, so adding or dropping one is a single vector operation.

use std::sync::OnceLock;

use crate::problem::{MAX_STATIONS, pairs};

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
