//! What the results say, in sentences.

use super::budgets;
use super::cells::{decimals, p_value};
use crate::experiment::{ALPHA, CodeFault, Findings, Measure, Note, Pair, Results, ScoredRun};
use crate::support::text::{count, fixed, number, some_of};

/// Means that are closer than this differ only by the order of their sums.
const SAME_MEAN: f64 = 1e-9;
/// The most heuristics or problems that a sentence names.
const MOST_HEURISTICS: usize = 8;
const MOST_PROBLEMS: usize = 6;
/// The user must redo each missing shard, so nearly all are named.
const MOST_SHARDS: usize = 200;

pub(super) fn title(results: &Results) -> String {
    format!("Stopping-pattern heuristics on the suite {}", results.manifest.suite)
}

pub(super) fn verdict(findings: Findings) -> Vec<String> {
    [budgets::advantages(findings), who_leads(findings)].concat()
}

fn who_leads(findings: Findings) -> Vec<String> {
    let Findings { results, comparison, .. } = findings;
    if !results.runs.is_empty() && results.runs.iter().all(ScoredRun::has_failed) {
        return vec!["Every run failed, so there is nothing to compare.".to_owned()];
    }
    let (leader, noun) = (comparison.order[0], findings.measure().noun());
    let Some(best) = comparison.samples[leader].mean else {
        let article = if findings.measure() == Measure::Index { "an" } else { "a" };
        return vec![format!("No run has {article} {noun}, so there is nothing to compare.")];
    };
    if comparison.samples.len() == 1 {
        return vec![format!("{} has a mean {noun} of {}.", results.labels()[leader], in_words(findings, best))];
    }
    let mut sentences = vec![leaders(findings, best)];
    sentences.extend(leader_against_the_rest(findings));
    sentences.extend(friedman(findings));
    sentences
}

/// A mean score, with its unit.
fn in_words(findings: Findings, mean: f64) -> String {
    fixed(mean, decimals(findings)) + if findings.measure() == Measure::Gap { "%" } else { "" }
}

fn leaders(findings: Findings, best: f64) -> String {
    let (comparison, labels) = (findings.comparison, findings.results.labels());
    let is_level =
        |heuristic: usize| comparison.samples[heuristic].mean.is_some_and(|mean| (best - mean).abs() < SAME_MEAN);
    let names = Vec::from_iter(comparison.order.iter().filter(|&&one| is_level(one)).map(|&one| labels[one]));
    let verb = if names.len() == 1 { "has" } else { "share" };
    let (extreme, other) = match findings.measure() {
        Measure::Index => ("highest mean Index", findings.on(Measure::Gap)),
        Measure::Gap => ("lowest mean gap", findings.on(Measure::Index)),
    };
    let sentence = format!("{} {verb} the {extreme}, {}.", some_of(&names, MOST_HEURISTICS), in_words(findings, best));
    match other.comparison.samples[comparison.order[0]].mean.filter(|_| names.len() == 1) {
        Some(mean) => format!("{sentence} Its mean {} is {}.", other.measure().noun(), in_words(other, mean)),
        None => sentence,
    }
}

fn leader_against_the_rest(Findings { results, comparison, .. }: Findings) -> Option<String> {
    let (labels, leader) = (results.labels(), comparison.order[0]);
    let (mut beaten, mut ahead_on_ranks, mut level) = (Vec::new(), Vec::new(), Vec::new());
    for pair in comparison.pairs.iter().filter(|pair| pair.better == leader) {
        let group = match (pair.is_significant(), pair.ranks_agree) {
            (true, true) => &mut beaten,
            (true, false) => &mut ahead_on_ranks,
            (false, _) => &mut level,
        };
        group.push(labels[pair.worse]);
    }
    let groups = [
        ("is significantly better than", beaten),
        ("loses on signed ranks to", ahead_on_ranks),
        ("cannot be told apart from", level),
    ];
    let groups = groups.iter().filter(|(_, names)| !names.is_empty());
    let clauses: Vec<String> =
        groups.map(|(verb, names)| format!("{verb} {}", some_of(names, MOST_HEURISTICS))).collect();
    let test = format!("Wilcoxon signed-rank over {}, Holm-corrected, at {ALPHA}", count(comparison.paired, "problem"));
    (!clauses.is_empty()).then(|| format!("{} {} ({test}).", labels[leader], clauses.join("; it ")))
}

