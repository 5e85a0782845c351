//! `timetable` and `eval --timetable`, as a planner uses them.

use serde_json::Value;

use crate::sandbox::{Sandbox, assert_says, number, repository};

const QUICK: &str = "timetable five.csv --today 10001,10101,11111 --effort 0.3";
const WORKED_EXAMPLE: &str = "tests/released/timetable-1/timetable.csv";

fn z(answer: &Value) -> f64 {
    answer["z"].as_f64().unwrap()
}

fn with_worked_example() -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    let file = std::fs::read_to_string(repository(WORKED_EXAMPLE)).unwrap().replace("\r\n", "\n");
    sandbox.write("times.csv", &file);
    (sandbox, file)
}

#[test]
fn a_stored_timetable_of_format_1_scores_as_known() {
    let (sandbox, _) = with_worked_example();
    let eval = |flags: &str| z(&sandbox.json(&format!("eval five.csv --timetable times.csv {flags}")));
    assert!((eval("") - 3317.854167).abs() < 1e-6);
    assert_eq!([eval("--no-changes --gamma 1"), eval("--gamma 0 --change-time 1 --change-penalty 0")], [6223.0, 312.5]);
}

#[test]
fn what_timetable_writes_eval_reads_back() {
    let sandbox = Sandbox::new();
    let flags = "--gamma 0.25 --cycle 30 --stop-loss 2.25 --headway 2.5 --tracks 1,C=2 --start 23:50 --run-times 300,200,400,90";
    let made = sandbox.json(&format!("{QUICK} {flags}"));
    let read = sandbox.json(&format!("eval five.csv --timetable timetable/timetable.csv {flags}"));
    for key in ["z", "pattern", "stations", "run_times", "timetable"] {
        assert_eq!(made[key], read[key], "{key}");
    }
    assert_eq!(
        made["timetable"][0][0],
        serde_json::json!({"station": "A", "stop": true, "arrival": 0, "departure": 0})
    );
    assert!(z(&made) < made["z_baseline"].as_f64().unwrap());
    assert!(!sandbox.path("timetable/gtfs.zip").exists());
}

#[test]
fn given_stops_are_kept_and_todays_own_gain_nothing() {
    let sandbox = Sandbox::new();
    let other = sandbox.json(&format!("{QUICK} --pattern 11111,10011,11001"));
    assert_eq!(other["pattern"], serde_json::json!(["11111", "10011", "11001"]));
    let same = sandbox.json(&format!("{QUICK} --pattern 10001,10101,11111"));
    assert_eq!((same["gain_percent"].as_f64(), &same["z"]), (Some(0.0), &other["z_baseline"]));
    assert!(z(&same) < 3317.854167, "the worked example is one timetable for these stops");
}

#[test]
fn trips_may_rely_on_a_change_unless_changes_are_forbidden() {
    let sandbox = Sandbox::new();
    let command = "timetable five.csv --ends A:C,C:E --no-all-stop --effort 0.1";
    assert_says(&sandbox.ok(command), &["busiest connections"]);
    sandbox.refuses(&format!("{command} --no-changes"), &["between A and D"]);
    sandbox.refuses(
        "timetable five.csv --pattern 10101,11011 --effort 0.1",
        &["no timetable can exist", "between B and C"],
    );
}

#[test]
fn the_threads_change_nothing() {
    let sandbox = Sandbox::new();
    let command = format!("timetable {} --effort 0.02", repository("instances/shinkansen/tohoku.toml").display());
    assert_eq!(sandbox.json(&format!("{command} --threads 1")), sandbox.json(&format!("{command} --threads 3")));
}

#[test]
fn where_there_is_no_timetable_it_says_whether_none_can_exist_and_what_to_relax() {
    let sandbox = Sandbox::new();
    sandbox.refuses(
        "timetable five.csv --trains 6 --cycle 10",
        &["no timetable can exist", "between A and B", "--headway"],
    );
    sandbox.refuses(
        "timetable five.csv --trains 4 --cycle 10 --tracks 1 --must-stop C",
        &["no timetable can exist", "at C", "--tracks"],
    );
    // The headways fill the cycle, and the tracks are nearly full. Counting alone cannot rule a timetable out.
    let tight = "timetable five.csv --pattern 11111,10101,10001 --cycle 6 --dwell 2.5 --stop-loss 5 --effort 0.1";
    sandbox.refuses(tight, &["no timetable was found, though one may exist", "--headway"]);
    let printed = sandbox.ok("plan five.csv --trains 3 --gamma 0 --headway 25");
    assert_says(&printed, &["There is no timetable for gamma 0", "not yet in a timetable"]);
    assert_eq!(sandbox.rows("plan/plan.csv")[0]["timetable_gain_percent"], "");
}

