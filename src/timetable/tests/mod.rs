//! The checker against a tick-by-tick count, the scorer against simulated passengers, and the search against
//! trying every timetable.

mod seats;
mod sets;

use proptest::prelude::*;

use super::check::conflicts;
use super::*;
use crate::testing::{random_scenario, seeded};
use crate::{Cause, Demand, ModelOptions, Pattern, Rng, Rule, Scenario};

/// Trains with random stops and times, which seldom keep the rules.
fn random_timetable(rng: &mut Rng, setup: &Setup, ends: &[(usize, usize)]) -> Timetable {
    let mut train = |&(first, last): &(usize, usize)| {
        let stops: Vec<bool> =
            (0..=last).map(|station| station == first || station == last || rng.below(3) > 0).collect();
        let mut calls = vec![Call::stop(first, 0, 0)];
        calls[0].arrival = 30 * rng.below(setup.cycle as usize / 30) as i64;
        calls[0].departure = calls[0].arrival;
        for station in first + 1..=last {
            let run = setup.run_times[station - 1] + setup.slowing_on(station - 1, stops[station - 1], stops[station]);
            let arrival = calls[calls.len() - 1].departure + run + rng.pick(&[0, 0, 0, 45]);
            let dwell =
                if stops[station] && station < last { setup.dwells[station] + rng.pick(&[0, 0, 180, 400]) } else { 0 };
            calls.push(Call { station, stops: stops[station], arrival, departure: arrival + dwell });
        }
        calls
    };
    Timetable::new(setup.stations(), ends.iter().map(&mut train).collect()).unwrap()
}

/// Every run of every train over enough cycles to hold any journey that starts in the cycle from 0.
fn unrolled(setup: &Setup, timetable: &Timetable) -> Vec<Vec<Call>> {
    let latest = timetable.trains().iter().flatten().map(|call| call.departure).max().unwrap();
    let change = setup.changes.map_or(0, |changes| changes.least_time + setup.cycle);
    let reach = (3 * latest + change * setup.stations() as i64) / setup.cycle + 3;
    let shifted = |calls: &[Call], by: i64| -> Vec<Call> {
        calls.iter().map(|call| Call { arrival: call.arrival + by, departure: call.departure + by, ..*call }).collect()
    };
    timetable
        .trains()
        .iter()
        .flat_map(|calls| (-reach..=reach).map(|later| shifted(calls, later * setup.cycle)))
        .collect()
}

/// The earliest arrival, penalties included, of a passenger who boards this run at `from`. It tries every way.
fn ride(setup: &Setup, runs: &[Vec<Call>], run: &[Call], from: usize, to: usize) -> Option<i64> {
    let onward = run.iter().filter(|call| call.stops && (from + 1..=to).contains(&call.station));
    let alight = |call: &Call| match setup.changes {
        _ if call.station == to => Some(call.arrival),
        Some(changes) => {
            Some(turn_up(setup, runs, call.station, to, (call.arrival + changes.least_time) as f64)? + changes.penalty)
        }
        None => None,
    };
    onward.filter_map(alight).min()
}

/// The same for one who is on the platform at this time, and considers the trains of the next cycle.
fn turn_up(setup: &Setup, runs: &[Vec<Call>], from: usize, to: usize, time: f64) -> Option<i64> {
    let can_board = |call: &Call| {
        call.stops && call.station == from && (time..time + setup.cycle as f64).contains(&(call.departure as f64))
    };
    runs.iter().filter(|run| run.iter().any(can_board)).filter_map(|run| ride(setup, runs, run, from, to)).min()
}

