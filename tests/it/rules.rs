//! Service rules: kept, refused by name, or reported as contradictory.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use stopbench::{
    Cause, Control, Family, Heuristic, Instance, Model, Passenger, Pattern, Registry, Rng, Rule, Search, Solver, Stops,
    Suite,
};

use crate::sandbox::{Sandbox, assert_says, number};

fn trains(answer: &serde_json::Value) -> Vec<String> {
    answer["pattern"].as_array().unwrap().iter().map(|train| train.as_str().unwrap().to_owned()).collect()
}

fn stopping(trains: &[String], stations: &[usize]) -> usize {
    trains.iter().filter(|train| stations.iter().all(|&station| train.as_bytes()[station] == b'1')).count()
}

#[test]
fn each_flag_binds_each_method_that_keeps_rules() {
    let sandbox = Sandbox::new();
    for method in ["best", "station-priority", "enumeration", "exact", "greedy", "annealing"] {
        let solve =
            |flags: &str| trains(&sandbox.json(&format!("solve five.csv --trains 3 --method {method} {flags}")));
        assert_eq!(stopping(&solve("--must-stop b,D"), &[1, 3]), 3, "{method}");
        assert!(stopping(&solve("--min-trains D=2"), &[3]) >= 2, "{method}");
        assert!(stopping(&solve("--min-direct D:B=2 --gamma 0.5"), &[1, 3]) >= 2, "{method}");
        let own = solve("--train-stops 1:D --train-passes 3:C");
        assert_eq!(
            (stopping(&own[..1], &[3]), stopping(&own[2..], &[2]), own[1].as_str()),
            (1, 0, "11111"),
            "{method}"
        );
    }
}

#[test]
fn without_an_all_stop_train_every_trip_is_still_served() {
    let sandbox = Sandbox::new();
    sandbox.write("skip.csv", ",A,B,C,D\nA,0,1,1,0\nB,0,0,0,60\nC,0,0,0,1\nD,0,0,0,0\n");
    let answer = sandbox.json("solve skip.csv --trains 2 --no-all-stop --method exact");
    assert_eq!((answer["z"].as_f64(), answer["z_max"].as_f64()), (Some(0.0), Some(61.0)));
    sandbox.refuses("solve skip.csv --ends A:C,B:D", &["no train runs the whole line", "--no-all-stop"]);
    assert_eq!(sandbox.json("solve skip.csv --ends A:C,B:D --no-all-stop")["z"], 61.0);
    sandbox.refuses("solve five.csv --ends A:C,B:E --no-all-stop", &["between A and D", "no train runs there"]);
}

#[test]
fn the_instance_file_has_a_key_for_each_flag() {
    let sandbox = Sandbox::new();
    let rules = "must_stop = ['B']\nmin_trains = { D = 2 }\nmin_direct = [['C', 'D', 2]]\ntrain_passes = [[1, 'C']]\nno_all_stop = true";
    sandbox.instance("ruled.toml", &format!("trains = 3\n[rules]\n{rules}"));
    let flags = "--must-stop B --min-trains D=2 --min-direct C:D=2 --train-passes 1:C --no-all-stop";
    assert_eq!(
        sandbox.json("solve ruled.toml --method exact"),
        sandbox.json(&format!("solve five.csv --trains 3 --method exact {flags}"))
    );
    sandbox.instance("kept.toml", "trains = 3\ntoday = ['10011', '10101', '11111']\n[rules]\nkeep_today = [1]");
    assert_eq!(trains(&sandbox.json("solve kept.toml"))[0], "10011");
}

#[test]
fn contradictory_rules_are_named() {
    let sandbox = Sandbox::new();
    let faults: [(&str, &[&str]); 11] = [
        ("--min-trains B=4", &["at least 4 trains must stop at B (--min-trains)", "only 3 trains run there"]),
        (
            "--must-stop B --train-passes 2:B",
            &["every train must stop at B (--must-stop)", "train 2 must pass B (--train-passes)"],
        ),
        ("--min-direct B:D=3 --train-passes 1:D", &["--min-direct", "train 1 must pass D"]),
        ("--train-passes 1:B,2:B,3:C", &["train 3 must pass C", "stop everywhere", "--no-all-stop"]),
        ("--no-all-stop --train-passes 1:B,2:B,3:B", &["trips between A and B", "train 2 must pass B"]),
        ("--train-passes 1:A", &["train 1 must pass A", "runs from A to E"]),
        ("--train-stops 4:B", &["train 4", "there are 3"]),
        ("--keep-today 1", &["--keep-today needs today's pattern"]),
        ("--min-direct B:B=1", &["two different stations"]),
        ("--min-trains B", &["--min-trains", "equals sign"]),
        ("--must-stop Bb", &["--must-stop", "nearest is \"B\""]),
    ];
    for (flags, says) in faults {
        for command in ["solve", "plan", "timetable --no-changes"] {
            sandbox.refuses(&format!("{command} five.csv --trains 3 {flags}"), says);
        }
    }
    assert!(!sandbox.path("plan").exists() && !sandbox.path("timetable").exists());
}