#[test]
fn bad_settings_are_refused_before_any_work() {
    let sandbox = Sandbox::new();
    let faults: [(&str, &[&str]); 9] = [
        ("--dwell 5", &["--dwell", "--stop-loss"]),
        ("--headway 0", &["--headway"]),
        ("--headway nan", &["--headway"]),
        ("--cycle 10.001", &["whole number of seconds"]),
        ("--tracks 0", &["no track"]),
        ("--tracks 1,2", &["both 1 and 2"]),
        ("--run-times 60,60", &["4 sections"]),
        ("--seats 1,2", &["2 values for 3 trains"]),
        ("--max-loss -1", &["--max-loss"]),
    ];
    for (flags, says) in faults {
        sandbox.refuses(&format!("{QUICK} {flags}"), says);
    }
    assert!(!sandbox.path("timetable").exists());
    sandbox.refuses("eval five.csv --pattern 11111 --headway 3", &["--timetable"]);
}

#[test]
fn eval_names_each_conflict_by_train_station_and_time() {
    let (sandbox, file) = with_worked_example();
    let edits: [(&str, &str, &str, &[&str]); 5] = [
        ("", "", "--tracks 2,C=1", &["C, 00:30:00: train 2", "held by train 1"]),
        ("00:13:30,00:14:30", "00:13:30,00:14:00", "", &["B, 00:13:30: train 1 stands for 30 s"]),
        ("00:13:30,00:14:30", "00:12:00,00:14:30", "", &["A, 00:00:00: train 1 reaches B in 720 s, but needs 810 s"]),
        ("00:28:00,00:33:00", "00:28:00,00:32:00", "", &["C, 00:32:00: train 1 leaves 60 s apart from train 2"]),
        (
            "00:28:00,00:33:00",
            "00:28:00,00:29:00",
            "",
            &["C, 00:29:00: train 1 and train 2 change their order on the way to D"],
        ),
    ];
    for (from, to, flags, says) in edits {
        sandbox.write("times.csv", if from.is_empty() { file.clone() } else { file.replace(from, to) });
        sandbox.refuses(
            &format!("eval five.csv --timetable times.csv {flags}"),
            &[&["times.csv", "cannot run"], says].concat(),
        );
    }
}

#[test]
fn a_timetable_reads_the_same_however_a_spreadsheet_saved_it() {
    let (sandbox, file) = with_worked_example();
    let eval = || sandbox.json("eval five.csv --timetable times.csv")["z"].clone();
    let (expected, lines) = (eval(), file.lines().collect::<Vec<_>>());
    let sorted_by_station = |mut rows: Vec<&str>| {
        rows.sort_by_key(|row| row.split(',').nth(1).unwrap().to_owned());
        format!("{}\n{}\n", lines[0], rows.join("\n"))
    };
    let with_times = |rewrite: &dyn Fn(&str) -> String| -> String {
        let cell = |cell: &str| if cell.len() == 8 && cell.contains(':') { rewrite(cell) } else { cell.to_owned() };
        lines.iter().map(|line| line.split(',').map(cell).collect::<Vec<_>>().join(",") + "\n").collect()
    };
    let variants = [
        format!("\u{feff}{}", file.replace(',', ";").replace('\n', "\r\n")),
        format!(
            "My edits\n\n{}\nChecked on Monday\n",
            file.replace(',', "\t").replace("yes", "TRUE").replace(",no,", ",FALSE,")
        ),
        sorted_by_station(lines[1..].to_vec()),
        with_times(&|time| time[1..].to_owned()),
        with_times(&|time| format!("{}{} AM", if time.starts_with("00") { "12" } else { "1" }, &time[2..])),
        // An hour earlier, so that the clock passes midnight.
        with_times(&|time| format!("{}{}", if time.starts_with("00") { "23" } else { "0" }, &time[2..])),
    ];
    for variant in variants {
        sandbox.write("times.csv", &variant);
        assert_eq!(eval(), expected, "{variant}");
    }
}

