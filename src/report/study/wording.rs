//! What a study says, in sentences.

use std::collections::BTreeSet;

use crate::plan::{Proposal, Study, Timed};
use crate::problem::Rule;
use crate::report::timetable::operations::LIFTED_DWELL;
use crate::support::text::{count, fixed, some_of};

pub(super) fn baseline_name(study: &Study) -> &'static str {
    if study.has_today { "today" } else { "all-stop" }
}

/// Under each gamma, how far a proposal is behind that gamma's own, in percent.
pub(super) fn regrets(study: &Study, proposal: &Proposal) -> Vec<Option<f64>> {
    let against = proposal.z_under.iter().zip(&study.proposals);
    against.map(|(z, own)| (own.solution.z > 0.0).then(|| 100.0 * (z / own.solution.z - 1.0))).collect()
}

pub(super) fn verdict(study: &Study) -> Vec<String> {
    let baseline = if study.has_today { "today's pattern" } else { "all-stop" };
    let losing = gammas_where(study, |proposal| proposal.timetable_gain().is_some_and(|gain| gain < 0.0));
    let sentences = [
        Some(gains_in_words(study, baseline)),
        losing.map(|gammas| format!("In a timetable, {baseline} is better than the proposal for gamma {gammas}.")),
        range(study, |proposal| timed(proposal)?.under_crowding?.gain()).map(|gain| {
            format!(
                "The timetables do not weigh crowding. Counting it leaves {gain}; --crowding 1 times the trains for it."
            )
        }),
        range(study, rules_cost).map(|cost| format!("The rules cost {cost} of the baseline's passenger-minutes.")),
        safest_in_words(study),
    ];
    sentences.into_iter().flatten().collect()
}

pub(super) fn timed(proposal: &Proposal) -> Option<&Timed> {
    proposal.timed.as_ref()?.as_ref().ok()
}

fn gains_in_words(study: &Study, baseline: &str) -> String {
    let subject = if study.proposals.len() == 1 { "The proposal gains" } else { "The proposals gain" };
    let Some(claimed) = range(study, Proposal::gain) else {
        return format!("Nothing can be gained: under {baseline} no traveller loses any time.");
    };
    match range(study, Proposal::timetable_gain) {
        Some(timed) => format!(
            "{subject} {timed} over {baseline} in a timetable that can run. The passenger model claims {claimed}."
        ),
        None => format!("{subject} {claimed} over {baseline} by the passenger model, not yet in a timetable."),
    }
}

/// The proposal whose worst regret is least, if there is a choice.
fn safest_in_words(study: &Study) -> Option<String> {
    if study.proposals.iter().filter_map(Proposal::gain).count() < 2 {
        return None;
    }
    let worst_regret = |proposal: &Proposal| regrets(study, proposal).into_iter().flatten().fold(0.0, f64::max);
    let safest = study.proposals.iter().min_by(|a, b| worst_regret(a).total_cmp(&worst_regret(b)))?;
    let (gamma, regret) = (&safest.gamma, fixed(worst_regret(safest), 1));
    Some(format!(
        "If gamma is unknown, the safest is the proposal for {gamma}: it is never more than {regret}% behind."
    ))
}

/// The gain that the rules take away, in percent of the baseline's Z.
pub(super) fn rules_cost(proposal: &Proposal) -> Option<f64> {
    let cost = proposal.solution.z - proposal.z_without_rules?;
    (proposal.baseline_z > 0.0).then(|| 100.0 * cost / proposal.baseline_z)
}

/// `5.0% (gamma 1)`, or from one such to another.
fn range(study: &Study, percent: impl Fn(&Proposal) -> Option<f64>) -> Option<String> {
    let mut values: Vec<(f64, &str)> =
        study.proposals.iter().filter_map(|proposal| Some((percent(proposal)?, proposal.gamma.as_str()))).collect();
    values.sort_by(|a, b| a.0.total_cmp(&b.0));
    let at = |(percent, gamma): (f64, &str)| format!("{}% (gamma {gamma})", fixed(percent, 1));
    match values[..] {
        [] => None,
        [only] => Some(at(only)),
        [least, .., most] => Some(format!("from {} to {}", at(least), at(most))),
    }
}

fn gammas_where(study: &Study, is_such: impl Fn(&Proposal) -> bool) -> Option<String> {
    let such = study.proposals.iter().filter(|proposal| is_such(proposal));
    let gammas: Vec<&str> = such.map(|proposal| proposal.gamma.as_str()).collect();
    (!gammas.is_empty()).then(|| some_of(&gammas, 10))
}

