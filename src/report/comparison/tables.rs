//! The tables that people read.

use std::collections::BTreeMap;

use super::budgets;
use super::cells::{decimals, mark, mean_heading, p_value};
use super::data::file_name;
use super::summary::summary;
use crate::experiment::{ALPHA, Findings, Measure, ProblemInfo, Ranking};
use crate::report::table::{Table, cell};
use crate::support::text::{clip, count, number};

/// A table by group turns sideways beyond this many groups, and is cut at this many rows.
const MOST_GROUPS_ACROSS: usize = 10;
const MOST_GROUPS: usize = 60;
/// What keeps a report of a huge suite readable. The CSV files have everything.
const MOST_PROBLEMS: usize = 300;
const MOST_PAIRS: usize = 300;
const MOST_MACHINES: usize = 4;
const LONGEST_CAUSE: usize = 200;

/// The tables for the terminal.
pub(super) fn overview(findings: Findings) -> Vec<Table> {
    let mut tables = vec![
        summary(findings),
        usage(findings, findings.results.manifest.time_limit.is_some()),
        failures(findings),
        breakdown(findings, "family", family_group),
        breakdown(findings, "size (stations x trains)", size_group),
    ];
    if findings.results.is_unproven() {
        tables.push(breakdown(findings, "kind of Z_min", proof_group));
    }
    tables.retain(|table| !table.is_empty());
    tables
}

/// The tables of the written reports.
pub(super) fn all(findings: Findings) -> Vec<Table> {
    let mut tables = overview(findings);
    let others = Measure::ALL.into_iter().filter(|&measure| measure != findings.measure());
    tables.extend([pairs(findings), problems(findings, true)]);
    tables.extend(others.map(|measure| summary(findings.on(measure))));
    tables.retain(|table| !table.is_empty());
    tables
}

/// The same with times and machines, which the files that must be the same everywhere leave out.
#[cfg(any(feature = "plots", test))]
pub(super) fn with_times(findings: Findings) -> Vec<Table> {
    let mut tables = all(findings);
    tables[1] = usage(findings, true);
    tables
}

fn usage(Findings { results, analysis, .. }: Findings, has_times: bool) -> Table {
    let mut table = Table::new("What a run was given and what it used")
        .text(["heuristic"])
        .numbers(["budget", "work", "runs over budget"])
        .numbers(has_times.then_some("ms"));
    for (label, usage) in results.labels().into_iter().zip(&analysis.usage) {
        let row = [label.to_owned(), cell(usage.budget, 0), cell(usage.work, 0), usage.overruns.to_string()];
        table.row(row.into_iter().chain(has_times.then(|| cell(usage.seconds.map(|seconds| 1e3 * seconds), 2))));
    }
    let manifest = &results.manifest;
    let budget = match manifest.time_limit {
        Some(seconds) => format!("Time limit: {} s.", number(seconds)),
        None => format!(
            "Effort: {}. The budget of a heuristic that ends by itself is a safety limit.",
            number(manifest.effort)
        ),
    };
    table.notes.push(format!("Means, with work in units. Seed: {}. {budget}", manifest.seed));
    if has_times {
        let machines = budgets::machines(results).into_iter().take(MOST_MACHINES);
        table.notes.extend(machines.map(|machine| format!("Machine: {machine}.")));
    }
    table
}

fn family_group(problem: &ProblemInfo) -> Option<((), String)> {
    Some(((), problem.family.clone()?))
}

fn size_group(problem: &ProblemInfo) -> Option<((usize, usize), String)> {
    let (stations, trains) = (problem.stations.len(), problem.trains);
    Some(((stations, trains), format!("{stations}x{trains}")))
}

fn proof_group(problem: &ProblemInfo) -> Option<(bool, String)> {
    let proven = problem.reference.proven;
    Some((!proven, if proven { "proven" } else { "best known" }.to_owned()))
}

/// The mean score in groups of problems. `group` gives a problem's sort key and its group's name.
fn breakdown<K: Ord>(findings: Findings, by: &str, group: impl Fn(&ProblemInfo) -> Option<(K, String)>) -> Table {
    let (title, decimals) = (format!("{} by {by}", mean_heading(findings.measure())), decimals(findings));
    let mut groups: BTreeMap<(K, String), Vec<usize>> = BTreeMap::new();
    for (position, problem) in findings.results.manifest.problems.iter().enumerate() {
        if let Some(key) = group(problem) {
            groups.entry(key).or_default().push(position);
        }
    }
    let value = |problems: &[usize], heuristic: usize| {
        let is_unproven = problems.iter().any(|&problem| !findings.results.references[problem].proven);
        mark(is_unproven, cell(findings.comparison.mean_over(problems.iter().copied(), heuristic), decimals))
    };
    let labels = findings.results.labels();
    // The shorter list goes across.
    if groups.len() > labels.len().max(MOST_GROUPS_ACROSS) {
        let mut table = Table::new(title).text(["group"]).numbers(labels.iter().copied());
        for ((_, name), problems) in &groups {
            let values = (0..labels.len()).map(|heuristic| value(problems, heuristic));
            table.row([name.clone()].into_iter().chain(values));
        }
        return table.shortened(MOST_GROUPS, &file_name("problems", findings.measure()));
    }
    let mut table = Table::new(title).text(["heuristic"]).numbers(groups.keys().map(|(_, name)| name));
    if !groups.is_empty() {
        for (heuristic, label) in labels.into_iter().enumerate() {
            let values = groups.values().map(|problems| value(problems, heuristic));
            table.row([label.to_owned()].into_iter().chain(values));
        }
    }
    table
}

