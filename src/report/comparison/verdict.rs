//! What the results say, in sentences.

use super::tables::p_value;
use crate::experiment::{ALPHA, Results};
use crate::report::plots::Data;
use crate::support::text::{count, fixed, number, some_of};

pub(super) fn verdict(data: Data) -> Vec<String> {
    let (analysis, labels) = (data.analysis, data.results.labels());
    if !data.results.runs.is_empty() && data.results.runs.iter().all(|run| run.z().is_none()) {
        return vec!["Every run failed, so there is nothing to compare.".to_owned()];
    }
    let leader = analysis.order[0];
    let Some(highest) = analysis.summaries[leader].mean else {
        return vec!["No run has an Index, so there is nothing to compare.".to_owned()];
    };
    if labels.len() == 1 {
        return vec![format!("{} has a mean Index of {}.", labels[0], fixed(highest, 2))];
    }
    let is_level = |&&heuristic: &&usize| analysis.summaries[heuristic].mean.is_some_and(|mean| highest - mean < 1e-9);
    let level: Vec<&str> = analysis.order.iter().filter(is_level).map(|&heuristic| labels[heuristic]).collect();
    let verb = if level.len() == 1 { "has" } else { "share" };
    let mut sentences = vec![format!("{} {verb} the highest mean Index, {}.", some_of(&level, 8), fixed(highest, 2))];

    let rivals = |wanted: &dyn Fn(bool, bool) -> bool| -> Vec<&str> {
        let own = analysis.pairs.iter().filter(|pair| pair.better == leader);
        own.filter(|pair| wanted(pair.p_holm < ALPHA, pair.ranks_agree)).map(|pair| labels[pair.worse]).collect()
    };
    let clauses = [
        ("is significantly better than", rivals(&|significant, agrees| significant && agrees)),
        ("loses on signed ranks to", rivals(&|significant, agrees| significant && !agrees)),
        ("cannot be told apart from", rivals(&|significant, _| !significant)),
    ];
    let clauses: Vec<String> = clauses
        .iter()
        .filter(|clause| !clause.1.is_empty())
        .map(|(verb, names)| format!("{verb} {}", some_of(names, 8)))
        .collect();
    if !clauses.is_empty() {
        let test =
            format!("Wilcoxon signed-rank over {}, Holm-corrected, at {ALPHA}", count(analysis.paired, "problem"));
        sentences.push(format!("{} {} ({test}).", labels[leader], clauses.join("; it ")));
    }
    sentences.push(match analysis.friedman {
        Some((statistic, p)) => {
            format!(
                "Friedman test: chi-squared = {} on {} of freedom, p = {}.",
                fixed(statistic, 2),
                count(labels.len() - 1, "degree"),
                p_value(p)
            )
        }
        None => "There is no Friedman test: it needs two problems, and a difference on at least one.".to_owned(),
    });
    sentences
}

/// Names what is missing, if anything is.
pub(crate) fn incomplete(results: &Results) -> Option<String> {
    let all = results.manifest.runs();
    let shards = results.missing_shards.as_ref().map_or_else(String::new, |(shards, count)| {
        let names: Vec<String> = shards.iter().map(|shard| format!("{shard}/{count}")).collect();
        format!(" Missing or unfinished shards: {}.", some_of(&names, 200))
    });
    (results.runs.len() < all)
        .then(|| format!("INCOMPLETE: {} of {all} runs are missing.{shards}", all - results.runs.len()))
}

/// What a reader must know before trusting the table.
pub(super) fn cautions(results: &Results) -> Vec<String> {
    let (manifest, labels) = (&results.manifest, results.labels());
    let mut cautions = Vec::from_iter(incomplete(results));
    let failed = results.runs.iter().filter(|run| run.z().is_none()).count();
    if failed > 0 {
        cautions.push(format!("{} failed; each counts against its heuristic's mean.", count(failed, "run")));
    }
    for (heuristic, label) in labels.iter().enumerate() {
        let mut remarked = results
            .runs
            .iter()
            .filter(|run| run.heuristic == heuristic && run.z().is_some() && !run.record.note.is_empty());
        if let Some(first) = remarked.next() {
            cautions.push(format!(
                "{label}, in {}: {}.",
                count(1 + remarked.count(), "counted run"),
                first.record.note
            ));
        }
    }
    let undefined: Vec<&str> = (0..manifest.problems.len())
        .filter(|&problem| !results.has_index(problem))
        .map(|problem| manifest.problems[problem].name.as_str())
        .collect();
    if !undefined.is_empty() {
        let problems = count(undefined.len(), "problem");
        cautions.push(format!(
            "The Index is undefined where Z_max = Z_min, so the means leave out {problems}: {}.",
            some_of(&undefined, 6)
        ));
    }
    for &(problem, heuristic) in &results.beaten {
        let (old, new) = (number(manifest.problems[problem].reference.z), number(results.references[problem].z));
        let name = &manifest.problems[problem].name;
        cautions.push(format!(
            "New best known for {name}: {} beat {old} with {new}, which is used as Z_min.",
            labels[heuristic]
        ));
    }
    cautions
}
