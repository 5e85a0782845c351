//! How much work a run may do. It is counted, not timed, so that results repeat.

use std::time::Duration;

use crate::problem::Instance;
use crate::support::error::{Result, bail};
use crate::support::meter::Meter;

/// `solve` and `plan` spend on one run what an experiment spends on its 30 repeats.
pub(crate) const ONE_PROBLEM_EFFORT: f64 = 30.0;
/// A standard run gets this much work times its decisions to the power 1.5. It is enough for annealing to solve
/// the paper's problems. Like the next two numbers it defines the benchmark, so changing it changes results.
const WORK_FOR_SIZE: f64 = 150.0;
/// The most that a standard run gets, in the nanoseconds of [`unit_cost`], so that no size makes one slow.
const LONGEST_STANDARD_RUN: f64 = 5e7;
/// A run ends once it could have seen every pattern of a tiny problem this many times.
const MOST_VISITS: f64 = 100.0;
/// The safety limit, in longest runs of `solve`: a few seconds, which only an exploding neighbourhood reaches.
const SAFETY_FACTOR: f64 = 2.0;
/// The clock is read once in about this many nanoseconds, which costs a thousandth of the time.
const CLOCK_INTERVAL: f64 = 2e4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Budget {
    /// A multiple of the standard work.
    pub effort: f64,
    /// When given, it replaces the limit on work.
    pub time: Option<Duration>,
}

impl Default for Budget {
    fn default() -> Self {
        Self { effort: 1.0, time: None }
    }
}

impl Budget {
    pub fn check(&self) -> Result<()> {
        if !(self.effort > 0.0 && self.effort.is_finite()) {
            bail!("the effort is {}; it must be above 0", self.effort);
        }
        Ok(())
    }

    /// The meter of one run. A heuristic that ends by itself gets only a safety limit.
    pub fn meter(&self, instance: &Instance, ends_by_itself: bool) -> Meter {
        let work = if ends_by_itself { self.safety_limit(instance) } else { self.open_ended_work(instance) };
        let work = if instance.decisions() == 0 && !ends_by_itself { 0 } else { (work as u64).max(1) };
        Meter::new(work, self.time, (CLOCK_INTERVAL / unit_cost(instance)) as u64 + 1)
    }

    fn safety_limit(&self, instance: &Instance) -> f64 {
        match self.time {
            Some(_) => f64::INFINITY,
            None => LONGEST_STANDARD_RUN / unit_cost(instance) * SAFETY_FACTOR * self.effort.max(ONE_PROBLEM_EFFORT),
        }
    }

    fn open_ended_work(&self, instance: &Instance) -> f64 {
        let decisions = instance.decisions() as f64;
        let by_size = WORK_FOR_SIZE * decisions * decisions.sqrt();
        let standard = by_size.min(LONGEST_STANDARD_RUN / unit_cost(instance));
        let asked = if self.time.is_some() { f64::INFINITY } else { standard * self.effort };
        asked.min(MOST_VISITS * decisions.exp2())
    }
}

/// What scoring one pattern costs: a fixed formula of the size, roughly in nanoseconds.
pub(crate) fn unit_cost(instance: &Instance) -> f64 {
    instance.model().scoring_cost(instance.demand().by_pair().len(), instance.trains())
}
