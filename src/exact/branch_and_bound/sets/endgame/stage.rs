//! The state of an endgame once some trains have their stops.

use super::choices::{Choices, Rest, Units};
use super::headways::Headways;
use crate::exact::branch_and_bound::lanes::{LaneBits, WIDTH, each, one_chunk_at_a_time};
use crate::exact::branch_and_bound::sets::pricing::BLOCK;
use crate::exact::branch_and_bound::sets::table::Block;
use crate::problem::Stops;

#[derive(Default)]
pub(super) struct Stage {
    pub levels: Vec<Units>,
    /// By slot, the cheapest ride that is sure to be offered.
    pub assured: Vec<Units>,
    pub rests: Vec<Rest>,
    pub headways: Headways,
    /// The node's room before any planner pays anything above the cheapest rides.
    pub allowance: i64,
    /// The group to decide next, and the sets that it can still have.
    pub next_group: usize,
    pub next_sets: Vec<usize>,
    /// By slot, the cheapest ride that is assured or that a train after the next can offer.
    pub on_offer: Vec<Units>,
}

/// A bit for each set of the block that gains at least `floor`.
#[inline(always)]
fn at_least(block: &Block, floor: u16, bits: LaneBits) -> u32 {
    u32::from(bits.of(|lane| block.0[lane] >= floor))
        | u32::from(bits.of(|lane| block.0[WIDTH + lane] >= floor)) << WIDTH
}

impl Stage {
    /// Takes the levels of `before`, lowered to a train's costs, and notes which have fallen. Returns their sum once
    /// each has risen to the cheapest ride that is still on offer.
    #[inline(always)]
    pub fn lower_levels(&mut self, before: &Self, costs: &[Units], fallen: &mut [u16]) -> i64 {
        let n = costs.len();
        self.levels.resize(n, [0; WIDTH]);
        self.assured.resize(n, [0; WIDTH]);
        let (levels, assured, on_offer) = (&before.levels[..n], &before.assured[..n], &before.on_offer[..n]);
        let (new_levels, new_assured, fallen) = (&mut self.levels[..n], &mut self.assured[..n], &mut fallen[..n]);
        let (mut paid, bits) = ([0u32; WIDTH], LaneBits::new());
        for chunk in 0..n {
            one_chunk_at_a_time();
            let (costs, levels, assured, on_offer) = (costs[chunk], levels[chunk], assured[chunk], on_offer[chunk]);
            new_levels[chunk] = each(|i| levels[i].min(costs[i]));
            new_assured[chunk] = each(|i| assured[i].min(costs[i]));
            paid = each(|i| paid[i] + u32::from(levels[i].max(on_offer[i]).min(costs[i])));
            fallen[chunk] = bits.of(|i| costs[i] < levels[i]);
        }
        i64::from(paid.iter().sum::<u32>())
    }

    /// The most that the trains which are left can gain.
    #[inline(always)]
    pub fn highest_gains(&self) -> i64 {
        self.rests.iter().map(|rest| rest.trains as i64 * i64::from(rest.highest)).sum()
    }

    /// Works out `on_offer`, leaving out one train of the group `except`.
    #[inline(always)]
    pub fn find_offers(&mut self, choices: &[Choices], except: Option<usize>) {
        self.on_offer.clone_from(&self.assured);
        for (g, (rest, choices)) in self.rests.iter().zip(choices).enumerate() {
            if rest.trains > usize::from(except == Some(g)) {
                for (cheapest, rides) in self.on_offer.iter_mut().zip(&choices.cheapest) {
                    one_chunk_at_a_time();
                    let (known, rides) = (*cheapest, *rides);
                    *cheapest = each(|i| known[i].min(rides[i]));
                }
            }
        }
    }

    /// Rules out the blocks whose sets would all use up the room, and takes the group with the fewest sets left.
    #[inline(always)]
    pub fn choose_group(&mut self, room: i64, choices: &[Choices]) {
        let floor = |rest: &Rest| (i64::from(rest.highest) - room).max(0) as u16;
        let (mut fewest, bits) = (u32::MAX, LaneBits::new());
        for (g, rest) in self.rests.iter_mut().enumerate().filter(|(_, rest)| rest.trains > 0) {
            let (mut sets, mut end) = (0, 0);
            for block in rest.first_set / BLOCK..rest.blocks {
                let count = at_least(&rest.gains[block], floor(rest), bits).count_ones();
                sets += count;
                end = if count > 0 { block + 1 } else { end };
            }
            rest.blocks = end;
            if sets < fewest {
                (fewest, self.next_group) = (sets, g);
            }
        }
        self.find_offers(choices, Some(self.next_group));
        self.next_sets.clear();
        let (rest, sets) = (&self.rests[self.next_group], choices[self.next_group].sets.len());
        for block in (rest.first_set / BLOCK..rest.blocks).filter(|_| rest.trains > 0) {
            let lanes = Stops(at_least(&rest.gains[block], floor(rest), bits).into());
            let positions = lanes.iter().map(|lane| block * BLOCK + lane);
            self.next_sets.extend(positions.filter(|set| (rest.first_set..sets).contains(set)));
        }
    }
}
