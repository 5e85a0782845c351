//! A study's tables, for people and as CSV.

use super::baseline_name;
use crate::plan::{Proposal, Rates, Study};
use crate::problem::Pattern;
use crate::report::table::{Table, cell, exact};
use crate::support::text::count;

pub(super) fn all(study: &Study) -> Vec<Table> {
    [gains(study), all_stop_cost(study), stations(study), sensitivity(study)]
        .into_iter()
        .filter(|table| !table.is_empty())
        .collect()
}

fn rates(pattern: &Pattern) -> [f64; 3] {
    let Rates { rate, sd_trains, sd_stations } = Rates::of(pattern);
    [rate, sd_trains, sd_stations]
}

fn gammas(study: &Study) -> impl Iterator<Item = String> {
    study.proposals.iter().map(|proposal| format!("gamma {}", proposal.gamma))
}

/// The paper's Table 2 and the figures of its Figure 2.
fn gains(study: &Study) -> Table {
    let instance = &study.instance;
    let size = format!("{} stations, {}", instance.stations(), count(instance.trains(), "train"));
    let mut table = Table::new(format!("{}: gain over {} ({size})", instance.name(), baseline_name(study)))
        .text(["pattern"])
        .numbers(["gain %", "passenger-hours", "stop rate", "sd trains", "sd stations", "trips worse off %"]);
    let shown = |pattern| rates(pattern).map(|rate| cell(rate, 3));
    let baseline = [baseline_name(study).to_owned(), String::new(), String::new()];
    table.row(baseline.into_iter().chain(shown(&study.baseline)).chain([String::new()]));
    for (name, proposal) in gammas(study).zip(&study.proposals) {
        let gain = [name, cell(proposal.gain(), 1), cell(proposal.hours(), 1)];
        table.row(
            gain.into_iter().chain(shown(&proposal.solution.pattern)).chain([cell(proposal.fairness.worse_off, 1)]),
        );
    }
    let proven = study.proposals.iter().all(|proposal| proposal.solution.proven);
    let quality = if proven { "proven optimal" } else { "the best found, not proven optimal" };
    table.notes.push(
        "Gamma is the share of travellers who turn up at random. Hours are for the period that the demand covers."
            .to_owned(),
    );
    table.notes.push(format!("Passenger model: {}. The patterns are {quality}.", study.times));
    table
}

/// The passenger-hours that the all-stop train costs, at the least.
fn all_stop_hours(proposal: &Proposal) -> Option<f64> {
    Some((proposal.solution.z - proposal.unconstrained_z?) / 60.0)
}

fn all_stop_cost(study: &Study) -> Table {
    let mut table = Table::new("What keeping an all-stop train costs")
        .text(["pattern"])
        .numbers(["passenger-hours", "% of today's cost"]);
    for (name, proposal) in gammas(study).zip(&study.proposals) {
        if let Some(hours) = all_stop_hours(proposal) {
            let share = (proposal.baseline_z > 0.0).then(|| 6000.0 * hours / proposal.baseline_z);
            table.row([name, cell(hours, 1), cell(share, 1)]);
        }
    }
    table.notes.push("Each proposal against the best pattern found without that rule, today's included.".to_owned());
    table
}

fn stations(study: &Study) -> Table {
    let title = format!("Who gains and who loses: minutes saved against {} on a mean trip", baseline_name(study));
    let mut table = Table::new(title).text(["station"]).numbers(["trips"]).numbers(gammas(study));
    for (station, name) in study.instance.demand().stations().iter().enumerate() {
        let minutes = study.proposals.iter().map(|proposal| cell(proposal.fairness.minutes(station), 1));
        table.row([name.clone(), cell(study.proposals[0].fairness.trips(station), 0)].into_iter().chain(minutes));
    }
    table.notes.push("Trips to or from the station. A negative figure is a loss.".to_owned());
    table
}

