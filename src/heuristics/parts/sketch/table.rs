//! What each pair's travellers pay, in a square table with a row for each station, and the loops that rescore rows.
//!
//! A train's *mark* at a station is its number of stops before it, so the stops on a trip are a difference of two
//! marks. The loops use explicit vectors, because the compiler splits loops this short into narrow ones. Each lane
//! keeps its own sum and no multiplication is fused with an addition, so every instruction set gives the same bits.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f32x16, mask32x16};

use crate::problem::{Instance, MAX_STATIONS, MAX_TRAINS, Passenger, Stops, pairs};

/// The stations in a run: 16 numbers in single precision fill the widest vector register.
const RUN: usize = 16;
const MOST_RUNS: usize = MAX_STATIONS / RUN;
/// The mark of a station that the train passes. It makes the trip far too long, and still finite.
const PASSED: f32 = 1e12;

/// For each set of stops at eight stations, their marks.
static MARKS_OF_EIGHT: [[f32; 8]; 256] = {
    let (mut marks, mut place) = ([[PASSED; 8]; 256], 0);
    while place < 256 * 8 {
        let (stops, station) = (place / 8, place % 8);
        if stops >> station & 1 == 1 {
            marks[stops][station] = (stops % (1usize << station)).count_ones() as f32;
        }
        place += 1;
    }
    marks
};

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Run([f32; RUN]);

impl Run {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.0)
    }
}

/// The pairs of one station with a run of others.
#[derive(Clone, Copy, Default)]
struct Pairs {
    /// Those who plan ahead and those who turn up at random, as shares of all trips.
    planning: Run,
    random: Run,
    /// What they pay in the current pattern, and in the trial where that was rescored.
    costs: Run,
    trial_costs: Run,
}

pub(super) struct Table {
    stations: usize,
    /// The runs in one station's row.
    width: usize,
    rows: Vec<Pairs>,
    all_trips: f64,
    /// The cycle, unless everybody plans ahead.
    cycle: Option<f32>,
    /// These four are the trial's during a trial, and otherwise the current pattern's.
    trains: Vec<Stops>,
    marks: Vec<[Run; MOST_RUNS]>,
    /// For each station, the trains that stop there, one bit each.
    calling: [u32; MAX_STATIONS],
    pub losses: [f32; MAX_TRAINS],
    /// Room for the trains' times on a run of pairs.
    sorted: [Run; MAX_TRAINS],
    /// The work done, in the nanoseconds of [`unit_cost`](crate::search::unit_cost).
    pub cost: u64,
}

impl Table {
    pub fn new(instance: &Instance, passenger: Option<&Passenger>) -> Self {
        let (stations, trips) = (instance.stations(), instance.demand().by_pair());
        let (width, all_trips) = (stations.div_ceil(RUN), trips.iter().sum::<f64>().max(f64::MIN_POSITIVE));
        let mut rows = vec![Pairs::default(); stations * width];
        for (pair, (r, s)) in pairs(stations).enumerate() {
            let (share, gamma) = (trips[pair] / all_trips, passenger.map_or(0.0, |model| model.share(pair)));
            for (from, to) in [(r, s), (s, r)] {
                let pairs = &mut rows[from * width + to / RUN];
                pairs.planning.0[to % RUN] = (share * (1.0 - gamma)) as f32;
                pairs.random.0[to % RUN] = (share * gamma) as f32;
            }
        }
        let has_waiting = rows.iter().any(|pairs| pairs.random.0 != [0.0; RUN]);
        Self {
            stations,
            width,
            rows,
            all_trips,
            cycle: passenger.filter(|_| has_waiting).map(|model| model.cycle as f32),
            trains: vec![Stops::default(); instance.trains()],
            marks: vec![Default::default(); instance.trains()],
            calling: [0; MAX_STATIONS],
            losses: [1.0; MAX_TRAINS],
            sorted: Default::default(),
            cost: 0,
        }
    }

    pub fn trains(&self) -> &[Stops] {
        &self.trains
    }

    #[inline(always)]
    pub fn set_train<S: Simd>(&mut self, simd: S, train: usize, stops: Stops) {
        for station in (self.trains[train] ^ stops).iter() {
            self.calling[station] ^= 1 << train;
        }
        self.trains[train] = stops;
        let (bytes, mut before) = (stops.0.to_le_bytes(), 0);
        for (marks, &[low, high]) in self.marks[train][..self.width].iter_mut().zip(bytes.as_chunks().0) {
            let middle = before + low.count_ones();
            let low = f32x8::load_array_ref(simd, &MARKS_OF_EIGHT[usize::from(low)]) + before as f32;
            before = middle + high.count_ones();
            let high = f32x8::load_array_ref(simd, &MARKS_OF_EIGHT[usize::from(high)]) + middle as f32;
            simd.combine_f32x8(low, high).store_array(&mut marks.0);
        }
    }