#[test]
fn a_method_that_cannot_keep_a_rule_refuses_it_by_name() {
    let sandbox = Sandbox::new();
    for method in ["train-priority", "link-addition", "link-removal"] {
        sandbox
            .refuses(&format!("solve five.csv --trains 3 --method {method} --must-stop B"), &[method, "--must-stop"]);
        sandbox
            .refuses(&format!("plan five.csv --trains 3 --method {method} --no-all-stop"), &[method, "--no-all-stop"]);
    }
    sandbox.refuses("plan five.csv --trains 3 --method exact --max-loss 1", &["--max-loss"]);
}

#[test]
fn eval_names_the_rules_that_a_pattern_breaks() {
    let sandbox = Sandbox::new();
    let eval = "eval five.csv --pattern 10001,10101,11111";
    sandbox.refuses(
        &format!("{eval} --must-stop C --min-trains B=2,C=2"),
        &["every train must stop at C", "2 trains must stop at B"],
    );
    assert_eq!(sandbox.json(&format!("{eval} --min-direct A:C=2"))["z"], 80.0);
}

#[test]
fn plan_says_what_the_rules_cost() {
    let sandbox = Sandbox::new();
    let plan = "plan five.csv --today 11001,11101,11111 --gamma 0,1";
    sandbox.ok(&format!("{plan} --out free"));
    assert_says(&sandbox.ok(&format!("{plan} --must-stop B")), &["What the rules cost", "every train must stop at B"]);
    for (ruled, free) in sandbox.rows("plan/plan.csv").iter().zip(sandbox.rows("free/plan.csv")) {
        let cost = (number(ruled, "z") - number(&free, "z")) / 60.0;
        assert!(cost > 0.0 || ruled["gamma"] == "1", "{ruled:?}");
        assert!((number(ruled, "rules_cost_hours") - cost).abs() < 1e-9, "{ruled:?}");
    }
}

#[test]
fn under_a_most_loss_the_plan_is_the_best_pattern_that_keeps_it() {
    let sandbox = Sandbox::new();
    let worst_loss = |folder: &str| {
        sandbox
            .rows(&format!("{folder}/stations.csv"))
            .iter()
            .map(|row| -number(row, "minutes_saved"))
            .fold(0.0, f64::max)
    };
    let plan = "plan five.csv --today 11011,10111,11111 --gamma 0.5";
    sandbox.ok(&format!("{plan} --out free"));
    sandbox.ok(&format!("{plan} --max-loss 1"));
    assert!(worst_loss("free") > 1.0 && worst_loss("plan") <= 1.0);

    let demand = stopbench::Demand::load(sandbox.path("five.csv"), &[]).unwrap().0;
    let model = Model::Passenger(Passenger::new(0.5).unwrap());
    // A station's mean trip is the score of a demand that has only that station's trips.
    let mean_trip = |station: usize, pattern: &Pattern| {
        let own = |r: usize, s: usize| if r < s && (r == station || s == station) { demand.trips(r, s) } else { 0.0 };
        let matrix: Vec<Vec<f64>> = (0..5).map(|r| (0..5).map(|s| own(r, s)).collect()).collect();
        let own = stopbench::Demand::new(demand.stations(), &matrix).unwrap();
        stopbench::score(&own, &model, pattern).unwrap() / matrix.concat().iter().sum::<f64>()
    };
    let today: Pattern = "11011,10111,11111".parse().unwrap();
    let patterns =
        (0..64).map(|bits| format!("1{:03b}1,1{:03b}1,11111", bits / 8, bits % 8).parse::<Pattern>().unwrap());
    let allowed = patterns
        .filter(|pattern| (0..5).all(|station| mean_trip(station, pattern) <= mean_trip(station, &today) + 1.0));
    let least =
        allowed.map(|pattern| stopbench::score(&demand, &model, &pattern).unwrap()).fold(f64::INFINITY, f64::min);
    assert!((number(&sandbox.rows("plan/plan.csv")[0], "z") - least).abs() < 1e-9);
    sandbox.refuses(
        "plan five.csv --today 10001,10101,11111 --gamma 0 --must-stop B,C,D --max-loss 0",
        &["--max-loss", "loses"],
    );
}

