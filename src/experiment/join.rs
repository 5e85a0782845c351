//! Reading stored experiments back, and joining several folders into one.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::manifest::{Design, Manifest};
use super::record::Record;
use super::results::Results;
use super::store::{self, Store};
use crate::support::error::{Error, InFile, Result, bail};
use crate::support::text::{as_spreadsheet_text, quoted};
use crate::support::versioned;

/// The runs of one or more folders.
pub(crate) struct Joined {
    design: Design,
    records: HashMap<String, Record>,
}

/// Joins shards of one experiment, or experiments that differ in nothing but their heuristics.
pub(crate) fn join(folders: &[PathBuf]) -> Result<Joined> {
    let mut joined = read(&folders[0])?;
    for folder in &folders[1..] {
        let other = read(folder)?;
        if let Some(what) = difference(&joined.design, &other.design) {
            let names = format!("{} and {}", folders[0].display(), folder.display());
            bail!("{names} hold different experiments, which cannot be mixed: they differ in {what}");
        }
        for (heuristic, code) in other.design.manifest.heuristics.into_iter().zip(other.design.code) {
            if !joined.design.manifest.heuristics.contains(&heuristic) {
                joined.design.manifest.heuristics.push(heuristic);
                joined.design.code.push(code);
            }
        }
        joined.design.shard = joined.design.shard.or(other.design.shard);
        joined.records.extend(other.records);
    }
    Ok(joined)
}

impl Joined {
    /// Also copies the runs into `store`, so that its folder can be reported or carried on by itself.
    pub fn into_results(self, store: &Store) -> Result<Results> {
        let keys: Vec<String> = (0..self.design.manifest.runs()).map(|position| self.design.key(position)).collect();
        let present = store.records()?;
        for (key, record) in keys.iter().filter_map(|key| Some((key, self.records.get(key)?))) {
            if present.get(key).is_none_or(|stored| stored.answer != record.answer) {
                store.add(key, record)?;
            }
        }
        store.begin(&self.design)?;
        drop(present);
        // Two labels can stand for one heuristic, and then share their keys.
        let records = keys.iter().map(|key| self.records.get(key).cloned()).collect();
        Results::new(self.design.manifest, records, self.design.shard.map(|shard| shard.count), 0)
    }
}

fn difference(ours: &Design, theirs: &Design) -> Option<String> {
    let (a, b) = (&ours.manifest, &theirs.manifest);
    let sharded = ours.shard.is_some() || theirs.shard.is_some();
    let settings = [
        (a.version != b.version, format!("the version of stopbench ({} and {})", a.version, b.version)),
        (a.seed != b.seed, format!("the seed ({} and {})", a.seed, b.seed)),
        (a.repeats != b.repeats, format!("the repeats ({} and {})", a.repeats, b.repeats)),
        (a.effort != b.effort || a.time_limit != b.time_limit, "the effort or the time limit".to_owned()),
        (a.problems.len() != b.problems.len(), "the suite".to_owned()),
        (sharded && a.heuristics != b.heuristics, "the heuristics".to_owned()),
        (ours.shard.zip(theirs.shard).is_some_and(|(a, b)| a.count != b.count), "the number of shards".to_owned()),
    ];
    let problem = || {
        let (a, b) = a.problems.iter().zip(&b.problems).find(|(a, b)| a != b)?;
        Some(if a.model == b.model { format!("the instance {}", quoted(&a.name)) } else { "the cost model".to_owned() })
    };
    let code = || {
        let same_label = |label: &str| b.heuristics.iter().zip(&theirs.code).find(|(other, _)| other.label == label);
        let differs = |&(own, code): &(&super::manifest::Entered, &String)| {
            same_label(&own.label).is_some_and(|other| other != (own, code))
        };
        a.heuristics.iter().zip(&ours.code).find(differs).map(|(own, _)| format!("the code of {}", quoted(&own.label)))
    };
    settings.into_iter().find(|setting| setting.0).map(|setting| setting.1).or_else(problem).or_else(code)
}

fn read(folder: &Path) -> Result<Joined> {
    if let Some((design, records)) = store::read(folder)? {
        return Ok(Joined { design, records });
    }
    let path = folder.join("manifest.json");
    if !path.exists() {
        return Err(Error::file(
            folder,
            crate::support::error::Cause::InvalidValue,
            "there are no stored runs here; give a folder that `stopbench run --out` wrote",
        ));
    }
    let manifest: Manifest = versioned::parse(&std::fs::read(&path).in_file(&path)?).in_file(&path)?;
    manifest.check().in_file(&path)?;
    let design = Design {
        format: versioned::FORMAT,
        code: vec![String::new(); manifest.heuristics.len()],
        manifest,
        shard: None,
    };
    let path = folder.join("runs.csv");
    Ok(Joined { records: read_table(&path, &design).in_file(&path)?, design })
}

/// Without its store a folder still has `runs.csv`, which lacks only the times and the improvements.
fn read_table(path: &Path, design: &Design) -> Result<HashMap<String, Record>> {
    #[derive(serde::Deserialize)]
    struct Row {
        instance: String,
        heuristic: String,
        repeat: usize,
        status: String,
        z: Option<f64>,
        pattern: Option<String>,
        note: String,
    }
    let manifest = &design.manifest;
    let positions = |names: Vec<&String>| -> HashMap<String, usize> {
        names.into_iter().map(|name| as_spreadsheet_text(name)).zip(0..).collect()
    };
    let problems = positions(manifest.problems.iter().map(|problem| &problem.name).collect());
    let heuristics = positions(manifest.heuristics.iter().map(|heuristic| &heuristic.label).collect());
    let damaged = |cause: csv::Error| Error::Invalid(cause.to_string());
    let mut records = HashMap::new();
    for (line, row) in (2..).zip(csv::Reader::from_path(path).map_err(damaged)?.deserialize()) {
        let row: Row = row.map_err(damaged)?;
        let place = problems.get(&row.instance).zip(heuristics.get(&row.heuristic));
        let Some((problem, heuristic)) = place.filter(|_| (1..=manifest.repeats).contains(&row.repeat)) else {
            bail!("row {line} is not a run of the experiment in manifest.json");
        };
        let pattern = row
            .pattern
            .map(|pattern| pattern.parse())
            .transpose()
            .map_err(|cause| Error::Invalid(format!("row {line}: {cause}")))?;
        let answer = pattern.zip(row.z.filter(|z| z.is_finite()));
        if answer.is_some() != (row.status == "ok") {
            bail!("row {line} has the status {}, which does not fit its z and pattern", quoted(&row.status));
        }
        let position = (problem * heuristics.len() + heuristic) * manifest.repeats + row.repeat - 1;
        records.insert(design.key(position), Record { answer, ..Record::failed(&row.status, row.note) });
    }
    Ok(records)
}
