//! Programs as heuristics, however they behave.

use std::process::Stdio;

use crate::sandbox::{Row, Sandbox, assert_says, repository, signal, wait_until};

const GOOD: &str = "echo 10001,10101,11111";

fn run(sandbox: &Sandbox, script: &str, flags: &str) -> Row {
    sandbox.write("program.sh", script);
    sandbox.ok(&format!("run --suite one --heuristics none --repeats 1 --external 'x=sh program.sh' {flags}"));
    sandbox.rows("results/runs.csv").remove(0)
}

/// A zombie has ended, though a container's first process may never collect it.
fn is_running(process: &str) -> bool {
    let status = std::fs::read_to_string(format!("/proc/{}/status", process.trim())).unwrap_or_default();
    signal("0", process.trim()) && !status.contains("zombie")
}

#[test]
fn the_best_valid_line_counts_and_the_harness_scores_it() {
    let row = run(
        &Sandbox::with_suite(),
        &format!("echo thinking; echo 11111,11111,11111; {GOOD}; echo 10001,10001,10001"),
        "",
    );
    assert_eq!([&row["status"], &row["z"], &row["pattern"]], ["ok", "80", "10001,10101,11111"]);
}

#[test]
fn a_program_takes_the_place_of_a_built_in_heuristic_of_its_name() {
    let sandbox = Sandbox::with_suite();
    for heuristics in ["", "--heuristics tabu,greedy"] {
        sandbox.ok(&format!("run --suite one --repeats 1 --external 'tabu={GOOD}' {heuristics}"));
        let rows = sandbox.rows("results/runs.csv");
        let own: Vec<_> =
            rows.iter().filter(|row| row["heuristic"] == "tabu").map(|row| [&row["z"], &row["work"]]).collect();
        assert_eq!(own, [["80", ""]]);
    }
}

#[test]
fn every_kind_of_failure_becomes_a_row_with_its_cause() {
    let sandbox = Sandbox::with_suite();
    let failures = [
        ("echo out of memory >&2; exit 3", "crash", "out of memory"),
        ("echo 10001,10101,11111; kill -s SEGV $$", "crash", "it ended with"),
        ("no-such-program", "crash", "not found"),
        ("printf 'hello \\377\\033[2J'", "garbage", "hello"),
        ("echo 10001,10101,11011", "invalid", "stops everywhere"),
        ("echo 01001,10101,11111", "invalid", "from B to E"),
        ("true", "no-output", "without printing"),
        ("yes $(printf %04000d 7)", "flood", "64 MB"),
        ("cat /dev/zero", "flood", "64 MB"),
    ];
    for (script, status, cause) in failures {
        let row = run(&sandbox, script, "--time-limit 60");
        assert_eq!([&row["status"], &row["z"], &row["index"]], [status, "", "0"], "{script}");
        assert!(row["note"].contains(cause) && row["note"].len() < 2000 && !row["note"].contains('\u{1b}'), "{row:?}");
        assert_eq!(sandbox.rows("results/summary.csv")[0]["failed"], "1");
    }
}

#[test]
fn the_time_limit_ends_the_whole_process_group() {
    let sandbox = Sandbox::with_suite();
    let row = run(&sandbox, "trap '' TERM; sleep 600 & echo $! > child; echo stuck >&2; yes >&2", "--time-limit 1");
    assert_eq!(row["status"], "timeout");
    wait_until(|| !is_running(&sandbox.read("child")));
    let row = run(&sandbox, &format!("{GOOD}; sleep 600"), "--time-limit 1");
    assert_eq!([&row["status"], &row["z"]], ["ok", "80"]);
    assert_says(&row["note"], &["time limit"]);
}

#[test]
fn a_child_left_behind_does_not_hold_up_the_run() {
    let sandbox = Sandbox::with_suite();
    assert_eq!(run(&sandbox, &format!("sleep 600 & echo $! > child; {GOOD}"), "--time-limit 600")["note"], "");
    wait_until(|| !is_running(&sandbox.read("child")));
}

#[test]
fn a_program_that_stops_itself_is_ended_at_its_time_limit() {
    assert_eq!(run(&Sandbox::with_suite(), "kill -s STOP 0", "--time-limit 0.2")["status"], "timeout");
}

