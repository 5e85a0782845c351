//! The runs in IOHprofiler's format: a folder for each heuristic, and in it a function for each problem.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use serde::Serialize;
use serde_json::{Value, json};

use crate::experiment::{Results, Run};
use crate::report::table::exact;
use crate::support::error::{InFile, Result};
use crate::support::files::slug;

/// The parts that grow with the runs are structs, since a [`Value`] allocates for each key.
#[derive(Serialize)]
struct Function {
    #[serde(flatten)]
    header: Value,
    scenarios: Vec<Scenario>,
}

#[derive(Serialize)]
struct Scenario {
    dimension: usize,
    path: String,
    runs: Vec<Described>,
}

#[derive(Serialize)]
struct Described {
    instance: u8,
    evals: u64,
    best: Best,
    repeat: usize,
    failed: u8,
}

#[derive(Serialize)]
struct Best {
    evals: u64,
    y: f64,
    x: Vec<u8>,
}

/// First removes the export of any earlier experiment, and nothing else.
pub(super) fn write(results: &Results, folder: &Path) -> Result<()> {
    let entries = |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten();
    for heuristic in entries(folder).filter(|entry| entry.file_name().as_encoded_bytes()[0].is_ascii_digit()) {
        for file in
            entries(&heuristic.path()).filter(|file| file.file_name().as_encoded_bytes().starts_with(b"IOHprofiler_f"))
        {
            fs::remove_file(file.path()).in_file(&file.path())?;
        }
        fs::remove_dir(heuristic.path()).ok();
    }
    // Function ids have 16 bits.
    for runs in results.cells().filter(|runs| runs[0].problem < usize::from(u16::MAX)) {
        write_function(results, runs, folder).in_file(folder)?;
    }
    Ok(())
}

fn write_function(results: &Results, runs: &[Run], folder: &Path) -> std::io::Result<()> {
    let (problem, heuristic) =
        (&results.manifest.problems[runs[0].problem], &results.manifest.heuristics[runs[0].heuristic]);
    let id = runs[0].problem + 1;
    let folder = folder.join(format!("{}-{}", runs[0].heuristic + 1, slug(&heuristic.label)));
    fs::create_dir_all(&folder)?;

    // iohinspector drops a row that equals the one before it, even across runs. A run that would lose its
    // first row that way starts a new file.
    let rows: Vec<(&Run, Vec<(u64, f64)>)> = runs.iter().map(|run| (run, rows(run, problem.z_max))).collect();
    let mut scenarios = Vec::new();
    for (part, runs) in rows.chunk_by(|(_, a), (_, b)| a[a.len() - 1].1 != b[0].1).enumerate() {
        let (mut text, mut described) = (String::new(), Vec::new());
        for (run, rows) in runs {
            text += "evaluations raw_y\n";
            rows.iter()
                .try_for_each(|&(work, z)| writeln!(text, "{work} {}", exact(z)))
                .map_err(std::io::Error::other)?;
            let (work, z) = rows[rows.len() - 1];
            let digits = run.record.answer.as_ref().map(|answer| answer.0.strings().concat()).unwrap_or_default();
            let x: Vec<u8> = digits.bytes().map(|digit| digit - b'0').collect();
            described.push(Described {
                instance: 1,
                evals: run.record.work.max(work),
                best: Best { evals: work, y: z, x },
                repeat: run.repeat,
                failed: u8::from(run.z().is_none()),
            });
        }
        let dimension = problem.stations.len() * problem.trains;
        let path = format!(
            "IOHprofiler_f{id}_DIM{dimension}{}.dat",
            if part == 0 { String::new() } else { format!("-{part}") }
        );
        fs::write(folder.join(&path), text)?;
        scenarios.push(Scenario { dimension, path, runs: described });
    }
    let header = json!({
        "version": "0.3.3",
        "suite": results.manifest.suite,
        "function_id": id,
        "function_name": problem.name,
        "maximization": false,
        "algorithm": { "name": heuristic.label, "info": format!("stopbench {}", results.manifest.version) },
        "attributes": ["evaluations", "raw_y"],
        "run_attributes": ["repeat", "failed"],
    });
    let description = serde_json::to_vec(&Function { header, scenarios })?;
    fs::write(folder.join(format!("IOHprofiler_f{id}_{}.json", slug(&problem.name))), description)
}

/// Evaluation 1 is the all-stop pattern that every run starts from, and all that a failed run has. A run
/// that ends worse than that starts at its own first score.
fn rows(run: &Run, z_max: f64) -> Vec<(u64, f64)> {
    let mut rows = vec![(1, run.z().map_or(z_max, |z| z.max(z_max)))];
    let last = run.z().map(|z| (run.record.work, z));
    for (work, z) in run.record.trace.0.iter().copied().chain(last) {
        let before = rows[rows.len() - 1];
        if z < before.1 {
            rows.push((work.max(before.0) + 1, z));
        }
    }
    rows
}
