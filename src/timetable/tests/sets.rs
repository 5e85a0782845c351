//! The search within a fleet and a longest dwell, and with free ends, against trying every timetable.

use super::*;
use crate::problem::pairs;

#[test]
fn on_tiny_lines_the_choice_of_ends_is_as_good_as_trying_every_timetable() {
    let (mut solved, mut with_other_ends, mut held_back) = (0, 0, 0);
    for seed in 0..40 {
        let rng = &mut Rng::new(seed);
        let mut scenario = tiny_scenario(rng);
        let (stations, ends) = (scenario.line().stations().len(), scenario.ends().unwrap());
        scenario.line_mut().set_run_times(&[1 + rng.below(4) as u32]).unwrap();
        (scenario.timing.turn_time, scenario.timing.max_dwell) = (Some(rng.below(4) as f64 / 60.0), Some(2.0 / 60.0));
        scenario.timing.turn_at = (0..stations).collect();
        let timetabler = Timetabler::new().seed(seed).effort(0.3).unwrap();
        let Ok(within_todays) = timetabler.run(&scenario) else { continue };
        let todays = within_todays.baseline.unwrap().circulation.sets;
        assert!(within_todays.proposal.circulation.sets <= todays);

        scenario.timing.fleet = Some((todays + 1).saturating_sub(rng.below(4)).max(1));
        let (setup, slack) = (Setup::new(&scenario).unwrap(), if ends.len() == 3 { 0 } else { 2 });
        let runs: Vec<_> = pairs(stations).flat_map(|ends| every_run(&setup, ends, slack)).collect();
        let choices = vec![runs; ends.len()];
        let least = least_z(&setup, &choices, &mut Vec::new());
        let found = timetabler.run(&scenario).map(|study| study.proposal);
        let z = found.as_ref().map_or(f64::INFINITY, |timed| timed.z);
        assert!(z <= least + 1e-9, "seed {seed}: {z} against {least}");
        let Ok(found) = found else { continue };
        assert!(scenario.assess(found.timetable.clone()).unwrap().conflicts.is_empty());
        solved += usize::from(least.is_finite());
        with_other_ends += usize::from(found.timetable.pattern().ends() != ends);
        held_back += usize::from(z > within_todays.proposal.z + 1e-9);
    }
    assert!(solved > 20 && with_other_ends > 10 && held_back > 3, "{solved} {with_other_ends} {held_back}");
}

#[test]
fn a_long_stand_and_a_slow_run_break_the_longest_dwell() {
    let (mut scenario, timetable) = worked_example();
    let mut trains = timetable.trains().to_vec();
    trains[2][4] = Call::stop(4, 4710 + 241, 4710 + 241);
    let mut broken = |minutes: f64| {
        scenario.timing.max_dwell = Some(minutes);
        let found = scenario.assess(Timetable::new(5, trains.clone()).unwrap()).unwrap().conflicts;
        assert!(found.iter().all(|conflict| conflict.kind == ConflictKind::LongestDwell));
        found.iter().map(|conflict| (conflict.trains[0], conflict.station)).collect::<Vec<_>>()
    };
    assert_eq!([broken(5.0), broken(4.5), broken(4.0)], [vec![], vec![(0, 2)], vec![(0, 2), (2, 3)]]);
}

#[test]
fn more_sets_are_never_worse_and_every_point_keeps_the_rules() {
    let mut improved = 0;
    for seed in 0..10 {
        let rng = &mut Rng::new(seed);
        let mut scenario = random_scenario(rng, 4..=7, 2..=3);
        scenario.model = scenario.model.cycle(60.0);
        scenario.rules = vec![Rule::MustStop { station: 1 }, Rule::MinTrains { station: 0, trains: 1 }];
        scenario.timing.turn_at = vec![2];
        let tradeoff = Timetabler::new().seed(seed).effort(0.01).unwrap().tradeoff(&scenario, 1..=9).unwrap();
        let found: Vec<_> = tradeoff.points.iter().skip_while(|point| point.timed.is_err()).collect();
        let z = |point: &TradeoffPoint| point.timed.as_ref().unwrap().z;
        assert!(found.len() > 2 && found.windows(2).all(|two| z(two[1]) <= z(two[0])));
        improved += usize::from(z(found[found.len() - 1]) < z(found[0]));
        for point in found {
            scenario.timing.fleet = Some(point.fleet);
            let again = scenario.assess(point.timed.as_ref().unwrap().timetable.clone()).unwrap();
            assert!(again.conflicts.is_empty() && again.z == z(point));
        }
    }
    assert!(improved > 6, "{improved}");
}
