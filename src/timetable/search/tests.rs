//! The fast parts of the search against their plain versions.

use proptest::prelude::*;

use super::annealer::Annealer;
use super::fleet::Fleet;
use super::race::spread_out;
use super::scorer::Scorer;
use super::station::{Dispatcher, Visit};
use super::task::{LossLimit, Task};
use crate::cost::Fairness;
use crate::problem::Service;
use crate::support::rng::Rng;
use crate::testing::{random_scenario, seeded};
use crate::timetable::assessment::Assessment;
use crate::timetable::check::conflicts;
use crate::timetable::circulation::Circulation;
use crate::timetable::setup::Setup;

/// Anneals at a high temperature through drafts of every kind, and calls `check` on some.
fn wander(seed: u64, limits_losses: bool, check: impl FnMut(&Task, &Scorer, &Annealer)) {
    wander_under(seed, limits_losses, |_, _| {}, check);
}

/// The same, with some of the settings changed first.
fn wander_under(
    seed: u64,
    limits_losses: bool,
    change: impl Fn(&mut Setup, &mut Rng),
    mut check: impl FnMut(&Task, &Scorer, &Annealer),
) {
    let mut rng = Rng::new(seed);
    let stations = if seed.is_multiple_of(4) { 17..=40 } else { 2..=9 };
    let scenario = random_scenario(&mut rng, stations, if seed.is_multiple_of(5) { 9..=12 } else { 1..=6 });
    let mut setup = Setup::new(&scenario).unwrap();
    change(&mut setup, &mut rng);
    let service = Service::new(setup.names(), &scenario.ends().unwrap(), &scenario.rules).unwrap();
    let mut task = Task::new(&setup, service.clone());
    let pair_costs = vec![Some(10.0); setup.gammas.len()];
    task.loss_limit = limits_losses.then(|| LossLimit::new(&setup, &pair_costs, 1.0));
    let scorer = Scorer::new(&task);
    let mut annealer = Annealer::new(&task, &scorer, spread_out(&task, &service.fullest(), &mut rng));
    for _ in 0..12 {
        for _ in 0..40 {
            annealer.step(annealer.current().0.value.min(1e4) * 0.03, 11, &mut rng);
        }
        check(&task, &scorer, &annealer);
    }
}

fn limit_dwell_and_fleet(setup: &mut Setup, rng: &mut Rng) {
    (setup.longest_dwell, setup.turn_time) = (Some(rng.pick(&[60, 200, 600])), rng.pick(&[0, 600, 5000]));
    setup.fleet = (rng.below(2) == 0).then(|| 1 + rng.below(40));
}

fn in_seconds_a_trip(task: &Task, z: f64) -> f64 {
    60.0 * z / task.setup.demand.by_pair().iter().sum::<f64>().max(1.0)
}

