//! What goes into a paper: the gap as the measure, the primal integral, LaTeX, the plots' numbers and the standings.

use stopbench::{Experiment, Measure, Registry, Suite};

use crate::sandbox::{Sandbox, assert_says, number};

/// Programs that always give one pattern. On the five-station line these score 80 and 440, and the optimum is 70.
#[cfg(unix)]
const FIXED: &str =
    "--heuristics none --external 'good=echo 10001,10101,11111' --external 'idle=echo 11111,11111,11111'";

/// Three small problems, on which the heuristics differ.
fn with_results(flags: &str) -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    let problems = "7x3-gravity,7x3-uniform,7x4-one-end";
    let table = sandbox.ok(&format!("run --instances {problems} --repeats 2 --effort 0.05 {flags}"));
    (sandbox, table)
}

const THREE: &str = "--heuristics link-addition,station-priority,annealing";

#[test]
fn the_gap_leads_on_any_draw_of_hard_and_the_index_elsewhere() {
    let sandbox = Sandbox::new();
    let measure = |suite: Suite| {
        let experiment = Experiment::new(suite, &Registry::default(), &["random-search"]).unwrap();
        experiment.repeats(1).effort(1e-4).unwrap().run().unwrap().default_measure()
    };
    Suite::hard().only(&["35x6-commuter"]).unwrap().write(sandbox.path("tuning")).unwrap();
    assert_eq!(measure(Suite::load(sandbox.path("tuning")).unwrap()), Measure::Gap);
    assert_eq!(measure(Suite::paper().only(&["7x2-gravity"]).unwrap()), Measure::Index);

    let table = sandbox.ok("run --suite tuning --heuristics random-search --repeats 1 --effort 0.0001");
    assert!(table.starts_with("Gap in % over 1 problem") && table.contains("has a mean gap of"), "{table}");
    assert!(sandbox.ok("report results --measure index").starts_with("Index over 1 problem"));
    assert_says(&sandbox.expect(2, "report results --measure rank").1, &["choose index or gap"]);
}

#[test]
fn the_measure_changes_what_people_read_and_no_table_of_data() {
    let (sandbox, table) = with_results(THREE);
    assert_says(&table, &["highest mean Index", "Friedman test: "]);
    assert_says(&sandbox.ok("report results --measure gap --out gap"), &["lowest mean gap", "Mean gap in % by size"]);
    for file in ["runs.csv", "summary.csv", "problems.csv", "problems-gap.csv", "pairs.csv", "pairs-gap.csv"] {
        assert_eq!(sandbox.read(&format!("gap/{file}")), sandbox.read(&format!("results/{file}")));
    }
    let page = sandbox.read("gap/report.html");
    let places =
        ["<h2>Gap in %", "Gap of each", "Index of each", "<h2>Index over"].map(|text| page.find(text).unwrap());
    assert!(places.is_sorted(), "{places:?}");

    let (by_problem, summary) = (sandbox.rows("gap/problems-gap.csv"), &sandbox.rows("gap/summary.csv")[0]);
    let gaps = Vec::from_iter(by_problem.iter().map(|row| number(row, "link-addition")));
    let mean = gaps.iter().sum::<f64>() / 3.0;
    // Student's t at 0.975 on two degrees of freedom.
    let margin = 4.302652729749 * (gaps.iter().map(|gap| (gap - mean).powi(2)).sum::<f64>() / 2.0 / 3.0).sqrt();
    for (column, expected) in [("gap_ci_low", mean - margin), ("gap_ci_high", mean + margin)] {
        assert!(margin > 0.0 && (number(summary, column) - expected).abs() < 1e-5, "{column}");
    }
    assert!(sandbox.rows("gap/pairs-gap.csv").iter().all(|pair| pair["heuristic"] != "link-addition"));
    let by_trains = &sandbox.rows("gap/plots/by-trains.csv")[1];
    assert_eq!([&by_trains["heuristic"], &by_trains["trains"]], ["link-addition", "4"]);
    assert!((number(by_trains, "mean_gap") - gaps[2]).abs() < 1e-6);
    let curve = sandbox.rows("gap/plots/convergence.csv");
    let end = curve.iter().rfind(|point| point["heuristic"] == "link-addition").unwrap();
    assert!((number(end, "mean_gap") - mean).abs() < 1e-6);
}

#[test]
fn the_primal_integral_follows_the_improvements_and_survives_the_store() {
    let sandbox = Sandbox::new();
    let suite = Suite::paper().only(&["7x3-gravity"]).unwrap();
    let experiment = Experiment::new(suite, &Registry::default(), &["annealing", "greedy"]).unwrap();
    let results = experiment.repeats(1).effort(0.05).unwrap().run().unwrap();
    let (z_min, budget) = (results.problems()[0].z_min, results.runs().next().unwrap().budget.unwrap());
    for run in results.runs() {
        let best_after = |work: u64| run.improvements.iter().rfind(|found| found.0 <= work).map(|found| found.1);
        let sum: f64 = (0..budget).map(|work| best_after(work).map_or(100.0, |z| 100.0 * (z - z_min) / z)).sum();
        // The improvements that are shown leave some out, and the integral counts them all.
        let share = run.primal_integral.unwrap() / (sum / budget as f64);
        assert!((0.8..=1.0 + 1e-9).contains(&share), "{share}");
    }
    results.write_runs(sandbox.path("bare")).unwrap();
    sandbox.ok("report bare --out once");
    sandbox.ok("report once --out twice");
    let read_back = number(&sandbox.rows("twice/summary.csv")[1], "primal_integral");
    assert_eq!(Some(read_back), results.summaries()[1].primal_integral);
}

