//! Folders of demand matrices as suites, and instances that take their stations from a matrix.

use crate::sandbox::{Sandbox, assert_says};

const RUN: &str = "run --suite lines --repeats 1 --heuristics greedy";

fn with_lines() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("lines/five.CSV", sandbox.read("five.csv"));
    sandbox.write("lines/v1.2.tsv", "\tA\tB\tC\nA\t0\t5\t40\nB\t5\t0\t10\nC\t40\t10\t0\n");
    for other in ["README.txt", ".hidden.csv", "~$open.xlsx", "map.pdf", "old.csv/notes"] {
        sandbox.write(&format!("lines/{other}"), "no table");
    }
    sandbox
}

/// Each run's problem and its trains.
fn problems(sandbox: &Sandbox) -> Vec<String> {
    sandbox.rows("results/runs.csv").iter().map(|run| format!("{} {}", run["instance"], run["trains"])).collect()
}

#[test]
fn a_matrix_gets_the_runs_of_an_instance_that_names_it() {
    let sandbox = with_lines();
    sandbox.write("named/five.toml", "format = 1\ntrains = 3\ndemand = '../five.csv'");
    for model in ["", "--gamma 0.5"] {
        let (_, remarks) = sandbox.expect(0, &format!("{RUN} --trains 3 {model}"));
        assert_says(&remarks, &["left out map.pdf: "]);
        assert_eq!(problems(&sandbox), ["v1.2 3", "five 3"]);
        sandbox.ok(&format!("run --suite named --repeats 1 --heuristics greedy {model} --out out"));
        assert_eq!(sandbox.rows("out/runs.csv")[0], sandbox.rows("results/runs.csv")[1]);
    }
}

#[test]
fn an_instance_keeps_its_trains_and_its_table_is_not_taken_again() {
    let sandbox = with_lines();
    sandbox.write("lines/own.toml", "format = 1\ntrains = 4\ndemand = './five.CSV'");
    assert_says(&sandbox.expect(0, RUN).1, &["left out v1.2.tsv; with --trains"]);
    assert_eq!(problems(&sandbox), ["own 4"]);
    sandbox.ok(&format!("{RUN} --trains 2"));
    assert_eq!(problems(&sandbox), ["v1.2 2", "own 4"]);
}

#[test]
fn trains_and_matrices_need_each_other() {
    let sandbox = with_lines();
    sandbox.instance("one/five.toml", "trains = 3");
    sandbox.refuses(RUN, &["lines", "give --trains"]);
    sandbox.refuses("run --trains 3", &["--trains is for a folder"]);
    sandbox.refuses("run --suite one --trains 3", &["--trains is for demand matrices"]);
    sandbox.refuses(&format!("{RUN} --trains 0"), &["trains"]);
    sandbox.write("lines/list.csv", "from,to,trips\nA,B,10\n");
    sandbox.refuses(&format!("{RUN} --trains 3"), &["list.csv", "an instance file that names it"]);
}

#[test]
fn references_are_proven_and_kept_beside_the_matrices() {
    let sandbox = with_lines();
    assert_says(&sandbox.ok("prove lines --trains 3"), &["five", "70", "proven"]);
    let mut weak: serde_json::Value = serde_json::from_str(&sandbox.read("lines/references.json")).unwrap();
    for (key, value) in [("pattern", "11111,11111,11111".into()), ("z", 440.into()), ("proven", false.into())] {
        weak["references"][1][key] = value;
    }
    sandbox.write("lines/references.json", weak.to_string());
    assert_says(&sandbox.ok("keep --suite lines --trains 3 --instance five --pattern 10001,11111,11111"), &["stored"]);
    sandbox.ok("run --suite lines --trains 3 --repeats 1 --heuristics best");
    assert_says(&sandbox.ok("keep results"), &["70", "stored"]);
    assert!(!sandbox.path("lines/five.toml").exists());
}

#[test]
fn an_instance_need_not_list_the_stations_of_a_matrix() {
    let sandbox = Sandbox::new();
    let stations = |keys: &str, flags: &str| {
        sandbox.write("line.toml", format!("format = 1\ntrains = 2\n{keys}"));
        sandbox.json(&format!("solve line.toml --method greedy {flags}"))["stations"].to_string()
    };
    assert_eq!(stations("demand = 'five.csv'\n[rules]\nmust_stop = ['B']", ""), r#"["A","B","C","D","E"]"#);
    assert_eq!(stations("demand = 'five.csv'", "--stations A,C,E"), r#"["A","C","E"]"#);
    assert_eq!(stations("demand = [[0, 1, 9], [0, 0, 1], [0, 0, 0]]", ""), r#"["1","2","3"]"#);
    sandbox.write("list.csv", "from,to,trips\nA,B,10\n");
    sandbox.write("line.toml", "format = 1\ntrains = 2\ndemand = 'list.csv'");
    sandbox.refuses("solve line.toml", &["line.toml", "list.csv", "stations"]);
}
