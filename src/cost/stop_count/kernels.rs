//! The vector loops that score rows under stop counts.
#![allow(clippy::needless_range_loop, reason = "fixed-length index loops are what vectorises")]

use crate::cost::rows::{Block, LANES, MISS, total};
use crate::support::simd::vectorised;

/// The lowest entry of each pair in one block, over the rows that start at `starts`.
#[inline(always)]
pub(super) fn fewest(rows: &[Block], starts: &[usize], block: usize) -> [i16; LANES] {
    let mut fewest = [MISS; LANES];
    for start in starts {
        let row = &rows[start + block].0;
        for lane in 0..LANES {
            fewest[lane] = fewest[lane].min(row[lane]);
        }
    }
    fewest
}

vectorised! {
    /// Z under stop counts, for whole demand whose Z_max fits 31 bits.
    pub(super) fn score_whole(rows: &[Block], starts: &[usize], trips: &[[i32; LANES]]) -> f64 {
        let mut sums = [0i32; LANES];
        for (block, trips) in trips.iter().enumerate() {
            let fewest = fewest(rows, starts, block);
            for lane in 0..LANES {
                sums[lane] = sums[lane].wrapping_add(trips[lane].wrapping_mul(i32::from(fewest[lane])));
            }
        }
        f64::from(sums.into_iter().fold(0, i32::wrapping_add))
    }
}

vectorised! {
    /// Z under stop counts, for any demand.
    pub(super) fn score_fractional(rows: &[Block], starts: &[usize], trips: &[[f64; LANES]]) -> f64 {
        let mut sums = [0.0; LANES];
        for (block, trips) in trips.iter().enumerate() {
            let fewest = fewest(rows, starts, block);
            for lane in 0..LANES {
                sums[lane] += trips[lane] * f64::from(fewest[lane]);
            }
        }
        total(sums)
    }
}
