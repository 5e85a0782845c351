//! The tables, plots and pages of an experiment.

use crate::sandbox::{Sandbox, assert_says, number};

const PLOTS: [&str; 11] = [
    "box",
    "gap",
    "anytime",
    "histograms",
    "cumulative",
    "by-stations",
    "by-trains",
    "critical-difference",
    "heat-map",
    "convergence",
    "time",
];

/// The text in each plot, all of which must be well-formed.
#[track_caller]
fn plot_texts(sandbox: &Sandbox) -> Vec<Vec<String>> {
    let texts = |name: &&str| {
        assert!(std::fs::read(sandbox.path(&format!("results/plots/{name}.png"))).unwrap().starts_with(b"\x89PNG"));
        let svg = sandbox.read(&format!("results/plots/{name}.svg"));
        assert!(!svg.contains("NaN") && !svg.contains("2147483647"), "{name}");
        let document = roxmltree::Document::parse(&svg).unwrap();
        document
            .descendants()
            .filter(|node| node.has_tag_name("text"))
            .filter_map(|node| Some(node.text()?.trim().to_owned()))
            .collect()
    };
    PLOTS.iter().map(texts).collect()
}

#[test]
fn plots_cope_with_one_heuristic_twenty_and_equal_scores() {
    let sandbox = Sandbox::with_suite();
    let twenty: Vec<String> = (1..=20).map(|hot| format!("annealing:hot={hot}")).collect();
    for heuristics in [&twenty[..1], &twenty[..]] {
        sandbox.ok(&format!("run --suite one --repeats 1 --heuristics {}", heuristics.join(",")));
        for texts in plot_texts(&sandbox) {
            assert!(heuristics.iter().all(|name| texts.iter().any(|text| text.starts_with(name))), "{texts:?}");
        }
    }
}

#[test]
fn a_report_copes_with_no_index_at_all() {
    let sandbox = Sandbox::new();
    sandbox.instance("one/alone.toml", "trains = 1");
    assert_says(&sandbox.ok("run --suite one --repeats 2"), &["nothing to compare"]);
    plot_texts(&sandbox);
    assert_eq!(sandbox.rows("results/summary.csv")[0]["mean"], "");
}

#[cfg(unix)]
#[test]
fn a_report_copes_with_every_run_failed() {
    let sandbox = Sandbox::with_suite();
    sandbox.ok("run --suite one --repeats 2 --heuristics none --external a=false --external b=false");
    plot_texts(&sandbox);
    assert_says(&sandbox.read("results/report.html"), &["Every run failed", "4 runs failed"]);
}

#[cfg(unix)]
#[test]
fn names_stay_text_in_every_output() {
    const NAME: &str = "=<b>&_%\"|</script>$1";
    let sandbox = Sandbox::new();
    sandbox.instance("one/=cmd<i>&.toml", "trains = 3\nfamily = '@<u>'");
    sandbox.write("one/=cmd<i>&.toml", sandbox.read("one/=cmd<i>&.toml").replace("'B'", "'</script><img>'"));
    sandbox.ok(&format!("run --suite one --repeats 1 --heuristics greedy --external '{NAME}=echo 10001,10101,11111' --external '../..=false'"));

    assert!(plot_texts(&sandbox).iter().all(|texts| texts.iter().any(|text| text.starts_with(NAME))));
    let page = sandbox.read("results/report.html");
    assert!(["<b>", "<i>", "<u>", "<img>", "src=", "href=\"http"].iter().all(|markup| !page.contains(markup)));
    assert_eq!(page.matches("</script>").count(), page.matches("<script").count());
    let run = &sandbox.rows("results/runs.csv")[1];
    assert_eq!([&run["heuristic"], &run["instance"], &run["family"]], [&format!("'{NAME}"), "'=cmd<i>&", "'@<u>"]);
    assert_says(&sandbox.read("results/summary.tex"), &["\\toprule", "=\\textless{}b\\textgreater{}\\&\\_\\%", "\\$1"]);
    assert_says(&sandbox.read("results/summary.md"), &["=&lt;b&gt;&amp;\\_%\"\\|"]);
    assert_eq!(std::fs::read_dir(sandbox.path("results/iohprofiler")).unwrap().count(), 3);

    let table = sandbox.read("results/runs.csv");
    std::fs::remove_dir_all(sandbox.path("results/store")).unwrap();
    sandbox.ok("report results --out again");
    assert_eq!(sandbox.read("again/runs.csv"), table);
}

#[test]
fn report_needs_only_the_stored_runs() {
    let sandbox = Sandbox::with_suite();
    let table = sandbox.ok("run --suite one --repeats 3");
    std::fs::remove_dir_all(sandbox.path("one")).unwrap();
    assert_eq!(sandbox.ok("report results --out again"), table);
    for file in ["runs.csv", "report.html", "plots/time.svg"] {
        assert_eq!(sandbox.read(&format!("again/{file}")), sandbox.read(&format!("results/{file}")));
    }
    sandbox.write(
        "again/store/experiment.json",
        sandbox.read("again/store/experiment.json").replacen("\"format\": 1", "\"format\": 9", 1),
    );
    sandbox.refuses("report again", &["experiment.json", "format 9"]);
}