#[cfg(unix)]
#[test]
fn a_program_has_a_primal_integral_only_under_a_time_limit() {
    let sandbox = Sandbox::with_suite();
    let run = format!("run --suite one --repeats 1 {FIXED} --external broken=false");
    sandbox.ok(&run);
    assert!(sandbox.rows("results/summary.csv").iter().all(|row| row["primal_integral"].is_empty()));
    sandbox.ok(&format!("{run} --time-limit 1000"));
    let rows = sandbox.rows("results/summary.csv");
    assert!((12.5..20.0).contains(&number(&rows[0], "primal_integral")), "{rows:?}");
    assert_eq!(rows[2]["primal_integral"], "100");
}

#[cfg(unix)]
#[test]
fn an_interval_is_not_clipped_and_two_heuristics_get_no_friedman_test() {
    let sandbox = Sandbox::with_suite();
    sandbox.write("one/other.toml", sandbox.read("one/five.toml").replace("100", "300"));
    let table = sandbox.ok(&format!("run --suite one --repeats 1 {FIXED}"));
    let high = number(&sandbox.rows("results/summary.csv")[0], "ci_high");
    assert!(high > 101.0 && table.contains(&format!(" to {high:.1}")), "{table}");
    assert!(table.contains("Wilcoxon") && !table.contains("Friedman"));
}

#[cfg(unix)]
#[test]
fn the_latex_and_the_standings_name_the_winner() {
    let sandbox = Sandbox::with_suite();
    for copy in 1..8 {
        sandbox.instance(&format!("one/copy-{copy}.toml"), "trains = 3");
    }
    sandbox.ok(&format!("run --suite one --repeats 1 --measure gap --external 'late=echo 11111,11111,11111' {FIXED}"));
    let (main, by_problem) = (sandbox.read("results/summary.tex"), sandbox.read("results/problems.tex"));
    assert_says(&main, &[r"\label{tab:one-gap}", r"{}good & \textbf{14.286}", "{}idle & 528.571"]);
    assert_says(&by_problem, &[r"\label{tab:one-gap-problems}", r"{}five & 528.571 & \textbf{14.286} &"]);
    let standings = sandbox.read("results/standings.md");
    let rows = standings.lines().filter(|line| line.starts_with('|')).skip(2);
    let rows = Vec::from_iter(rows.map(|line| Vec::from_iter(line.split('|').map(str::trim))));
    let rows = Vec::from_iter(rows.iter().map(|cells| [cells[1], cells[2], cells[7]]));
    assert_eq!(rows, [["1", "good", ""], ["2", "late", "significantly worse"], ["2", "idle", "significantly worse"]]);
}

#[cfg(unix)]
#[test]
fn the_iohprofiler_exports_carry_the_gap() {
    let sandbox = Sandbox::with_suite();
    sandbox.ok(&format!("run --suite one --repeats 1 {FIXED}"));
    let last_row = |export: &str| {
        let data = sandbox.read(&format!("results/{export}/1-good/IOHprofiler_f1_DIM15.dat"));
        Vec::from_iter(data.lines().last().unwrap().split(' ').skip(1).map(|value| value.parse::<f64>().unwrap()))
    };
    let gap = 100.0 * (10.0 / 70.0);
    assert_eq!([last_row("iohprofiler"), last_row("iohprofiler-gap")], [[80.0, gap], [gap, 80.0]]);
}

#[test]
fn a_plot_without_its_title_keeps_all_else_and_its_numbers() {
    let (sandbox, _) = with_results("--heuristics greedy,link-addition");
    sandbox.ok("report results --no-titles --out bare");
    let texts = |file: String| {
        let svg = sandbox.read(&file);
        let document = roxmltree::Document::parse(&svg).unwrap();
        let texts = document.descendants().filter(|node| node.has_tag_name("text"));
        Vec::from_iter(texts.map(|node| node.text().unwrap().to_owned()))
    };
    let files = std::fs::read_dir(sandbox.path("results/plots")).unwrap().map(|file| file.unwrap().file_name());
    let names = Vec::from_iter(files.filter_map(|file| Some(file.to_str()?.strip_suffix(".svg")?.to_owned())));
    assert_eq!(names.len(), 11);
    for name in names {
        assert_eq!(texts(format!("bare/plots/{name}.svg")), texts(format!("results/plots/{name}.svg"))[2..], "{name}");
        assert!(sandbox.rows(&format!("bare/plots/{name}.csv")).len() >= 2, "{name}");
    }
    assert_eq!(sandbox.read("bare/report.html"), sandbox.read("results/report.html"));
}
