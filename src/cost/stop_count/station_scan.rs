//! All the moves at one station, scored together under stop counts.
//!
//! A trip that passes the station pays for a stop there only if all its fastest trains stop. A trip
//! that ends there pays each step up to a slower train only if none of the faster ones stop. Both are
//! sums over subsets of the trains, which one transform gives for every combination at once.

use super::kernels::fewest;
use crate::cost::rows::{Block, LANES, MISS};
use crate::problem::{Demand, MAX_TRAINS, Stops, pair_index};
use crate::support::simd::vectorised;

/// The most trains whose stops at a station can be scored in one call.
// Their 1024 combinations still fit the processor's first cache.
pub const MAX_GROUP: usize = 10;

#[derive(Clone)]
pub(super) struct StationScan {
    /// The trains in the order of the bits below: first those whose stops vary, then the rest.
    order: Vec<usize>,
    /// Where their rows start, in the same order.
    starts: Vec<usize>,
    varying: usize,
    /// By pair, the trains with the fewest stops.
    fastest: Vec<[u32; LANES]>,
    /// By pair, the trains with one stop more.
    second: Vec<[u32; LANES]>,
    passing: Vec<f64>,
}

impl StationScan {
    pub fn new(width: usize) -> Self {
        Self {
            order: Vec::with_capacity(MAX_TRAINS),
            starts: Vec::with_capacity(MAX_TRAINS),
            varying: 0,
            fastest: vec![[0; LANES]; width],
            second: vec![[0; LANES]; width],
            passing: Vec::with_capacity(2 << MAX_GROUP),
        }
    }

    /// To be called when the pattern changes.
    pub fn forget(&mut self) {
        self.order.clear();
    }

    /// Ranks the trains on every pair, unless that stands from the last station.
    pub fn prepare(&mut self, rows: &[Block], starts: &[usize], trains: &[usize]) {
        if !self.order.is_empty() && self.order[..self.varying] == *trains {
            return;
        }
        self.varying = trains.len();
        self.order.clear();
        self.order.extend(trains);
        self.order.extend((0..starts.len()).filter(|train| !trains.contains(train)));
        self.starts.clear();
        self.starts.extend(self.order.iter().map(|&train| starts[train]));
        rank(rows, &self.starts, &mut self.fastest, &mut self.second);
    }

    pub fn score(
        &mut self,
        demand: &Demand,
        rows: &[Block],
        stops: &[Stops],
        z: f64,
        station: usize,
        scores: &mut [f64],
    ) {
        let stopping =
            self.order.iter().rev().fold(0, |bits, &train| bits << 1 | u32::from(stops[train].contains(station)));
        let all = scores.len() - 1;

        self.passing.clear();
        self.passing.resize(2 * scores.len(), 0.0);
        let (fastest, second) = (self.fastest.as_flattened(), self.second.as_flattened());
        add_passing_trips(demand, fastest, second, station, stopping, &mut self.passing);
        let passing = &mut self.passing[..scores.len()];
        sum_over_subsets(passing);

        // Indexed by the trains that pass, so it is added in reverse.
        scores.fill(0.0);
        add_ending_trips(demand, rows, &self.starts, station, stopping, scores);
        sum_over_subsets(scores);
        scores.reverse();

        let now = scores[stopping as usize & all] + passing[stopping as usize & all];
        for (score, passing) in scores.iter_mut().zip(passing) {
            *score = (z + (*score + *passing - now)).max(0.0);
        }
    }
}

vectorised! {
    fn rank(rows: &[Block], starts: &[usize], fastest: &mut [[u32; LANES]], second: &mut [[u32; LANES]]) {
        for (block, (fastest, second)) in fastest.iter_mut().zip(second).enumerate() {
            let fewest = fewest(rows, starts, block);
            (*fastest, *second) = ([0; LANES], [0; LANES]);
            for (bit, start) in starts.iter().enumerate() {
                let row = &rows[start + block].0;
                for lane in 0..LANES {
                    fastest[lane] |= u32::from(row[lane] == fewest[lane]) << bit;
                    second[lane] |= u32::from(row[lane] == fewest[lane].wrapping_add(1)) << bit;
                }
            }
        }
    }
}

vectorised! {
    /// Adds each trip over the station to the set of varying trains that must all stop for it to pay.
    /// The second half of `by_set` takes the trips that never pay, which saves a branch.
    fn add_passing_trips(demand: &Demand, fastest: &[u32], second: &[u32], station: usize, stopping: u32, by_set: &mut [f64]) {
        let m = demand.stations().len();
        let never = (by_set.len() / 2) as u32;
        let fixed_and_passing = !(stopping | (never - 1));
        for r in 0..station {
            let first = pair_index(m, r, station + 1);
            let row = first..first + m - station - 1;
            for ((&fastest, &second), trips) in fastest[row.clone()].iter().zip(&second[row.clone()]).zip(&demand.by_pair()[row]) {
                // The fastest trains once this station is left out of the count.
                let paying = fastest & stopping;
                let set = std::hint::select_unpredictable(paying != 0, paying, fastest | (second & stopping));
                let free_ride = u32::from(set & fixed_and_passing != 0) * never;
                by_set[(set & (never - 1) | free_ride) as usize] += trips;
            }
        }
    }
}

vectorised! {
    /// Adds, for each trip to or from the station, the step from each varying train to the next slower
    /// one to the set of trains that must all pass for it to be paid.
    fn add_ending_trips(demand: &Demand, rows: &[Block], starts: &[usize], station: usize, stopping: u32, by_set: &mut [f64]) {
        let m = demand.stations().len();
        let (varying, fixed) = starts.split_at(by_set.len().trailing_zeros() as usize);
        for other in (0..m).filter(|&other| other != station) {
            let pair = pair_index(m, other.min(station), other.max(station));
            let entry = |start: &usize| rows[start + pair / LANES].0[pair % LANES];
            let slowest = fixed.iter().map(entry).fold(MISS, i16::min);
            // Each train's stops if it stopped here; unused places hold the fallback.
            let mut counts = [slowest; 16];
            for (bit, start) in varying.iter().enumerate() {
                counts[bit] = slowest.min(entry(start) - MISS * (!stopping >> bit & 1) as i16);
            }
            let mut count = counts.into_iter().fold(slowest, i16::min);
            while count < slowest {
                let (mut set, mut next) = (0u16, slowest);
                for (bit, &own) in counts.iter().enumerate() {
                    set |= u16::from(own <= count) << bit;
                    next = next.min(if own > count { own } else { slowest });
                }
                by_set[usize::from(set)] += demand.by_pair()[pair] * f64::from(next - count);
                count = next;
            }
        }
    }
}

/// Replaces each value with the sum over all subsets of its position.
fn sum_over_subsets(values: &mut [f64]) {
    for bit in 0..values.len().trailing_zeros() {
        for chunk in values.chunks_exact_mut(2 << bit) {
            let (without, with) = chunk.split_at_mut(1 << bit);
            with.iter_mut().zip(without).for_each(|(with, without)| *with += *without);
        }
    }
}
