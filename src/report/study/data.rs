//! A study's CSV files, which keep every digit.

use super::tables::{all_stop_hours, rates, rules_hours};
use super::wording::timed;
use super::wording::{baseline_name, regrets};
use crate::plan::{Proposal, Study};
use crate::problem::Pattern;
use crate::report::table::{Table, exact};

/// Every row carries the labels of estimated inputs, since a CSV file has no other place for them.
fn note(study: &Study) -> String {
    let notes = &study.instance.notes;
    let labelled = [("Demand", &notes.demand), ("Today's pattern", &notes.today)];
    labelled.iter().filter_map(|(what, note)| Some(format!("{what}: {}", note.as_ref()?))).collect::<Vec<_>>().join(" ")
}

pub(super) fn plan(study: &Study) -> Vec<u8> {
    let mut table = Table::new("")
        .numbers(["gamma", "z", "z_baseline", "gain_percent", "gain_hours"])
        .numbers(["stop_rate", "sd_trains", "sd_stations"])
        .numbers(["baseline_stop_rate", "baseline_sd_trains", "baseline_sd_stations"])
        .numbers(["worse_off_percent", "all_stop_cost_hours", "proven"])
        .text(["pattern", "baseline", "baseline_pattern", "note"])
        .numbers(["lower_bound", "timetable_gain_percent", "rules_cost_hours"])
        .text(["trains", "baseline_trains"])
        .numbers(["fleet", "baseline_fleet", "train_hours", "baseline_train_hours"]);
    for proposal in &study.proposals {
        let Proposal { gamma, solution, baseline_z, fairness, .. } = proposal;
        // A line for each line of columns above.
        let cells: [&[String]; 8] = [
            &[gamma.clone(), exact(solution.z), exact(*baseline_z), exact(proposal.gain()), exact(proposal.hours())],
            &rates(&solution.pattern).map(exact),
            &rates(&study.baseline).map(exact),
            &[exact(fairness.worse_off()), exact(all_stop_hours(proposal)), solution.proven.to_string()],
            &[solution.pattern.to_string(), baseline_name(study).to_owned(), study.baseline.to_string(), note(study)],
            &[solution.lower_bound, proposal.timetable_gain(), rules_hours(proposal)].map(exact),
            &[&solution.pattern, &study.baseline].map(|own| study.train_names(own).unwrap_or_default().join(",")),
            &timed(proposal)
                .map_or([None; 4], |timed| {
                    [timed.sets as f64, timed.baseline_sets as f64, timed.train_hours, timed.baseline_train_hours]
                        .map(Some)
                })
                .map(exact),
        ];
        table.row(cells.concat());
    }
    table.csv()
}

pub(super) fn stations(study: &Study) -> Vec<u8> {
    let columns = ["trips", "stops_baseline", "stops", "minutes_saved", "hours_saved"];
    let mut table = Table::new("").numbers(["gamma"]).text(["station"]).numbers(columns).text(["note"]);
    for Proposal { gamma, solution, fairness, .. } in &study.proposals {
        for (station, name) in study.instance.demand().stations().iter().enumerate() {
            let stops =
                |pattern: &Pattern| pattern.trains().iter().filter(|train| train.contains(station)).count().to_string();
            table.row([
                gamma.clone(),
                name.clone(),
                exact(fairness.trips(station)),
                stops(&study.baseline),
                stops(&solution.pattern),
                exact(fairness.minutes(station)),
                exact(fairness.hours(station)),
                note(study),
            ]);
        }
    }
    table.csv()
}

pub(super) fn sensitivity(study: &Study) -> Vec<u8> {
    let mut table =
        Table::new("").numbers(["planned_gamma", "true_gamma", "z", "extra_percent", "extra_hours"]).text(["note"]);
    for proposal in &study.proposals {
        for ((own, &z), regret) in study.proposals.iter().zip(&proposal.z_under).zip(regrets(study, proposal)) {
            let hours = (z - own.solution.z) / 60.0;
            table.row([proposal.gamma.clone(), own.gamma.clone(), exact(z), exact(regret), exact(hours), note(study)]);
        }
    }
    table.csv()
}
