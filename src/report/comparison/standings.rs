//! The standings: one short table, in order of mean gap, that can be read without the rest of the report.

use super::cells::{gap_decimals, interval, mark, p_value};
use super::summary::{extent, notes, on_primal_integral};
use super::{budgets, verdict};
use crate::experiment::{ALPHA, Findings, Measure, Pair};
use crate::report::table::{Table, cell};
use crate::support::text::number;

pub(super) fn standings(findings: Findings) -> Table {
    let findings = findings.on(Measure::Gap);
    let Findings { results, analysis, comparison } = findings;
    let mut table = Table::new(format!("Standings on the suite {}", results.manifest.suite))
        .numbers(["place"])
        .text(["heuristic"])
        .numbers(["mean gap %", "95% interval", "primal integral", "p (Holm)"])
        .text(["against the leader"]);
    let (leader, decimals) = (comparison.order[0], gap_decimals(findings));
    let mean_gap = |heuristic: usize| cell(analysis.summaries[heuristic].mean_gap, decimals);
    for &heuristic in &comparison.order {
        let summary = &analysis.summaries[heuristic];
        let ahead = comparison.order.iter().take_while(|&&other| mean_gap(other) != mean_gap(heuristic)).count();
        let pair = comparison.pairs.iter().find(|pair| (pair.better, pair.worse) == (leader, heuristic));
        table.row([
            summary.mean_gap.map(|_| (ahead + 1).to_string()).unwrap_or_default(),
            summary.heuristic.clone(),
            mark(results.is_unproven(), mean_gap(heuristic)),
            interval(summary.gap_interval, decimals),
            cell(summary.primal_integral, 2),
            pair.map(|pair| p_value(pair.p_holm)).unwrap_or_default(),
            pair.map_or("", against_the_leader).to_owned(),
        ]);
    }
    let mut method = vec![settings(findings)];
    method.extend([on_primal_integral(findings), on_the_tests()]);
    table.notes = [budgets::advantages(findings), verdict::cautions(findings), method, notes(results)].concat();
    table
}

fn against_the_leader(pair: &Pair) -> &'static str {
    match (pair.is_significant(), pair.ranks_agree) {
        (true, true) => "significantly worse",
        (true, false) => "significantly better on signed ranks",
        (false, _) => "no significant difference",
    }
}

fn settings(findings: Findings) -> String {
    let manifest = &findings.results.manifest;
    let budget = match manifest.time_limit {
        Some(seconds) => format!("a time limit of {} s", number(seconds)),
        None => format!("effort {}", number(manifest.effort)),
    };
    format!("{}, with seed {} and {budget}.", extent(manifest), manifest.seed)
}

fn on_the_tests() -> String {
    format!(
        "The tests are Wilcoxon's signed-rank tests on the gap at {ALPHA}, by problem, Holm-corrected over all pairs."
    )
}
