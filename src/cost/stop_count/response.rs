//! The best stop sets for one train under stop counts, found without listing them all.
//!
//! Each pair has a weight and a *level*: the stops that its travellers put up with now. A train's
//! *gain* is Σ weight × max(0, level − its intermediate stops) over the pairs that it serves.
//!
//! The search adds stops from left to right. What is still to gain is at most the sum of two things: the
//! best gain among the later stations alone, solved first (a Russian-doll search), and for each earlier
//! stop the best that its own travellers could get if they chose the later stops.

use crate::problem::{MAX_STATIONS, Stops, pair_index, pairs};
use crate::support::meter::Meter;
use crate::support::simd::{higher, vectorised};

/// The next stops whose bounds are added up side by side.
const LANES: usize = 16;
/// The table entries that are filled in one unit of work.
const ENTRIES_IN_A_UNIT: usize = 64;
/// The last search starts this share below the gain that it is sure of, so that it meets a set which has it.
const BELOW_SURE: f64 = 1e-9;

pub(crate) struct Response {
    /// The stations where the train may stop. Everything below is indexed by position in this list.
    stations: Vec<usize>,
    /// The last position that can follow each one without passing a required stop.
    reach: Vec<usize>,
    /// `[destination][origin]`: the pair's weight and level.
    pairs: Vec<(f64, f64)>,
    /// `[origin][stops between][destination]`: the pair's gain, and the most that the origin can gain beyond it.
    hopeful: Vec<f64>,
    /// The best gain among the stations from each position on, given a stop there.
    suffix: Vec<f64>,
    best: Stops,
}

/// One stop of the set that is being built.
#[derive(Clone, Copy, Default)]
struct Step {
    position: usize,
    /// The gain of the stops up to this one.
    gain: f64,
    /// The positions still to try as the next stop, one bit each.
    untried: u128,
}

/// A depth-first pass over the stop sets that begin at one position.
struct Pass {
    path: Vec<Step>,
    /// By depth, then next stop: the most that is still to gain.
    bounds: Vec<f64>,
}

impl Response {
    /// Solves for a train that stops at `must` (its ends included) and nowhere outside `may`.
    /// Each step of the search costs one unit of `meter`; `None` means that it ran out.
    pub fn new(m: usize, must: Stops, may: Stops, weights: &[f64], levels: &[f64], meter: &mut Meter) -> Option<Self> {
        let mut response = Self::unsolved(m, must, may, weights, levels);
        response.solve(&[], meter)?;
        Some(response)
    }

    /// The tables alone. [`Response::solve`] must come next.
    pub fn unsolved(m: usize, must: Stops, may: Stops, weights: &[f64], levels: &[f64]) -> Self {
        let stations: Vec<usize> = may.iter().collect();
        let k = stations.len();
        let next_required = |i: usize| (i + 1..k).find(|&j| must.contains(stations[j])).unwrap_or(i);
        let reach = (0..k).map(next_required).collect();
        // A run of lanes may begin at the last entry.
        let (hopeful, suffix) = (vec![0.0; k * k * k + LANES], vec![0.0; k + LANES]);
        let mut by_pair = vec![(0.0, 0.0); k * k];
        for (r, s) in pairs(k) {
            let pair = pair_index(m, stations[r], stations[s]);
            by_pair[s * k + r] = (weights[pair], levels[pair]);
        }
        let mut response = Self { stations, reach, pairs: by_pair, hopeful, suffix, best: must };
        response.fill_hopeful();
        response
    }

    /// The gain of one ride.
    #[inline(always)]
    fn gain(&self, origin: usize, destination: usize, between: f64) -> f64 {
        let (weight, level) = self.pairs[destination * self.stations.len() + origin];
        weight * higher(level - between, 0.0)
    }

    fn fill_hopeful(&mut self) {
        let k = self.stations.len();
        for r in 0..k {
            for between in (0..k - r - 1).rev() {
                let (row, next_row) = (self.row(r, between), self.row(r, between + 1));
                let mut beyond = 0.0;
                for s in (r + 1 + between..k).rev() {
                    if s + 1 < k {
                        let next = self.hopeful[next_row + s + 1];
                        beyond = if self.reach[s] == s + 1 { next } else { next.max(beyond) };
                    }
                    self.hopeful[row + s] = self.gain(r, s, between as f64) + beyond;
                }
            }
        }
    }

    /// The gain of the stop at position `start` and the later stops of a set.
    fn gain_from(&self, start: usize, stops: Stops) -> f64 {
        let later = (start + 1..self.stations.len()).filter(|&position| stops.contains(self.stations[position]));
        let path: Vec<usize> = std::iter::once(start).chain(later).collect();
        pairs(path.len()).map(|(r, s)| self.gain(path[r], path[s], (s - r - 1) as f64)).sum()
    }

