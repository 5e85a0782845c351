//! The stops that each pair's travellers make, in a square table of bytes. It serves under stop counts, where bytes
//! are enough, and four times as many fit in a vector as in [`Table`](super::table::Table).
//!
//! As there, a train's *mark* at a station is its number of stops before it. A trial changes nothing: the trains that
//! it moves get spare marks, which take the place of their own in the rows that are rescored.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i8x32, i16x16, i32x8, mask8x32, u8x32};

use crate::problem::{Instance, MAX_STATIONS, MAX_TRAINS, Stops, pairs};

/// The stations in a run, which fill a vector of AVX2.
const RUN: usize = 32;
const MOST_RUNS: usize = MAX_STATIONS / RUN;
/// The mark of a station that the train passes is at least this far from any other. No trip has more hops.
const UNSERVED: u8 = 127;
/// Trips are rounded to 15 bits. Demand is too uneven for that if it misplaces more than this share of them.
const MOST_MISPLACED: f64 = 1e-3;
/// What a trial costs, and each row of it, and in a row each run and each train's part of a run. They are in quarters
/// of the nanoseconds of [`unit_cost`](crate::search::unit_cost), and were fitted as the table's were.
const TRIAL_COST: usize = 80;
const ROW_COST: usize = 16;
const RUN_COST: usize = 6;
const TRAIN_COST: usize = 2;

/// For each set of stops at eight stations, their marks, with all bits set where the train passes.
static MARKS_OF_EIGHT: [[u64; 2]; 256] = {
    let (mut marks, mut place) = ([[0; 2]; 256], 0);
    while place < 256 * 8 {
        let (stops, station) = (place / 8, place % 8);
        marks[stops][0] |= ((stops % (1usize << station)).count_ones() as u64) << (8 * station);
        marks[stops][1] |= if stops >> station & 1 == 1 { 0 } else { 0xff << (8 * station) };
        place += 1;
    }
    marks
};

/// A byte for each station.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct ByStation([u8; MAX_STATIONS]);

impl ByStation {
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, run: usize) -> u8x32<S> {
        u8x32::load_array_ref(simd, &self.0.as_chunks().0[run])
    }
}

/// The pairs of one station with the others.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Row {
    /// One more than the stops on the way, in the current pattern, and in the trial if this row was rescored.
    hops: ByStation,
    trial_hops: ByStation,
    trips: [[i16; RUN / 2]; 2 * MOST_RUNS],
}

pub(super) struct Tally {
    rows: Vec<Row>,
    /// The trips in one unit of a row's.
    unit: f64,
    trains: Vec<Stops>,
    /// By train, and then the two spare ones.
    marks: Box<[ByStation; MAX_TRAINS + 2]>,
    /// For each station, the trains that stop there, one bit each.
    calling: [u64; MAX_STATIONS],
    /// The work done, in quarters.
    cost: usize,
}

impl Tally {
    /// `None` if the demand is too uneven.
    pub fn new(instance: &Instance) -> Option<Self> {
        let (stations, trips) = (instance.stations(), instance.demand().by_pair());
        let most = trips.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let fits = instance.demand().is_whole() && most <= f64::from(i16::MAX);
        let unit = if fits { 1.0 } else { most / f64::from(i16::MAX) };
        let none = ByStation([0; MAX_STATIONS]);
        let mut rows = vec![Row { hops: none, trial_hops: none, trips: Default::default() }; stations];
        let mut misplaced = 0.0;
        for ((r, s), trips) in pairs(stations).zip(trips) {
            let rounded = (trips / unit).round();
            misplaced += (rounded * unit - trips).abs();
            rows[r].trips.as_flattened_mut()[s] = rounded as i16;
            rows[s].trips.as_flattened_mut()[r] = rounded as i16;
        }
        (misplaced <= MOST_MISPLACED * trips.iter().sum::<f64>()).then(|| Self {
            rows,
            unit,
            trains: vec![Stops::default(); instance.trains()],
            marks: Box::new([none; MAX_TRAINS + 2]),
            calling: [0; MAX_STATIONS],
            cost: 0,
        })
    }

    pub fn trains(&self) -> &[Stops] {
        &self.trains
    }

    /// The work done since the last call, in the nanoseconds of [`unit_cost`](crate::search::unit_cost).
    pub fn take_cost(&mut self) -> u64 {
        std::mem::take(&mut self.cost) as u64 / 4
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, simd: S, trains: &[Stops]) {
        for (train, &stops) in trains.iter().enumerate() {
            self.set_train(train, stops);
        }
        self.move_within(simd, &[], Stops::before(self.rows.len()), f64::INFINITY);
    }