/// Starts four sleepers that leave the program's group in different ways, and waits until each has noted its id.
#[cfg(target_os = "linux")]
const ESCAPES: &str = "sleeper='echo $$ >> children; exec sleep 600'; : > children
    sh -c \"$sleeper\" &
    timeout 600 sh -c \"$sleeper\" &
    (setsid sh -c \"$sleeper\" &)
    (env -i setsid -f sh -c \"$sleeper\" <&- >&- 2>&- &)
    until [ $(wc -l < children) = 4 ]; do sleep 0.01; done";

#[cfg(target_os = "linux")]
#[test]
fn no_descendant_outlives_its_run() {
    let sandbox = Sandbox::with_suite();
    assert_eq!(run(&sandbox, &format!("{ESCAPES}; {GOOD}"), "--time-limit 600")["status"], "ok");
    assert_eq!(sandbox.read("children").lines().map(is_running).collect::<Vec<_>>(), [false; 4]);
}

#[cfg(target_os = "linux")]
#[test]
fn no_descendant_outlives_a_killed_harness() {
    let sandbox = Sandbox::with_suite();
    sandbox.write("program.sh", format!("{ESCAPES}; touch ready; kill -s STOP 0"));
    let arguments = "run --suite one --heuristics none --repeats 1 --time-limit 600 --external 'x=sh program.sh'";
    let mut harness = sandbox.command(arguments).stderr(Stdio::null()).spawn().unwrap();
    wait_until(|| sandbox.path("ready").exists());
    assert!(sandbox.read("children").lines().all(is_running));
    harness.kill().unwrap();
    harness.wait().unwrap();
    wait_until(|| !sandbox.read("children").lines().any(is_running));
}

#[test]
fn the_program_is_told_the_rules_and_held_to_them() {
    use stopbench::{Experiment, Family, Instance, Program, Registry, Rule, RunStatus, Suite};
    let sandbox = Sandbox::new();
    let rules = [
        Rule::MustStop { station: 1 },
        Rule::TrainPasses { train: 0, station: 3 },
        Rule::MinDirect { from: 0, to: 2, trains: 2 },
    ];
    let instance = Instance::new("ruled", Family::Uniform.demand(5, 0).unwrap(), 2).unwrap().with_rules(&rules);
    let suite = Suite::new("ruled", [instance.unwrap()]).unwrap();
    let keeps = format!("keeps=cat > '{}'; echo 11101,11111", sandbox.path("input").display());
    let programs = [&keeps, "breaks=echo 11001,11111"].map(|text| text.parse::<Program>().unwrap());
    let experiment = Experiment::with_programs(suite, &Registry::default(), &["none"], programs).unwrap();
    let results = experiment.repeats(1).run().unwrap();
    assert_eq!(results.runs().map(|run| run.status).collect::<Vec<_>>(), [RunStatus::Ok, RunStatus::Invalid]);
    let input: serde_json::Value = serde_json::from_str(&sandbox.read("input")).unwrap();
    assert_eq!([input["must"][0].to_string(), input["may"][0].to_string()], ["[0,1,4]", "[0,1,2,4]"]);
    assert_eq!(input["quotas"], serde_json::json!([{ "stations": [0, 2], "trains": 2 }]));
}

#[test]
fn a_program_need_not_read_a_large_input() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate --stations 128 --trains 1 --family uniform --out one");
    assert_eq!(run(&sandbox, &format!("echo {}", "1".repeat(128)), "")["status"], "ok");
}

#[test]
fn the_program_is_told_the_whole_problem() {
    let sandbox = Sandbox::new();
    sandbox.instance("one/five.toml", "trains = 3\nends = [['A','E'], ['A','E'], ['B','E']]");
    let row = run(&sandbox, "cat > input; echo 11111,01101,10001", "--gamma 0.5");
    let input: serde_json::Value = serde_json::from_str(&sandbox.read("input")).unwrap();
    assert_eq!((input["demand"][0][4].as_f64(), input["gamma"].as_f64()), (Some(100.0), Some(0.5)));
    assert_eq!((&input["ends"][2], &input["all_stop_train"]), (&serde_json::json!([1, 4]), &1.into()));
    assert_eq!(input["seed"].to_string(), row["seed"]);
    assert!(row["z"].starts_with("2952.67991") && row["pattern"] == "10001,11111,01101");
}

#[test]
fn the_python_example_works_under_both_models() {
    if std::process::Command::new("python3").arg("--version").output().is_err() {
        return eprintln!("skipped: there is no python3");
    }
    let sandbox = Sandbox::with_suite();
    sandbox.write("busiest.py", std::fs::read(repository("examples/busiest.py")).unwrap());
    for model in ["", "--gamma 0.5"] {
        let row = run(&sandbox, "python3 busiest.py", model);
        assert!(row["status"] == "ok" && crate::sandbox::number(&row, "index") > 50.0, "{row:?}");
    }
}
