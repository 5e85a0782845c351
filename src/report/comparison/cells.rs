//! How the figures of a comparison are written for people.

use std::collections::BTreeSet;

use crate::experiment::{Findings, Measure};
use crate::report::table::cell;
use crate::support::text::fixed;

/// The fewest and the most decimals of a gap.
const GAP_DECIMALS: (usize, usize) = (3, 7);

/// Stars a value that rests on a Z_min which is only best known.
pub(super) fn mark(is_unproven: bool, cell: String) -> String {
    if is_unproven && !cell.is_empty() { cell + "*" } else { cell }
}

/// The fewest decimals that tell apart the mean gaps which differ, from each other and from 0.
pub(super) fn gap_decimals(findings: Findings) -> usize {
    let gaps = || findings.analysis.summaries.iter().filter_map(|summary| summary.mean_gap).chain([0.0]);
    let distinct = |decimals| gaps().map(|gap| fixed(gap, decimals)).collect::<BTreeSet<_>>().len();
    let (fewest, most) = GAP_DECIMALS;
    (fewest..most).find(|&decimals| distinct(decimals) == distinct(most)).unwrap_or(most)
}

/// The decimals of a mean score.
pub(super) fn decimals(findings: Findings) -> usize {
    match findings.measure() {
        Measure::Index => 2,
        Measure::Gap => gap_decimals(findings),
    }
}

/// Both ends as they are, even beyond the scores that a run can have.
pub(super) fn interval(ends: Option<(f64, f64)>, decimals: usize) -> String {
    ends.map(|(low, high)| format!("{} to {}", cell(low, decimals), cell(high, decimals))).unwrap_or_default()
}

pub(super) fn mean_heading(measure: Measure) -> &'static str {
    match measure {
        Measure::Index => "Mean Index",
        Measure::Gap => "Mean gap in %",
    }
}

pub(super) fn p_value(p: f64) -> String {
    if p < 0.001 { format!("{p:.1e}") } else { format!("{p:.3}") }
}
