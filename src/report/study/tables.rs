//! A study's tables for people.

use super::wording::{baseline_name, regrets, rules_cost, timed};
use crate::plan::{Proposal, Rates, Study};
use crate::problem::Pattern;
use crate::report::table::{Table, cell};
use crate::solver::Solution;
use crate::support::text::count;

pub(super) fn all(study: &Study) -> Vec<Table> {
    [gains(study), in_timetables(study), rules_costs(study), all_stop_cost(study), stations(study), sensitivity(study)]
        .into_iter()
        .filter(|table| !table.is_empty())
        .collect()
}

pub(super) fn rates(pattern: &Pattern) -> [f64; 3] {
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
        .numbers(["gain %", "in a timetable %", "passenger-hours", "stop rate", "sd trains", "sd stations"])
        .numbers(["trips worse off %", "gap %"]);
    let shown = |pattern| rates(pattern).map(|rate| cell(rate, 3));
    let blanks = |count| vec![String::new(); count];
    table.row([vec![baseline_name(study).to_owned()], blanks(3), shown(&study.baseline).to_vec(), blanks(2)].concat());
    for (name, proposal) in gammas(study).zip(&study.proposals) {
        let gain = [name, cell(proposal.gain(), 1), cell(proposal.timetable_gain(), 1), cell(proposal.hours(), 1)];
        let rest = [cell(proposal.fairness.worse_off(), 1), gap_cell(&proposal.solution)];
        table.row(gain.into_iter().chain(shown(&proposal.solution.pattern)).chain(rest));
    }
    table.notes = notes_on_gains(study);
    table
}

/// Each gain in a timetable, with what it takes of the operator.
fn in_timetables(study: &Study) -> Table {
    let before = baseline_name(study);
    let mut table = Table::new("In a timetable: the gain, the train sets and the train-hours")
        .text(["pattern"])
        .numbers(["gain %".to_owned(), "sets".to_owned(), format!("sets, {before}")])
        .numbers(["train-hours".to_owned(), format!("train-hours, {before}")]);
    for (name, proposal) in gammas(study).zip(&study.proposals) {
        let Some(timed) = timed(proposal) else { continue };
        let sets = [timed.sets, timed.baseline_sets].map(|sets| sets.to_string());
        let hours = [timed.train_hours, timed.baseline_train_hours].map(|hours| cell(hours, 1));
        table.row([name, cell(proposal.timetable_gain(), 1)].into_iter().chain(sets).chain(hours));
    }
    table.notes.push("Sets and train-hours are for one cycle in both directions, without spares.".to_owned());
    table
}

fn gap_cell(solution: &Solution) -> String {
    if solution.proven { "proven".to_owned() } else { cell(solution.gap().map(|gap| 100.0 * gap), 2) }
}

fn notes_on_gains(study: &Study) -> Vec<String> {
    let quality = match study.proposals.iter().map(|proposal| &proposal.solution).find(|solution| !solution.proven) {
        None => "The patterns are proven optimal.",
        Some(Solution { lower_bound: None, .. }) => "The patterns are the best found, not proven optimal.",
        Some(_) => {
            "A pattern with a gap is the best found, not proven optimal: its Z is at most that far above the optimum."
        }
    };
    let mut notes = vec![
        "Gamma is the share of travellers who turn up at random. Hours are for the period that the demand covers."
            .to_owned(),
        format!("Passenger model: {}. {quality}", study.times),
    ];
    if study.proposals.iter().any(|proposal| proposal.timetable_gain().is_some()) {
        let meaning = "the gain when both patterns have real times, with the same effort and no changes of train";
        let crowding = if study.scenario.timing.crowding > Some(0.0) { ", and crowding counts" } else { "" };
        notes.push(format!("In a timetable: {meaning}{crowding}."));
    }
    notes
}

/// The passenger-hours that the rules cost.
pub(super) fn rules_hours(proposal: &Proposal) -> Option<f64> {
    Some((proposal.solution.z - proposal.z_without_rules?) / 60.0)
}

fn rules_costs(study: &Study) -> Table {
    let columns = ["passenger-hours", "% of the baseline's cost"];
    let mut table = Table::new("What the rules cost").text(["pattern"]).numbers(columns);
    for (name, proposal) in gammas(study).zip(&study.proposals) {
        if let Some(hours) = rules_hours(proposal) {
            table.row([name, cell(hours, 1), cell(rules_cost(proposal), 1)]);
        }
    }
    table.notes.push("Each proposal against the best pattern found without the rules.".to_owned());
    table
}

/// The passenger-hours that the all-stop train costs, at the least.
pub(super) fn all_stop_hours(proposal: &Proposal) -> Option<f64> {
    Some((proposal.solution.z - proposal.unconstrained_z?) / 60.0)
}

fn all_stop_cost(study: &Study) -> Table {
    let mut table = Table::new("What keeping an all-stop train costs")
        .text(["pattern"])
        .numbers(["passenger-hours", "% of today's cost"]);
    for (name, proposal) in gammas(study).zip(&study.proposals) {
        if let Some(hours) = all_stop_hours(proposal) {
            let share = (proposal.baseline_z > 0.0).then(|| 100.0 * 60.0 * hours / proposal.baseline_z);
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

fn sensitivity(study: &Study) -> Table {
    let really = study.proposals.iter().map(|proposal| format!("really {}", proposal.gamma));
    let mut table =
        Table::new("If gamma is really another value: extra cost in %").text(["planned for"]).numbers(really);
    for (proposal, name) in study.proposals.iter().zip(gammas(study)).filter(|_| study.proposals.len() > 1) {
        table.row(std::iter::once(name).chain(regrets(study, proposal).into_iter().map(|regret| cell(regret, 1))));
    }
    table.notes.push("Each proposal against the one planned for the true gamma.".to_owned());
    table
}