/// The mean cost of simulated passengers: one turns up in the middle of each second, and one plans ahead.
fn simulated_minutes(setup: &Setup, runs: &[Vec<Call>], from: usize, to: usize) -> Option<f64> {
    let leaves = |run: &[Call]| run.iter().find(|call| call.stops && call.station == from).map(|call| call.departure);
    let soon =
        runs.iter().filter_map(|run| Some((leaves(run).filter(|time| (0..=2 * setup.cycle).contains(time))?, run)));
    let offers: Vec<(i64, i64)> =
        soon.filter_map(|(leaves, run)| Some((leaves, ride(setup, runs, run, from, to)?))).collect();
    let planned = offers.iter().map(|(leaves, arrives)| arrives - leaves).min()? as f64;
    let from_second = |second: i64| {
        offers.iter().filter(|offer| offer.0 > second).map(|offer| offer.1).min().unwrap() as f64
            - (second as f64 + 0.5)
    };
    let at_random = (0..setup.cycle).map(from_second).sum::<f64>() / setup.cycle as f64;
    let gamma = setup.gammas[0];
    Some((gamma * at_random + (1.0 - gamma) * planned - setup.non_stop_time(from, to)) / 60.0)
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn the_scorer_agrees_with_simulated_passengers(seed: u64) {
        let rng = &mut Rng::new(seed);
        let scenario = random_scenario(rng, 2..=5, 1..=4);
        let setup = Setup::new(&scenario).unwrap();
        let timetable = random_timetable(rng, &setup, &scenario.ends().unwrap());
        let runs = unrolled(&setup, &timetable);
        let pairs = || crate::problem::pairs(setup.stations());
        let simulated: Vec<Option<f64>> = pairs().map(|(r, s)| simulated_minutes(&setup, &runs, r, s)).collect();
        let Ok(timed) = Assessment::new(&setup, timetable) else {
            prop_assert!(simulated.iter().zip(setup.demand.by_pair()).any(|(cost, &trips)| cost.is_none() && trips > 0.0));
            return Ok(());
        };
        for (plain, simulated) in timed.pair_costs.iter().zip(&simulated) {
            prop_assert_eq!(plain.is_some(), simulated.is_some());
            prop_assert!((plain.unwrap_or(0.0) - simulated.unwrap_or(0.0)).abs() < 1e-9, "{plain:?} {simulated:?}");
        }
        for section in 0..setup.stations() - 1 {
            let crossing: f64 = pairs().filter(|&(r, s)| r <= section && section < s).map(|(r, s)| setup.demand.trips(r, s)).sum();
            prop_assert!((timed.loads.iter().map(|loads| loads[section]).sum::<f64>() - crossing).abs() < 1e-9);
        }
    }

    #[test]
    fn the_checker_agrees_with_looking_at_every_run_and_every_second(seed: u64) {
        let rng = &mut Rng::new(seed);
        let scenario = random_scenario(rng, 2..=5, 1..=4);
        let setup = Setup::new(&scenario).unwrap();
        let timetable = random_timetable(rng, &setup, &scenario.ends().unwrap());
        let (found, runs) = (conflicts(&setup, &timetable), unrolled(&setup, &timetable));
        let has = |kind| found.iter().any(|conflict| conflict.kind == kind);
        let sections: Vec<&[Call]> = runs.iter().flat_map(|run| run.windows(2)).collect();
        let is_ahead = |a: &[Call], b: &[Call]| a[0].departure + setup.headway <= b[0].departure && a[1].arrival + setup.headway <= b[1].arrival;
        let clash = |(a, b): (&[Call], &[Call])| a[0].station == b[0].station && !is_ahead(a, b) && !is_ahead(b, a);
        let is_out_of_order = (0..sections.len()).any(|i| (0..i).any(|j| clash((sections[i], sections[j]))));
        prop_assert_eq!(has(ConflictKind::Order), is_out_of_order);
        let overflows = |station: usize| {
            let calls: Vec<&Call> = runs.iter().flatten().filter(|call| call.station == station).collect();
            let held = |second: i64| calls.iter().filter(|call| (call.arrival..call.departure + setup.headway).contains(&second)).count();
            (0..setup.cycle).any(|second| held(second) > setup.tracks[station])
        };
        prop_assert_eq!(has(ConflictKind::Tracks), (0..setup.stations()).any(overflows));
        prop_assert!(!has(ConflictKind::Running) && !has(ConflictKind::Standing));
    }
}

