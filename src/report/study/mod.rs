//! The report of a real line's study.

mod tables;

use std::path::Path;

use serde_json::json;

use super::plots::line;
use super::{page, stop_chart};
use crate::plan::Study;
use crate::support::error::Result;
use crate::support::files;
use crate::support::text::{fixed, some_of};

pub(crate) const FILES: [&str; 7] =
    ["plan.html", "plan.csv", "stations.csv", "sensitivity.csv", "stop-chart.svg", "stop-chart.png", "fairness.svg"];

pub(crate) fn write(study: &Study, folder: &Path) -> Result<()> {
    files::write(&folder.join("plan.csv"), tables::plan_csv(study))?;
    files::write(&folder.join("stations.csv"), tables::stations_csv(study))?;
    files::write(&folder.join("sensitivity.csv"), tables::sensitivity_csv(study))?;
    let plots = [line::stop_chart(study), line::fairness(study)];
    plots.iter().try_for_each(|plot| plot.write(folder))?;
    let content = json!({
        "title": format!("{}: stopping patterns", study.instance.name()),
        "version": env!("CARGO_PKG_VERSION"),
        "verdict": verdict(study),
        "cautions": cautions(study),
        "tables": tables::all(study),
        "plots": plots,
    });
    files::write(&folder.join("plan.html"), page::render("plan", &content))
}

pub(crate) fn terminal(study: &Study) -> String {
    let proposals =
        study.proposals.iter().map(|proposal| (format!("gamma {}", proposal.gamma), &proposal.solution.pattern));
    let patterns = std::iter::once((baseline_name(study).to_owned(), &study.baseline)).chain(proposals);
    let patterns: Vec<_> = patterns.map(|(title, pattern)| (title, pattern.in_display_order())).collect();
    let mut parts: Vec<String> = tables::all(study).iter().map(|table| table.terminal()).collect();
    parts.insert(1, stop_chart::terminal(study.instance.demand().stations(), &patterns));
    parts.push(verdict(study).into_iter().chain(cautions(study)).map(|sentence| sentence + "\n").collect());
    parts.join("\n")
}

pub(super) fn baseline_name(study: &Study) -> &'static str {
    if study.has_today { "today" } else { "all-stop" }
}

fn verdict(study: &Study) -> Vec<String> {
    let baseline = if study.has_today { "today's pattern" } else { "all-stop" };
    let mut gains: Vec<(f64, &str)> =
        study.proposals.iter().filter_map(|proposal| Some((proposal.gain()?, proposal.gamma.as_str()))).collect();
    gains.sort_by(|a, b| a.0.total_cmp(&b.0));
    let at = |(gain, gamma): (f64, &str)| format!("{}% (gamma {gamma})", fixed(gain, 1));
    let mut sentences = vec![match gains[..] {
        [] => format!("Nothing can be gained: under {baseline} no traveller loses any time."),
        [only] => format!("The proposal gains {} over {baseline}.", at(only)),
        [least, .., most] => format!("The proposals gain from {} to {} over {baseline}.", at(least), at(most)),
    }];
    let worst_loss = |proposal: usize| tables::regrets(study, proposal).flatten().fold(0.0, f64::max);
    let safest = (0..study.proposals.len()).min_by(|&a, &b| worst_loss(a).total_cmp(&worst_loss(b)));
    if let Some(safest) = safest.filter(|_| gains.len() > 1) {
        let (gamma, loss) = (&study.proposals[safest].gamma, fixed(worst_loss(safest), 1));
        sentences.push(format!(
            "If gamma is unknown, the safest is the proposal for {gamma}: it is never more than {loss}% behind."
        ));
    }
    sentences
}

/// What must be said wherever the study's figures are shown.
pub(super) fn cautions(study: &Study) -> Vec<String> {
    let notes = &study.instance.notes;
    let cut_short: Vec<&str> = study
        .proposals
        .iter()
        .filter(|proposal| proposal.solution.cut_short)
        .map(|proposal| proposal.gamma.as_str())
        .collect();
    let cautions = [
        notes.demand.as_ref().map(|note| format!("Demand: {note}")),
        notes.today.as_ref().map(|note| format!("Today's pattern: {note}")),
        (!study.has_today).then(|| "No pattern of today's was given (--today), so gains are over every train stopping everywhere.".to_owned()),
        (!study.baseline.has_all_stop_train())
            .then(|| "Today's pattern has no all-stop train, and every proposal keeps one. That has a cost, so a gain may be negative.".to_owned()),
        study.extended.map(|train| format!("No train of today's runs the whole line, so the proposals extend train {}.", train + 1)),
        (!cut_short.is_empty()).then(|| format!("The method stopped at its budget, with its best pattern so far, for gamma {}.", some_of(&cut_short, 10))),
    ];
    cautions.into_iter().flatten().collect()
}
