//! The report of a study whose figures are set so that they can be checked by eye.

use super::wording::{cautions, verdict};
use super::{data, tables};
use crate::plan::{Planner, Study, Timed};
use crate::{Family, Registry, Scenario, Solver};

/// Today's Z is 600. Gamma 0's proposal has 300, and 540 under gamma 1. Gamma 1's has 330 under gamma 0, and 450.
fn study() -> Study {
    let mut scenario = Scenario::new("line", Family::Uniform.demand(4, 1).unwrap());
    scenario.set_today("1001,1111".parse().unwrap()).unwrap();
    let planner = Planner::new(Solver::new(&Registry::default(), "enumeration").unwrap());
    let mut study = planner.gammas(&[0.0, 1.0]).timetables(false).run(&scenario).unwrap();
    for (gamma, (proposal, z_under)) in study.proposals.iter_mut().zip([[300.0, 540.0], [330.0, 450.0]]).enumerate() {
        (proposal.baseline_z, proposal.solution.z, proposal.z_under) = (600.0, z_under[gamma], z_under.to_vec());
    }
    study
}

fn column(csv: &[u8], name: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(csv);
    let position = reader.headers().unwrap().iter().position(|header| header == name).unwrap();
    reader.records().map(|record| record.unwrap()[position].to_owned()).collect()
}

#[test]
fn the_verdict_gives_the_range_of_gains_and_the_proposal_with_the_least_regret() {
    let sentences = [
        "The proposals gain from 25.0% (gamma 1) to 50.0% (gamma 0) over today's pattern by the passenger model, \
         not yet in a timetable.",
        "If gamma is unknown, the safest is the proposal for 1: it is never more than 10.0% behind.",
    ];
    assert_eq!(verdict(&study()), sentences);
}

#[test]
fn a_proposal_that_loses_in_a_timetable_or_has_none_is_named() {
    let mut study = study();
    assert!(cautions(&study).is_empty());
    study.scenario.line_mut().set_run_times(&[60]).unwrap();
    study.proposals[0].timed = Some(Ok(Timed {
        z: 110.0,
        baseline_z: 100.0,
        sets: 3,
        baseline_sets: 4,
        train_hours: 2.0,
        baseline_train_hours: 2.5,
        under_crowding: None,
        is_dwell_lifted: false,
    }));
    study.proposals[1].timed = Some(Err("the line is full".into()));
    assert!(verdict(&study)[0].starts_with("The proposals gain -10.0% (gamma 0) over today's pattern in a timetable"));
    assert_eq!(verdict(&study)[1], "In a timetable, today's pattern is better than the proposal for gamma 0.");
    assert_eq!(cautions(&study), ["There is no timetable for gamma 1: the line is full."]);
}

#[test]
fn only_proven_patterns_are_called_optimal() {
    let mut study = study();
    let gains = |study: &Study| tables::all(study)[0].terminal();
    assert!(gains(&study).contains("The patterns are proven optimal."));
    (study.proposals[1].solution.proven, study.proposals[1].solution.lower_bound) = (false, None);
    assert!(gains(&study).contains("The patterns are the best found, not proven optimal."));
    study.proposals[1].solution.lower_bound = Some(400.0);
    assert!(gains(&study).contains("A pattern with a gap is the best found"));
}

#[test]
fn each_figure_stands_under_its_own_heading() {
    let mut study = study();
    study.proposals[0].z_without_rules = Some(240.0);
    study.proposals[1].unconstrained_z = Some(330.0);
    let plan = data::plan(&study);
    for (name, cells) in [
        ("gain_percent", ["50", "25"]),
        ("gain_hours", ["5", "2.5"]),
        ("baseline_stop_rate", ["0.5", "0.5"]),
        ("all_stop_cost_hours", ["", "2"]),
        ("baseline_pattern", ["1001,1111", "1001,1111"]),
        ("rules_cost_hours", ["1", ""]),
    ] {
        assert_eq!(column(&plan, name), cells, "{name}");
    }
    assert_eq!(column(&data::sensitivity(&study), "extra_hours"), ["0", "1.5", "0.5", "0"]);
    assert_eq!(column(&data::stations(&study), "stops_baseline")[..4], ["2", "1", "1", "2"]);
}

#[test]
fn a_note_on_the_demand_is_in_every_row_of_every_file() {
    let mut study = study();
    study.instance.notes.demand = Some("invented".to_owned());
    for file in [data::plan(&study), data::stations(&study), data::sensitivity(&study)] {
        let notes = column(&file, "note");
        assert!(notes.len() > 1 && notes.iter().all(|note| note == "Demand: invented"), "{notes:?}");
    }
}
