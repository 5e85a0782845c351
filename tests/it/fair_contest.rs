//! One scorer and one price list for all heuristics.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use stopbench::{Experiment, Family, Heuristic, Instance, Model, Passenger, Pattern, Registry, Search, Solver, Suite};

/// The built-in heuristics' own files, compiled as part of this crate, where nothing private is in reach.
#[path = "../../src/heuristics"]
#[allow(dead_code, reason = "some parts serve only the library's other searches")]
mod outside {
    pub mod annealing;
    pub mod greedy;
    pub mod iterated_search;
    pub mod link_addition;
    pub mod link_removal;
    mod parts;
    pub mod random_search;
    pub mod station_priority;
    pub mod tabu;
    pub mod train_priority;
}

fn line(stations: usize, trains: usize) -> Instance {
    Instance::new(format!("{stations}x{trains}"), Family::Gravity.demand(stations, 1).unwrap(), trains).unwrap()
}

fn under_both_models(instance: Instance) -> [Instance; 2] {
    [instance.clone().with_model(Model::Passenger(Passenger::new(0.5).unwrap())).unwrap(), instance]
}

#[test]
fn a_built_in_heuristic_gives_the_same_runs_for_the_same_work_from_another_crate() {
    let copies = Registry::default()
        .with(outside::annealing::Annealing)
        .with(outside::greedy::Greedy)
        .with(outside::iterated_search::IteratedSearch)
        .with(outside::link_addition::LinkAddition)
        .with(outside::link_removal::LinkRemoval)
        .with(outside::random_search::RandomSearch)
        .with(outside::station_priority::StationPriority)
        .with(outside::tabu::Tabu)
        .with(outside::train_priority::TrainPriority);
    let built_in = Registry::default();
    let short_lines = Suite::paper().only(&["10x3-gravity*"]).unwrap();
    let passengers = short_lines.clone().with_model(&Model::Passenger(Passenger::new(0.5).unwrap())).unwrap();
    let long_lines = Suite::hard().only(&["35x6-*"]).unwrap();
    for (suite, names) in [
        (short_lines, built_in.names()),
        (passengers, built_in.names()),
        (long_lines, vec!["annealing", "tabu", "best"]),
    ] {
        let runs = |registry: &Registry| {
            let results = Experiment::new(suite.clone(), registry, &names)
                .unwrap()
                .repeats(1)
                .effort(0.1)
                .unwrap()
                .run()
                .unwrap();
            results.runs().map(|run| (run.pattern.unwrap().clone(), run.work)).collect::<Vec<_>>()
        };
        assert_eq!(runs(&copies), runs(&built_in));
    }
}

/// The units that a call costs.
fn price<T>(search: &mut Search, call: impl FnOnce(&mut Search) -> T) -> f64 {
    let before = search.work();
    call(search);
    search.work() - before
}

#[test]
fn on_a_long_line_a_unit_of_work_buys_over_four_flips_and_shifts() {
    for problem in [line(64, 8), line(100, 16)].into_iter().flat_map(under_both_models) {
        let mut search = Search::new(&problem, 1);
        let start = search.random_pattern();
        search.set(&start);
        let mut moves = 0;
        while !search.exhausted() {
            let (train, station) =
                (search.rng().pick(problem.free_trains()), 1 + search.rng().below(problem.stations() - 3));
            let flipped = search.stops(train).toggled(station);
            let can_shift = flipped.contains(station) == flipped.contains(station + 1);
            let is_shift = moves % 2 == 1;
            if is_shift && !can_shift {
                continue;
            }
            moves += 1;
            if search.try_move(&[(train, if is_shift { flipped.toggled(station + 1) } else { flipped })]) < search.z() {
                search.accept();
            }
        }
        assert!(f64::from(moves) > 4.0 * search.work(), "{}: {moves} moves for {}", problem.name(), search.work());
    }
}

#[test]
fn a_move_is_charged_for_what_it_touches() {
    for problem in under_both_models(line(64, 8)) {
        let mut search = Search::new(&problem, 1);
        let every_second = problem.pattern(|_| (0..64).step_by(2).collect());
        let whole = price(&mut search, |search| search.set(&every_second));
        let shift = |to: usize| [(0, every_second.trains()[0].toggled(20).toggled(to))];
        assert_eq!([search.stations_touched(&shift(21)), search.stations_touched(&shift(41))], [2, 12]);
        let [near, far] = [21, 41].map(|to| price(&mut search, |search| search.try_move(&shift(to))));
        assert!(0.0 < near && near < far && far < whole, "{near} {far} {whole}");
    }
}

/// Scores random patterns for ever on searches of its own, and counts them.
struct OwnSearches(Arc<AtomicU64>);

impl Heuristic for OwnSearches {
    fn name(&self) -> &str {
        "own-searches"
    }

    fn run(&self, search: &mut Search) -> Pattern {
        loop {
            let mut own = Search::new(search.instance(), self.0.fetch_add(1, Ordering::Relaxed));
            let pattern = own.random_pattern();
            own.set(&pattern);
        }
    }
}

#[test]
fn a_search_that_a_heuristic_makes_for_itself_spends_the_budget_of_the_run() {
    let (problem, searches) = (line(10, 3), Arc::new(AtomicU64::new(0)));
    let registry = Registry::default().with(OwnSearches(searches.clone()));
    let solution = Solver::new(&registry, "own-searches").unwrap().effort(1e-4).unwrap().solve(&problem).unwrap();
    assert!(solution.z < problem.z_max() && searches.load(Ordering::Relaxed) < 100_000);
}
