//! What a timetable's study says, in sentences.

use super::operations::{self, LIFTED_DWELL};
use crate::problem::Scenario;
use crate::report::study::wording::{rules_in_words, trains_of_rules};
use crate::support::text::{count, fixed};
use crate::timetable::{PublishedTimetable, TimetableStudy};

pub(super) fn baseline_name(study: &TimetableStudy) -> &'static str {
    name_of_baseline(&study.scenario)
}

pub(super) fn name_of_baseline(scenario: &Scenario) -> &'static str {
    if scenario.today().is_some() { "today's stops" } else { "all-stop" }
}

pub(super) fn verdict(study: &TimetableStudy) -> Vec<String> {
    let (proposal, name) = (&study.proposal, baseline_name(study));
    let mut sentences = Vec::from_iter(against_published(study));
    sentences.push(match (&study.baseline, study.gain()) {
        (Some(baseline), Some(gain)) => {
            let (verb, hours) = (if gain < 0.0 { "loses" } else { "gains" }, (baseline.z - proposal.z).abs() / 60.0);
            let (percent, hours) = (fixed(gain.abs(), 1), fixed(hours, 1));
            let crowding = if study.setup.crowding > 0.0 { ", with crowding counted in both" } else { "" };
            format!(
                "This timetable {verb} {percent}% ({hours} passenger-hours) against {name}, \
                 timed with the same settings and effort{crowding}."
            )
        }
        (Some(_), None) => format!("Nothing can be gained: under {name} no traveller loses any time."),
        (None, _) => format!("There is no gain to give, since {name} cannot be timed."),
    });
    sentences.push(operations::fleet(study, name));
    sentences.extend(operations::seats(study));
    let overtakings = count(proposal.overtakings.len(), "overtaking");
    sentences.push(format!(
        "It can run: it keeps the running times, dwells, headway and tracks, with {overtakings} a cycle."
    ));
    sentences.extend(worst_station(study));
    if let Some(published) = study.published.as_ref().filter(|_| !study.is_worse_than_published()) {
        sentences.push(format!(
            "Today's timetable as published costs {} passenger-hours, and this one {}. That difference is not a gain of \
             the stops alone: published times hold padding, and one cycle of them is repeated here.",
            fixed(published.z / 60.0, 1),
            fixed(proposal.z / 60.0, 1)
        ));
    }
    sentences
}

/// What must be said before any gain: that the published timetable is better, or does what no timetable here may.
fn against_published(study: &TimetableStudy) -> Option<String> {
    let today = study.as_published.as_ref()?;
    let overtaking = today.overtaking_between_stations().map(|fact| fact + ", which no timetable here may do");
    let Some(published) = study.published.as_ref().filter(|_| study.is_worse_than_published()) else {
        let consequence = "So today's stops may fare worse here than they do, and the gain may be too high";
        return overtaking.map(|fact| format!("Take the gain with care: {fact}. {consequence}."));
    };
    let why = match (overtaking, today.disagreements().first()) {
        (Some(fact), _) => format!("One cause is that {fact}."),
        (None, Some(broken)) => format!("That one does not keep the settings, as this one must: {broken}."),
        (None, None) => "That one keeps the settings, so look at the stops and rules, or raise the effort.".to_owned(),
    };
    let [own, theirs] = [study.proposal.z, published.z].map(|z| fixed(z / 60.0, 1));
    Some(format!(
        "This timetable is worse than the published timetable: it costs {own} passenger-hours, against {theirs}. {why}"
    ))
}

fn worst_station(study: &TimetableStudy) -> Option<String> {
    let fairness = study.fairness.as_ref()?;
    let worse_off = format!("{}% of trips are worse off", fixed(fairness.worse_off(), 0));
    Some(match fairness.losing_over(0.0).max_by(|a, b| a.1.total_cmp(&b.1)) {
        Some((station, loss)) => {
            format!(
                "{worse_off}. {} loses most, {} minutes on a mean trip.",
                study.setup.names()[station],
                fixed(loss, 1)
            )
        }
        None => format!("{worse_off}, and no station's mean trip is."),
    })
}

/// Where the figures come from. These stand on every chart too.
pub(super) fn sources(study: &TimetableStudy) -> Vec<String> {
    sources_of(&study.scenario)
}

pub(super) fn sources_of(scenario: &Scenario) -> Vec<String> {
    let (notes, line) = (&scenario.notes, scenario.line());
    let assumed = "none were given, so 10 minutes are assumed for each section. \
        The train sets, the train-hours and any cost of crowding rest on that.";
    let run_times = if line.run_times().is_some() { line.run_times_note.as_deref() } else { Some(assumed) };
    let labelled = [
        ("Demand", notes.demand.as_deref()),
        ("Today's pattern", notes.today.as_deref()),
        ("Running times", run_times),
        ("Tracks", line.tracks_note.as_deref()),
        ("Seats", scenario.timing.seats_note()),
    ];
    labelled.into_iter().filter_map(|(what, note)| Some(format!("{what}: {}", note?))).collect()
}

/// What must be said wherever the study's figures are shown.
pub(super) fn cautions(study: &TimetableStudy) -> Vec<String> {
    let (scenario, mut cautions) = (&study.scenario, sources(study));
    let rules = scenario.all_rules().unwrap_or_default();
    cautions.extend(rules_in_words(&rules, scenario.max_loss, study.setup.names()));
    let names = scenario.train_names();
    cautions.extend(names.as_ref().and_then(|names| trains_of_rules(&rules, names)));
    let broken = study.as_published.as_ref().map(PublishedTimetable::disagreements).unwrap_or_default();
    if !broken.is_empty() {
        cautions.push(format!("The published timetable cannot run under these settings: {}.", broken.join("; ")));
    }
    if scenario.today().is_none() {
        cautions
            .push("No pattern of today's was given, so the gain is over every train stopping everywhere.".to_owned());
    }
    match (&study.baseline_fault, &study.baseline) {
        (Some(fault), None) => cautions.push(format!("For {}, {fault}.", baseline_name(study))),
        (Some(fault), Some(_)) => {
            cautions.push(format!("The baseline would not be allowed, so the gain may be negative: {fault}."));
        }
        (None, _) => {}
    }
    if let Some(train) = study.extended {
        let name = names.map_or_else(|| (train + 1).to_string(), |names| names[train].clone());
        cautions.push(format!("No train of today's runs the whole line, so train {name} is extended."));
    }
    cautions.extend(study.is_dwell_lifted.then(|| LIFTED_DWELL.to_owned()));
    if study.cut_short {
        cautions.push(
            "The search was interrupted. This is its best timetable so far, and the efforts were not equal.".to_owned(),
        );
    }
    cautions
}