fn failures(findings: Findings) -> Table {
    let results = findings.results;
    let mut kinds: BTreeMap<(usize, &str), (usize, &str)> = BTreeMap::new();
    for run in results.runs.iter().filter(|run| run.has_failed()) {
        let (runs, _) = kinds.entry((run.heuristic, run.record.status.name())).or_insert((0, &run.record.note));
        *runs += 1;
    }
    let mut table = Table::new("Failed runs").text(["heuristic", "status"]).numbers(["runs"]).text(["first cause"]);
    for ((heuristic, status), (runs, cause)) in kinds {
        table.row([
            results.labels()[heuristic].to_owned(),
            status.to_owned(),
            runs.to_string(),
            clip(cause, LONGEST_CAUSE),
        ]);
    }
    let counts_as = match findings.measure() {
        Measure::Index => "Index 0, or as the lowest Index of any run on its problem if that is lower",
        Measure::Gap => "the all-stop pattern, or as the worst run on its problem if that is worse",
    };
    table.notes.push(format!("A failed run counts as {counts_as}."));
    table
}

pub(super) fn pairs(findings: Findings) -> Table {
    let labels = findings.results.labels();
    let (title, [first, second]) = match findings.measure() {
        Measure::Index => ("Pairwise comparison", ["higher mean", "lower mean"]),
        Measure::Gap => ("Pairwise comparison on the gap", ["lower mean", "higher mean"]),
    };
    let mut table = Table::new(title)
        .text([first, second])
        .numbers(["wins", "ties", "losses", "p", "p (Holm)"])
        .text(["used more", "significant"]);
    for pair in &findings.comparison.pairs {
        let significant = match (pair.is_significant(), pair.ranks_agree) {
            (true, true) => "yes".to_owned(),
            (true, false) => format!("yes, for the {second}"),
            (false, _) => "no".to_owned(),
        };
        let names = [pair.better, pair.worse].map(|heuristic| labels[heuristic].to_owned());
        let usage = &findings.analysis.usage;
        let mut orders = [(pair.better, pair.worse), (pair.worse, pair.better)].into_iter();
        let used_more = orders.find(|&(a, b)| usage[a].had_more_than(&usage[b])).map_or("", |(a, _)| labels[a]);
        let tests = [p_value(pair.p), p_value(pair.p_holm), used_more.to_owned(), significant];
        table.row(names.into_iter().chain(pair.tally.map(|problems| problems.to_string())).chain(tests));
    }
    table.notes.push(format!(
        "Two-sided Wilcoxon signed-rank tests at {ALPHA}, paired by problem with repeats averaged first."
    ));
    table.shortened(MOST_PAIRS, &file_name("pairs", findings.measure()))
}

/// On paper there is no room for Z_max and Z_min.
pub(super) fn problems(findings: Findings, has_z: bool) -> Table {
    let (results, measure, decimals) = (findings.results, findings.measure(), decimals(findings));
    let mut table = Table::new(format!("{} on each problem", mean_heading(measure)))
        .text(["problem"])
        .numbers(["Z_max", "Z_min"].into_iter().filter(|_| has_z))
        .numbers(results.labels());
    for (row, means) in findings.comparison.by_problem.iter().enumerate() {
        let (problem, reference) = (&results.manifest.problems[row], &results.references[row]);
        let mut known = vec![problem.name.clone()];
        if has_z {
            known.extend([number(problem.z_max), mark(!reference.proven, number(reference.z))]);
        }
        let columns = known.len()..known.len() + means.len();
        table.row(known.into_iter().chain(means.iter().map(|&mean| mark(!reference.proven, cell(mean, decimals)))));
        table.mark_best(columns.map(|column| (row, column)), |score| measure.merit(score));
    }
    table.notes.extend(results.is_unproven().then(|| "* Z_min is only best known, not proven.".to_owned()));
    table.shortened(MOST_PROBLEMS, &file_name("problems", measure))
}

pub(super) fn ranking(ranking: &Ranking) -> Table {
    let (held, draws) = (ranking.draws_in_order(), ranking.draws());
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
