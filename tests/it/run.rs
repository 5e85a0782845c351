//! The commands `run`, `generate`, `prove` and `ranking`.

use crate::sandbox::{Row, Sandbox, assert_says, number};

const QUICK: &str = "run --repeats 2 --heuristics link-removal,station-priority";

#[test]
fn threads_and_the_other_heuristics_change_no_result() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("{QUICK} --threads 1 --out a"));
    sandbox.ok(&format!("{QUICK} --threads 3 --out b"));
    for file in ["runs.csv", "summary.csv"] {
        assert_eq!(sandbox.read(&format!("a/{file}")), sandbox.read(&format!("b/{file}")));
    }
    let own = |folder: &str| -> Vec<Row> {
        sandbox
            .rows(&format!("{folder}/runs.csv"))
            .into_iter()
            .filter(|row| row["heuristic"] == "station-priority")
            .collect()
    };
    sandbox.ok("run --repeats 2 --heuristics station-priority --out c");
    assert_eq!(own("a"), own("c"));
    sandbox.ok("run --repeats 2 --heuristics station-priority --seed 1 --out d");
    assert!(own("c").iter().zip(own("d")).any(|(c, d)| c["pattern"] != d["pattern"]));
}

#[test]
fn the_summary_is_that_of_the_runs() {
    let sandbox = Sandbox::new();
    let (_, errors) = sandbox.expect(0, QUICK);
    assert!(!errors.contains('\u{1b}'), "no progress bar off a terminal");
    let runs = sandbox.rows("results/runs.csv");
    for summary in sandbox.rows("results/summary.csv") {
        let own: Vec<&Row> = runs.iter().filter(|run| run["heuristic"] == summary["heuristic"]).collect();
        let index = |run: &&Row| {
            100.0 * (number(run, "z_max") - number(run, "z")) / (number(run, "z_max") - number(run, "z_min"))
        };
        let mean = own.iter().map(index).sum::<f64>() / 80.0;
        let sd = (own.iter().map(|run| (index(run) - mean).powi(2)).sum::<f64>() / 79.0).sqrt();
        let optimal = own.iter().filter(|run| run["z"] == run["z_min"]).count() as f64 / 2.0;
        for (column, expected) in [("mean", mean), ("sd", sd), ("optimal", optimal)] {
            assert!((number(&summary, column) - expected).abs() < 1e-9, "{column}");
        }
    }
}

#[test]
fn the_papers_figures_stand_beside_the_papers_suite_only() {
    let sandbox = Sandbox::with_suite();
    assert!(sandbox.ok(QUICK).contains("paper mean"));
    assert!(!sandbox.ok(&format!("{QUICK} --gamma 0.5")).contains("paper mean"));
    assert!(!sandbox.ok(&format!("{QUICK} --suite one")).contains("paper mean"));
}

#[test]
fn an_undefined_index_is_left_empty_and_out_of_the_mean() {
    let sandbox = Sandbox::with_suite();
    sandbox.instance("one/alone.toml", "trains = 1");
    sandbox.write("one/two.toml", "format = 1\nstations = ['A', 'B']\ntrains = 2\ndemand = [[0, 5], [0, 0]]");
    sandbox.write(
        "one/zero.toml",
        "format = 1\nstations = ['A','B','C']\ntrains = 2\ndemand = [[0,0,0], [0,0,0], [0,0,0]]",
    );
    assert_says(&sandbox.ok("run --suite one --heuristics best --repeats 1"), &["undefined", "3 problems"]);
    for run in sandbox.rows("results/runs.csv") {
        assert_eq!((run["status"].as_str(), run["index"].is_empty()), ("ok", run["instance"] != "five"));
    }
    assert_eq!(sandbox.rows("results/summary.csv")[0]["mean"], "100");
}

#[test]
fn one_heuristic_can_be_entered_with_different_parameters() {
    let sandbox = Sandbox::new();
    sandbox.ok(
        "run --repeats 1 --heuristics link-removal,link-removal:ties=first,station-priority:ties=first,start=all-stop",
    );
    let summary = sandbox.rows("results/summary.csv");
    assert_eq!(summary[2]["heuristic"], "station-priority:ties=first:start=all-stop");
    assert_ne!(summary[0]["mean"], summary[1]["mean"]);
}

