//! Scores every pattern, taking trains with the same ends in one order only.

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::Proof;
use crate::cost::Evaluator;
use crate::problem::{Instance, Model, Stops};
use crate::search::unit_cost;
use crate::support::error::{Error, Result};
use crate::support::meter::Meter;

/// The most work to take on, in the units of [`unit_cost`]: about twenty seconds on one core.
const MOST_WORK: f64 = 2e10;

pub(super) fn check_size(instance: &Instance) -> Result<()> {
    let multisets = |(ends, trains): (Stops, usize)| {
        let sets = (ends.inner().len() as f64).exp2();
        (0..trains).map(|k| (sets + k as f64) / (k + 1) as f64).product::<f64>()
    };
    let patterns: f64 = instance.workings().into_iter().map(multisets).product();
    if patterns * unit_cost(instance) <= MOST_WORK {
        return Ok(());
    }
    let advice = match instance.model() {
        Model::StopCount => "use --method exact",
        Model::Passenger(_) => "nothing else proves an optimum under the passenger model, so use --method best",
    };
    let patterns = if patterns.is_finite() { format!("{patterns:.1e}") } else { "over 1e308".to_owned() };
    let size = format!("{} stations by {} trains", instance.stations(), instance.trains());
    Err(Error::OutOfReach(format!("{size} is too large for enumeration ({patterns} patterns); {advice}")))
}

pub(super) fn solve(instance: &Instance, meter: Meter) -> Result<Proof> {
    check_size(instance)?;
    let mut trains = instance.free_trains().to_vec();
    trains.sort_by_key(|&train| (std::cmp::Reverse(instance.choices(train).len()), instance.ends(train)));
    let Some(&first) = trains.first() else { return Ok(Proof::optimal(instance, instance.all_stop())) };

    // The first train's last few stations split the work into pieces.
    let choices: Vec<usize> = instance.choices(first).iter().collect();
    let split: Stops = choices.iter().rev().take(6).copied().collect();
    let unfinished = AtomicBool::new(false);
    let piece = |fixed: Stops| {
        let evaluator = Evaluator::new(instance);
        let best = (evaluator.z(), evaluator.trains().to_vec());
        let mut walk = Enumeration { instance, evaluator, meter: meter.part(u64::MAX), best };
        for subset in (instance.choices(first) - split).subsets() {
            if walk.visit(&trains, fixed | subset).is_none() {
                unfinished.store(true, Ordering::Relaxed);
                break;
            }
        }
        walk.best
    };
    let pieces: Vec<_> = split.subsets().collect::<Vec<_>>().into_par_iter().map(piece).collect();
    let (_, best) = pieces.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).expect("there is always one piece");
    let pattern = instance.pattern(|train| best[train]);
    Ok(if unfinished.into_inner() { Proof::unfinished(instance, pattern) } else { Proof::optimal(instance, pattern) })
}

struct Enumeration<'a> {
    instance: &'a Instance,
    evaluator: Evaluator<'a>,
    meter: Meter,
    best: (f64, Vec<Stops>),
}

impl Enumeration<'_> {
    /// Gives the first of `trains` these stops and tries everything for the rest; `None` when time is up.
    fn visit(&mut self, trains: &[usize], subset: Stops) -> Option<()> {
        let ends = self.instance.ends(trains[0]);
        let z = self.evaluator.try_move([(trains[0], ends | subset)]);
        self.evaluator.accept();
        if z < self.best.0 {
            self.best = (z, self.evaluator.trains().to_vec());
        }
        self.meter.spend(1);
        if let Some(&next) = trains.get(1) {
            let choices = self.instance.ends(next).inner();
            let start = if self.instance.ends(next) == ends { subset } else { Stops::default() };
            for subset in std::iter::successors(Some(start), |&subset| choices.subset_after(subset)) {
                self.visit(&trains[1..], subset)?;
            }
        }
        (!self.meter.exhausted()).then_some(())
    }
}
