//! What every registered heuristic must do. A new one is tested here with no change to this file.

use std::time::Duration;

use stopbench::{Demand, Experiment, Family, Instance, Model, Passenger, Registry, Rule, Solver, Suite};

fn awkward_problems() -> Vec<Instance> {
    let line = |stations| Family::Gravity.demand(stations, 1).unwrap();
    let flat = |trips: f64| Demand::new(["A", "B", "C", "D", "E"], &vec![vec![trips; 5]; 5]).unwrap();
    let problems = [
        Instance::new("two stations", line(2), 3),
        Instance::new("one train", line(6), 1),
        Instance::new("no demand", flat(0.0), 3),
        Instance::new("tiny demand", flat(1e-300), 3),
        Instance::new("huge demand", flat(1e290), 3),
        Instance::new("more trains than stop sets", line(3), 13),
        Instance::with_ends("short trains", line(9), &[(2, 6), (0, 8), (3, 4), (0, 8), (4, 8)]),
        Instance::new("ordinary", line(9), 3),
    ];
    let passenger = Model::Passenger(Passenger::new(0.5).unwrap());
    problems
        .into_iter()
        .map(Result::unwrap)
        .flat_map(|problem| [problem.clone().with_model(passenger.clone()).unwrap(), problem])
        .collect()
}

#[test]
fn every_heuristic_gives_a_valid_repeatable_pattern_no_better_than_the_optimum() {
    let registry = Registry::default();
    for problem in awkward_problems() {
        let optimum = Solver::new(&registry, "exact").unwrap().solve(&problem).unwrap();
        for name in registry.names() {
            let solve = || Solver::new(&registry, name).unwrap().seed(7).effort(0.05).unwrap().solve(&problem);
            let solution = solve().unwrap_or_else(|error| panic!("{}: {error}", problem.name()));
            assert_eq!(problem.score(&solution.pattern).unwrap(), solution.z);
            assert!(solution.z >= optimum.z * (1.0 - 1e-12) && !solution.cut_short, "{name} on {}", problem.name());
            assert_eq!(solution, solve().unwrap(), "{name} on {} does not repeat", problem.name());
        }
    }
}

#[test]
fn every_heuristic_stops_at_its_budget_on_the_largest_problem() {
    let registry = Registry::default();
    let problem = Instance::new("largest", Family::Uniform.demand(128, 1).unwrap(), 32).unwrap();
    let passenger = Passenger::new(0.5).unwrap().with_times(120.0, 4.5, 3.0).unwrap();
    for problem in [problem.clone().with_model(Model::Passenger(passenger)).unwrap(), problem] {
        for name in registry.names().into_iter().chain(["exact"]) {
            let solution =
                Solver::new(&registry, name).unwrap().time_limit(Duration::from_millis(50)).solve(&problem).unwrap();
            assert_eq!(problem.score(&solution.pattern).unwrap(), solution.z, "{name}");
            assert!(solution.cut_short || name != "station-priority");
        }
    }
}

/// `best` searches in another way from 30 stations on.
#[test]
fn best_copes_with_awkward_long_lines() {
    let line = || Family::Gravity.demand(30, 1).unwrap();
    let flat = |trips: f64| Demand::new(line().stations().to_vec(), &vec![vec![trips; 30]; 30]).unwrap();
    let rules = [Rule::NoAllStop, Rule::MinTrains { station: 7, trains: 3 }];
    let problems = [
        Instance::new("one train", line(), 1),
        Instance::new("two trains", line(), 2),
        Instance::new("no demand", flat(0.0), 3),
        Instance::new("tiny demand", flat(1e-300), 3),
        Instance::new("huge demand", flat(1e280), 3),
        Instance::with_ends("short trains", line(), &[(2, 16), (0, 29), (3, 4), (2, 16)]),
        Instance::new("rules", line(), 3).and_then(|problem| problem.with_rules(&rules)),
    ];
    let passenger =
        |stop_loss| Model::Passenger(Passenger::new(0.1).unwrap().with_times(60.0, stop_loss, 3.0).unwrap());
    for problem in problems.map(Result::unwrap) {
        for model in [Model::StopCount, passenger(4.5), passenger(1e-9)] {
            let problem = problem.clone().with_model(model).unwrap();
            let solve =
                |name| Solver::new(&Registry::default(), name).unwrap().effort(0.03).unwrap().solve(&problem).unwrap();
            let solution = solve("best");
            assert_eq!(problem.score(&solution.pattern).unwrap(), solution.z);
            assert!(
                solution.z <= solve("random-search").z * (1.0 + 1e-6),
                "{} under {:?}",
                problem.name(),
                problem.model()
            );
            assert_eq!(solution, solve("best"), "{} does not repeat", problem.name());
        }
    }
}

#[test]
fn best_beats_annealing_on_the_hard_suite_at_equal_work() {
    let experiment = Experiment::new(Suite::hard(), &Registry::default(), &["annealing", "best"]).unwrap();
    let results = experiment.repeats(2).effort(0.2).unwrap().run().unwrap();
    let test = &results.paired_tests()[0];
    assert!(test.better == "best" && test.ranks_agree && test.p < 0.01, "{test:?}");
    assert!(results.problems().iter().all(|problem| problem.lower_bound > 0.0));
}
