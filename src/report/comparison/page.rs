//! The plots and `report.html`. The page holds one run for each heuristic and problem, so repeats do not make it
//! heavier.

use std::path::Path;

use rayon::prelude::*;
use serde_json::{Value, json};

use super::{tables, verdict};
use crate::experiment::{Findings, Measure, Results, ScoredRun};
use crate::report::page::{self, embedded_json};
use crate::report::plots::{Plot, anytime, boxes, distribution, ranks, trends};
use crate::support::error::{Cause, Result, bail};
use crate::support::files;
use crate::support::text::{fixed, number, quoted};

/// A plot's name, and what draws it.
type Drawing = (&'static str, fn(Findings) -> Plot);

/// The plots that need only `runs.csv`. The page puts the first two under its first table. A new plot's name
/// must also go into the list in `experiment/outputs.rs`.
const PLOTS: [Drawing; 8] = [
    ("box", boxes::indexes),
    ("gap", boxes::gaps),
    ("histograms", distribution::histograms),
    ("cumulative", distribution::cumulative),
    ("by-stations", trends::by_stations),
    ("by-trains", trends::by_trains),
    ("critical-difference", ranks::critical_difference),
    ("heat-map", ranks::heat_map),
];
/// Those that need each run's improvements and time, which only the store has.
const STORE_PLOTS: [Drawing; 3] =
    [("anytime", anytime::anytime), ("convergence", trends::convergence), ("time", trends::time)];

/// The plots that can be drawn, with that of the leading measure first.
fn drawings(findings: Findings) -> Vec<Drawing> {
    let mut drawings = PLOTS.to_vec();
    if findings.measure() == Measure::Gap {
        drawings.swap(0, 1);
    }
    if findings.results.runs.iter().any(|run| run.record.seconds.is_some()) {
        drawings.extend(STORE_PLOTS);
    }
    drawings
}

pub(super) fn draw_one(findings: Findings, name: &str) -> Result<Plot> {
    let drawings = drawings(findings);
    let Some((_, draw)) = drawings.iter().find(|drawing| drawing.0 == name) else {
        let names = Vec::from_iter(drawings.iter().map(|drawing| drawing.0));
        let choice = names.join(", ");
        bail!(Cause::unknown(name, names) => "these results have no plot {}; choose from {choice}", quoted(name));
    };
    Ok(draw(findings))
}

pub(super) fn write_with_plots(findings: Findings, has_titles: bool, folder: &Path) -> Result<()> {
    let plots = drawings(findings).into_par_iter().with_max_len(1).map(|(_, draw)| {
        let (plot, folder) = (draw(findings), folder.join("plots"));
        if has_titles { plot.write(&folder) } else { plot.without_title().write(&folder) }?;
        Ok(plot)
    });
    let content = json!({
        "title": verdict::title(findings.results),
        "version": findings.results.manifest.version,
        "verdict": verdict::verdict(findings),
        "cautions": verdict::cautions(findings),
        "tables": tables::with_times(findings),
        "plots": plots.collect::<Result<Vec<Plot>>>()?,
        "data": embedded_json(&patterns(findings.results)),
    });
    files::write(&folder.join("report.html"), page::render("report", &content))
}

/// What the page's script needs to show each heuristic's pattern beside the reference.
fn patterns(results: &Results) -> Value {
    let labels = results.labels();
    let mut runs = vec![vec![Value::Null; labels.len()]; results.references.len()];
    for run in results.cells().map(median_run) {
        runs[run.problem][run.heuristic] = json!([run.record.pattern(), outcome(run)]);
    }
    let mut problems = Vec::new();
    for ((problem, reference), runs) in results.manifest.problems.iter().zip(&results.references).zip(runs) {
        problems.push(json!({
            "name": problem.name,
            "stations": problem.stations,
            "kind": if reference.proven { "optimum" } else { "best known" },
            "z": number(reference.z),
            "pattern": reference.pattern,
            "runs": runs,
        }));
    }
    json!({ "heuristics": labels, "problems": problems })
}

fn median_run(runs: &[ScoredRun]) -> &ScoredRun {
    let score = |run: &ScoredRun| run.z().unwrap_or(f64::INFINITY);
    let mut by_score = Vec::from_iter(runs);
    by_score.sort_by(|a, b| score(a).total_cmp(&score(b)));
    by_score[(runs.len() - 1) / 2]
}

fn outcome(run: &ScoredRun) -> String {
    let Some(z) = run.z() else { return format!("failed ({}): {}", run.record.status, run.record.note) };
    let index = run.index.map_or_else(String::new, |index| format!(", Index {}", fixed(index, 2)));
    let gap = run.gap.map_or_else(String::new, |gap| format!(", gap {}%", fixed(gap, 3)));
    format!("Z = {}{index}{gap}, repeat {}", number(z), run.repeat)
}
