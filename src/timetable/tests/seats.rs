//! The cost under crowding against known values and against a linear programme.

use good_lp::{Expression, ProblemVariables, Solution, SolverModel, Variable, microlp, variable};

use super::*;
use crate::problem::pairs;

#[test]
fn the_worked_example_costs_what_is_known_under_crowding() {
    let known =
        [(1000.0, [487.5, 3317.85, 6148.21]), (70.0, [1192.5, 3619.3, 6744.6]), (50.0, [2162.8, 4773.3, 7727.9])];
    for (seats, values) in known {
        for (gamma, z) in [0.0, 0.5, 1.0].into_iter().zip(values) {
            let (mut scenario, timetable) = worked_example();
            scenario.model = ModelOptions::default().gamma(gamma);
            (scenario.timing.seats, scenario.timing.crowding) = (vec![seats], Some(1.0));
            let found = scenario.assess(timetable).unwrap().z;
            assert!((found / z - 1.0).abs() < 1e-3, "{seats} seats, gamma {gamma}: {found} is not {z}");
        }
    }
}

/// The seconds of a way to make a trip, and each train and section that it rides.
type Way = (i64, Vec<(usize, usize)>);

/// Every way from a platform, for someone who is there at this time. With `None` they come just in time.
fn every_way(setup: &Setup, timetable: &Timetable, from: usize, to: usize, time: Option<i64>) -> Vec<Way> {
    let mut ways = Vec::new();
    for (train, boards) in timetable.calls_at(from).filter(|(_, call)| call.stops) {
        let wait = time.map_or(0, |time| (boards.departure - time).rem_euclid(setup.cycle));
        for alights in (from + 1..=to).filter_map(|station| timetable.call(train, station)).filter(|call| call.stops) {
            let seconds = wait + alights.arrival - boards.departure;
            let rides: Vec<_> = (from..alights.station).map(|section| (train, section)).collect();
            if alights.station == to {
                ways.push((seconds, rides));
            } else if let Some(changes) = setup.changes {
                let onward =
                    every_way(setup, timetable, alights.station, to, Some(alights.arrival + changes.least_time));
                let seconds = seconds + changes.least_time + changes.penalty;
                ways.extend(onward.into_iter().map(|(more, rest)| (seconds + more, [&rides[..], &rest].concat())));
            }
        }
    }
    ways
}

/// Each group of travellers with its trips, the seconds that are no part of its cost, and every way that it has.
fn every_group(setup: &Setup, timetable: &Timetable) -> Vec<(f64, f64, Vec<Way>)> {
    let mut groups = Vec::new();
    for (from, to) in pairs(setup.stations()).filter(|&(from, to)| setup.demand.trips(from, to) > 0.0) {
        let (trips, gamma, non_stop) = (setup.demand.trips(from, to), setup.gammas[0], setup.non_stop_time(from, to));
        groups.push((trips * (1.0 - gamma), non_stop, every_way(setup, timetable, from, to, None)));
        let mut times: Vec<i64> =
            timetable.calls_at(from).map(|(_, call)| call.departure.rem_euclid(setup.cycle)).collect();
        times.sort_unstable();
        times.push(times[0] + setup.cycle);
        for two in times.windows(2) {
            let gap = (two[1] - two[0]) as f64;
            let ways = every_way(setup, timetable, from, to, Some(two[1]));
            groups.push((trips * gamma * gap / setup.cycle as f64, non_stop - gap / 2.0, ways));
        }
    }
    groups
}