/// A suite whose stored reference is the all-stop pattern.
fn with_poor_reference(proven: bool, lower_bound: f64) -> Sandbox {
    let sandbox = Sandbox::with_suite();
    sandbox.ok("prove one");
    let mut file: serde_json::Value = serde_json::from_str(&sandbox.read("one/references.json")).unwrap();
    let entry = &mut file["references"][0];
    assert_eq!((entry["z"].as_f64(), entry["proven"].as_bool()), (Some(70.0), Some(true)));
    (entry["pattern"], entry["z"]) = ("11111,11111,11111".into(), 440.into());
    (entry["proven"], entry["lower_bound"]) = (proven.into(), lower_bound.into());
    sandbox.write("one/references.json", file.to_string());
    sandbox
}

#[test]
fn a_score_below_a_proven_optimum_is_a_loud_error() {
    let sandbox = with_poor_reference(true, 440.0);
    sandbox.refuses("run --suite one --heuristics best", &["BELOW A PROVEN OPTIMUM", "five"]);
    assert!(!sandbox.path("results/summary.csv").exists());
}

#[test]
fn a_run_that_beats_the_best_known_becomes_the_reference() {
    let sandbox = with_poor_reference(false, 10.0);
    assert_says(&sandbox.ok("run --suite one --heuristics best --repeats 1"), &["New best known for five", "100.00*"]);
    let run = &sandbox.rows("results/runs.csv")[0];
    assert_eq!([&run["z_min"], &run["index"], &run["proven"]], ["70", "100", "false"]);
    assert_eq!(sandbox.rows("results/summary.csv")[0]["optimal"], "0");
}

#[test]
fn a_reference_is_rescored_and_tied_to_the_instances_content() {
    let sandbox = with_poor_reference(true, 440.0);
    sandbox.write("one/references.json", sandbox.read("one/references.json").replace("11111,11111,", "10001,11111,"));
    sandbox.refuses("run --suite one", &["references.json", "claims Z = 440"]);
    sandbox.write("one/five.toml", sandbox.read("one/five.toml").replace("100", "101"));
    sandbox.ok("run --suite one --heuristics best --repeats 1");
}

#[test]
fn other_draws_and_sizes_can_be_generated() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate --seed 1 --out a");
    sandbox.ok("generate --seed 2 --out b");
    let demand = |file: &str| stopbench::Instance::load(sandbox.path(file)).unwrap().demand().clone();
    assert_ne!(demand("a/7x3-uniform.toml"), demand("b/7x3-uniform.toml"));
    assert_ne!(demand("a/7x3-uniform.toml"), demand("a/7x3b-uniform.toml"));
    sandbox.ok("generate --stations 21 --trains 5 --family three-hubs --out c");
    let hubs = demand("c/21x5-three-hubs.toml");
    for (r, s, weight) in [(1, 2, 1.0), (0, 1, 5.0), (9, 10, 5.0), (10, 20, 25.0)] {
        assert!((80.0 * weight..=120.0 * weight).contains(&hubs.trips(r, s)));
    }
}

#[test]
fn ranking_counts_the_draws_on_which_an_order_holds() {
    let sandbox = Sandbox::new();
    assert_says(&sandbox.ok("ranking --draws 3 --repeats 1 --heuristics best,link-addition"), &["holds on 3 of 3"]);
    assert_says(&sandbox.ok("ranking --draws 3 --repeats 1 --heuristics link-addition,best"), &["holds on 0 of 3"]);
}

#[test]
fn list_help_and_completions_name_what_there_is() {
    let sandbox = Sandbox::new();
    assert_says(
        &sandbox.ok("list"),
        &[stopbench::Registry::default().names(), vec!["ties=random", "milp", "large"]].concat(),
    );
    assert_says(&sandbox.ok("completions bash"), &["--external", "--gamma"]);
    for command in ["run", "solve", "eval", "plan", "report", "generate"] {
        assert_says(&sandbox.ok(&format!("{command} --help")), &["Examples:", &format!("  stopbench {command}")]);
    }
}
