//! The stop-count problem as a mixed-integer program.
//!
//! One binary chooses each stop set. For each pair and each level t of stops saved, a variable in
//! [0, 1] earns the pair's trips, and is at most the number of chosen sets that save t or more there.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use good_lp::{Expression, ProblemVariables, Solution, SolutionStatus, SolverModel, microlp, variable};

use super::{Proof, branch};
use crate::cost::stop_count;
use crate::problem::{Instance, Model, Pattern, Stops, pairs};
use crate::support::error::{Error, Result, bail};
use crate::support::meter::Meter;

const MOST_STOP_SETS: f64 = 1024.0;
/// Beyond this ratio between the largest and the smallest demand, the solver's tolerances could hide a better pattern.
const WIDEST_RANGE: f64 = 1e6;

pub(super) fn solve(instance: &Instance, mut meter: Meter) -> Result<Proof> {
    let unit = check(instance)?;
    // The solver cannot be interrupted and its own time limit is soft, so it gets a thread that can be left behind.
    let (sender, receiver) = channel();
    let owned = instance.clone();
    std::thread::spawn(move || sender.send(optimum(&owned, unit)).ok());
    while !meter.exhausted() {
        match receiver.recv_timeout(Duration::from_millis(20)) {
            Ok(pattern) => return Ok(Proof::optimal(instance, pattern?)),
            Err(RecvTimeoutError::Timeout) => meter.look(),
            Err(RecvTimeoutError::Disconnected) => bail!("the MILP solver failed; use --method exact"),
        }
    }
    Ok(Proof::unfinished(instance, branch::search(instance, 0, 1.0, None, &crate::Control::new())))
}

/// Refuses what the solver cannot do, and returns the smallest demand that matters.
fn check(instance: &Instance) -> Result<f64> {
    let refuse = |why: String| Err(Error::OutOfReach(why));
    if *instance.model() != Model::StopCount {
        return refuse("milp solves the stop-count model only; use --method enumeration or --method best".to_owned());
    }
    let sets: f64 = instance.workings().iter().map(|(ends, _)| (ends.inner().len() as f64).exp2()).sum();
    if sets > MOST_STOP_SETS {
        let size = format!("{} stations by {} trains", instance.stations(), instance.trains());
        return refuse(format!("{size} is too large for milp (over {MOST_STOP_SETS} stop sets); use --method exact"));
    }
    let trips = || pairs(instance.stations()).filter(|(r, s)| s - r > 1).map(|(r, s)| instance.demand().trips(r, s));
    let least = trips().filter(|&trips| trips > 0.0).fold(f64::INFINITY, f64::min);
    if trips().any(|trips| trips / least > WIDEST_RANGE) {
        return refuse(
            "the demand spans too many orders of magnitude for milp to prove; use --method exact".to_owned(),
        );
    }
    Ok(least)
}

fn optimum(instance: &Instance, unit: f64) -> Result<Pattern> {
    let workings = instance.workings();
    let mut variables = ProblemVariables::new();
    let sets = workings.iter().flat_map(|&(ends, _)| ends.inner().subsets().map(move |subset| ends | subset));
    let sets: Vec<_> = sets.map(|stops| (stops, variables.add(variable().binary()))).collect();
    let chosen =
        |wanted: &dyn Fn(Stops) -> bool| sets.iter().filter(|set| wanted(set.0)).map(|set| set.1).sum::<Expression>();

    let mut constraints: Vec<_> =
        workings.iter().map(|&(ends, trains)| chosen(&|stops| stops.ends() == ends).leq(trains as f64)).collect();
    let mut saving = Expression::default();
    let runs = |r, s| workings.iter().any(|(ends, _)| ends.first() <= r && s <= ends.last());
    for (r, s) in pairs(instance.stations()).filter(|&(r, s)| instance.demand().trips(r, s) > 0.0 && runs(r, s)) {
        for level in 1..s - r {
            let reached = variables.add(variable().clamp(0, 1));
            saving += instance.demand().trips(r, s) / unit * reached;
            let saves = |stops| stop_count(stops, r, s).is_some_and(|count| s - r - 1 - count >= level);
            constraints.push((chosen(&saves) - reached).geq(0));
        }
    }
    if constraints.len() == workings.len() {
        return Ok(instance.all_stop());
    }
    let solution = match variables.maximise(saving).using(microlp).with_all(constraints).solve() {
        Ok(solution) if matches!(solution.status(), SolutionStatus::Optimal) => solution,
        Ok(_) => bail!("the MILP solver stopped without a proof; use --method exact"),
        Err(cause) => bail!("the MILP solver failed ({cause}); use --method exact"),
    };
    let trains_of = |&(ends, trains): &(Stops, usize)| {
        let picked = sets.iter().filter(|set| solution.value(set.1) > 0.5).map(|set| set.0);
        picked.filter(move |stops| stops.ends() == ends).chain(std::iter::repeat(ends.span())).take(trains)
    };
    Ok(instance.complete(workings.iter().flat_map(trains_of)))
}