/// For two heuristics it is only a sign test, which is weaker than the pair's own test and may seem to contradict it.
fn friedman(Findings { comparison, .. }: Findings) -> Option<String> {
    if comparison.samples.len() < 3 {
        return None;
    }
    let Some(test) = comparison.friedman else {
        return Some("There is no Friedman test: it needs two problems, and a difference on at least one.".to_owned());
    };
    let degrees = count(comparison.samples.len() - 1, "degree");
    let (statistic, p) = (fixed(test.chi_squared, 2), p_value(test.p));
    let reason = match (test.p < ALPHA, comparison.pairs.iter().any(Pair::is_significant)) {
        (false, true) => " It sees only the order on each problem, while the pairs' tests also weigh the differences.",
        (true, false) => " So the heuristics differ, although no one pair can be shown to.",
        _ => "",
    };
    Some(format!("Friedman test: chi-squared = {statistic} on {degrees} of freedom, p = {p}.{reason}"))
}

/// Names what is missing, if anything is.
pub(crate) fn incomplete(results: &Results) -> Option<String> {
    if results.is_complete() {
        return None;
    }
    let all = results.manifest.runs();
    let mut sentence = format!("INCOMPLETE: {} of {all} runs are missing.", all - results.runs.len());
    let shards: Vec<String> = results.missing_shards().iter().map(ToString::to_string).collect();
    if !shards.is_empty() {
        sentence += &format!(" Missing or unfinished shards: {}.", some_of(&shards, MOST_SHARDS));
    }
    Some(sentence)
}

/// What a reader must know before trusting the table.
pub(super) fn cautions(findings: Findings) -> Vec<String> {
    let results = findings.results;
    let mut cautions = Vec::from_iter(incomplete(results));
    let failed = results.runs.iter().filter(|run| run.has_failed()).count();
    if failed > 0 {
        cautions.push(format!("{} failed; each counts against its heuristic's mean.", count(failed, "run")));
    }
    cautions.extend(results.on_not_repeating().into_iter().map(|sentence| sentence + "."));
    cautions.extend((0..results.labels().len()).flat_map(|heuristic| notes_of(results, heuristic)));
    cautions.extend(undefined_indexes(results).filter(|_| findings.measure() == Measure::Index));
    cautions.extend(results.beaten.iter().map(|&(problem, heuristic)| new_best_known(results, problem, heuristic)));
    if !results.beaten.is_empty() {
        cautions.push("To store the new patterns as references, run `stopbench keep` on this report's folder.".into());
    }
    cautions
}

/// What the notes of a heuristic's runs say, apart from the causes of failures.
fn notes_of(results: &Results, heuristic: usize) -> Vec<String> {
    let label = results.labels()[heuristic];
    let records = results.runs.iter().filter(|run| run.heuristic == heuristic).map(|run| &run.record);
    let caution = |runs: usize, note: &str| format!("{label}, in {}: {note}.", count(runs, "counted run"));
    let mut cautions = Vec::new();
    for note in Note::ALL.into_iter().filter(|&note| note != Note::NotRepeated) {
        let runs = records.clone().filter(|record| record.has(note)).count();
        cautions.extend((runs > 0).then(|| caution(runs, note.text())));
    }
    // A program's notes quote what it printed, so the first stands for all.
    let with_note = records.clone().filter(|record| record.answer.is_some() && !record.note.is_empty());
    let mut others = with_note.filter(|record| !Note::ALL.into_iter().any(|note| record.has(note)));
    cautions.extend(others.next().map(|first| caution(1 + others.count(), &first.note)));
    let after_change = records.filter(|record| record.code_fault == Some(CodeFault::Changed)).count();
    if after_change > 0 {
        let runs = count(after_change, "run");
        cautions.push(format!("{label}'s files changed while it ran, so {runs} may be of other code."));
    }
    cautions
}

fn undefined_indexes(results: &Results) -> Option<String> {
    let problems = results.manifest.problems.iter().enumerate();
    let undefined = problems.filter(|&(position, _)| !results.has_index(position));
    let names: Vec<&String> = undefined.map(|(_, problem)| &problem.name).collect();
    let left_out = format!("{}: {}", count(names.len(), "problem"), some_of(&names, MOST_PROBLEMS));
    (!names.is_empty())
        .then(|| format!("The Index is undefined where Z_max = Z_min, so the means leave out {left_out}."))
}

fn new_best_known(results: &Results, problem: usize, heuristic: usize) -> String {
    let (info, label) = (&results.manifest.problems[problem], results.labels()[heuristic]);
    let (old, new) = (number(info.reference.z), number(results.references[problem].z));
    format!("New best known for {}: {label} beat {old} with {new}, which is used as Z_min.", info.name)
}
