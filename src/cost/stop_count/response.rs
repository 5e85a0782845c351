//! The best stop sets for one train under stop counts, found without listing them all.
//!
//! Each pair has a weight and a *level*: the stops that its travellers put up with now. A train's
//! *gain* is Σ weight × max(0, level − its intermediate stops) over the pairs that it serves.
//!
//! The search adds stops from left to right. What is still to gain is at most the sum of two things: the
//! best gain among the later stations alone, solved first (a Russian-doll search), and for each earlier
//! stop the best that its own travellers could get if they chose the later stops.

use crate::problem::{Stops, pair_index};
use crate::support::meter::Meter;

pub(crate) struct Response {
    /// The stations where the train may stop. Everything below is indexed by position in this list.
    stations: Vec<usize>,
    /// The last position that can follow each one without passing a required stop.
    reach: Vec<usize>,
    /// `[origin][stops between][destination]`: the gain of that one pair.
    direct: Vec<f64>,
    /// The same plus the most that the origin can gain beyond the destination.
    hopeful: Vec<f64>,
    /// The best gain among the stations from each position on, given a stop there.
    suffix: Vec<f64>,
    best: Stops,
}

/// One depth-first pass, which reports each stop set that gains more than `floor`.
struct Pass<'a, F> {
    floor: f64,
    /// Takes a set and its gain; returns the new floor, or `None` to give up.
    found: F,
    path: Vec<usize>,
    bounds: Vec<f64>,
    meter: &'a mut Meter,
}

impl Response {
    /// Solves for a train that stops at `must` (its ends included) and nowhere outside `may`.
    /// Each step of the search costs one unit of `meter`; `None` means that it ran out.
    pub fn new(m: usize, must: Stops, may: Stops, weights: &[f64], levels: &[f64], meter: &mut Meter) -> Option<Self> {
        let stations: Vec<usize> = may.iter().collect();
        let k = stations.len();
        let reach: Vec<usize> = (0..k).map(|i| (i + 1..k).find(|&j| must.contains(stations[j])).unwrap_or(i)).collect();
        let (mut direct, mut hopeful) = (vec![0.0; k * k * k], vec![0.0; k * k * k]);
        for r in 0..k {
            for between in (0..k - r - 1).rev() {
                let row = (r * k + between) * k;
                let mut beyond = 0.0;
                for s in (r + 1 + between..k).rev() {
                    if s + 1 < k {
                        let next: f64 = hopeful[row + k + s + 1];
                        beyond = if reach[s] == s + 1 { next } else { next.max(beyond) };
                    }
                    let pair = pair_index(m, stations[r], stations[s]);
                    direct[row + s] = weights[pair] * (levels[pair] - between as f64).max(0.0);
                    hopeful[row + s] = direct[row + s] + beyond;
                }
            }
        }
        meter.spend((k * k * k / 64) as u64);
        let mut response = Self { stations, reach, direct, hopeful, suffix: vec![0.0; k], best: must };
        for start in (0..k - 1).rev() {
            // A stop added before a suffix takes nothing from it, so the answer is at least the best of them.
            let least = response.suffix[start + 1..=response.reach[start]].iter().fold(0.0, |a: f64, &b| a.max(b));
            let mut best = (least, must);
            let floor = if start == 0 { least * (1.0 - 1e-9) - f64::MIN_POSITIVE } else { least };
            response.search(start, floor, meter, |stops, gain| {
                best = (gain, stops);
                Some(gain)
            })?;
            (response.suffix[start], response.best) = best;
        }
        Some(response)
    }

    /// The highest gain, and a stop set that has it.
    pub fn best(&self) -> (f64, Stops) {
        (self.suffix[0], self.best)
    }

    /// Every stop set that gains more than `floor`, in rising order; `None` if there are more than `most`.
    pub fn above(&self, floor: f64, most: usize, meter: &mut Meter) -> Option<Vec<Stops>> {
        let mut sets = Vec::new();
        self.search(0, floor, meter, |stops, _| {
            sets.push(stops);
            (sets.len() <= most).then_some(floor)
        })?;
        sets.sort_unstable();
        Some(sets)
    }

    fn search(
        &self,
        start: usize,
        floor: f64,
        meter: &mut Meter,
        found: impl FnMut(Stops, f64) -> Option<f64>,
    ) -> Option<()> {
        let k = self.stations.len();
        self.extend(&mut Pass { floor, found, path: vec![start], bounds: vec![0.0; (k + 1) * k], meter }, 0.0)
    }

    fn extend<F: FnMut(Stops, f64) -> Option<f64>>(&self, pass: &mut Pass<F>, gain: f64) -> Option<()> {
        let (k, depth) = (self.stations.len(), pass.path.len());
        let last = pass.path[depth - 1];
        if last == k - 1 {
            pass.floor = (pass.found)(pass.path.iter().map(|&i| self.stations[i]).collect(), gain)?;
            return Some(());
        }
        pass.meter.spend(1);
        if pass.meter.exhausted() {
            return None;
        }
        let next = last + 1..self.reach[last] + 1;
        let row = |position: usize, origin: usize| (origin * k + depth - 1 - position) * k;
        let bounds = &mut pass.bounds[depth * k..][next.clone()];
        bounds.copy_from_slice(&self.suffix[next.clone()]);
        for (position, &origin) in pass.path.iter().enumerate() {
            let hopeful = &self.hopeful[row(position, origin)..][next.clone()];
            bounds.iter_mut().zip(hopeful).for_each(|(bound, hopeful)| *bound += hopeful);
        }
        for stop in next {
            if gain + pass.bounds[depth * k + stop] > pass.floor {
                let more: f64 =
                    pass.path.iter().enumerate().map(|(i, &origin)| self.direct[row(i, origin) + stop]).sum();
                pass.path.push(stop);
                self.extend(pass, gain + more)?;
                pass.path.pop();
            }
        }
        Some(())
    }
}