/// A line of three or four stations whose cycle has only a few seconds, so that every timetable can be tried.
fn tiny_scenario(rng: &mut Rng) -> Scenario {
    let (m, n) = rng.pick(&[(3, 2), (3, 3), (4, 2)]);
    let mut scenario = random_scenario(rng, m..=m, n..=n);
    let seconds = |seconds: usize| seconds as f64 / 60.0;
    scenario.model =
        ModelOptions { cycle: Some(seconds(3 + rng.below(6))), stop_loss: Some(seconds(3)), ..scenario.model };
    (scenario.timing.headway, scenario.timing.dwell) = (Some(seconds(rng.pick(&[1, 1, 2]))), Some(seconds(1)));
    (scenario.timing.change_time, scenario.timing.change_penalty) = (Some(seconds(1)), Some(seconds(rng.below(2))));
    (0..m).for_each(|station| scenario.line_mut().set_stop_loss(station, seconds(3)).unwrap());
    scenario
}

/// Every way for one train to run with up to `slack` seconds of dwelling and dawdling, from the time 0.
fn every_run(setup: &Setup, (first, last): (usize, usize), slack: i64) -> Vec<Vec<Call>> {
    let mut runs = vec![(vec![Call::stop(first, 0, 0)], slack)];
    for station in first + 1..=last {
        let mut longer = Vec::new();
        for (calls, slack) in runs {
            let before = calls[calls.len() - 1];
            for stops in [true, false].into_iter().filter(|&stops| stops || station < last) {
                let earliest = before.departure
                    + setup.run_times[station - 1]
                    + setup.slowing_on(station - 1, before.stops, stops);
                let stands = stops && station < last;
                for (late, extra) in (0..=slack)
                    .flat_map(|late| (0..=if stands { slack - late } else { 0 }).map(move |extra| (late, extra)))
                {
                    let departure = earliest + late + if stands { setup.dwells[station] + extra } else { 0 };
                    let call = Call { station, stops, arrival: earliest + late, departure };
                    longer.push(([&calls[..], &[call]].concat(), slack - late - extra));
                }
            }
        }
        runs = longer;
    }
    runs.into_iter().map(|(calls, _)| calls).collect()
}

/// The least Z of all the timetables that can run, adding one train after another to those already placed.
fn least_z(setup: &Setup, choices: &[Vec<Vec<Call>>], placed: &mut Vec<Vec<Call>>) -> f64 {
    if !placed.is_empty() {
        let timetable = Timetable::new(setup.stations(), placed.clone()).unwrap();
        if !conflicts(setup, &timetable).is_empty() {
            return f64::INFINITY;
        }
        if placed.len() == choices.len() {
            let is_within_fleet = |timed: &Assessment| setup.fleet.is_none_or(|fleet| timed.circulation.sets <= fleet);
            return Assessment::new(setup, timetable)
                .ok()
                .filter(is_within_fleet)
                .map_or(f64::INFINITY, |timed| timed.z);
        }
    }
    let mut least = f64::INFINITY;
    for calls in &choices[placed.len()] {
        for by in 0..if placed.is_empty() { 1 } else { setup.cycle } {
            placed.push(
                calls
                    .iter()
                    .map(|call| Call { arrival: call.arrival + by, departure: call.departure + by, ..*call })
                    .collect(),
            );
            least = least.min(least_z(setup, choices, placed));
            placed.pop();
        }
    }
    least
}

#[test]
fn on_tiny_lines_the_search_is_as_good_as_trying_every_timetable() {
    let (mut solved, mut ruled_out) = (0, 0);
    for seed in 0..60 {
        let scenario = tiny_scenario(&mut Rng::new(seed));
        let (setup, ends) = (Setup::new(&scenario).unwrap(), scenario.ends().unwrap());
        let slack = if ends.len() == 3 { 2 } else { 3 };
        let choices: Vec<_> = ends.iter().map(|&ends| every_run(&setup, ends, slack)).collect();
        let least = least_z(&setup, &choices, &mut Vec::new());
        match Timetabler::new().seed(seed).effort(0.5).unwrap().run(&scenario) {
            Ok(study) => {
                assert!(study.proposal.z <= least + 1e-9, "seed {seed}: {} against {least}", study.proposal.z);
                solved += usize::from(least.is_finite());
            }
            Err(error) => {
                assert_eq!(least, f64::INFINITY, "seed {seed}: {error}");
                ruled_out += usize::from(error.cause() == Cause::NoTimetable { is_impossible: true });
            }
        }
    }
    assert!(solved > 40 && ruled_out > 2, "{solved} {ruled_out}");
}

