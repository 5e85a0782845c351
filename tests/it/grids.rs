//! Grids of parameter values, and the parameters as columns.

use stopbench::{Experiment, Heuristic, Parameter, ParameterValue, Pattern, Registry, Results, Search, Suite};

use crate::sandbox::Sandbox;

const RUN: &str = "run --suite one --repeats 1 --effort 0.01 --heuristics";

#[test]
fn a_grid_gives_the_runs_of_its_entries_written_out() {
    let sandbox = Sandbox::with_suite();
    sandbox.ok(&format!("{RUN} annealing:hot=0.1/1,cold=0.01/0.1,annealing,link-removal:ties=first --out grid"));
    let entries = ["0.1:cold=0.01", "0.1:cold=0.1", "1:cold=0.01", "1:cold=0.1"].map(|e| format!("annealing:hot={e}"));
    sandbox.ok(&format!("{RUN} {},annealing,link-removal:ties=first --out list", entries.join(",")));
    assert_eq!(sandbox.read("grid/runs.csv"), sandbox.read("list/runs.csv"));

    std::fs::remove_dir_all(sandbox.path("grid/store")).unwrap();
    sandbox.ok("report grid --out again");
    for file in ["again/runs.csv", "again/summary.csv"] {
        let rows = sandbox.rows(file);
        let cells = |row: usize| ["hot", "cold", "ties"].map(|column| rows[row][column].as_str());
        assert_eq!([cells(1), cells(2), cells(5)], [["0.1", "0.1", ""], ["1", "0.01", ""], ["", "", "first"]]);
        assert!(cells(4)[0].parse::<f64>().is_ok(), "a default is filled in");
    }
}

#[test]
fn a_bad_grid_is_refused_before_any_run() {
    let sandbox = Sandbox::with_suite();
    let many = Vec::from_iter((1..=17).map(|value| value.to_string())).join("/");
    for (grid, expected) in [
        ("hot=1/x", "hot cannot be \"x\""),
        ("hot=1//2", "hot cannot be \"\""),
        ("hot=1/", "hot cannot be \"\""),
        ("hot=1/2/1.0", "has the value \"1.0\" twice"),
        ("hot=1/2:hot=3", "hot is given twice"),
        ("heat=1/2", "has no parameter \"heat\""),
        ("hot=1/2,annealing:hot=2", "\"annealing:hot=2\" is entered twice"),
        (&format!("hot={many}:cold={many}"), "17 x 17 entries, and the most is 256"),
    ] {
        sandbox.refuses(&format!("{RUN} annealing:{grid}"), &[expected]);
    }
    sandbox.refuses("solve one/five.toml --method annealing:hot=1/2", &["only an experiment takes several values"]);
}

struct Odd;

impl Heuristic for Odd {
    fn name(&self) -> &str {
        "a/b"
    }

    fn parameters(&self) -> Vec<Parameter> {
        let share = Parameter::choice("share", &["1", "1/2", "2", "=3"], "");
        vec![share, Parameter::number("seed", f64::INFINITY, -1.0..=f64::INFINITY, "")]
    }

    fn run(&self, search: &mut Search) -> Pattern {
        search.instance().all_stop()
    }
}

fn run_odd(entry: &str) -> Results {
    let suite = Suite::paper().only(&["7x2-gravity"]).unwrap();
    Experiment::new(suite, &Registry::default().with(Odd), &[entry]).unwrap().repeats(1).run().unwrap()
}

#[test]
fn a_word_that_holds_a_slash_is_one_value() {
    let shares =
        |entry| Vec::from_iter(run_odd(entry).summaries().iter().map(|row| row.parameters["share"].to_string()));
    assert_eq!(shares("a/b:share=1/2"), ["1/2"]);
    assert_eq!(shares("a/b:share=2/1/2/1"), ["2", "1/2", "1"]);
}

#[test]
fn a_parameter_replaces_no_column_and_any_value_can_be_stored() {
    let sandbox = Sandbox::new();
    run_odd("a/b:seed=-1/inf:share==3").write_runs(sandbox.path("out")).unwrap();
    let rows = sandbox.rows("out/runs.csv");
    assert_eq!([&rows[0]["parameter_seed"], &rows[1]["parameter_seed"], &rows[0]["share"]], ["-1", "inf", "'=3"]);
    let loaded = Results::load(&[sandbox.path("out")]).unwrap().summaries();
    assert_eq!(loaded[0].parameters["seed"], ParameterValue::Number(-1.0));
}