    /// Makes a move of one train or two if Z rises by no more than `most`, and returns that rise. Every trip whose
    /// stops it changes must begin or end at a station of `touched`.
    #[inline(always)]
    pub fn move_within<S: Simd>(
        &mut self,
        simd: S,
        changes: &[(usize, Stops)],
        touched: Stops,
        most: f64,
    ) -> Option<f64> {
        let rise = match self.rows.len().div_ceil(RUN) {
            1 => self.rescore::<S, 1>(simd, changes, touched),
            2 => self.rescore::<S, 2>(simd, changes, touched),
            3 => self.rescore::<S, 3>(simd, changes, touched),
            _ => self.rescore::<S, MOST_RUNS>(simd, changes, touched),
        };
        if rise > most {
            return None;
        }
        changes.iter().for_each(|&(train, stops)| self.set_train(train, stops));
        for station in touched.iter() {
            let hops = self.rows[station].trial_hops;
            self.rows[station].hops = hops;
            self.rows.iter_mut().zip(hops.0).for_each(|(row, hops)| row.hops.0[station] = hops);
            self.cost += 2 * self.rows.len();
        }
        Some(rise)
    }

    #[inline(always)]
    fn set_train(&mut self, train: usize, stops: Stops) {
        for station in (self.trains[train] ^ stops).iter() {
            self.calling[station] ^= 1 << train;
        }
        self.trains[train] = stops;
        self.set_marks(train, stops, self.rows.len().div_ceil(RUN));
    }

    #[inline(always)]
    fn set_marks(&mut self, place: usize, stops: Stops, runs: usize) {
        let (eights, mut before) = (self.marks[place].0[..runs * RUN].as_chunks_mut::<8>().0, 0);
        for (marks, stops) in eights.iter_mut().zip(stops.0.to_le_bytes()) {
            let [own, passed] = MARKS_OF_EIGHT[usize::from(stops)];
            *marks = ((own + before) | passed).to_le_bytes();
            before += u64::from(stops.count_ones()) * u64::from_le_bytes([1; 8]);
        }
    }

    /// Works out the trial's rows for these stations, and returns the rise in Z. A pair of two touched stations counts
    /// in the row of the first.
    #[inline(always)]
    fn rescore<S: Simd, const RUNS: usize>(&mut self, simd: S, changes: &[(usize, Stops)], touched: Stops) -> f64 {
        let (mut unmoved, mut spare) = (u64::MAX, [Stops::default(); 2]);
        for (place, &(train, stops)) in changes.iter().enumerate() {
            self.set_marks(MAX_TRAINS + place, stops, RUNS);
            (unmoved, spare[place]) = (unmoved ^ 1 << train, stops);
        }
        let (mut rises, mut done, mut cost) = (f32x8::splat(simd, 0.0), Stops::default(), TRIAL_COST);
        for station in touched.iter() {
            done = done.toggled(station);
            let moved = u64::from(spare[0].contains(station)) | u64::from(spare[1].contains(station)) << 1;
            let mut calling = self.calling[station] & unmoved | moved << MAX_TRAINS;
            cost += ROW_COST + RUNS * (RUN_COST + TRAIN_COST * calling.count_ones() as usize);
            let mut fewest = [u8x32::splat(simd, UNSERVED); RUNS];
            while calling != 0 {
                let marks = &self.marks[calling.trailing_zeros() as usize];
                calling &= calling - 1;
                let here = u8x32::splat(simd, marks.0[station]);
                for (run, fewest) in fewest.iter_mut().enumerate() {
                    let there = marks.run(simd, run);
                    *fewest = fewest.min(there.max(here) - there.min(here));
                }
            }
            let (row, mut sums) = (&mut self.rows[station], i32x8::splat(simd, 0));
            for (run, fewest) in fewest.into_iter().enumerate() {
                fewest.store_array(&mut row.trial_hops.0.as_chunks_mut().0[run]);
                let is_counted = mask8x32::from_bitmask(simd, done.word(run).into());
                let more: i8x32<S> = (fewest - row.hops.run(simd, run)).bitcast();
                let (first, second) = simd.widen_i8x32(is_counted.select(i8x32::splat(simd, 0), more));
                for (more, trips) in [first, second].into_iter().zip(&row.trips[2 * run..]) {
                    sums += simd.pairwise_dot_product_i16x16(more, i16x16::load_array_ref(simd, trips));
                }
            }
            rises += simd.cvt_f32_i32x8(sums);
        }
        self.cost += cost;
        let rises = rises.to_array();
        let fours: [f32; 4] = std::array::from_fn(|lane| rises[lane] + rises[lane + 4]);
        f64::from((fours[0] + fours[2]) + (fours[1] + fours[3])) * self.unit
    }
}
