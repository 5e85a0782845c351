//! Non-stop running times and a stop loss, fitted to the published times.
//!
//! A leg is a train's run from one stop to its next. Its time is taken as the running times of its sections and
//! one amount for starting and braking. Least squares finds both, since trains that skip stations pay that amount
//! less often. The stop loss is that amount and the usual dwell.

use std::collections::BTreeMap;

use crate::problem::STOP_LOSS;

/// A weak pull of each running time towards its share of the distance. It decides only what the legs leave open.
const PULL: f64 = 1e-4;
/// The least seconds of a section. A fit that gives less has been thrown by padding.
const SHORTEST_SECTION: f64 = 10.0;
/// The legs tell stopping from running only if, all running times fitted, this much of a leg is left over.
const LEAST_EVIDENCE: f64 = 0.05;

/// The stop loss is rounded to a tenth of a minute, which is about as well as published minutes can tell it.
const PRECISION: f64 = 6.0;

/// The day's legs and dwells.
#[derive(Default)]
pub(super) struct Observations {
    /// By the positions of a leg's two stops: the number of legs, and the sums of their seconds and of its square.
    legs: BTreeMap<(usize, usize), [f64; 3]>,
    /// How often a train stands for so many seconds at a stop on its way.
    dwells: BTreeMap<i64, usize>,
}

pub(super) struct Fit {
    pub run_times: Vec<u32>,
    /// In seconds. The dwell is the median, and is 0 where the feed gives one time for a stop.
    pub stop_loss: f64,
    pub dwell: f64,
    /// Whether the stop loss comes from the legs. If all trains make the same stops, it cannot.
    pub is_fitted: bool,
    pub legs: usize,
    /// The root mean square of the legs' errors, in seconds.
    pub error: f64,
}

impl Observations {
    pub fn add_leg(&mut self, from: usize, to: usize, seconds: i64) {
        let [legs, sum, squares] = self.legs.entry((from, to)).or_default();
        (*legs, *sum, *squares) = (*legs + 1.0, *sum + seconds as f64, *squares + (seconds as f64).powi(2));
    }

    pub fn add_dwell(&mut self, seconds: i64) {
        *self.dwells.entry(seconds).or_default() += 1;
    }

    pub fn is_empty(&self) -> bool {
        self.legs.is_empty()
    }

    /// `lengths` are those of the sections, in any unit.
    pub fn fit(&self, lengths: &[f64]) -> Fit {
        let dwell = self.median_dwell();
        // The running times depend linearly on the slowing: fit them to the legs' times, and to legs of 1 s.
        let by_times = self.run_times(lengths, |mean| mean);
        let by_ones = self.run_times(lengths, |_| 1.0);
        let (mut evidence, mut slope) = (0.0, 0.0);
        for (&(from, to), [legs, sum, _]) in &self.legs {
            let unexplained = 1.0 - by_ones[from..to].iter().sum::<f64>();
            evidence += legs * unexplained * unexplained;
            slope += unexplained * (sum - legs * by_times[from..to].iter().sum::<f64>());
        }
        let is_fitted = evidence > LEAST_EVIDENCE;
        let shortest_leg = self.legs.values().map(|[legs, sum, _]| sum / legs).fold(f64::INFINITY, f64::min);
        let slowing = if is_fitted { slope / evidence } else { (60.0 * STOP_LOSS - dwell).min(shortest_leg / 2.0) };
        let slowing = (((slowing + dwell) / PRECISION).round() * PRECISION - dwell).max(0.0);
        let run_time = |(time, one): (&f64, &f64)| (time - slowing * one).clamp(SHORTEST_SECTION, 86_400.0).round();
        let run_times: Vec<f64> = by_times.iter().zip(&by_ones).map(run_time).collect();

        let (mut count, mut squared_errors) = (0.0, 0.0);
        for (&(from, to), [legs, sum, squares]) in &self.legs {
            let fitted = slowing + run_times[from..to].iter().sum::<f64>();
            squared_errors += squares - 2.0 * fitted * sum + legs * fitted * fitted;
            count += legs;
        }
        Fit {
            run_times: run_times.iter().map(|&seconds| seconds as u32).collect(),
            stop_loss: slowing + dwell,
            dwell,
            is_fitted,
            legs: count as usize,
            error: (squared_errors.max(0.0) / count).sqrt(),
        }
    }

    fn median_dwell(&self) -> f64 {
        let mut to_skip = self.dwells.values().sum::<usize>().saturating_sub(1) / 2;
        for (&seconds, &count) in &self.dwells {
            if to_skip < count {
                return seconds as f64;
            }
            to_skip -= count;
        }
        0.0
    }

    /// The sections' times that best add up to `target` of each leg's mean time.
    fn run_times(&self, lengths: &[f64], target: impl Fn(f64) -> f64) -> Vec<f64> {
        let sections = lengths.len();
        let mut equations = vec![vec![0.0; sections + 1]; sections];
        let (mut all_time, mut all_length) = (0.0, 0.0);
        for (&(from, to), [legs, sum, _]) in &self.legs {
            let total = legs * target(sum / legs);
            for equation in &mut equations[from..to] {
                equation[from..to].iter_mut().for_each(|factor| *factor += legs);
                equation[sections] += total;
            }
            all_time += total;
            all_length += legs * lengths[from..to].iter().sum::<f64>();
        }
        for (section, equation) in equations.iter_mut().enumerate() {
            equation[section] += PULL;
            equation[sections] += PULL * lengths[section] * all_time / all_length;
        }
        solve(equations)
    }
}

/// Gauss-Jordan elimination. Each row ends in its right-hand side. Normal equations need no pivoting.
fn solve(mut equations: Vec<Vec<f64>>) -> Vec<f64> {
    let unknowns = equations.len();
    for pivot in 0..unknowns {
        let scaled: Vec<f64> = equations[pivot].iter().map(|factor| factor / equations[pivot][pivot]).collect();
        for equation in &mut equations {
            let multiple = equation[pivot];
            equation.iter_mut().zip(&scaled).for_each(|(factor, scaled)| *factor -= multiple * scaled);
        }
        equations[pivot] = scaled;
    }
    equations.iter().map(|equation| equation[unknowns]).collect()
}
