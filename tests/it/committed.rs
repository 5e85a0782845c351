//! What is committed is what the code makes, and what a release stored still opens.

use std::fs;

use stopbench::{Instance, Registry, Solver};

use crate::sandbox::{Sandbox, assert_says, repository};

#[track_caller]
fn assert_committed(made: &str, path: &str) {
    let committed = fs::read_to_string(repository(path)).unwrap().replace("\r\n", "\n");
    assert!(made == committed, "{path} is out of date; run scripts/regenerate.sh");
}

#[test]
fn the_generator_makes_the_committed_instances() {
    let sandbox = Sandbox::new();
    for suite in ["paper", "large"] {
        sandbox.ok(&format!("generate --suite {suite}"));
        let files: Vec<_> = fs::read_dir(sandbox.path(&format!("instances/{suite}"))).unwrap().collect();
        assert_eq!(files.len(), 40);
        for file in files {
            let path = format!("instances/{suite}/{}", file.unwrap().file_name().display());
            assert_committed(&sandbox.read(&path), &path);
        }
    }
}

#[test]
fn the_main_job_makes_the_committed_results() {
    let sandbox = Sandbox::new();
    assert_says(&sandbox.ok("run"), &["station-priority", "95.9", "by family", "by size"]);
    for file in ["runs.csv", "summary.csv", "summary.md", "manifest.json", "plots/box.svg", "plots/convergence.svg"] {
        assert_committed(&sandbox.read(&format!("results/{file}")), &format!("results/{file}"));
    }
}

#[test]
fn every_large_problem_has_a_reference_that_its_pattern_scores() {
    let references = fs::read(repository("instances/large/references.json")).unwrap();
    let references: serde_json::Value = serde_json::from_slice(&references).unwrap();
    let references = references["references"].as_array().unwrap();
    assert_eq!(references.len(), 40);
    let sandbox = Sandbox::new();
    sandbox.ok("run --suite large --heuristics link-addition --repeats 1");
    for (reference, run) in references.iter().zip(sandbox.rows("results/runs.csv")) {
        let instance = Instance::load(repository(&format!("instances/large/{}.toml", run["instance"]))).unwrap();
        let z = instance.score(&reference["pattern"].as_str().unwrap().parse().unwrap()).unwrap();
        assert_eq!((Some(z), z.to_string()), (reference["z"].as_f64(), run["z_min"].clone()));
        if instance.trains() == 4 && instance.stations() <= 17 {
            assert_eq!(Solver::new(&Registry::default(), "exact").unwrap().solve(&instance).unwrap().z, z);
        }
    }
}

#[test]
fn files_of_format_1_open_whole() {
    let (sandbox, released) = (Sandbox::new(), repository("tests/released/format-1"));
    for file in ["runs.csv", "manifest.json", "store/experiment.json", "store/runs.jsonl"] {
        sandbox.write(&format!("old/{file}"), fs::read(released.join("results").join(file)).unwrap());
    }
    let stored = sandbox.rows("old/runs.csv");
    sandbox.ok("report old --out from-store");
    fs::remove_dir_all(sandbox.path("old/store")).unwrap();
    sandbox.ok("report old --out from-table");
    let suite = shlex::try_quote(released.join("suite").to_str().unwrap()).unwrap().into_owned();
    sandbox.ok(&format!("run --suite {suite} --heuristics link-addition --repeats 1 --out again"));
    assert_eq!(sandbox.rows("again/runs.csv")[0]["z_min"], stored[0]["z_min"]);
    for folder in ["from-store", "from-table"] {
        let read = sandbox.rows(&format!("{folder}/runs.csv"));
        assert_eq!(read.len(), stored.len());
        assert!(stored.iter().zip(&read).all(|(old, new)| old.iter().all(|(column, value)| new[column] == *value)));
    }
}

#[test]
fn the_manual_shows_the_real_examples() {
    let shown = [
        ("docs/heuristics.md", "examples/first_improvement.rs", "use stopbench"),
        ("docs/programs.md", "examples/busiest.py", "import json"),
    ];
    for (page, example, start) in shown {
        let manual = fs::read_to_string(repository(page)).unwrap();
        let code = fs::read_to_string(repository(example)).unwrap();
        assert!(manual.contains(&code[code.find(start).unwrap()..]), "{example}");
    }
}
