//! The primal integral: how far from Z_min a run was, on average over its budget.

use super::manifest::{Manifest, RunPlace};
use super::record::Record;
use crate::cost::improves;

/// A run's primal integral in percent, against its time under a time limit and otherwise against its work.
///
/// Every heuristic is followed for the same span: the time limit, or the budget of one that does not end by itself.
/// So a program has none without a time limit, since its work is not counted.
pub(super) fn of_run(manifest: &Manifest, run: RunPlace, record: &Record, z_min: f64) -> Option<f64> {
    if record.answer.is_some() && record.trace.0.is_empty() {
        return record.primal_integral.filter(|&(against, _)| against == z_min).map(|(_, integral)| integral);
    }
    let (improvements, span, step) = match manifest.time_limit {
        Some(seconds) => (record.improvements_in_time(), seconds, record.seconds_a_step()),
        None if manifest.heuristics[run.heuristic].command.is_some() => return None,
        None => (record.improvements_in_work(), *manifest.budgets.get(run.problem)? as f64, 1.0),
    };
    if record.answer.is_none() {
        return Some(100.0);
    }
    // The primal gap is 1 − Z_min / Z, so the improvements that the trace leaves out lower it by this much.
    let left_out = if span > 0.0 { z_min * record.thinned.unwrap_or(0.0) * step / span } else { 0.0 };
    Some(100.0 * (mean_primal_gap(&improvements, span, z_min) - left_out).max(0.0))
}

/// The primal gap is (Z − Z_min) / Z for the best pattern so far, and 1 before the first.
fn mean_primal_gap(improvements: &[(f64, f64)], span: f64, z_min: f64) -> f64 {
    let (mut sum, mut since, mut gap) = (0.0, 0.0, 1.0);
    for &(used, z) in improvements {
        let until = used.clamp(since, span.max(since));
        sum += gap * (until - since);
        (since, gap) = (until, if improves(z_min, z) { (z - z_min) / z } else { 0.0 });
    }
    // A problem that leaves no choice has no budget.
    if span > 0.0 { (sum + gap * (span - since)) / span } else { gap }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_gap_counts_for_as_long_as_it_stood_within_the_span() {
        let improvements = [(2.0, 200.0), (6.0, 100.0), (8.0, 50.0)];
        assert_eq!(mean_primal_gap(&improvements, 16.0, 50.0), (2.0 + 4.0 * 0.75 + 2.0 * 0.5) / 16.0);
        assert_eq!(mean_primal_gap(&improvements, 4.0, 50.0), (2.0 + 2.0 * 0.75) / 4.0);
        assert_eq!(mean_primal_gap(&[], 4.0, 50.0), 1.0);
    }

    #[test]
    fn what_the_thinning_leaves_out_makes_up_the_whole() {
        let all: Vec<(f64, f64)> = (1..500).map(|step| (f64::from(3 * step), 50.0 + 900.0 / f64::from(step))).collect();
        let mut trace = crate::search::Trace::default();
        all.iter().for_each(|&(work, z)| trace.record(work as u64, z));
        let kept: Vec<(f64, f64)> = trace.0.iter().map(|&(work, z)| (work as f64, z)).collect();
        let [whole, thinned] = [&all, &kept].map(|improvements| mean_primal_gap(improvements, 2000.0, 50.0));
        assert!(thinned > 1.01 * whole && (thinned - 50.0 * trace.1 / 2000.0 - whole).abs() < 1e-12);
    }

    #[test]
    fn it_is_defined_where_z_min_or_the_budget_is_zero() {
        assert_eq!(mean_primal_gap(&[(1.0, 9.0), (2.0, 0.0)], 8.0, 0.0), 0.25);
        assert_eq!(mean_primal_gap(&[(1.0, 9.0)], 0.0, 9.0), 0.0);
    }
}
