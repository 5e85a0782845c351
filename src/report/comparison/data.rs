//! The CSV files, which keep every digit. Only the primal integral in `summary.csv` under a time limit is from a clock.

use crate::experiment::{Findings, Measure, Results, ScoredRun};
use crate::report::table::{Table, exact, portable};
use crate::search::ParameterValue;
use crate::support::text::as_spreadsheet_text;

/// `pairs.csv` is on the Index, and `pairs-gap.csv` on the gap.
pub(super) fn file_name(stem: &str, measure: Measure) -> String {
    if measure == Measure::Index { format!("{stem}.csv") } else { format!("{stem}-{measure}.csv") }
}

/// Adds a column for each parameter that any heuristic's label sets, and returns each heuristic's cells in them.
fn with_parameters(mut table: Table, results: &Results) -> (Table, Vec<Vec<String>>) {
    let heuristics = &results.manifest.heuristics;
    let mut names: Vec<&str> = Vec::new();
    for (name, _) in heuristics.iter().flat_map(|heuristic| heuristic.assignments()) {
        if !names.contains(&name) {
            names.push(name);
            let mut column = name.to_owned();
            while table.has_column(&column) {
                column.insert_str(0, "parameter_");
            }
            table = table.numbers([column]);
        }
    }
    // One column can hold numbers and words, so the words are escaped here.
    let cell = |value: Option<&ParameterValue>| match value {
        Some(ParameterValue::Number(number)) => exact(*number),
        Some(ParameterValue::Word(word)) => as_spreadsheet_text(word),
        None => String::new(),
    };
    let values = heuristics.iter().map(|heuristic| heuristic.values());
    (table, values.map(|values| names.iter().map(|&name| cell(values.get(name))).collect()).collect())
}

pub(super) fn runs(results: &Results) -> Vec<u8> {
    let table = Table::new("")
        .text(["instance", "family"])
        .numbers(["stations", "trains"])
        .text(["heuristic"])
        .numbers(["repeat", "seed"])
        .text(["status"])
        .numbers(["z", "z_min", "z_max", "index", "proven"])
        .text(["pattern", "note"])
        .numbers(["work", "budget", "gap", "primal_integral"]);
    let (table, parameters) = with_parameters(table, results);
    let labels = results.labels();
    let row = |run: &ScoredRun| {
        let (problem, reference) = (&results.manifest.problems[run.problem], &results.references[run.problem]);
        let cells = [
            problem.name.clone(),
            problem.family.clone().unwrap_or_default(),
            problem.stations.len().to_string(),
            problem.trains.to_string(),
            labels[run.heuristic].to_owned(),
            run.repeat.to_string(),
            run.seed.to_string(),
            run.record.status.to_string(),
            exact(run.z()),
            exact(reference.z),
            exact(problem.z_max),
            exact(run.index),
            reference.proven.to_string(),
            run.record.pattern().map(ToString::to_string).unwrap_or_default(),
            run.record.note.clone(),
            whole(results.work_of(run)),
            whole(run.record.budget),
            exact(run.gap),
            // Under a time limit it is read from a clock, and a program's rows would differ from one time to the next.
            exact(run.primal_integral.filter(|_| results.manifest.time_limit.is_none())),
        ];
        cells.into_iter().chain(parameters[run.heuristic].iter().cloned()).collect()
    };
    table.csv_with(results.runs.iter().map(row))
}

fn whole(units: Option<u64>) -> String {
    units.map(|units| units.to_string()).unwrap_or_default()
}

pub(super) fn summary(findings: Findings) -> Vec<u8> {
    let columns = ["mean", "sd", "optimal", "best_known", "runs", "failed", "ci_low", "ci_high", "mean_rank", "proven"];
    let table = Table::new("")
        .text(["heuristic"])
        .numbers(columns)
        .numbers(["mean_gap", "mean_work", "mean_budget"])
        .numbers(["gap_sd", "gap_ci_low", "gap_ci_high", "gap_mean_rank", "primal_integral"]);
    let (mut table, parameters) = with_parameters(table, findings.results);
    for (summary, parameters) in findings.analysis.summaries.iter().zip(parameters) {
        let (low, high) = summary.interval.unzip();
        let (gap_low, gap_high) = summary.gap_interval.unzip();
        let cells = [
            summary.heuristic.clone(),
            exact(summary.mean),
            exact(summary.sd),
            portable(summary.optimal),
            portable(summary.best_known),
            summary.runs.to_string(),
            summary.failed.to_string(),
            portable(low),
            portable(high),
            exact(summary.mean_rank),
            (!findings.results.is_unproven()).to_string(),
            exact(summary.mean_gap),
            portable(summary.mean_work),
            portable(summary.mean_budget),
            exact(summary.gap_sd),
            portable(gap_low),
            portable(gap_high),
            exact(summary.gap_mean_rank),
            exact(summary.primal_integral),
        ];
        table.row(cells.into_iter().chain(parameters));
    }
    table.csv()
}

pub(super) fn problems(findings: Findings) -> Vec<u8> {
    let results = findings.results;
    let mut table = Table::new("")
        .text(["instance"])
        .numbers(["z_max", "z_min", "lower_bound", "proven"])
        .text(["pattern"])
        .numbers(results.labels());
    for (position, problem) in results.manifest.problems.iter().enumerate() {
        let reference = &results.references[position];
        let mut row = vec![problem.name.clone()];
        row.extend([problem.z_max, reference.z, reference.lower_bound].map(exact));
        row.extend([reference.proven.to_string(), reference.pattern.to_string()]);
        row.extend(findings.comparison.by_problem[position].iter().copied().map(exact));
        table.row(row);
    }
    table.csv()
}

pub(super) fn pairs(findings: Findings) -> Vec<u8> {
    let labels = findings.results.labels();
    let mut table =
        Table::new("").text(["heuristic", "other"]).numbers(["wins", "ties", "losses", "statistic", "p", "p_holm"]);
    for pair in &findings.comparison.pairs {
        let names = [pair.better, pair.worse].map(|heuristic| labels[heuristic].to_owned());
        let tests = [pair.statistic, pair.p, pair.p_holm].map(portable);
        table.row(names.into_iter().chain(pair.tally.map(|problems| problems.to_string())).chain(tests));
    }
    table.csv()
}
