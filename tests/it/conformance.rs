//! What every registered heuristic must do. A new one is tested here with no change to this file.

use std::time::Duration;

use stopbench::{Demand, Family, Instance, Model, Passenger, Registry, Solver};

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
