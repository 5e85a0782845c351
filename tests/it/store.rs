//! No finished run is lost, repeated or wrongly reused.

use std::process::{Child, Command, Stdio};

use crate::sandbox::{Sandbox, assert_says, signal, wait_until};

const RUN: &str = "run --suite one --heuristics link-removal --external 'x=sh program.sh' --time-limit 600 --threads 1";

/// The program notes each call, and waits on its fourth while the file `hold` exists.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::with_suite();
    sandbox.write("calls", "");
    sandbox.write(
        "program.sh",
        "echo >> calls\n[ $(wc -l < calls) = 4 ] && while [ -e hold ]; do sleep 0.05; done\n. ./answer.sh\n",
    );
    sandbox.write("answer.sh", "echo 10001,10101,11111\n");
    sandbox
}

/// How often a command calls the program.
fn calls(sandbox: &Sandbox, flags: &str) -> usize {
    let before = sandbox.read("calls").len();
    sandbox.ok(&format!("{RUN} {flags}"));
    sandbox.read("calls").len() - before
}

fn start_and_hold(sandbox: &Sandbox) -> Child {
    sandbox.write("hold", "");
    let child =
        sandbox.command(&format!("{RUN} --repeats 6")).stderr(Stdio::null()).stdout(Stdio::null()).spawn().unwrap();
    wait_until(|| sandbox.read("calls").len() == 4);
    child
}

#[test]
fn after_ctrl_c_or_a_kill_the_same_command_carries_on() {
    for (name, status) in [("INT", Some(130)), ("KILL", None)] {
        let sandbox = sandbox();
        let mut child = start_and_hold(&sandbox);
        assert!(signal(name, child.id()));
        assert_eq!(child.wait().unwrap().code(), status);
        assert_says(&sandbox.ok("report results --out partial"), &["INCOMPLETE: 3 of 12"]);
        assert_eq!(calls(&sandbox, "--repeats 6"), 3);
        assert_eq!(calls(&sandbox, "--repeats 6 --out unbroken"), 6);
        assert_eq!(sandbox.read("results/runs.csv"), sandbox.read("unbroken/runs.csv"));
    }
}

#[test]
fn after_a_full_disk_the_same_command_carries_on() {
    let sandbox = Sandbox::with_suite();
    let arguments = "run --suite one --heuristics link-removal --repeats 300";
    // With its signal ignored, a limit on the size of files fails a write as a full disk does.
    let limited = format!("trap '' XFSZ; ulimit -f 20; exec \"$0\" {arguments}");
    let output = Command::new("sh")
        .args(["-c", &limited, env!("CARGO_BIN_EXE_stopbench")])
        .current_dir(sandbox.path(""))
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_says(&String::from_utf8_lossy(&output.stderr), &["runs.jsonl", "carries on"]);
    assert_says(&sandbox.expect(0, arguments).1, &["reused"]);
    sandbox.ok(&format!("{arguments} --out unbroken"));
    assert_eq!(sandbox.read("results/runs.csv"), sandbox.read("unbroken/runs.csv"));
}

#[test]
fn a_torn_or_altered_record_is_run_again() {
    let sandbox = sandbox();
    calls(&sandbox, "--repeats 3");
    let (table, journal) = (sandbox.read("results/runs.csv"), sandbox.read("results/store/runs.jsonl"));
    sandbox.write("results/store/runs.jsonl", &journal[..journal.len() - 20]);
    assert_says(&sandbox.ok("report results --out partial"), &["INCOMPLETE: 1 of 6"]);
    assert_eq!((calls(&sandbox, "--repeats 3"), calls(&sandbox, "--repeats 3")), (1, 0));
    sandbox.write("results/store/runs.jsonl", journal.replace("\",80.0]", "\",75.0]"));
    assert_eq!(calls(&sandbox, "--repeats 3"), 3);
    assert_eq!(sandbox.read("results/runs.csv"), table);
}

#[test]
fn only_what_is_new_runs() {
    let sandbox = sandbox();
    assert_eq!(calls(&sandbox, "--repeats 2"), 2);
    assert_eq!(calls(&sandbox, "--repeats 2 --heuristics greedy"), 0);
    assert_eq!(calls(&sandbox, "--repeats 3"), 1);
    sandbox.instance("one/another.toml", "trains = 3");
    assert_eq!(calls(&sandbox, "--repeats 3"), 3);
    assert_eq!(calls(&sandbox, "--repeats 1"), 0);
    assert_eq!(calls(&sandbox, "--repeats 1 --rerun failed"), 0);
    assert_eq!(calls(&sandbox, "--repeats 1 --rerun all"), 2);
}

