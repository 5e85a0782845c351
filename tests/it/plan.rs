use unicode_width::UnicodeWidthStr;

use crate::sandbox::{Sandbox, assert_says, number, repository};

#[test]
fn the_study_has_the_known_optima_and_gains() {
    let sandbox = Sandbox::new();
    sandbox.ok("plan five.csv --today 10001,10101,11111 --gamma 0,0.5,1");
    let known = [(392.982456, 333.333333), (2816.043398, 2507.001193), (5239.104340, 4227.942867)];
    let (plan, stations) = (sandbox.rows("plan/plan.csv"), sandbox.rows("plan/stations.csv"));
    assert_eq!(plan.len(), 3);
    for (row, (today, best)) in plan.iter().zip(known) {
        let by_station: f64 = stations
            .iter()
            .filter(|station| station["gamma"] == row["gamma"])
            .map(|station| number(station, "hours_saved"))
            .sum();
        let expected = [
            ("z", best),
            ("gain_percent", 100.0 * (1.0 - best / today)),
            ("gain_hours", (today - best) / 60.0),
            ("gain_hours", by_station),
        ];
        for (column, value) in expected {
            assert!((number(row, column) - value).abs() < 1e-5, "{column}: {row:?}");
        }
    }
    for row in sandbox.rows("plan/sensitivity.csv") {
        let own = plan.iter().find(|proposal| proposal["gamma"] == row["planned_gamma"]).unwrap();
        let scored = sandbox.json(&format!("eval five.csv --pattern {} --gamma {}", own["pattern"], row["true_gamma"]));
        assert!(scored["z"] == number(&row, "z") && number(&row, "extra_percent") >= 0.0);
    }
}

#[test]
fn without_todays_pattern_the_gain_is_over_all_stop_and_says_so() {
    let sandbox = Sandbox::new();
    assert_says(
        &sandbox.ok("plan five.csv --trains 3 --method station-priority"),
        &["gain over all-stop", "gamma 0.75"],
    );
    assert_eq!(sandbox.rows("plan/plan.csv")[4]["baseline"], "all-stop");
}

#[test]
fn a_line_with_nothing_to_gain_is_still_a_study() {
    let sandbox = Sandbox::new();
    sandbox.write("none.csv", ",A,B\nA,0,0\nB,0,0\n");
    assert_says(&sandbox.ok("plan none.csv --trains 2"), &["Nothing can be gained"]);
    assert_says(&sandbox.ok("plan five.csv --trains 1 --gamma 1"), &["gains 0.0%"]);
}

#[test]
fn the_default_method_is_never_worse_than_today_even_with_no_effort() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate --stations 20 --trains 5 --family gravity --out .");
    sandbox.ok("plan 20x5-gravity.toml --gamma 0.5 --effort 0.2 --out good");
    let today = &sandbox.rows("good/plan.csv")[0]["pattern"];
    sandbox.ok(&format!("plan 20x5-gravity.toml --gamma 0.5 --effort 0.00001 --today {today}"));
    assert!(number(&sandbox.rows("plan/plan.csv")[0], "gain_hours") >= 0.0);
}

#[test]
fn the_cost_of_keeping_an_all_stop_train_is_reported() {
    let sandbox = Sandbox::new();
    sandbox.write("skip.csv", ",A,B,C,D\nA,0,1,1,0\nB,0,0,0,60\nC,0,0,0,1\nD,0,0,0,0\n");
    assert_says(
        &sandbox.ok("plan skip.csv --today 1101,1011 --gamma 0"),
        &["no all-stop train", "What keeping an all-stop train costs"],
    );
    let row = &sandbox.rows("plan/plan.csv")[0];
    assert!(number(row, "gain_hours") < 0.0 && number(row, "all_stop_cost_hours") == -number(row, "gain_hours"));
    assert_says(&sandbox.ok("plan skip.csv --today 1110,0111 --gamma 0"), &["extend train"]);
}

#[test]
fn the_shinkansen_estimates_are_labelled_wherever_they_are_shown() {
    let sandbox = Sandbox::new();
    for line in ["tokaido-sanyo", "tohoku", "joetsu"] {
        sandbox.write("line.toml", std::fs::read(repository(&format!("instances/shinkansen/{line}.toml"))).unwrap());
        let printed = sandbox.ok("plan line.toml --gamma 0,1 --effort 0.01");
        let files = ["plan.html", "plan.csv", "stations.csv", "sensitivity.csv", "stop-chart.svg", "fairness.svg"];
        for text in files.map(|file| sandbox.read(&format!("plan/{file}"))).iter().chain([&printed]) {
            assert_says(text, &["not observed trips", "not the timetable"]);
        }
        for row in sandbox.rows("plan/plan.csv") {
            let ends = |pattern: &str| -> Vec<_> {
                pattern.split(',').map(|train| (train.find('1'), train.rfind('1'))).collect()
            };
            assert_eq!(ends(&row["pattern"]), ends(&row["baseline_pattern"]));
        }
        assert_says(&sandbox.ok("solve line.toml --method greedy"), &["not observed trips"]);
    }
}

#[test]
fn japanese_names_line_up_and_markup_stays_text() {
    let sandbox = Sandbox::new();
    sandbox
        .write("line.csv", sandbox.read("five.csv").replace('A', "東京").replace('B', "新横浜").replace('C', "=<b>&"));
    let printed = sandbox.ok("plan line.csv --trains 2 --gamma 0");
    let chart: Vec<usize> = printed.lines().filter(|line| line.ends_with('●')).map(|line| line.width()).collect();
    assert!(chart.len() == 5 && chart.iter().all(|&width| width == chart[0]), "{printed}");
    let svg = sandbox.read("plan/stop-chart.svg");
    roxmltree::Document::parse(&svg).unwrap();
    assert_says(&svg, &["新横浜", "=&lt;b&gt;&amp;"]);
    assert!(!sandbox.read("plan/plan.html").contains("<b>"));
    assert_eq!(sandbox.rows("plan/stations.csv")[2]["station"], "'=<b>&");
}