#[cfg(unix)]
#[test]
fn the_iohprofiler_export_keeps_runs_apart_even_when_they_tie() {
    let sandbox = Sandbox::with_suite();
    sandbox.ok("run --suite one --repeats 3 --heuristics best --external 'idle=echo 11111,11111,11111'");
    for (folder, last) in [("1-best", "70"), ("2-idle", "440")] {
        let read = |file: &str| sandbox.read(&format!("results/iohprofiler/{folder}/{file}"));
        let description: serde_json::Value = serde_json::from_str(&read("IOHprofiler_f1_five.json")).unwrap();
        let mut runs = 0;
        for (instance, scenario) in (1..).zip(description["scenarios"].as_array().unwrap()) {
            assert_eq!(scenario["runs"][0]["instance"], instance, "IOHanalyzer drops a repeated instance");
            let data = read(scenario["path"].as_str().unwrap());
            let values: Vec<&str> =
                data.lines().filter_map(|line| line.split(' ').nth(1)).filter(|&value| value != "raw_y").collect();
            assert!(values.windows(2).all(|pair| pair[0] != pair[1]), "{data}");
            for run in data.split("evaluations raw_y gap\n").skip(1) {
                assert!(
                    run.starts_with("1 ")
                        && !run.contains("\n1 ")
                        && run.lines().last().unwrap().split(' ').nth(1) == Some(last),
                    "{run}"
                );
                runs += 1;
            }
        }
        assert_eq!(runs, 3);
    }
}

#[cfg(unix)]
#[test]
fn the_gap_is_a_share_of_z_min_and_a_failure_counts_as_all_stop() {
    let sandbox = Sandbox::with_suite();
    let table = sandbox
        .ok("run --suite one --repeats 2 --heuristics best --external 'a=echo 10001,10101,11111' --external b=false");
    assert_says(&table, &["gap %", "14.286"]);
    for (row, z) in sandbox.rows("results/summary.csv").iter().zip([70.0, 80.0, 440.0]) {
        assert!((number(row, "mean_gap") - 100.0 * (z - 70.0) / 70.0).abs() < 1e-9, "{row:?}");
    }
    let page = sandbox.read("results/report.html");
    let place = |text: &str| page.find(text).unwrap();
    assert!(place("</table>") < place("<figure") && place("Gap of each") < place("<h2>Failed runs"));
}

#[test]
fn there_is_no_gap_where_z_min_is_zero() {
    let sandbox = Sandbox::new();
    sandbox.instance("one/roomy.toml", "trains = 8");
    assert_says(&sandbox.ok("run --suite one --repeats 1 --heuristics best"), &["1 problem where Z_min is 0"]);
    plot_texts(&sandbox);
    assert_eq!(sandbox.rows("results/summary.csv")[0]["mean_gap"], "");
}

#[cfg(unix)]
#[test]
fn unequal_budgets_are_named_first_with_a_command_that_evens_them() {
    let sandbox = Sandbox::with_suite();
    let program = r#""it's=echo '10001,10101,11111'""#;
    sandbox.instance("one/other.toml", "trains = 3");
    let table = sandbox.ok(&format!(
        "run --suite one --instances f* --gamma 0.5 --repeats 1 --heuristics greedy --external {program}"
    ));
    assert!(sandbox.read("results/summary.md").lines().nth(2).unwrap().starts_with("The budgets differed"));
    let command = table.lines().find_map(|line| line.split_once("For equal time, run: stopbench ")).unwrap().1;
    assert!(!sandbox.ok(command).contains("budgets differed"));
    let without_budgets = |folder: &str| {
        let mut runs = sandbox.rows(&format!("{folder}/runs.csv"));
        runs.iter_mut().for_each(|run| run.retain(|column, _| column != "budget" && column != "primal_integral"));
        runs
    };
    assert_eq!(without_budgets("out/equal-time"), without_budgets("results"));
}

#[test]
fn keep_stores_a_pattern_only_if_it_beats_the_reference() {
    let sandbox = Sandbox::with_suite();
    sandbox.ok("prove one");
    let mut weak: serde_json::Value = serde_json::from_str(&sandbox.read("one/references.json")).unwrap();
    for (key, value) in [("pattern", "11111,11111,11111".into()), ("z", 440.into()), ("proven", false.into())] {
        weak["references"][0][key] = value;
    }
    sandbox.write("one/references.json", weak.to_string());

    let offer = |pattern: &str| format!("keep --suite one --instance five --pattern {pattern}");
    assert_says(&sandbox.ok(&offer("10001,10101,11111")), &["440", "80", "stored"]);
    assert_says(&sandbox.ok(&offer("10001,11111,11111")), &["80", "no better"]);
    sandbox.refuses(&offer("10001,11111"), &["five", "3"]);
    sandbox.refuses("keep --suite one --instance fiv --pattern 10001,10101,11111", &["no problem", "five"]);

    let run = "run --suite one --repeats 1 --heuristics best";
    assert_says(&sandbox.ok(run), &["beat 80 with 70", "stopbench keep"]);
    assert_says(&sandbox.ok("keep results"), &["70", "stored"]);
    assert!(!sandbox.ok(run).contains("New best known"));
    assert_says(&sandbox.ok("keep results"), &["nothing is stored"]);
}