#[test]
fn a_faulty_timetable_file_is_refused_with_its_row() {
    let (sandbox, file) = with_worked_example();
    let faults: [(&str, &str, &[&str]); 6] = [
        ("1,B,yes,00:13:30", "1,B,yes,0.009375", &["row 3, column 4", "not a time"]),
        ("1,B,yes", "1,Bee,yes", &["row 3", "no station \"Bee\""]),
        ("1,B,yes", "1,B,maybe", &["row 3, column 3", "yes or no"]),
        ("1,B,yes", "1,C,yes", &["train 1 has no row for B"]),
        ("arrival", "comes", &["headings"]),
        (",1,\n", ",2,\n", &["row 2", "format 1"]),
    ];
    for (from, to, says) in faults {
        sandbox.write("times.csv", file.replace(from, to));
        sandbox.refuses("eval five.csv --timetable times.csv", &[&["times.csv"], says].concat());
    }
    sandbox.write("times.csv", file);
    sandbox.refuses("eval five.csv --timetable times.csv --must-stop B", &["every train must stop at B"]);
}

#[test]
fn names_and_notes_stay_text_on_the_page_and_in_the_files() {
    let sandbox = Sandbox::new();
    sandbox.instance("line.toml", "trains = 3\ndemand_note = \"guessed <i>\\uFFFF\"\n[timetable]\nseats = 50");
    sandbox.write("line.toml", sandbox.read("line.toml").replace("'B'", "'=</script><img>&'"));
    let printed = sandbox.ok("timetable line.toml --effort 0.1");
    assert_says(&printed, &["10 minutes are assumed", "no seat", "guessed <i>"]);
    let page = sandbox.read("timetable/timetable.html");
    assert!(["<i>", "<img>", "src=", "href=\"http"].iter().all(|markup| !page.contains(markup)));
    assert_eq!(page.matches("</script>").count(), page.matches("<script").count());
    roxmltree::Document::parse(&sandbox.read("timetable/diagram.svg")).unwrap();
    assert!(std::fs::read(sandbox.path("timetable/diagram.png")).unwrap().starts_with(b"\x89PNG"));
    assert_eq!(sandbox.rows("timetable/timetable.csv")[1]["station"], "'=</script><img>&");
    sandbox.ok("eval line.toml --timetable timetable/timetable.csv");
    sandbox.ok("plan line.toml --gamma 0");
    roxmltree::Document::parse(&sandbox.read("plan/stop-chart.svg")).unwrap();
}

#[test]
fn plan_shows_the_gain_that_timetable_finds_for_its_proposal() {
    let sandbox = Sandbox::new();
    assert_says(&sandbox.ok("plan five.csv --today 10001,10101,11111 --gamma 1"), &["in a timetable that can run"]);
    let row = &sandbox.rows("plan/plan.csv")[0];
    let timed = sandbox.json(&format!("{QUICK} --gamma 1 --no-changes --pattern {}", row["pattern"]));
    assert!((number(row, "timetable_gain_percent") - timed["gain_percent"].as_f64().unwrap()).abs() < 0.01);
    assert_eq!((&row["lower_bound"], row["proven"].as_str()), (&row["z"], "true"));
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_gets_the_best_timetable_so_far() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command("timetable five.csv --trains 3 --time-limit 600 --json");
    let child = command.stdout(std::process::Stdio::piped()).stderr(std::process::Stdio::null()).spawn().unwrap();
    crate::sandbox::wait_until(|| sandbox.path("timetable").exists());
    assert!(crate::sandbox::signal("INT", child.id()));
    let output = child.wait_with_output().unwrap();
    let answer: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), answer["cut_short"].as_bool()), (Some(130), Some(true)));
    assert_eq!(sandbox.json("eval five.csv --timetable timetable/timetable.csv")["z"], answer["z"]);
}
