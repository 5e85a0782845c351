//! The main table of a comparison, on the Index or on the gap.

use std::collections::BTreeSet;

use super::cells::{gap_decimals, interval, mark};
use crate::experiment::{Findings, Manifest, Measure, Results};
use crate::report::table::{Table, cell};
use crate::support::text::count;

/// Table 1 of Nagai and Ieda: mean, sd and optima found.
const PAPER: [(&str, [&str; 3]); 4] = [
    ("station-priority", ["95.9", "5.5", "14"]),
    ("train-priority", ["86.2", "6.8", ""]),
    ("link-addition", ["56.8", "18.4", ""]),
    ("link-removal", ["82.3", "10.7", ""]),
];

const MOST_DEMAND_NOTES: usize = 10;

pub(super) fn summary(findings: Findings) -> Table {
    let mut table = match findings.measure() {
        Measure::Index => on_index(findings),
        Measure::Gap => on_gap(findings),
    };
    // Each table has its means in the second column.
    let means = (0..findings.analysis.summaries.len()).map(|row| (row, 1));
    table.mark_best(means, |score| findings.measure().merit(score));
    table
}

/// What the figures are taken over.
pub(super) fn extent(manifest: &Manifest) -> String {
    let model = &manifest.problems[0].model;
    let model = if manifest.problems.iter().all(|problem| problem.model == *model) { model } else { "several models" };
    format!("{}, {} each ({model})", count(manifest.problems.len(), "problem"), count(manifest.repeats, "repeat"))
}

fn on_index(findings: Findings) -> Table {
    let (manifest, unproven) = (&findings.results.manifest, findings.results.is_unproven());
    let mut table = Table::new(format!("Index over {}", extent(manifest)))
        .text(["heuristic"])
        .numbers(["mean", "gap %", "sd", "optimal"])
        .numbers(unproven.then_some("best known"))
        .numbers(["95% interval", "rank", "failed"]);
    if manifest.comparable_with_paper {
        table = table.numbers(["paper mean", "paper sd", "paper optimal"]);
    }
    let gap_decimals = gap_decimals(findings);
    for (summary, info) in findings.analysis.summaries.iter().zip(&manifest.heuristics) {
        let mut row = vec![summary.heuristic.clone(), mark(unproven, cell(summary.mean, 2))];
        row.push(mark(unproven, cell(summary.mean_gap, gap_decimals)));
        row.extend([cell(summary.sd, 2), cell(summary.optimal, 2)]);
        row.extend(unproven.then(|| cell(summary.best_known, 2)));
        row.extend([interval(summary.interval, 1), cell(summary.mean_rank, 2), summary.failed.to_string()]);
        if manifest.comparable_with_paper {
            row.extend(papers_figures(&info.identity).map(str::to_owned));
        }
        table.row(row);
    }
    table.notes = notes(findings.results);
    if manifest.comparable_with_paper {
        let caveat = "its ranking is comparable with ours, its digits are not";
        table.notes.push(format!("The paper's demand patterns are unpublished: {caveat}."));
    }
    table
}

fn on_gap(findings: Findings) -> Table {
    let (results, unproven, decimals) = (findings.results, findings.results.is_unproven(), gap_decimals(findings));
    let mut table = Table::new(format!("Gap in % over {}", extent(&results.manifest)))
        .text(["heuristic"])
        .numbers(["mean", "95% interval", "sd", "primal integral", "Index", "optimal"])
        .numbers(unproven.then_some("best known"))
        .numbers(["rank", "failed"]);
    for summary in &findings.analysis.summaries {
        let mut row = vec![summary.heuristic.clone(), mark(unproven, cell(summary.mean_gap, decimals))];
        row.extend([interval(summary.gap_interval, decimals), cell(summary.gap_sd, decimals)]);
        row.extend([cell(summary.primal_integral, 2), cell(summary.mean, 2), cell(summary.optimal, 2)]);
        row.extend(unproven.then(|| cell(summary.best_known, 2)));
        row.extend([cell(summary.gap_mean_rank, 2), summary.failed.to_string()]);
        table.row(row);
    }
    table.notes = notes(results);
    table.notes.insert(1, on_primal_integral(findings));
    table
}

fn papers_figures(identity: &str) -> [&'static str; 3] {
    let name = identity.split(':').next().unwrap_or_default();
    PAPER.iter().find(|&&(listed, _)| listed == name).map_or([""; 3], |&(_, figures)| figures)
}

pub(super) fn on_primal_integral(findings: Findings) -> String {
    let span = if findings.results.manifest.time_limit.is_some() { "time limit" } else { "budget of work" };
    let mut note = format!("The primal integral is the mean of 100 (Z - Z_min) / Z over the {span}.");
    if findings.analysis.summaries.iter().any(|summary| summary.primal_integral.is_none()) {
        note += " It is empty for a program without a time limit, and for runs stored without what it needs.";
    }
    note
}

pub(super) fn notes(results: &Results) -> Vec<String> {
    let mut notes = vec!["The gap is the mean of 100 (Z - Z_min) / Z_min.".to_owned()];
    let without_gap = results.references.iter().filter(|reference| reference.z == 0.0).count();
    if without_gap > 0 {
        notes[0] += &format!(" It leaves out {} where Z_min is 0.", count(without_gap, "problem"));
    }
    let unproven = results.references.iter().filter(|reference| !reference.proven).count();
    if unproven > 0 {
        notes.push(format!("* Z_min is only best known, not proven, for {}.", count(unproven, "problem")));
    }
    let on_demand: BTreeSet<_> = results.manifest.problems.iter().flat_map(|problem| &problem.demand_note).collect();
    notes.extend(on_demand.into_iter().take(MOST_DEMAND_NOTES).map(|note| format!("Demand: {note}")));
    notes
}
