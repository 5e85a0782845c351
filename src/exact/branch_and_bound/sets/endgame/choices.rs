//! One group in an endgame: its stop sets, and their gains as the levels fall.
#![allow(clippy::needless_range_loop, reason = "fixed-length index loops are what vectorises")]

use crate::exact::branch_and_bound::lanes::{WIDTH, one_chunk_at_a_time};
use crate::exact::branch_and_bound::sets::pricing::BLOCK;
use crate::exact::branch_and_bound::sets::table::Block;
use crate::problem::Stops;

/// The chunks whose bits fit in a word.
const CHUNKS_IN_A_WORD: usize = 64 / WIDTH;

/// A chunk of slots, in whole units.
pub(super) type Units = [u16; WIDTH];

/// One group's sets, from the highest gain down.
#[derive(Default)]
pub(super) struct Choices {
    pub sets: Vec<Stops>,
    /// Each set's gain from those who turn up at random, which stays as it is.
    pub fixed_gains: Vec<Block>,
    /// By chunk of slots, a bit for each on which some set gains. Those slots are the columns of `costs`.
    pub gaining: Vec<u16>,
    pub column_of_slot: Vec<u16>,
    pub columns: usize,
    /// By block of sets, then column.
    pub costs: Vec<Block>,
    /// By slot, the cheapest ride of any of the sets.
    pub cheapest: Vec<Units>,
    /// Where each set's costs by slot begin in the endgame's `rows`, once it has been tried.
    pub row_starts: Vec<Option<u32>>,
}

/// What is left of one group at some depth.
#[derive(Clone, Default)]
pub(super) struct Rest {
    pub trains: usize,
    /// The sets before this one are ruled out, since the group's trains take their sets in order.
    pub first_set: usize,
    /// The blocks from this one on are ruled out by their gains.
    pub blocks: usize,
    pub gains: Vec<Block>,
    pub highest: u16,
}

/// A level that has fallen.
#[derive(Clone, Copy, Default)]
pub(super) struct Fall {
    column: u16,
    from: u16,
    by: u16,
}

impl Choices {
    /// The levels that have fallen on the slots where this group gains.
    #[inline(always)]
    pub fn falls<'a>(&self, fallen: &[u16], before: &[Units], after: &[Units], falls: &'a mut [Fall]) -> &'a [Fall] {
        let (before, after, mut count) = (before.as_flattened(), after.as_flattened(), 0);
        // A word of bits at a time, since the end of each loop over bits is mispredicted.
        for (word, (fallen, gaining)) in
            fallen.chunks(CHUNKS_IN_A_WORD).zip(self.gaining.chunks(CHUNKS_IN_A_WORD)).enumerate()
        {
            let both = fallen.iter().zip(gaining).rev().map(|(fallen, gaining)| u64::from(fallen & gaining));
            let mut bits = both.fold(0, |bits, more| bits << WIDTH | more);
            while bits != 0 {
                let slot = word * CHUNKS_IN_A_WORD * WIDTH + bits.trailing_zeros() as usize;
                bits &= bits - 1;
                falls[count] =
                    Fall { column: self.column_of_slot[slot], from: before[slot], by: before[slot] - after[slot] };
                count += 1;
            }
        }
        &falls[..count]
    }
}

impl Rest {
    /// Sets the gains to those of `before`, less what the falls take.
    #[inline(always)]
    pub fn lose(&mut self, before: &Self, choices: &Choices, falls: &[Fall]) {
        self.gains.resize(self.gains.len().max(self.blocks), Block([0; BLOCK]));
        let first = self.first_set / BLOCK;
        for block in first..self.blocks {
            let costs = &choices.costs[block * choices.columns..][..choices.columns];
            let mut gains = before.gains[block].0;
            for &Fall { column, from, by } in falls {
                let costs = &costs[usize::from(column)].0;
                for lane in 0..BLOCK {
                    gains[lane] = gains[lane].saturating_sub(from.saturating_sub(costs[lane]).min(by));
                }
            }
            self.gains[block].0 = gains;
        }
        if first < self.blocks {
            let (ruled_out, mut gains) = ((self.first_set % BLOCK) as u16, self.gains[first].0);
            for lane in 0..BLOCK {
                gains[lane] &= u16::from((lane as u16) < ruled_out).wrapping_sub(1);
            }
            self.gains[first].0 = gains;
        }
        self.highest = highest(&self.gains[first..self.blocks]);
    }
}

#[inline(always)]
pub(super) fn highest(blocks: &[Block]) -> u16 {
    let mut highest = [0; BLOCK];
    for block in blocks {
        one_chunk_at_a_time();
        for lane in 0..BLOCK {
            highest[lane] = highest[lane].max(block.0[lane]);
        }
    }
    highest.into_iter().fold(0, u16::max)
}
