//! The files that stopbench writes: knowing them among a program's, and removing a report that no longer holds.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::support::error::{InFile, Result};

/// An experiment's runs and its manifest.
const RUNS: [&str; 2] = ["runs.csv", "manifest.json"];
/// What its report holds besides those, the plots and the export.
const TABLES: [&str; 10] = [
    "summary.csv",
    "problems.csv",
    "problems-gap.csv",
    "pairs.csv",
    "pairs-gap.csv",
    "summary.md",
    "standings.md",
    "summary.tex",
    "problems.tex",
    "report.html",
];
/// Known even without the feature `plots`, since another build may have written them.
const PLOTS: &str =
    "box gap histograms cumulative by-stations by-trains critical-difference heat-map anytime convergence time";
/// The export of Z, and that of the gap.
pub(crate) const EXPORTS: [&str; 2] = ["iohprofiler", "iohprofiler-gap"];

/// For each other command that writes a folder: the file by which that folder is known, and the rest that it writes
/// there. A user may keep code beside them.
const STUDIES: [(&str, &str); 3] = [
    ("tradeoff.csv", "tradeoff.html tradeoff.svg tradeoff.png fleets"),
    ("plan.csv", "plan.html stations.csv sensitivity.csv stop-chart.svg stop-chart.png fairness.svg fairness.png"),
    (
        "timetable.csv",
        "timetable.html diagram.svg diagram.png diagram-both.svg diagram-both.png loads.svg loads.png fairness.svg \
         fairness.png gtfs.zip netzgrafik.json timetable.oud",
    ),
];

/// Whether stopbench wrote this file or folder as the output of a command.
pub(super) fn is_output(path: &Path) -> bool {
    let (Some(folder), Some(name)) = (path.parent(), path.file_name().and_then(|name| name.to_str())) else {
        return false;
    };
    let holds = |file: &str| folder.join(file).exists();
    let is_experiments = ["store", "plots"].iter().chain(&EXPORTS).chain(&RUNS).chain(&TABLES).any(|own| *own == name)
        && (holds("store/lock") || holds("store/runs.jsonl") || RUNS.into_iter().all(holds));
    // Another shard may have made its store after a search had entered the empty folder.
    let is_stores = folder.ends_with("store") && holds("lock");
    // The file by which another stopbench tries whether it can write to a folder. It is gone at once.
    let is_probe = name.strip_prefix(".tmp").is_some_and(|random| random.len() == 6) && !path.is_dir();
    // A table of one of these names may be a program's input, so the folder must also have the command's page.
    let is_studys = |&(table, others): &(&str, &str)| {
        (name == table || others.split(' ').any(|own| own == name))
            && holds(table)
            && holds(&table.replace(".csv", ".html"))
    };
    is_experiments || is_stores || is_probe || STUDIES.iter().any(is_studys)
}

/// Removes `runs.csv` and `manifest.json`.
pub(super) fn remove_runs(folder: &Path) -> Result<()> {
    RUNS.iter().try_for_each(|name| remove(&folder.join(name)))
}

/// Removes all of a report but its runs and its manifest, and nothing else.
pub(crate) fn remove_report(folder: &Path) -> Result<()> {
    TABLES.iter().try_for_each(|name| remove(&folder.join(name)))?;
    for plot in PLOTS.split(' ').map(|name| folder.join("plots").join(name)) {
        ["svg", "png", "csv"].iter().try_for_each(|ending| remove(&plot.with_extension(ending)))?;
    }
    EXPORTS.iter().try_for_each(|name| remove_export(&folder.join(name)))
}

fn remove_export(export: &Path) -> Result<()> {
    for heuristic in entries(export, |name| name[0].is_ascii_digit()) {
        entries(&heuristic, |name| name.starts_with(b"IOHprofiler_f")).iter().try_for_each(|file| remove(file))?;
        fs::remove_dir(heuristic).ok();
    }
    fs::remove_dir(export).ok();
    Ok(())
}

fn remove(file: &Path) -> Result<()> {
    match fs::remove_file(file) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(()),
        removed => removed.in_file(file),
    }
}

fn entries(folder: &Path, is_wanted: fn(&[u8]) -> bool) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter(|entry| is_wanted(entry.file_name().as_encoded_bytes())).map(|entry| entry.path()).collect()
}
