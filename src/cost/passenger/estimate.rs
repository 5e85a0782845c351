//! A quick estimate of a move under the passenger model, for turning bad moves down early.
//!
//! A move changes every train's loss at a stop, and so every trip's cost, but only slightly. The estimate
//! rescores, in single precision, just the pairs whose stop counts change. For the others it takes the
//! cost as linear in the losses.
#![allow(clippy::needless_range_loop, reason = "fixed-length index loops are what vectorises")]

use super::kernels::{Travellers, trip_costs, with_train_count};
use crate::cost::rows::{Block, LANES, MISS};
use crate::support::simd::vectorised;

/// The most trains that it is compiled for.
pub(super) const MOST_TRAINS: usize = 8;
/// Pairs are skipped in runs of this many.
const RUN: usize = LANES / 2;
/// The slopes drift slowly, so they are measured once in this many moves.
const SLOPE_LIFE: u32 = 16;
/// The minutes added to a loss to measure its slope.
const NUDGE: f32 = 0.02;

type Losses = [f32; MOST_TRAINS];

#[derive(Clone)]
pub(super) struct Estimator {
    /// Trips as shares of `total`, to stay within single precision.
    planning: Vec<[f32; RUN]>,
    random: Vec<[f32; RUN]>,
    total: f64,
    cycle: f32,
    /// With nobody turning up at random, only the fastest train matters.
    all_plan_ahead: bool,
    /// Each pair's cost in the current pattern, and the losses that it was worked out with.
    costs: Vec<[f32; RUN]>,
    losses: Losses,
    /// How each run's cost, and that of all, rises with each train's loss.
    slopes: Vec<Losses>,
    total_slopes: Losses,
    /// Moves made since the slopes were measured.
    age: u32,
    fresh: bool,
    every_run: Vec<usize>,
    changed_runs: Vec<usize>,
}

impl Estimator {
    pub fn new(travellers: &Travellers) -> Self {
        let total: f64 = travellers.planning.iter().chain(&travellers.random).flatten().sum();
        let total = total.max(f64::MIN_POSITIVE);
        let shares = |trips: &[[f64; LANES]]| -> Vec<[f32; RUN]> {
            trips
                .as_flattened()
                .as_chunks::<RUN>()
                .0
                .iter()
                .map(|run| run.map(|trips| (trips / total) as f32))
                .collect()
        };
        let runs = 2 * travellers.planning.len();
        Self {
            planning: shares(&travellers.planning),
            random: shares(&travellers.random),
            total,
            cycle: travellers.cycle as f32,
            all_plan_ahead: travellers.random.iter().flatten().all(|&trips| trips == 0.0),
            costs: vec![[0.0; RUN]; runs],
            losses: [0.0; MOST_TRAINS],
            slopes: vec![[0.0; MOST_TRAINS]; runs],
            total_slopes: [0.0; MOST_TRAINS],
            age: SLOPE_LIFE,
            fresh: false,
            every_run: (0..runs).collect(),
            changed_runs: vec![0; runs],
        }
    }

    /// To be called when the current pattern changes, with the number of stops that did.
    pub fn forget(&mut self, stops_changed: usize) {
        self.fresh = false;
        self.age = self.age.saturating_add(stops_changed.div_ceil(2) as u32);
    }

    pub fn is_fresh(&self) -> bool {
        self.fresh
    }

    /// Takes in the current pattern.
    pub fn refresh(&mut self, rows: &[Block], starts: &[usize], losses: &[f64]) {
        self.losses = std::array::from_fn(|train| losses[train] as f32);
        rescore(self, rows, starts, self.losses, Runs::Remember);
        if self.age >= SLOPE_LIFE && !self.all_plan_ahead {
            self.age = 0;
            for train in 0..starts.len() {
                let mut nudged = self.losses;
                nudged[train] += NUDGE;
                self.total_slopes[train] = rescore(self, rows, starts, nudged, Runs::Slopes(train)) / NUDGE;
            }
        }
        self.fresh = true;
    }

    /// About how much Z rises from the rows at `current` to those at `trial`, given their losses if those differ.
    pub fn rise(&mut self, rows: &[Block], current: &[usize], trial: &[usize], losses: Option<&[f64]>) -> f64 {
        // Who is fastest turns on the losses too sharply for slopes, but then rescoring every pair is cheap.
        let runs = if self.all_plan_ahead && losses.is_some() { Runs::Every } else { Runs::ChangedFrom(current) };
        let losses = losses.map_or(self.losses, |losses| std::array::from_fn(|train| losses[train] as f32));
        f64::from(rescore(self, rows, trial, losses, runs)) * self.total
    }
}

