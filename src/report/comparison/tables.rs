//! The tables that people read.

use std::collections::{BTreeMap, BTreeSet};

use crate::experiment::{ALPHA, Problem, Ranking, Results, mean};
use crate::report::plots::Data;
use crate::report::table::{Table, cell};
use crate::support::text::{clip, count, number};

/// Table 1 of Nagai and Ieda: mean, sd and optima found.
const PAPER: [(&str, [&str; 3]); 4] = [
    ("station-priority", ["95.9", "5.5", "14"]),
    ("train-priority", ["86.2", "6.8", ""]),
    ("link-addition", ["56.8", "18.4", ""]),
    ("link-removal", ["82.3", "10.7", ""]),
];

/// The tables for the terminal.
pub(super) fn overview(data: Data) -> Vec<Table> {
    let size = |problem: &Problem| {
        Some(((problem.stations.len(), problem.trains), format!("{}x{}", problem.stations.len(), problem.trains)))
    };
    let family = |problem: &Problem| problem.family.clone().map(|family| (family.clone(), family));
    let proven = |problem: &Problem| {
        Some((!problem.reference.proven, if problem.reference.proven { "proven" } else { "best known" }.to_owned()))
    };
    let tables = [
        Some(summary(data)),
        Some(failures(data.results)),
        Some(breakdown(data, "Mean Index by family", family)),
        Some(breakdown(data, "Mean Index by size (stations x trains)", size)),
        data.results.is_unproven().then(|| breakdown(data, "Mean Index by kind of Z_min", proven)),
    ];
    tables.into_iter().flatten().filter(|table| !table.is_empty()).collect()
}

/// The further tables of the written reports.
pub(super) fn details(data: Data) -> Vec<Table> {
    [pairs(data), problems(data).shortened(300, "problems.csv")].into_iter().filter(|table| !table.is_empty()).collect()
}

fn mark(is_unproven: bool, cell: String) -> String {
    if is_unproven && !cell.is_empty() { cell + "*" } else { cell }
}

pub(super) fn summary(data: Data) -> Table {
    let (manifest, unproven) = (&data.results.manifest, data.results.is_unproven());
    let model = &manifest.problems[0].model;
    let model = if manifest.problems.iter().all(|problem| problem.model == *model) { model } else { "several models" };
    let title = format!(
        "Index over {}, {} each ({model})",
        count(manifest.problems.len(), "problem"),
        count(manifest.repeats, "repeat")
    );
    let with_paper = if manifest.comparable_with_paper { 3 } else { 0 };
    let mut table = Table::new(title)
        .text(["heuristic"])
        .numbers(["mean", "sd", "optimal"])
        .numbers(unproven.then_some("best known"))
        .numbers(["95% interval", "rank", "failed"])
        .numbers(["paper mean", "paper sd", "paper optimal"].into_iter().take(with_paper));
    for (summary, entered) in data.analysis.summaries.iter().zip(&manifest.heuristics) {
        let paper = PAPER
            .iter()
            .find(|(name, _)| entered.identity.split(':').next() == Some(name))
            .map_or([""; 3], |row| row.1);
        let interval = summary.interval.map(|(low, high)| format!("{} to {}", cell(low, 1), cell(high.min(100.0), 1)));
        let own = [
            summary.heuristic.clone(),
            mark(unproven, cell(summary.mean, 2)),
            cell(summary.sd, 2),
            cell(summary.optimal, 2),
        ];
        let rest = [interval.unwrap_or_default(), cell(summary.mean_rank, 2), summary.failed.to_string()];
        let best_known = unproven.then(|| cell(summary.best_known, 2));
        table.row(
            own.into_iter().chain(best_known).chain(rest).chain(paper.map(str::to_owned).into_iter().take(with_paper)),
        );
    }
    if unproven {
        let unproven = data.results.references.iter().filter(|reference| !reference.proven).count();
        table.notes.push(format!("* Z_min is only best known, not proven, for {}.", count(unproven, "problem")));
    }
    let notes: BTreeSet<&String> =
        manifest.problems.iter().filter_map(|problem| problem.demand_note.as_ref()).collect();
    table.notes.extend(notes.into_iter().take(10).map(|note| format!("Demand: {note}")));
    if with_paper > 0 {
        table.notes.push(
            "The paper's demand patterns are unpublished: its ranking is comparable with ours, its digits are not."
                .to_owned(),
        );
    }
    table
}

