//! One group's fee for each ride that it can offer, and what its stop sets earn from them.

use std::ops::Range;

use fearless_simd::Simd;

use super::setting::{NO_TEAM, Rides, Setting};
use super::table::{Entry, Marks, Places, RIDES_ON_A_PAGE, Rows, Table};
use super::terms::Terms;
use crate::exact::branch_and_bound::lanes::{Chunk, WIDTH, each, one_chunk_at_a_time};
use crate::exact::branch_and_bound::node::Group;
use crate::exact::branch_and_bound::sets::pricing::BLOCK;
use crate::exact::branch_and_bound::slots::Slots;
use crate::problem::Stops;
use crate::support::simd::{higher, lower};

#[derive(Default)]
pub(super) struct Fees {
    /// The least loss of any of its sets.
    pub loss: f32,
    may: Stops,
    /// For each chunk of slots, the rides with the fewest stops, with one more, and so on.
    rows: Vec<Rides>,
    /// By chunk of slots: its rows, and its first chunk of pages.
    chunks: Vec<(Range<usize>, usize)>,
    table: Table,
    /// By block of the core, then entry of the table.
    core: Vec<Places>,
    core_sets: usize,
    /// The rides of the core's sets that have been chosen, one set after another, and where each set's begin.
    chosen: Vec<Rides>,
    starts: Vec<Option<usize>>,
    minutes: Vec<Chunk>,
    block: Vec<Places>,
}

impl Fees {
    #[inline(always)]
    pub fn set_up(&mut self, group: &Group, loss: f32, slots: &Slots, setting: &Setting) {
        (self.loss, self.may) = (loss, group.may);
        self.rows.clear();
        self.chunks.clear();
        self.table.begin(slots.chunks() * group.most.div_ceil(RIDES_ON_A_PAGE));
        let mut pages = 0;
        for (chunk, pairs) in slots.all.chunks(WIDTH).enumerate() {
            let way = slots.stops_on_the_way(chunk, group);
            let rides = each(|i| if way.passed_ends[i] == 0.0 { way.most[i] - way.fewest[i] + 1.0 } else { 0.0 });
            let (first_row, rows) = (self.rows.len(), rides.into_iter().fold(0.0, higher) as usize);
            for row in 0..rows {
                self.rows.push(setting.rides(chunk, each(|i| loss * (way.fewest[i] + row as f32))));
            }
            for (lane, pair) in pairs.iter().enumerate().filter(|&(lane, _)| rides[lane] > 0.0) {
                for page in 0..(rides[lane] as i32 as usize).div_ceil(RIDES_ON_A_PAGE) {
                    let stops = (way.fewest[lane] as i32 as usize + page * RIDES_ON_A_PAGE) as u8;
                    let page = ((pages + page) * WIDTH + lane) as u32;
                    self.table.entries.push(Entry { page, r: pair.r as u8, s: pair.s as u8, stops });
                }
            }
            self.chunks.push((first_row..self.rows.len(), pages));
            pages += rows.div_ceil(RIDES_ON_A_PAGE);
        }
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    /// The lookups that it takes to price so many sets.
    pub fn lookups(&self, sets: usize) -> usize {
        sets.div_ceil(BLOCK) * self.table.entries.len()
    }

    /// Works out the fees at the present terms.
    #[inline(always)]
    pub fn fill<S: Simd>(&mut self, simd: S, terms: &Terms, setting: &Setting) {
        let mut whole = Rows::new();
        for (chunk, (rows, first_page)) in self.chunks.iter().enumerate() {
            for (page, rows) in self.rows[rows.clone()].chunks(RIDES_ON_A_PAGE).enumerate() {
                for (place, row) in rows.iter().enumerate() {
                    let (fees, _) = terms.fees(chunk, row, setting);
                    whole.set(simd, place, each(|i| fees[i] * terms.units));
                }
                self.table.store(simd, first_page + page, &whole);
            }
        }
    }

    /// What each set earns, in the terms' units.
    #[inline(always)]
    pub fn earnings<S: Simd>(&mut self, simd: S, sets: &[Stops], marks: &mut Marks, earnings: &mut Vec<i32>) {
        earnings.clear();
        for block in sets.chunks(BLOCK) {
            self.block.clear();
            self.table.find_places(simd, block, self.may, marks, &mut self.block);
            earnings.extend(self.table.add_up(simd, &self.block));
        }
        earnings.truncate(sets.len());
    }

    #[inline(always)]
    pub fn set_core<S: Simd>(&mut self, simd: S, core: &[Stops], marks: &mut Marks) {
        self.core.clear();
        self.core_sets = core.len();
        self.chosen.clear();
        self.starts.clear();
        self.starts.resize(core.len(), None);
        for block in core.chunks(BLOCK) {
            self.table.find_places(simd, block, self.may, marks, &mut self.core);
        }
    }

    /// The first set of the core that earns the most, and what it earns.
    #[inline(always)]
    pub fn best_of_core<S: Simd>(&self, simd: S) -> (usize, i32) {
        let (mut best, entries) = ((0, i32::MIN), self.table.entries.len());
        for first in (0..self.core_sets).step_by(BLOCK) {
            let sums = self.table.add_up(simd, &self.core[first / BLOCK * entries..][..entries]);
            let sums = &sums[..BLOCK.min(self.core_sets - first)];
            let most = sums.iter().copied().fold(i32::MIN, i32::max);
            if most > best.1 {
                best = (first + sums.iter().take_while(|&&sum| sum < most).count(), most);
            }
        }
        best
    }

    /// The rides of one of the core's sets, by chunk of slots.
    #[inline(always)]
    pub fn rides_of(&mut self, set: usize, stops: Stops, slots: &Slots) -> &[Rides] {
        let start = self.starts[set].unwrap_or(self.chosen.len());
        if self.starts[set].replace(start).is_none() {
            self.minutes.resize(self.chunks.len(), [0.0; WIDTH]);
            slots.ride_costs(stops, self.loss, &mut self.minutes);
            for (&minutes, (rows, _)) in self.minutes.iter().zip(&self.chunks) {
                let mut alone = [NO_TEAM; WIDTH];
                for row in &self.rows[rows.clone()] {
                    one_chunk_at_a_time();
                    // A slower ride costs more, so the least of these is that of the ride itself.
                    let faster = each(|i| if row.minutes[i] < minutes[i] { NO_TEAM } else { 0.0 });
                    alone = each(|i| lower(alone[i], row.alone[i] + faster[i]));
                }
                self.chosen.push(Rides { minutes, alone });
            }
        }
        &self.chosen[start..][..self.chunks.len()]
    }
}
