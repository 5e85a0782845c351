//! Values worked out apart from this code.

use stopbench::{Demand, Instance, Model, Passenger, Registry, Solver, score};

use crate::sandbox::{Sandbox, assert_says, repository};

fn demand(case: &str) -> Demand {
    Demand::load(repository(&format!("tests/cases/{case}.csv")), &[]).unwrap().0
}

fn solver(method: &str) -> Solver {
    Solver::new(&Registry::default(), method).unwrap()
}

fn models() -> [Model; 4] {
    let passenger = |gamma| Model::Passenger(Passenger::new(gamma).unwrap());
    [Model::StopCount, passenger(0.0), passenger(0.5), passenger(1.0)]
}

#[test]
fn five_station_patterns_score_as_known() {
    let known = [
        ("10001,10101,11111", [80.0, 392.982456, 2816.043398, 5239.104340]),
        ("10001,01101,11111", [70.0, 336.842105, 2952.679911, 5568.517717]),
    ];
    for (pattern, values) in known {
        for (model, known) in models().iter().zip(values) {
            let z = score(&demand("five-stations"), model, &pattern.parse().unwrap()).unwrap();
            assert!((z - known).abs() < 1e-6, "{pattern} {model:?}: {z}");
        }
    }
}

#[test]
fn five_station_optima_are_as_known() {
    for (model, known) in models().into_iter().zip([70.0, 333.333333, 2507.001193, 4227.942867]) {
        let instance = Instance::new("five", demand("five-stations"), 3).unwrap().with_model(model).unwrap();
        for method in ["enumeration", "exact", "best"] {
            let solution = solver(method).solve(&instance).unwrap();
            assert!((solution.z - known).abs() < 1e-6, "{method}: {}", solution.z);
            assert_eq!(solution.proven, method != "best");
        }
    }
}

#[test]
fn stop_count_optima_are_as_known() {
    let (all, large) = (&["enumeration", "milp", "exact"][..], &["exact"][..]);
    let known = [
        ("five-stations", 3, 440.0, 70.0, all),
        ("uniform-10", 3, 12318.0, 6345.0, all),
        ("gravity-12", 4, 114662.0, 36911.0, large),
        ("uniform-13", 6, 28956.0, 8935.0, large),
        ("uniform-17", 4, 66874.0, 30671.0, large),
        ("gravity-17", 4, 192234.0, 72497.0, large),
        ("three-hubs-17", 6, 226880.0, 58119.0, large),
    ];
    for (case, trains, z_max, z_min, methods) in known {
        let instance = Instance::new(case, demand(case), trains).unwrap();
        assert_eq!(instance.z_max(), z_max);
        for method in methods {
            let solution = solver(method).solve(&instance).unwrap();
            assert_eq!(
                (solution.z, solution.lower_bound, solution.proven),
                (z_min, Some(z_min), true),
                "{case} {method}"
            );
        }
    }
}

#[test]
fn passenger_optima_are_as_known() {
    let line = |name: &str| Instance::load(repository(&format!("instances/shinkansen/{name}.toml"))).unwrap();
    let known = [
        (line("joetsu"), [364923.9167, 1212297.8997, 1927227.4928]),
        (line("tohoku"), [1133228.7650, 2837498.0666, 4269811.4720]),
        (Instance::new("gravity", demand("gravity-17"), 4).unwrap(), [338827.3527, 935735.4164, 1395975.5199]),
    ];
    for (instance, optima) in known {
        for (model, optimum) in models().into_iter().skip(1).zip(optima) {
            let solution = solver("exact").solve(&instance.clone().with_model(model).unwrap()).unwrap();
            assert!(solution.proven && (solution.z - optimum).abs() < 1e-4, "{}: {solution:?}", instance.name());
        }
    }
}

#[test]
fn near_ties_beside_a_huge_demand_get_no_false_proof() {
    let instance = Instance::new("near ties", demand("near-ties"), 5).unwrap();
    for method in ["enumeration", "exact"] {
        let solution = solver(method).solve(&instance).unwrap();
        assert_eq!((solution.z, solution.proven), (4009.0, true), "{method}");
    }
    let milp = solver("milp").solve(&instance).unwrap();
    assert!(!milp.proven && milp.lower_bound.unwrap() <= 4009.0, "{milp:?}");
}

#[test]
fn a_time_limit_on_a_long_line_gives_a_pattern_and_a_valid_bound() {
    for (case, z_max, best_known) in [("gravity-35", 1222166.0, 441836.0), ("three-hubs-35", 1325388.0, 475601.0)] {
        let instance = Instance::new(case, demand(case), 6).unwrap();
        let solution = solver("exact").time_limit(std::time::Duration::from_millis(300)).solve(&instance).unwrap();
        assert_eq!((instance.z_max(), solution.proven), (z_max, false));
        assert_eq!(instance.score(&solution.pattern).unwrap(), solution.z);
        assert!((1.0..best_known).contains(&solution.lower_bound.unwrap()));
    }
}

#[test]
fn gamma_by_pair_mixes_the_two_kinds_of_traveller() {
    let sandbox = Sandbox::new();
    // Only A to E turns up at random. Its trains take 0, 4.736842 and 14.736842 minutes.
    sandbox.instance(
        "mixed.toml",
        "trains = 3\n[passenger]\ngamma = [[0,0,0,0,1], [0,0,0,0,0], [0,0,0,0,0], [0,0,0,0,0], [0,0,0,0,0]]",
    );
    let times = [0.0, 4.736842105, 14.736842105];
    let level = (60.0 + times.iter().sum::<f64>()) / 3.0;
    let waiting: f64 = times.iter().map(|time| (level * level - time * time) / 120.0).sum();
    let z = sandbox.json("eval mixed.toml --pattern 10001,10101,11111")["z"].as_f64().unwrap();
    assert!((z - (392.982456 + 100.0 * waiting)).abs() < 1e-5, "{z}");
}

#[test]
fn the_command_line_prints_the_same_values() {
    let sandbox = Sandbox::new();
    let scored = sandbox.json("eval five.csv --pattern 10001,01101,11111");
    assert_eq!((scored["z"].as_f64(), scored["z_max"].as_f64()), (Some(70.0), Some(440.0)));
    assert_eq!(scored["pattern"], serde_json::json!(["10001", "01101", "11111"]));
    let solved = sandbox.json("solve five.csv --trains 3 --method exact");
    assert_eq!((solved["proven"].as_bool(), solved["lower_bound"].as_f64()), (Some(true), Some(70.0)));
    let found = sandbox.json("solve five.csv --trains 3");
    assert!(found["lower_bound"].is_null() && found["proven"] == false);
    assert_says(
        &sandbox.ok("eval five.csv --pattern 10001,01101,11111 --gamma 0.5"),
        &["B        │ ● ●", "2952.679911"],
    );
    // With no loss when overtaken and nobody waiting, a stop costs just the stop loss.
    assert_eq!(
        sandbox.json("eval five.csv --pattern 10001,10101,11111 --gamma 0 --stop-loss 2 --overtake-loss 0")["z"],
        160.0
    );
}