#[test]
fn the_cost_under_crowding_is_that_of_the_plain_equilibrium() {
    let crowd = |setup: &mut Setup, rng: &mut Rng| {
        let trips = setup.demand.by_pair().iter().sum::<f64>().max(1.0);
        (setup.crowding, setup.seats) = (1.0, vec![trips * rng.pick(&[0.08, 0.15, 0.3])]);
    };
    let mut errors = Vec::new();
    for seed in (1..60).filter(|seed| seed % 4 != 0 || *seed == 16) {
        wander_under(seed, false, crowd, |task, scorer, annealer| {
            let (energy, draft) = Annealer::new(task, scorer, annealer.current().1.clone()).exactly();
            let timed =
                energy.fault.is_none().then(|| Assessment::new(task.setup, annealer.schedule().timetable(task)));
            let Some(plain) = timed.map(|timed| in_seconds_a_trip(task, timed.unwrap().z)) else { return };
            if draft.overloads.iter().any(|&overload| overload > 0.0) {
                errors.push((energy.value - plain) / plain);
            } else {
                assert!((energy.value - plain).abs() <= 1e-3 * plain + 2.0, "seed {seed}: {energy:?} is not {plain}");
            }
        });
    }
    errors.sort_by(f64::total_cmp);
    let [least, usual, most] = [0, errors.len() * 9 / 10, errors.len() - 1].map(|place| errors[place]);
    assert!(
        errors.len() > 200 && least > -0.01 && usual < 0.002 && most < 0.05,
        "{} {least} {usual} {most}",
        errors.len()
    );
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn what_the_dispatcher_makes_can_run_and_costs_what_the_plain_scorer_says(seed: u64) {
        wander(seed, false, |task, _, annealer| {
            let (energy, _) = annealer.current();
            if energy.overflow().is_some() {
                return;
            }
            let plain = Assessment::new(task.setup, annealer.schedule().timetable(task));
            assert_eq!(plain.is_ok(), energy.fault.is_none());
            let Ok(plain) = plain else { return };
            assert_eq!(plain.conflicts, []);
            let fast = energy.value / 60.0 * task.setup.demand.by_pair().iter().sum::<f64>();
            assert!((fast - plain.z).abs() <= 1e-5 * plain.z + 1e-3, "{fast} is not {}", plain.z);
        });
    }

    #[test]
    fn the_longest_dwell_and_the_fleet_are_judged_as_the_plain_code_does(seed: u64) {
        wander_under(seed, false, limit_dwell_and_fleet, |task, _, annealer| {
            if annealer.current().0.overflow().is_some() {
                return;
            }
            let (schedule, setup) = (annealer.schedule(), task.setup);
            let timetable = schedule.timetable(task);
            assert_eq!(schedule.overstay() == 0, conflicts(setup, &timetable).is_empty());
            let sets = Circulation::new(&timetable, setup.cycle, setup.turn_time).sets;
            let is_short = |fleet| Fleet::new(task, fleet).shortage(task, schedule) > 0.0;
            assert!(is_short(sets - 1) && !is_short(sets));
        });
    }

    #[test]
    fn a_move_is_worked_out_as_a_whole_new_draft_would_be(seed: u64) {
        wander_under(seed, seed % 2 == 0, limit_dwell_and_fleet, |task, scorer, annealer| {
            let (energy, draft) = annealer.current();
            let afresh = Annealer::new(task, scorer, draft.clone());
            assert_eq!(afresh.current().0.value, energy.value);
            assert!(energy.overflow().is_some() || afresh.schedule() == annealer.schedule());
        });
    }

    #[test]
    fn the_short_cut_at_a_clear_station_gives_the_plain_times(seed: u64) {
        wander(seed, false, |task, _, annealer| {
            let ((energy, draft), mut dispatcher) = (annealer.current(), Dispatcher::new());
            for station in 0..energy.overflow().unwrap_or(task.stations()) {
                let mut plain = annealer.schedule().at(station).to_vec();
                annealer.schedule().line_up(task, draft, station, &mut dispatcher.queue);
                assert!(plain.is_empty() || dispatcher.dispatch_plainly(task, draft, station, &mut plain));
                let own_times = |visits: &[Visit]| {
                    let mut times: Vec<_> = visits.iter().map(|at| (at.train, at.arrival + at.lag, at.departure + at.lag)).collect();
                    times.sort_unstable();
                    times
                };
                assert_eq!(own_times(&plain), own_times(annealer.schedule().at(station)));
            }
        });
    }

    #[test]
    fn a_draft_is_acceptable_when_no_station_loses_too_much(seed: u64) {
        wander(seed, true, |task, _, annealer| {
            let (energy, _) = annealer.current();
            let timed = energy.overflow().is_none().then(|| Assessment::new(task.setup, annealer.schedule().timetable(task)));
            let Some(Ok(timed)) = timed else { return };
            let fairness = Fairness::new(&task.setup.demand, &vec![Some(10.0); timed.pair_costs.len()], &timed.pair_costs);
            let is_within = |minutes| fairness.losing_over(minutes).next().is_none();
            assert!(if energy.fault.is_none() { is_within(1.0) } else { !is_within(0.99) });
        });
    }
}