    /// Works out the trial's costs for the trips of these stations, and returns the rise in Z over them.
    #[inline(always)]
    pub fn rescore<S: Simd>(&mut self, simd: S, touched: Stops) -> f64 {
        let rises = simd.vectorize(
            #[inline(always)]
            || match self.cycle {
                Some(_) => self.rescore_rows::<S, true>(simd, touched),
                None => self.rescore_rows::<S, false>(simd, touched),
            },
        );
        let eights: [f32; 8] = std::array::from_fn(|lane| rises[lane] + rises[lane + 8]);
        let fours: [f32; 4] = std::array::from_fn(|lane| eights[lane] + eights[lane + 4]);
        f64::from((fours[0] + fours[2]) + (fours[1] + fours[3])) * self.all_trips
    }

    /// A pair of two touched stations counts in the row of the first.
    #[inline(always)]
    fn rescore_rows<S: Simd, const WAITING: bool>(&mut self, simd: S, touched: Stops) -> [f32; RUN] {
        let (width, cycle) = (self.width, self.cycle.unwrap_or(0.0));
        let (mut rises, mut done, mut cost) = (f32x16::splat(simd, 0.0), Stops::default(), 0);
        for station in touched.iter() {
            done = done.toggled(station);
            let (calling, first_open) = (self.calling[station], first_outside(done) / RUN);
            for run in first_open..width {
                let (mut fastest, mut count, mut left) = (f32x16::splat(simd, PASSED), 0, calling);
                while left != 0 {
                    let train = left.trailing_zeros() as usize;
                    left &= left - 1;
                    let marks = &self.marks[train];
                    let hops = (marks[run % MOST_RUNS].load(simd) - marks[station / RUN].0[station % RUN]).abs();
                    let times = (hops - 1.0) * self.losses[train];
                    fastest = fastest.min(times);
                    if WAITING {
                        count += 1;
                        insert(simd, &mut self.sorted[..count], times);
                    }
                }
                let pairs = &mut self.rows[station * width + run];
                let mut costs = fastest * pairs.planning.load(simd);
                if WAITING {
                    costs += waiting_costs(simd, &self.sorted[..count], cycle) * pairs.random.load(simd);
                }
                costs.store_array(&mut pairs.trial_costs.0);
                let is_counted = mask32x16::from_bitmask(simd, (done.0 >> (RUN * run)) as u64 & 0xffff);
                rises = is_counted.select(rises, rises + (costs - pairs.costs.load(simd)));
            }
            cost += row_cost(width.saturating_sub(first_open), calling.count_ones() as usize, WAITING);
        }
        self.cost += cost;
        rises.to_array()
    }

    /// Takes the trial's costs for the trips of these stations, in both halves of the table.
    pub fn keep(&mut self, touched: Stops) {
        let (width, mut done) = (self.width, Stops::default());
        for station in touched.iter() {
            done = done.toggled(station);
            let first_open = first_outside(done);
            for pairs in self.rows[station * width..][..width].iter_mut().skip(first_open / RUN) {
                pairs.costs = pairs.trial_costs;
            }
            for other in first_open..self.stations {
                let cost = self.rows[station * width + other / RUN].costs.0[other % RUN];
                self.rows[other * width + station / RUN].costs.0[station % RUN] = cost;
            }
            self.cost += self.stations.saturating_sub(first_open) as u64;
        }
    }
}

/// The first station that is not one of these. A row need be rescored only from there on.
#[inline(always)]
fn first_outside(stations: Stops) -> usize {
    stations.0.trailing_ones() as usize
}

/// What rescoring a row costs. It was fitted so that a unit of work takes as long here as it does in annealing.
#[inline(always)]
fn row_cost(runs: usize, trains: usize, has_waiting: bool) -> u64 {
    let quarters_a_run = if has_waiting { 18 + trains * (9 + trains) } else { 8 + 3 * trains };
    (8 + runs * quarters_a_run / 4) as u64
}

/// Puts `times` among the others, which are in rising order in each lane. The last place is free.
#[inline(always)]
fn insert<S: Simd>(simd: S, sorted: &mut [Run], mut times: f32x16<S>) {
    let Some((last, others)) = sorted.split_last_mut() else { return };
    for other in others {
        let held = other.load(simd);
        held.min(times).store_array(&mut other.0);
        times = held.max(times);
    }
    times.store_array(&mut last.0);
}

/// What one who turns up at random pays. The level of equation 3-6 is the least of (cycle + the first k times) / k.
#[inline(always)]
fn waiting_costs<S: Simd>(simd: S, sorted: &[Run], cycle: f32) -> f32x16<S> {
    let (mut sum, mut level) = (f32x16::splat(simd, cycle), f32x16::splat(simd, PASSED));
    for (used, times) in (1u8..).zip(sorted) {
        sum += times.load(simd);
        level = level.min(sum * (1.0 / f32::from(used)));
    }
    let mut riding = f32x16::splat(simd, 0.0);
    for times in sorted {
        riding += (level - times.load(simd)).max(0.0) * times.load(simd);
    }
    (level + riding * (1.0 / cycle)) * 0.5
}