/// The rules that the proposals keep, as one sentence.
pub(in crate::report) fn rules_in_words(rules: &[Rule], max_loss: Option<f64>, names: &[String]) -> Option<String> {
    let limit =
        max_loss.map(|minutes| format!("no station's mean trip may get more than {} worse", count(minutes, "minute")));
    let mut described: Vec<String> = rules.iter().map(|rule| rule.describe(names)).chain(limit).collect();
    const MOST_SHOWN: usize = 20;
    if described.len() > MOST_SHOWN {
        described.splice(MOST_SHOWN.., [format!("and {} more", described.len() - MOST_SHOWN)]);
    }
    (!described.is_empty()).then(|| format!("Rules: {}.", described.join("; ")))
}

/// Rules count the trains from 1, so this gives the numbers of those that they name.
pub(in crate::report) fn trains_of_rules(rules: &[Rule], names: &[String]) -> Option<String> {
    let trains: BTreeSet<usize> = rules.iter().filter_map(Rule::train).collect();
    let each: Vec<String> = trains.iter().map(|&train| format!("train {} is {}", train + 1, names[train])).collect();
    (!each.is_empty()).then(|| format!("In the rules, {}.", each.join(", ")))
}

/// What must be said wherever the study's figures are shown.
pub(super) fn cautions(study: &Study) -> Vec<String> {
    let (instance, mut cautions) = (&study.instance, Vec::new());
    cautions.extend(instance.notes.demand.as_ref().map(|note| format!("Demand: {note}")));
    cautions.extend(instance.notes.today.as_ref().map(|note| format!("Today's pattern: {note}")));
    cautions.extend(rules_in_words(instance.rules(), study.max_loss, instance.demand().stations()));
    let names = study.scenario.train_names();
    if let Some(names) = &names {
        cautions.extend(trains_of_rules(instance.rules(), names));
        let order = names.join(", ");
        cautions.push(format!("In each pattern of the stop chart the trains are, from the left: {order}."));
    }
    cautions.extend(caution_on_baseline(study).map(str::to_owned));
    if let Some(train) = study.extended {
        let name = names.map_or_else(|| (train + 1).to_string(), |names| names[train].clone());
        cautions.push(format!("No train of today's runs the whole line, so the proposals extend train {name}."));
    }
    if let Some(gammas) = gammas_where(study, |proposal| proposal.solution.cut_short) {
        cautions.push(format!("The method stopped at its budget, with its best pattern so far, for gamma {gammas}."));
    }
    cautions.extend(missing_timetables(study));
    if study.proposals.iter().filter_map(timed).next().is_some() {
        let is_assumed = study.scenario.line().run_times().is_none();
        let assumed =
            "The train sets and train-hours assume 10 minutes for each section, since no running times were given.";
        cautions.extend(is_assumed.then(|| assumed.to_owned()));
        cautions.extend(study.scenario.timing.seats_note().map(|note| format!("Seats: {note}")));
    }
    if let Some(gammas) = gammas_where(study, |proposal| timed(proposal).is_some_and(|timed| timed.is_dwell_lifted)) {
        cautions.push(format!("Gamma {gammas}: {LIFTED_DWELL}"));
    }
    cautions
}

/// Why the baseline is not simply one of the patterns that the proposals were chosen from.
fn caution_on_baseline(study: &Study) -> Option<&'static str> {
    if !study.has_today {
        Some("No pattern of today's was given, so gains are over every train stopping everywhere.")
    } else if study.proposals.iter().any(|proposal| proposal.unconstrained_z.is_some()) {
        Some(
            "Today's pattern has no all-stop train, and every proposal keeps one. \
             That has a cost, so a gain may be negative.",
        )
    } else if study.instance.check(&study.baseline).is_err() {
        Some("Today's pattern breaks a rule that the proposals keep, so a gain may be negative.")
    } else {
        None
    }
}

/// The gammas that have no timetable, with the reason for the first.
fn missing_timetables(study: &Study) -> Option<String> {
    let failure = |proposal: &Proposal| proposal.timed.clone()?.err();
    let gammas = gammas_where(study, |proposal| failure(proposal).is_some())?;
    let why = study.proposals.iter().find_map(failure)?.spelt(|key| key.replace('_', " "));
    Some(format!("There is no timetable for gamma {gammas}: {why}."))
}