#[test]
fn the_order_of_parameters_and_heuristics_does_not_matter_to_the_store() {
    let sandbox = Sandbox::with_suite();
    sandbox.ok("run --suite one --repeats 2 --heuristics greedy,station-priority:ties=first:start=non-stop");
    let again =
        "run --suite one --repeats 2 --heuristics station-priority:start=non-stop:ties=first,greedy:ties=random";
    assert_says(&sandbox.expect(0, again).1, &["reused 4 stored runs"]);
    assert!(sandbox.rows("results/runs.csv").iter().all(|run| run["pattern"].len() == 17));
}

#[test]
fn a_stale_result_is_never_reused() {
    let sandbox = sandbox();
    assert_eq!(calls(&sandbox, "--repeats 1"), 1);
    for (file, from, to) in
        [("program.sh", "0.05", "0.06"), ("answer.sh", "10101", "11001"), ("one/five.toml", "100", "99")]
    {
        sandbox.write(file, sandbox.read(file).replace(from, to));
        assert_eq!(calls(&sandbox, "--repeats 1"), 1, "{file}");
    }
    for setting in ["--seed 1", "--gamma 0.5", "--gamma 0.5 --cycle 30"] {
        assert_eq!(calls(&sandbox, &format!("--repeats 1 {setting}")), 1, "{setting}");
    }
    for (weights, expected) in [("1", 1), ("1", 0), ("2", 1)] {
        sandbox.write("model/deep/weights", weights);
        assert_eq!(calls(&sandbox, "--repeats 1 --depends-on model"), expected);
    }
}

#[test]
fn an_imported_module_counts_as_code_and_an_unrelated_script_does_not() {
    let sandbox = sandbox();
    sandbox.write("program.sh", sandbox.read("program.sh") + "# from helper import x\n");
    sandbox.write("helper.py", "");
    assert_eq!(calls(&sandbox, "--repeats 1"), 1);
    for (file, expected) in [("hold.py", 0), ("helper.py", 1)] {
        sandbox.write(file, "x = 1");
        assert_eq!(calls(&sandbox, "--repeats 1"), expected, "{file}");
    }
}

#[test]
fn a_second_process_on_the_folder_is_refused() {
    let sandbox = sandbox();
    let mut first = start_and_hold(&sandbox);
    sandbox.refuses("run --suite one", &["locked"]);
    std::fs::remove_file(sandbox.path("hold")).unwrap();
    assert!(first.wait().unwrap().success());
    assert_eq!(sandbox.rows("results/runs.csv").len(), 12);
}

#[test]
fn shards_join_into_the_runs_of_one_machine() {
    let sandbox = Sandbox::new();
    let run = "run --repeats 2 --heuristics link-removal,station-priority";
    sandbox.ok(&format!("{run} --out whole"));
    for shard in 1..=3 {
        sandbox.ok(&format!("{run} --shard {shard}/3 --out s{shard}"));
        assert!((53..=54).contains(&sandbox.rows(&format!("s{shard}/runs.csv")).len()));
    }
    assert_says(&sandbox.ok("report s1 s3 --out joined"), &["INCOMPLETE", "shards: 2/3."]);
    sandbox.ok("report s3 s1 s2 s1 --out joined");
    for file in ["runs.csv", "summary.csv", "manifest.json"] {
        assert_eq!(sandbox.read(&format!("joined/{file}")), sandbox.read(&format!("whole/{file}")));
    }
    for (flags, difference) in
        [("--shard 2/3 --seed 1", "the seed"), ("--shard 2/3 --gamma 0", "the cost model"), ("--shard 2/4", "shards")]
    {
        sandbox.ok(&format!("{run} {flags} --out other"));
        sandbox.refuses("report s1 other --out mixed", &["different experiments", difference]);
    }
    assert!(!sandbox.path("mixed").exists());
}

#[test]
fn folders_with_different_heuristics_join_unless_one_name_has_two_codes() {
    let sandbox = sandbox();
    calls(&sandbox, "--repeats 1 --out a");
    sandbox.ok("run --suite one --heuristics greedy --repeats 1 --time-limit 600 --out b");
    sandbox.ok("report a b");
    assert_eq!(sandbox.rows("report/summary.csv").len(), 3);
    sandbox.write("answer.sh", "echo 11111,11111,11111");
    calls(&sandbox, "--repeats 1 --out c");
    sandbox.refuses("report a c", &["the code of \"x\""]);
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_gets_the_best_pattern_and_a_bound_from_exact() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate --stations 60 --trains 6 --family uniform --out .");
    let child = sandbox
        .command("solve 60x6-uniform.toml --method exact --json --threads 1")
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    // The worker thread starts after the handler's.
    wait_until(|| std::fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count() >= 3);
    assert!(signal("INT", child.id()));
    let output = child.wait_with_output().unwrap();
    let answer: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), answer["proven"].as_bool()), (Some(130), Some(false)));
    assert!((1.0..answer["z"].as_f64().unwrap()).contains(&answer["lower_bound"].as_f64().unwrap()));
}