/// Under each gamma, how far a proposal is behind that gamma's own, in percent.
pub(super) fn regrets(study: &Study, proposal: usize) -> impl Iterator<Item = Option<f64>> {
    let against = study.proposals[proposal].z_under.iter().zip(&study.proposals);
    against.map(|(z, own)| (own.solution.z > 0.0).then(|| 100.0 * (z / own.solution.z - 1.0)))
}

fn sensitivity(study: &Study) -> Table {
    let really = study.proposals.iter().map(|proposal| format!("really {}", proposal.gamma));
    let mut table =
        Table::new("If gamma is really another value: extra cost in %").text(["planned for"]).numbers(really);
    for (proposal, name) in gammas(study).enumerate().filter(|_| study.proposals.len() > 1) {
        table.row(std::iter::once(name).chain(regrets(study, proposal).map(|regret| cell(regret, 1))));
    }
    table.notes.push("Each proposal against the one planned for the true gamma.".to_owned());
    table
}

/// Every row carries the labels of estimated inputs, since a CSV file has no other place for them.
fn note(study: &Study) -> String {
    let notes = &study.instance.notes;
    let labelled = [("Demand", &notes.demand), ("Today's pattern", &notes.today)];
    labelled.iter().filter_map(|(what, note)| Some(format!("{what}: {}", note.as_ref()?))).collect::<Vec<_>>().join(" ")
}

pub(super) fn plan_csv(study: &Study) -> Vec<u8> {
    let mut table = Table::new("")
        .numbers(["gamma", "z", "z_baseline", "gain_percent", "gain_hours", "stop_rate", "sd_trains", "sd_stations"])
        .numbers([
            "baseline_stop_rate",
            "baseline_sd_trains",
            "baseline_sd_stations",
            "worse_off_percent",
            "all_stop_cost_hours",
            "proven",
        ])
        .text(["pattern", "baseline", "baseline_pattern", "note"]);
    for proposal in &study.proposals {
        let solution = &proposal.solution;
        let gains = [exact(solution.z), exact(proposal.baseline_z), exact(proposal.gain()), exact(proposal.hours())];
        let rates = rates(&solution.pattern).into_iter().chain(rates(&study.baseline)).map(exact);
        let rest = [exact(proposal.fairness.worse_off), exact(all_stop_hours(proposal)), solution.proven.to_string()];
        let words =
            [solution.pattern.to_string(), baseline_name(study).to_owned(), study.baseline.to_string(), note(study)];
        table.row([proposal.gamma.clone()].into_iter().chain(gains).chain(rates).chain(rest).chain(words));
    }
    table.csv()
}

pub(super) fn stations_csv(study: &Study) -> Vec<u8> {
    let columns = ["trips", "stops_baseline", "stops", "minutes_saved", "hours_saved"];
    let mut table = Table::new("").numbers(["gamma"]).text(["station"]).numbers(columns).text(["note"]);
    for Proposal { gamma, solution, fairness, .. } in &study.proposals {
        for (station, name) in study.instance.demand().stations().iter().enumerate() {
            let stops =
                |pattern: &Pattern| pattern.trains().iter().filter(|train| train.contains(station)).count().to_string();
            let saved = [exact(fairness.minutes(station)), exact(fairness.hours(station)), note(study)];
            let place = [
                gamma.clone(),
                name.clone(),
                exact(fairness.trips(station)),
                stops(&study.baseline),
                stops(&solution.pattern),
            ];
            table.row(place.into_iter().chain(saved));
        }
    }
    table.csv()
}

pub(super) fn sensitivity_csv(study: &Study) -> Vec<u8> {
    let mut table =
        Table::new("").numbers(["planned_gamma", "true_gamma", "z", "extra_percent", "extra_hours"]).text(["note"]);
    for (position, proposal) in study.proposals.iter().enumerate() {
        for ((own, &z), regret) in study.proposals.iter().zip(&proposal.z_under).zip(regrets(study, position)) {
            let hours = (z - own.solution.z) / 60.0;
            table.row([proposal.gamma.clone(), own.gamma.clone(), exact(z), exact(regret), exact(hours), note(study)]);
        }
    }
    table.csv()
}
