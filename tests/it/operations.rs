//! Seats, train sets and ends, as a planner uses them.

use serde_json::Value;

use crate::sandbox::{Sandbox, assert_says, number, repository};

const QUICK: &str = "timetable five.csv --today 10001,10101,11111 --effort 0.1";

fn figure(answer: &Value, key: &str) -> f64 {
    answer[key].as_f64().unwrap()
}

fn with_worked_example() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("times.csv", std::fs::read(repository("tests/released/timetable-1/timetable.csv")).unwrap());
    sandbox
}

#[test]
fn eval_counts_crowding_and_sets_only_as_it_is_told() {
    let sandbox = with_worked_example();
    let eval = |flags: &str| sandbox.json(&format!("eval five.csv --timetable times.csv {flags}"));
    assert_eq!(eval("--seats 50")["z"], eval("")["z"]);
    assert!((figure(&eval("--seats 25 --demand-cycles 2 --crowding 1"), "z") / 4773.3 - 1.0).abs() < 1e-3);
    assert_eq!([eval("")["fleet"].clone(), eval("--turn-time 30 --fleet 9")["fleet"].clone()], [7, 9]);
    sandbox.refuses("eval five.csv --timetable times.csv --fleet 6", &["times.csv", "needs 7 train sets", "--fleet"]);
    sandbox.refuses("eval five.csv --timetable times.csv --max-dwell 4", &["C, 00:28:00: train 1 stands for 300 s"]);
    assert_says(
        &sandbox.ok("eval five.csv --timetable times.csv --seats 50 --max-dwell none"),
        &["7 train sets", "no seat"],
    );
}

#[test]
fn the_verdict_says_what_seats_do_and_a_search_that_weighs_them_does_better() {
    let sandbox = Sandbox::new();
    assert_says(&sandbox.ok(QUICK), &["times its even share", "--seats", "train sets and"]);
    let blind = sandbox.json(&format!("{QUICK} --seats 50"));
    assert_says(&blind["verdict"].to_string(), &["no seat", "--crowding 1"]);
    let eval = "eval five.csv --timetable timetable/timetable.csv --seats 50 --crowding 1";
    assert_eq!(sandbox.json(eval)["z"], blind["under_crowding"]["z"]);
    let seeing = sandbox.json(&format!("{QUICK} --seats 50 --crowding 1"));
    assert_eq!(sandbox.json(eval)["z"], seeing["z"]);
    assert!(figure(&seeing, "z") < figure(&blind["under_crowding"], "z"));
    assert!(figure(&seeing, "z_baseline") > figure(&blind, "z_baseline"));
}

#[test]
fn each_train_keeps_its_own_seats() {
    let sandbox = Sandbox::new();
    let flags = "--seats 30,90,50 --crowding 1";
    let made = sandbox.json(&format!("timetable five.csv --today 11111,10101,10001 --effort 0.1 {flags}"));
    assert_eq!(made["pattern"][0], "11111");
    assert!(figure(&made, "z") <= figure(&made, "z_baseline"));
    assert_eq!(sandbox.json(&format!("eval five.csv --timetable timetable/timetable.csv {flags}"))["z"], made["z"]);
}

#[test]
fn the_threads_change_nothing_under_crowding_and_with_free_ends() {
    let sandbox = Sandbox::new();
    let tohoku = repository("instances/shinkansen/tohoku.toml");
    let command = format!("timetable {} --effort 0.01 --crowding 1 --turn-at Koriyama", tohoku.display());
    assert_eq!(sandbox.json(&format!("{command} --threads 1")), sandbox.json(&format!("{command} --threads 3")));
}

#[test]
fn the_default_longest_dwell_gives_way_and_a_given_one_does_not() {
    let sandbox = Sandbox::new();
    // The headways keep the trains in step, so the express must lose about as much on each section as a stop costs.
    let tight = "timetable five.csv --today 11111,10001 --pattern 11111,10001 --cycle 20 --headway 8 --stop-loss 30 --effort 0.1";
    let made = sandbox.json(tight);
    assert_eq!(made["dwell_lifted"], true);
    assert_says(&sandbox.read("timetable/timetable.html"), &["that limit was lifted"]);
    sandbox.refuses(&format!("{tight} --max-dwell 10"), &["no timetable was found", "--max-dwell"]);
    assert_eq!(sandbox.json(&format!("{tight} --max-dwell none"))["z"], made["z"]);
    assert_eq!(sandbox.json(QUICK)["dwell_lifted"], false);
}