/// Mean Index in groups of problems. `group` gives a problem's sort key and its group's name.
fn breakdown<K: Ord>(data: Data, title: &str, group: impl Fn(&Problem) -> Option<(K, String)>) -> Table {
    let mut groups: BTreeMap<(K, String), Vec<usize>> = BTreeMap::new();
    for (position, problem) in data.results.manifest.problems.iter().enumerate() {
        if let Some(key) = group(problem) {
            groups.entry(key).or_default().push(position);
        }
    }
    let value = |problems: &[usize], heuristic: usize| {
        let means: Vec<f64> =
            problems.iter().filter_map(|&problem| data.analysis.by_problem[problem][heuristic]).collect();
        mark(problems.iter().any(|&problem| !data.results.references[problem].proven), cell(mean(&means), 2))
    };
    let labels = data.results.labels();
    // The shorter list goes across.
    if groups.len() > labels.len().max(10) {
        let mut table = Table::new(title).text(["group"]).numbers(labels.iter().copied());
        for ((_, name), problems) in &groups {
            table.row(
                std::iter::once(name.clone()).chain((0..labels.len()).map(|heuristic| value(problems, heuristic))),
            );
        }
        return table.shortened(60, "problems.csv");
    }
    let mut table = Table::new(title).text(["heuristic"]).numbers(groups.keys().map(|key| key.1.clone()));
    for (heuristic, label) in labels.iter().enumerate().filter(|_| !groups.is_empty()) {
        table.row(
            std::iter::once((*label).to_owned()).chain(groups.values().map(|problems| value(problems, heuristic))),
        );
    }
    table
}

fn failures(results: &Results) -> Table {
    let mut kinds: BTreeMap<(usize, &str), (usize, &str)> = BTreeMap::new();
    for run in results.runs.iter().filter(|run| run.z().is_none()) {
        kinds.entry((run.heuristic, &run.record.status)).or_insert((0, &run.record.note)).0 += 1;
    }
    let mut table = Table::new("Failed runs").text(["heuristic", "status"]).numbers(["runs"]).text(["first cause"]);
    for ((heuristic, status), (runs, cause)) in kinds {
        table.row([results.labels()[heuristic].to_owned(), status.to_owned(), runs.to_string(), clip(cause, 200)]);
    }
    table.notes.push(
        "A failed run counts as Index 0, or as the lowest Index of any run on its problem if that is lower.".to_owned(),
    );
    table
}

pub(super) fn p_value(p: f64) -> String {
    if p < 0.001 { format!("{p:.1e}") } else { format!("{p:.3}") }
}

fn pairs(data: Data) -> Table {
    let labels = data.results.labels();
    let mut table = Table::new("Pairwise comparison")
        .text(["higher mean", "lower mean"])
        .numbers(["wins", "ties", "losses", "p", "p (Holm)"])
        .text(["significant"]);
    for pair in &data.analysis.pairs {
        let significant = match (pair.p_holm < ALPHA, pair.ranks_agree) {
            (true, true) => "yes",
            (true, false) => "yes, for the lower mean",
            (false, _) => "no",
        };
        let names = [pair.better, pair.worse].map(|heuristic| labels[heuristic].to_owned());
        let tests = [p_value(pair.p), p_value(pair.p_holm), significant.to_owned()];
        table.row(names.into_iter().chain(pair.tally.map(|problems| problems.to_string())).chain(tests));
    }
    table.notes.push(format!(
        "Two-sided Wilcoxon signed-rank tests at {ALPHA}, paired by problem with repeats averaged first."
    ));
    table
}

fn problems(data: Data) -> Table {
    let results = data.results;
    let mut table = Table::new("Mean Index on each problem")
        .text(["problem"])
        .numbers(["Z_max", "Z_min"])
        .numbers(results.labels());
    for ((problem, reference), means) in
        results.manifest.problems.iter().zip(&results.references).zip(&data.analysis.by_problem)
    {
        let known = [problem.name.clone(), number(problem.z_max), mark(!reference.proven, number(reference.z))];
        table.row(known.into_iter().chain(means.iter().map(|&mean| mark(!reference.proven, cell(mean, 2)))));
    }
    table
}

pub(crate) fn ranking(ranking: &Ranking) -> Table {
    let (held, draws) = ranking.holds();
    let mut table = Table::new(format!("Mean Index over {} of the suite", count(draws, "draw")))
        .text(["heuristic"])
        .numbers(["mean", "sd between draws", "optimal", "perfect draws", "draws above the next"]);
    for standing in ranking.standings() {
        let above = standing.above_next.map(|draws| draws.to_string()).unwrap_or_default();
        table.row([
            standing.heuristic.to_owned(),
            cell(standing.mean, 2),
            cell(standing.sd, 2),
            cell(standing.optimal, 2),
            standing.perfect.to_string(),
            above,
        ]);
    }
    table.notes.push(format!("This order holds on {held} of {}.", count(draws, "draw")));
    table
}