/// Z from Beckmann's programme over every way, with each price rising in small steps. The steps are made finer
/// around the loads of the solution before.
fn z_by_linear_programme(setup: &Setup, timetable: &Timetable) -> f64 {
    const STEPS: usize = 16;
    let groups = every_group(setup, timetable);
    let links: Vec<_> =
        (0..timetable.trains().len()).flat_map(|train| (1..setup.stations()).map(move |to| (train, to - 1))).collect();
    let price = |(train, section): (usize, usize), load: f64| {
        setup.crowding * setup.run_times[section] as f64 * (load / setup.capacity(train) - 1.0).max(0.0)
    };
    let all_trips: f64 = setup.demand.by_pair().iter().sum();
    let (mut loads, mut z) = (vec![all_trips / 2.0; links.len()], 0.0);
    for refinement in 0..8 {
        let width = all_trips / STEPS as f64 / 3f64.powi(refinement);
        let (mut variables, mut rows, mut seconds) = (ProblemVariables::new(), Vec::new(), Expression::default());
        let mut riding = vec![Expression::default(); links.len()];
        for (trips, allowance, ways) in &groups {
            let flows: Vec<Variable> = variables.add_vector(variable().min(0), ways.len());
            for (&flow, (length, rides)) in flows.iter().zip(ways) {
                seconds += flow * (*length as f64 - allowance);
                rides.iter().for_each(|ride| riding[links.iter().position(|link| link == ride).unwrap()] += flow);
            }
            rows.push(flows.into_iter().sum::<Expression>().eq(*trips));
        }
        let mut objective = seconds.clone();
        for ((&link, riding), load) in links.iter().zip(&riding).zip(&loads) {
            let near =
                (0..=STEPS).map(|step| (load + width * (step as f64 - STEPS as f64 / 2.0)).clamp(0.0, all_trips));
            let mut bounds: Vec<f64> = near.chain([0.0, setup.capacity(link.0), 2.0 * all_trips]).collect();
            bounds.sort_by(f64::total_cmp);
            let mut priced = Expression::default();
            for two in bounds.windows(2).filter(|two| two[0] < two[1]) {
                let part = variables.add(variable().clamp(0, two[1] - two[0]));
                (priced, objective) = (priced + part, objective + part * price(link, (two[0] + two[1]) / 2.0));
            }
            rows.push(priced.eq(riding.clone()));
        }
        let solution = variables.minimise(objective).using(microlp).with_all(rows).solve().unwrap();
        loads = riding.into_iter().map(|riding| solution.eval(riding)).collect();
        z = solution.eval(seconds)
            + links.iter().zip(&loads).map(|(&link, &load)| load * price(link, load)).sum::<f64>();
    }
    z / 60.0
}

#[test]
fn the_equilibrium_agrees_with_a_linear_programme_over_every_journey() {
    let mut crowded = 0;
    for seed in 0..40 {
        let rng = &mut Rng::new(seed);
        let mut scenario = random_scenario(rng, 3..=4, 2..=3);
        let ends = scenario.ends().unwrap();
        let timetable = random_timetable(rng, &Setup::new(&scenario).unwrap(), &ends);
        let Ok(uncrowded) = scenario.assess(timetable.clone()) else { continue };
        scenario.timing.seats = ends.iter().map(|_| rng.pick(&[5.0, 15.0, 30.0])).collect();
        (scenario.timing.crowding, scenario.timing.demand_cycles) = (Some(rng.pick(&[0.3, 1.0, 4.0])), Some(2.0));
        let setup = Setup::new(&scenario).unwrap();
        let (expected, found) = (z_by_linear_programme(&setup, &timetable), scenario.assess(timetable).unwrap().z);
        assert!((found - expected).abs() <= 2e-4 * expected + 1e-6, "seed {seed}: {found} is not {expected}");
        crowded += usize::from(found > 1.01 * uncrowded.z);
    }
    assert!(crowded > 20, "{crowded}");
}

#[test]
fn on_tiny_lines_the_search_under_crowding_is_near_to_trying_every_timetable() {
    let mut changed_by_seats = 0;
    for seed in 0..30 {
        let mut scenario = tiny_scenario(&mut Rng::new(seed));
        if scenario.ends().unwrap().len() > 2 {
            continue;
        }
        scenario.line_mut().set_run_times(&[4]).unwrap();
        (scenario.timing.seats, scenario.timing.crowding) = (vec![20.0, 40.0], Some(1.0));
        let (setup, ends) = (Setup::new(&scenario).unwrap(), scenario.ends().unwrap());
        let choices: Vec<_> = ends.iter().map(|&ends| every_run(&setup, ends, 2)).collect();
        let least = least_z(&setup, &choices, &mut Vec::new());
        let timetabler = Timetabler::new().seed(seed).effort(0.03).unwrap();
        let found = timetabler.run(&scenario).map_or(f64::INFINITY, |study| study.proposal.z);
        assert!(found <= least * 1.001 + 1e-9, "seed {seed}: {found} against {least}");
        scenario.timing.crowding = None;
        let blind = timetabler.run(&scenario).ok().and_then(|study| study.under_crowding);
        changed_by_seats += usize::from(blind.is_some_and(|blind| blind.z > 1.01 * found));
    }
    assert!(changed_by_seats > 2, "{changed_by_seats}");
}