#[test]
fn a_fleet_is_a_rule_and_with_free_ends_it_is_todays() {
    let sandbox = Sandbox::new();
    let line = format!("{QUICK} --run-times 900");
    let free = sandbox.json(&format!("{line} --turn-at B,C"));
    assert!(figure(&free, "fleet") <= figure(&free, "baseline_fleet"));
    let fewer = sandbox.json(&format!("{line} --turn-at B,C --fleet 6"));
    assert!(figure(&fewer, "fleet") <= 6.0 && figure(&fewer, "z") > figure(&free, "z"));
    assert_says(&sandbox.read("timetable/timetable.html"), &["the fleet is 6"]);
    sandbox.instance(
        "line.toml",
        "trains = 3\n[line]\nrun_times = [900]\n[timetable]\nturn_at = ['B', 'C']\nfleet = 6\nmax_dwell = 'none'",
    );
    assert_eq!(sandbox.json("eval line.toml --timetable timetable/timetable.csv")["fleet"], fewer["fleet"]);
    sandbox.refuses(
        "eval five.csv --timetable timetable/timetable.csv --turn-at D",
        &["where no train turns", "--turn-at"],
    );
    sandbox.refuses(&format!("{line} --fleet 6"), &["no timetable can exist", "a fleet of 6 is too small"]);
}

#[test]
fn tradeoff_gives_a_row_for_each_fleet_and_says_which_are_too_small() {
    let sandbox = Sandbox::new();
    let printed = sandbox.ok("tradeoff five.csv --today 10001,10101,11111 --fleet 2..8 --effort 0.05");
    assert_says(&printed, &["One more set saves", "a fleet of 2 is too small", "today's stops"]);
    let rows = sandbox.rows("tradeoff/tradeoff.csv");
    assert_eq!(rows.iter().map(|row| row["fleet"].as_str()).collect::<Vec<_>>(), ["2", "3", "4", "5", "6", "7", "8"]);
    assert_eq!((rows[0]["z"].as_str(), rows[1]["pattern"].as_str()), ("", "11111"));
    assert!(rows[1..].windows(2).all(|two| number(&two[1], "z") <= number(&two[0], "z")));
    assert!(number(&rows[6], "trains") >= 3.0);
    let checked = sandbox.json("eval five.csv --timetable tradeoff/fleets/8.csv --fleet 8 --max-dwell 10");
    assert_eq!(figure(&checked, "z"), number(&rows[6], "z"));
    let page = sandbox.read("tradeoff/tradeoff.html");
    assert!(page.matches("<svg").count() >= 2 && !page.contains("src="));
    assert_eq!(sandbox.json("tradeoff five.csv --fleet 5 --effort 0.02")["points"][0]["fleet"], 5);
}

#[test]
fn plan_times_its_proposals_under_the_same_settings() {
    let sandbox = Sandbox::new();
    let flags = "--gamma 1 --seats 50 --crowding 1 --turn-time 25";
    sandbox.ok(&format!("plan five.csv --today 10001,10101,11111 {flags}"));
    let row = &sandbox.rows("plan/plan.csv")[0];
    let timed = sandbox.json(&format!("{QUICK} {flags} --no-changes --pattern {}", row["pattern"]));
    assert!((number(row, "timetable_gain_percent") - figure(&timed, "gain_percent")).abs() < 0.05);
    assert!(number(row, "fleet") >= 8.0);
    assert_says(&sandbox.ok("plan five.csv --trains 3 --gamma 1 --seats 50"), &["--crowding 1", "train-hours"]);
    sandbox.instance("three.toml", "trains = 3\n[timetable]\nseats = [50, 60, 70]");
    assert_says(&sandbox.ok("plan three.toml --trains 2 --gamma 1"), &["in a timetable that can run"]);
}

#[test]
fn bad_settings_of_seats_and_sets_are_refused_before_any_work() {
    let sandbox = Sandbox::new();
    let faults: [(&str, &[&str]); 10] = [
        ("--crowding 1", &["--crowding needs", "--seats"]),
        ("--crowding -1 --seats 50", &["--crowding", "from 0 to 20"]),
        ("--crowding nan --seats 50", &["--crowding"]),
        ("--crowding 1 --seats 0.5", &["riders a cycle", "--demand-cycles"]),
        ("--crowding 1 --seats 50,50", &["2 values for 3 trains"]),
        ("--seats -5", &["--seats", "above 0"]),
        ("--max-dwell 0.5", &["--max-dwell", "--dwell"]),
        ("--max-dwell -1", &["--max-dwell"]),
        ("--turn-time -1", &["--turn-time"]),
        ("--fleet 0", &["--fleet"]),
    ];
    for (flags, says) in faults {
        sandbox.refuses(&format!("{QUICK} {flags}"), says);
        sandbox.refuses(&format!("plan five.csv --trains 3 {flags}"), says);
    }
    sandbox.refuses(&format!("{QUICK} --turn-at Z"), &["--turn-at", "\"Z\""]);
    let faults: [(&str, &[&str]); 4] = [
        ("9..5", &["--fleet is 9..5"]),
        ("1..1000", &["limit is 40"]),
        ("1..2", &["too small"]),
        ("5..6 --trains 2 --seats 10,20", &["--seats must be one number"]),
    ];
    for (flags, says) in faults {
        sandbox.refuses(&format!("tradeoff five.csv --fleet {flags}"), says);
    }
    assert!(["timetable", "plan", "tradeoff"].iter().all(|folder| !sandbox.path(folder).exists()));
}