struct NonStop;

impl Heuristic for NonStop {
    fn name(&self) -> &str {
        "non-stop"
    }

    fn run(&self, search: &mut Search) -> Pattern {
        search.instance().pattern(|_| Stops::default())
    }
}

#[test]
fn an_answer_that_breaks_a_rule_fails_and_is_not_repaired() {
    let rules = [Rule::MinTrains { station: 2, trains: 2 }];
    let instance = Instance::new("line", Family::Uniform.demand(6, 1).unwrap(), 3).unwrap().with_rules(&rules).unwrap();
    let solver = Solver::new(&Registry::default().with(NonStop), "non-stop").unwrap();
    let error = solver.solve_with(&instance, &Control::new()).unwrap_err();
    assert_eq!(error.cause(), Cause::MethodFailed);
    assert_says(&error.to_string(), &["at least 2 trains must stop at S03"]);
}

#[test]
fn rules_enter_the_hash_and_survive_being_written() {
    let sandbox = Sandbox::new();
    let plain = Instance::with_ends("line", Family::Gravity.demand(7, 1).unwrap(), &[(0, 6), (1, 6), (0, 6)]).unwrap();
    let rules = [
        Rule::MustStop { station: 2 },
        Rule::MinTrains { station: 3, trains: 2 },
        Rule::MinDirect { from: 5, to: 1, trains: 2 },
        Rule::TrainStops { train: 0, station: 4 },
        Rule::TrainPasses { train: 1, station: 4 },
        Rule::NoAllStop,
    ];
    let mut hashes = std::collections::HashSet::new();
    for count in 0..=rules.len() {
        let instance = plain.clone().with_rules(&rules[..count]).unwrap();
        Suite::new("one", [instance.clone()]).unwrap().write(sandbox.path("one")).unwrap();
        assert_eq!(Instance::load(sandbox.path("one/line.toml")).unwrap(), instance);
        sandbox.ok("run --suite one --heuristics greedy --repeats 1");
        let manifest: serde_json::Value = serde_json::from_str(&sandbox.read("results/manifest.json")).unwrap();
        assert!(hashes.insert(manifest["problems"][0]["hash"].to_string()));
    }
}

proptest! {
    #![proptest_config(Config { cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn under_random_rules_every_heuristic_keeps_them_or_refuses(seed: u64) {
        let mut rng = Rng::new(seed);
        let (m, n) = (4 + rng.below(12), 2 + rng.below(4));
        let mut rule = || match (rng.below(6), rng.below(m), rng.below(n)) {
            (0, station, _) => Rule::MustStop { station },
            (1, station, train) => Rule::MinTrains { station, trains: train + 1 },
            (2, from, train) => Rule::MinDirect { from, to: (from + 2) % m, trains: train + 1 },
            (3, station, train) => Rule::TrainStops { train, station },
            (4, station, train) => Rule::TrainPasses { train, station: station.clamp(1, m - 2) },
            _ => Rule::NoAllStop,
        };
        let rules = [rule(), rule(), rule()];
        let model = if seed % 2 == 0 { Model::StopCount } else { Model::Passenger(Passenger::new(0.5).unwrap()) };
        let instance = Instance::new("line", Family::Gravity.demand(m, seed).unwrap(), n).unwrap().with_model(model).unwrap();
        let instance = match instance.with_rules(&rules) {
            Ok(instance) => instance,
            Err(error) => {
                prop_assert!(matches!(error.cause(), Cause::ConflictingRules(named) if named.len() > 1), "{error}");
                return Ok(());
            }
        };
        let registry = Registry::default();
        for name in registry.names() {
            match Solver::new(&registry, name).unwrap().effort(0.01).unwrap().solve_with(&instance, &Control::new()) {
                Ok(solution) => prop_assert_eq!(instance.score(&solution.pattern).unwrap(), solution.z),
                Err(error) => prop_assert!(matches!(error.cause(), Cause::UnsupportedRule(_)), "{name}: {error}"),
            }
        }
    }
}
