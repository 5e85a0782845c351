use crate::sandbox::Sandbox;

#[test]
fn a_bad_instance_is_named_with_the_place_and_the_cause() {
    let sandbox = Sandbox::with_suite();
    let good = sandbox.read("one/five.toml");
    let faults: [(&str, &str, &[&str]); 15] = [
        ("format = 1", "format = 2\nnew = 1", &["format = 2"]),
        ("format = 1", "", &["`format` is missing"]),
        ("trains = 3", "trains = 0", &["1 to 32 trains"]),
        ("trains = 3", "trains = 33", &["1 to 32 trains"]),
        ("trains = 3", "trians = 3", &["line 5", "trians"]),
        ("trains = 3", "trains = [", &["line 5"]),
        ("5,100]", "5,-1]", &["row 1, column 5", "negative"]),
        ("5,100]", "5,nan]", &["row 1, column 5", "NaN"]),
        ("5,100]", "5,'x']", &["row 1, column 5", "not a number"]),
        ("5,100]", "5,1e308]", &["too large"]),
        ("5,100]", "5]", &["row 1", "4 values"]),
        ("'D'", "'A'", &["\"A\" is listed twice"]),
        ("trains = 3", "trains = 2\nends = [['A','C'], ['B','E']]", &["no train runs the whole line"]),
        ("trains = 3", "trains = 2\ntoday = ['10001', '10111']", &["today", "unserved"]),
        ("trains = 3", "trains = 3\n[passenger]\ngamma = 2", &["gamma is 2"]),
    ];
    for (from, to, says) in faults {
        sandbox.write("one/five.toml", good.replace(from, to));
        sandbox.refuses("solve one/five.toml", &[&["five.toml"], says].concat());
        sandbox.refuses("run --suite one", says);
        assert!(!sandbox.path("results").exists());
    }
}

#[test]
fn bad_patterns_names_and_settings_are_refused() {
    let sandbox = Sandbox::with_suite();
    let faults: [(&str, &[&str]); 19] = [
        ("eval five.csv --pattern 1001,1111", &["wrong length"]),
        ("eval five.csv --pattern 10001,1111", &["train 2"]),
        ("eval five.csv --pattern 10001,1x111", &["train 2", "0s and 1s"]),
        ("eval five.csv --pattern 00100,11111", &["train 1", "two stops"]),
        ("eval five.csv --pattern 10101,11011", &["unserved", "B and C"]),
        ("eval one/five.toml --pattern 10001,11111", &["2 trains", "has 3"]),
        ("solve five.csv", &["--trains"]),
        ("solve missing.csv --trains 2", &["missing.csv"]),
        ("solve five.csv --trains 2 --method exakt", &["nearest is \"exact\""]),
        ("solve five.csv --trains 2 --method greedy:ties=last", &["random, first"]),
        ("solve five.csv --trains 2 --cycle 30", &["--gamma"]),
        ("solve five.csv --trains 2 --gamma nan", &["gamma"]),
        ("solve five.csv --trains 21 --gamma 1", &["--cycle", "--overtake-loss"]),
        ("solve five.csv --trains 2 --gamma 1 --method milp", &["enumeration"]),
        ("run --heuristics link-removel", &["nearest is \"link-removal\""]),
        ("run --heuristics greedy,greedy", &["twice"]),
        ("run --suite huge", &["paper, large"]),
        ("run --repeats 0", &["--repeats"]),
        ("report one", &["no stored runs"]),
    ];
    for (arguments, says) in faults {
        sandbox.refuses(arguments, says);
    }
    for usage in
        ["", "run --shard 0/2", "run --time-limit -1", "run --time-limit nan", "run --external x", "run --threads 0"]
    {
        sandbox.expect(2, usage);
    }
    assert!(!sandbox.path("results").exists());
}

#[test]
fn exact_methods_refuse_what_they_cannot_do_and_name_one_that_can() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate --stations 30 --trains 6 --family uniform --out .");
    sandbox.refuses("solve 30x6-uniform.toml --method enumeration", &["too large", "--method exact"]);
    sandbox.refuses("solve 30x6-uniform.toml --method milp", &["too large", "--method exact"]);
}

#[test]
fn an_unwritable_folder_is_refused_before_any_work() {
    let sandbox = Sandbox::with_suite();
    sandbox.refuses("run --suite one --external 'x=touch started' --out five.csv/out", &["five.csv/out", "--out"]);
    assert!(!sandbox.path("started").exists());
    sandbox.refuses("plan five.csv --trains 3 --out five.csv", &["--out"]);
    sandbox.refuses("generate --out five.csv", &["--out"]);
}

#[test]
fn a_refused_run_leaves_earlier_results_whole() {
    let sandbox = Sandbox::with_suite();
    sandbox.ok("run --suite one --repeats 1");
    let before = sandbox.read("results/runs.csv");
    sandbox.write("one/broken.toml", "format = ");
    sandbox.refuses("run --suite one", &["broken.toml"]);
    assert_eq!(sandbox.read("results/runs.csv"), before);
    sandbox.ok("report results");
    assert_eq!(sandbox.read("results/runs.csv"), before);
}