    /// Solves each suffix in turn, from the shortest. `hints` are stop sets that the train can have, and good ones
    /// shorten the search.
    pub fn solve(&mut self, hints: &[Stops], meter: &mut Meter) -> Option<()> {
        let must = self.best;
        meter.spend((self.stations.len().pow(3) / ENTRIES_IN_A_UNIT) as u64);
        for start in (0..self.stations.len() - 1).rev() {
            // A stop added before a suffix takes nothing from it, so the answer is at least the best of them.
            let sure = self.suffix[start + 1..=self.reach[start]].iter().copied().fold(0.0, f64::max);
            let sure = hints.iter().map(|&hint| self.gain_from(start, hint)).fold(sure, f64::max);
            let mut best = (sure, must);
            let mut floor = if start == 0 { sure * (1.0 - BELOW_SURE) - f64::MIN_POSITIVE } else { sure };
            let mut pass = self.pass(start, floor, meter);
            while let Some(found) = next_above(self, &mut pass, floor, meter)? {
                (floor, best) = (found.0, found);
            }
            (self.suffix[start], self.best) = best;
        }
        Some(())
    }

    /// The highest gain, and a stop set that has it.
    pub fn best(&self) -> (f64, Stops) {
        (self.suffix[0], self.best)
    }

    /// Every stop set that gains more than `floor`, in rising order; `None` if there are more than `most`.
    pub fn above(&self, floor: f64, most: usize, meter: &mut Meter) -> Option<Vec<Stops>> {
        let (mut pass, mut sets) = (self.pass(0, floor, meter), Vec::new());
        while let Some((_, stops)) = next_above(self, &mut pass, floor, meter)? {
            sets.push(stops);
            if sets.len() > most {
                return None;
            }
        }
        sets.sort_unstable();
        Some(sets)
    }

    #[inline(always)]
    fn row(&self, origin: usize, between: usize) -> usize {
        (origin * self.stations.len() + between) * self.stations.len()
    }

    fn pass(&self, start: usize, floor: f64, meter: &mut Meter) -> Pass {
        let k = self.stations.len();
        let mut pass = Pass { path: Vec::with_capacity(k), bounds: vec![0.0; (k + 1) * k + LANES] };
        meter.spend(1);
        self.add_stop(&mut pass, start, 0.0, floor);
        pass
    }

    /// Extends the path, and bounds each stop that could come next.
    #[inline(always)]
    fn add_stop(&self, pass: &mut Pass, position: usize, gain: f64, floor: f64) {
        pass.path.push(Step { position, gain, untried: 0 });
        let depth = pass.path.len();
        let mut promising = 0u128;
        let mut next = position + 1;
        while next <= self.reach[position] {
            let mut bounds: [f64; LANES] = lanes(&self.suffix, next);
            for (earlier, origin) in pass.path.iter().enumerate() {
                let hopeful = lanes(&self.hopeful, self.row(origin.position, depth - 1 - earlier) + next);
                // Without this the compiler would put the origins into the lanes, and not the next stops.
                std::hint::black_box(());
                for lane in 0..LANES {
                    bounds[lane] += hopeful[lane];
                }
            }
            pass.bounds[depth * self.stations.len() + next..][..LANES].copy_from_slice(&bounds);
            let mut above = 0u32;
            for (lane, bound) in bounds.iter().enumerate() {
                above |= u32::from(gain + bound > floor) << lane;
            }
            promising |= u128::from(above) << next;
            next += LANES;
        }
        pass.path[depth - 1].untried = promising & u128::MAX >> (MAX_STATIONS - 1 - self.reach[position]);
    }
}

#[inline(always)]
fn lanes(values: &[f64], first: usize) -> [f64; LANES] {
    *values[first..].first_chunk().expect("the tables are padded")
}

vectorised! {
    /// Goes on to the next stop set that gains more than `floor`, which may have risen since the last call.
    /// The inner `None` is the end of the pass, and the outer the end of the meter.
    fn next_above(response: &Response, pass: &mut Pass, floor: f64, meter: &mut Meter) -> Option<Option<(f64, Stops)>> {
        let k = response.stations.len();
        if meter.exhausted() && !pass.path.is_empty() {
            return None;
        }
        while let Some(last) = pass.path.last_mut() {
            if last.untried == 0 {
                pass.path.pop();
                continue;
            }
            let (stop, gain) = (last.untried.trailing_zeros() as usize, last.gain);
            last.untried &= last.untried - 1;
            let depth = pass.path.len();
            if gain + pass.bounds[depth * k + stop] <= floor {
                continue;
            }
            let (mut more, mut between) = (0.0, depth as f64);
            for origin in &pass.path {
                between -= 1.0;
                more += response.gain(origin.position, stop, between);
            }
            if stop == k - 1 {
                let positions = pass.path.iter().map(|step| step.position).chain([stop]);
                return Some(Some((gain + more, positions.map(|position| response.stations[position]).collect())));
            }
            meter.spend(1);
            if meter.exhausted() {
                return None;
            }
            response.add_stop(pass, stop, gain + more, floor);
        }
        Some(None)
    }
}