#[derive(Clone, Copy)]
enum Runs<'a> {
    /// All, keeping their costs as the current ones.
    Remember,
    /// All, keeping their rises as this train's slopes.
    Slopes(usize),
    Every,
    /// Those whose stop counts differ from these rows', and the rest by their slopes.
    ChangedFrom(&'a [usize]),
}

vectorised! {
    /// The rise over the remembered costs.
    fn rescore(estimator: &mut Estimator, rows: &[Block], starts: &[usize], losses: Losses, runs: Runs) -> f32 {
        with_train_count!(starts.len(), rescore_for(estimator, rows, starts, losses, runs), 0.0)
    }
}

#[inline(always)]
fn rescore_for<const N: usize>(
    estimator: &mut Estimator,
    rows: &[Block],
    starts: &[usize],
    losses: Losses,
    runs: Runs,
) -> f32 {
    let Estimator { planning, random, cycle, all_plan_ahead, costs, slopes, every_run, changed_runs, .. } = estimator;
    let entries = |start: usize, run: usize| &rows[start + run / 2].0.as_chunks::<RUN>().0[run % 2];
    let listed = match runs {
        Runs::ChangedFrom(current) => {
            let mut moved = [(0, 0); N];
            let mut trains = 0;
            for (&old, &new) in current.iter().zip(starts).filter(|(old, new)| old != new) {
                moved[trains] = (old, new);
                trains += 1;
            }
            let mut count = 0;
            if trains > 0 {
                // Moves change one train or two; with more, every run is rescored.
                let width = changed_runs.len() / 2;
                let ((a, b), (c, d)) = (moved[0], moved[trains - 1]);
                let [a, b, c, d] = [&rows[a..][..width], &rows[b..][..width], &rows[c..][..width], &rows[d..][..width]];
                for block in 0..width {
                    let mut differing = [0; LANES];
                    for lane in 0..LANES {
                        let [a, b, c, d] = [a[block].0[lane], b[block].0[lane], c[block].0[lane], d[block].0[lane]];
                        differing[lane] = a.min(MISS) ^ b.min(MISS) | c.min(MISS) ^ d.min(MISS);
                    }
                    for (half, differing) in differing.as_chunks::<RUN>().0.iter().enumerate() {
                        changed_runs[count] = 2 * block + half;
                        count += usize::from((*differing != [0; RUN]) | (trains > 2));
                    }
                }
            }
            &changed_runs[..count]
        }
        _ => &every_run[..],
    };
    let shifts: Losses = std::array::from_fn(|j| losses[j] - estimator.losses[j]);
    let (cycle, losses): (f32, [f32; N]) = (*cycle, std::array::from_fn(|j| losses[j]));
    let mut unlisted_slopes = estimator.total_slopes;
    let mut rises = [0.0; RUN];
    for &run in listed {
        let entries: [&[i16; RUN]; N] = std::array::from_fn(|j| entries(starts[j], run));
        let (planning, random, old) = (&planning[run], &random[run], costs[run]);
        let mut new = [0.0; RUN];
        // Two loops, so that the compiler drops the waiting from the first.
        if *all_plan_ahead {
            for lane in 0..RUN {
                new[lane] = planning[lane] * trip_costs(std::array::from_fn(|j| entries[j][lane]), losses, cycle).0;
            }
        } else {
            for lane in 0..RUN {
                let (fastest, waiting) = trip_costs(std::array::from_fn(|j| entries[j][lane]), losses, cycle);
                new[lane] = planning[lane] * fastest + random[lane] * waiting;
            }
        }
        for lane in 0..RUN {
            rises[lane] += new[lane] - old[lane];
        }
        match runs {
            Runs::Remember => costs[run] = new,
            Runs::Slopes(train) => slopes[run][train] = (0..RUN).map(|lane| new[lane] - old[lane]).sum::<f32>() / NUDGE,
            Runs::Every => {}
            Runs::ChangedFrom(_) => unlisted_slopes = std::array::from_fn(|j| unlisted_slopes[j] - slopes[run][j]),
        }
    }
    let by_slopes =
        if matches!(runs, Runs::ChangedFrom(_)) { (0..N).map(|j| unlisted_slopes[j] * shifts[j]).sum() } else { 0.0 };
    rises.iter().sum::<f32>() + by_slopes
}