fn worked_example() -> (Scenario, Timetable) {
    let scenario = Scenario::new("five", Demand::load("tests/cases/five-stations.csv", &[]).unwrap().0);
    let trains: [&[(i64, i64)]; 3] = [
        &[(0, 0), (810, 870), (1680, 1980), (2790, 2850), (3660, 3660)],
        &[(390, 390), (1095, 1095), (1800, 1860), (2565, 2565), (3270, 3270)],
        &[(2100, 2100), (2805, 2805), (3405, 3405), (4005, 4005), (4710, 4710)],
    ];
    let pattern: Pattern = "11111,10101,10001".parse().unwrap();
    let calls = |(times, stops): (&&[(i64, i64)], &crate::Stops)| {
        (0..)
            .zip(*times)
            .map(|(station, &(arrival, departure))| Call {
                station,
                stops: stops.contains(station),
                arrival,
                departure,
            })
            .collect()
    };
    (scenario, Timetable::new(5, trains.iter().zip(pattern.trains()).map(calls).collect()).unwrap())
}

#[test]
fn the_worked_example_scores_as_known() {
    let known = [
        ((true, 2.0, 5.0), [540.0, 3381.5, 6223.0]),
        ((false, 2.0, 5.0), [487.5, 3317.854167, 6148.208333]),
        ((false, 1.0, 0.0), [312.5, 3154.0, 5995.5]),
    ];
    for ((no_changes, change_time, penalty), values) in known {
        for (gamma, z) in [0.0, 0.5, 1.0].into_iter().zip(values) {
            let (mut scenario, timetable) = worked_example();
            scenario.model = ModelOptions::default().gamma(gamma);
            (scenario.timing.no_changes, scenario.timing.change_time, scenario.timing.change_penalty) =
                (no_changes, Some(change_time), Some(penalty));
            let timed = scenario.assess(timetable).unwrap();
            assert!((timed.z - z).abs() < 1e-6 && timed.conflicts.is_empty(), "{} is not {z}", timed.z);
            assert_eq!(timed.overtakings, [Overtaking { station: 2, slow: 0, fast: 1 }]);
        }
    }
}

#[test]
fn the_worked_example_needs_two_tracks_at_its_overtaking() {
    let (mut scenario, timetable) = worked_example();
    scenario.line_mut().set_tracks(2, 1).unwrap();
    let found = scenario.assess(timetable).unwrap().conflicts;
    assert_eq!(
        found.iter().map(|at| (at.kind, at.station, at.time, &at.trains[..])).collect::<Vec<_>>(),
        [(ConflictKind::Tracks, 2, 1800, &[1, 0][..])]
    );
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_timetable_keeps_the_rules_and_is_never_worse_than_todays_stops(seed: u64) {
        let rng = &mut Rng::new(seed);
        let mut scenario = random_scenario(rng, 4..=9, 2..=5);
        scenario.model = scenario.model.cycle(60.0);
        let (stations, instance) = (scenario.line().stations().len(), scenario.instance().unwrap());
        let today = crate::Search::new(&instance, seed).random_pattern();
        scenario.set_today(today.clone()).unwrap();
        let station = rng.below(stations);
        scenario.rules.push(Rule::MinTrains { station, trains: today.trains().iter().filter(|stops| stops.contains(station)).count() });
        scenario.keep_today.push(rng.below(today.trains().len()));
        scenario.max_loss = rng.pick(&[None, Some(0.0), Some(1.0)]);
        let study = Timetabler::new().seed(seed).effort(0.02).unwrap().run(&scenario).unwrap();
        scenario.check(&study.proposal.timetable.pattern()).unwrap();
        prop_assert!(study.proposal.z <= study.baseline.unwrap().z && study.proposal.conflicts.is_empty());
        prop_assert!(scenario.max_loss.is_none_or(|minutes| study.fairness.unwrap().losing_over(minutes).next().is_none()));
    }
}
