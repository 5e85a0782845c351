//! The runs in IOHprofiler's format: a folder for each heuristic, and in it a function for each problem.
//!
//! There are two exports. In one the objective is Z, with the gap beside it. In the other it is the gap, since readers
//! aggregate the objective over the functions, and the differences in Z between problems hide those between heuristics.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use serde::Serialize;
use serde_json::{Value, json};

use crate::experiment::{EXPORTS, Results, ScoredRun, gap};
use crate::report::table::exact;
use crate::support::error::{InFile, Result};
use crate::support::files::slug;

/// Readers hold the numbers of functions and instances in 16 bits.
const HIGHEST_ID: usize = u16::MAX as usize;

/// A run with its rows: the evaluations at which it improved, and the scores.
type Rows<'a> = (&'a ScoredRun, Vec<(u64, f64)>);

/// What a function's files say of a Z.
#[derive(Clone, Copy)]
struct Columns {
    z_min: f64,
    is_gap_export: bool,
}

impl Columns {
    /// Z or the gap, whichever is the objective, and then the other. The gap is NaN where it is undefined.
    fn values(self, z: f64) -> [f64; 2] {
        let gap = gap(z, self.z_min).unwrap_or(f64::NAN);
        if self.is_gap_export { [gap, z] } else { [z, gap] }
    }

    fn names(self) -> [&'static str; 3] {
        ["evaluations", "raw_y", if self.is_gap_export { "z" } else { "gap" }]
    }
}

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
    instance: usize,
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

pub(super) fn write(results: &Results, folder: &Path) -> Result<()> {
    for runs in results.cells().filter(|runs| runs[0].problem < HIGHEST_ID) {
        let z_min = results.references[runs[0].problem].z;
        let has_gap = gap(results.manifest.problems[runs[0].problem].z_max, z_min).is_some();
        let [of_z, of_gap] = EXPORTS.map(|name| folder.join(name));
        write_function(results, runs, Columns { z_min, is_gap_export: false }, &of_z).in_file(&of_z)?;
        if has_gap {
            write_function(results, runs, Columns { z_min, is_gap_export: true }, &of_gap).in_file(&of_gap)?;
        }
    }
    Ok(())
}

fn write_function(results: &Results, runs: &[ScoredRun], columns: Columns, folder: &Path) -> std::io::Result<()> {
    let problem = &results.manifest.problems[runs[0].problem];
    let heuristic = &results.manifest.heuristics[runs[0].heuristic];
    let (id, dimension) = (runs[0].problem + 1, problem.stations.len() * problem.trains);
    let folder = folder.join(format!("{}-{}", runs[0].heuristic + 1, slug(&heuristic.label)));
    fs::create_dir_all(&folder)?;

    // iohinspector drops a row that equals the one before it, even across runs. A run that would lose its
    // first row that way starts a new scenario, with a file of its own.
    let runs: Vec<Rows> = runs.iter().map(|run| (run, rows(run, problem.z_max))).collect();
    let objective = |&(_, z): &(u64, f64)| columns.values(z)[0];
    let mut scenarios = Vec::new();
    for (part, runs) in runs.chunk_by(|(_, a), (_, b)| objective(&a[a.len() - 1]) != objective(&b[0])).enumerate() {
        let suffix = if part == 0 { String::new() } else { format!("-{part}") };
        let path = format!("IOHprofiler_f{id}_DIM{dimension}{suffix}.dat");
        fs::write(folder.join(&path), data_file(runs, columns))?;
        // IOHanalyzer takes a scenario that has the instance numbers of an earlier one for a copy, and drops it.
        let instance = part % HIGHEST_ID + 1;
        let runs = runs.iter().map(|run| describe(run, instance, columns)).collect();
        scenarios.push(Scenario { dimension, path, runs });
    }
    let header = json!({
        "version": "0.3.3",
        "suite": results.manifest.suite,
        "function_id": id,
        "function_name": problem.name,
        "maximization": false,
        "algorithm": { "name": heuristic.label, "info": format!("stopbench {}", results.manifest.version) },
        "attributes": columns.names(),
        "run_attributes": ["repeat", "failed"],
    });
    let description = serde_json::to_vec(&Function { header, scenarios })?;
    fs::write(folder.join(format!("IOHprofiler_f{id}_{}.json", slug(&problem.name))), description)
}

fn data_file(runs: &[Rows], columns: Columns) -> String {
    let (mut text, heading) = (String::new(), columns.names().join(" ") + "\n");
    for (_, rows) in runs {
        text += &heading;
        for &(work, z) in rows {
            let [objective, other] = columns.values(z).map(exact);
            writeln!(text, "{work} {objective} {other}").expect("writing to a string cannot fail");
        }
    }
    text
}

fn describe((run, rows): &Rows, instance: usize, columns: Columns) -> Described {
    let (work, z) = rows[rows.len() - 1];
    let digits = run.record.pattern().map(|pattern| pattern.strings().concat()).unwrap_or_default();
    Described {
        instance,
        evals: if run.has_failed() { work } else { run.record.work.max(work) },
        best: Best { evals: work, y: columns.values(z)[0], x: digits.bytes().map(|digit| digit - b'0').collect() },
        repeat: run.repeat,
        failed: u8::from(run.has_failed()),
    }
}

/// Evaluation 1 is the all-stop pattern that every run starts from, and all that a failed run has. A run
/// that ends worse than that starts at its own first score.
fn rows(run: &ScoredRun, z_max: f64) -> Vec<(u64, f64)> {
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
