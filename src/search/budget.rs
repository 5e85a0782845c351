//! How much work a run may do. It is counted, not timed, so that results repeat.

use std::time::Duration;

use crate::problem::{Gamma, Instance, Model};
use crate::support::error::{Result, bail};
use crate::support::meter::Meter;

/// `solve` and `plan` spend on one run what an experiment spends on its 30 repeats.
pub(crate) const ONE_PROBLEM_EFFORT: f64 = 30.0;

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

    pub fn meter(&self, instance: &Instance, ends_by_itself: bool) -> Meter {
        let cost = unit_cost(instance);
        let decisions = instance.decisions() as f64;
        // The most that a standard run gets, so that no size makes one slow.
        let ceiling = 5e7 / cost;
        let work = match (self.time, ends_by_itself) {
            (Some(_), true) => f64::INFINITY,
            (None, true) => ceiling * 2.0 * self.effort.max(ONE_PROBLEM_EFFORT),
            (time, false) => {
                let standard = (150.0 * decisions * decisions.sqrt()).min(ceiling);
                let asked = if time.is_some() { f64::INFINITY } else { standard * self.effort };
                // By then a small problem's every pattern has been seen many times over.
                asked.min(100.0 * decisions.exp2())
            }
        };
        let work = if decisions == 0.0 && !ends_by_itself { 0 } else { (work as u64).max(1) };
        Meter::new(work, self.time, (2e4 / cost) as u64 + 1)
    }
}

/// What scoring one pattern costs: a fixed formula of the size, roughly in nanoseconds.
pub(crate) fn unit_cost(instance: &Instance) -> f64 {
    let blocks = instance.demand().by_pair().len().div_ceil(32) as f64;
    let n = instance.trains() as f64;
    match instance.model() {
        Model::StopCount => 60.0 + blocks * (3.0 + 0.7 * n),
        Model::Passenger(model) if model.gamma == Gamma::Line(0.0) => 150.0 + blocks * n * 9.0,
        Model::Passenger(_) => 150.0 + blocks * n * (8.0 + n),
    }
}
