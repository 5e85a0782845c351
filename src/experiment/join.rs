//! Reading stored experiments back, and joining several folders into one.

use std::collections::HashMap;
use std::path::Path;

use super::manifest::{Manifest, RunPlace};
use super::record::{Note, Record, RunStatus};
use super::results::Results;
use super::setup::Setup;
use super::store::{self, Records, Store};
use crate::support::error::{Cause, Error, InFile, Result, bail};
use crate::support::message::Setting;
use crate::support::text::{as_spreadsheet_text, quoted};
use crate::support::versioned;

impl Results {
    /// Reads the runs stored in one folder or more, and writes nothing. The folders must be shards of one
    /// experiment, or experiments that differ in nothing but their heuristics.
    pub fn load(folders: &[impl AsRef<Path>]) -> Result<Self> {
        let stored = Stored::read_all(folders)?;
        let records = stored.in_order();
        Self::new(stored.setup.manifest, records, stored.setup.shard)
    }

    /// The same, and also stores the runs in `out`, so that it can be reported or carried on by itself.
    ///
    /// ```
    /// use stopbench::{Control, Experiment, Registry, Results, Suite};
    /// let out = tempfile::tempdir().unwrap();
    /// let names = ["greedy", "link-removal"];
    /// for name in names {
    ///     let experiment = Experiment::new(Suite::paper(), &Registry::default(), &[name])?.repeats(1);
    ///     experiment.run_in(out.path().join(name), &Control::new())?;
    /// }
    /// let both = out.path().join("both");
    /// Results::join(&names.map(|name| out.path().join(name)), &both)?;
    /// assert_eq!(Results::load(&[both])?.summaries().len(), 2);
    /// # Ok::<(), stopbench::Error>(())
    /// ```
    pub fn join(folders: &[impl AsRef<Path>], out: impl AsRef<Path>) -> Result<Self> {
        let stored = Stored::read_all(folders)?;
        let (records, setup) = (stored.in_order(), stored.setup);
        let store = Store::open(out.as_ref())?;
        copy_into(&store, &setup, &records)?;
        let mut results = Self::new(setup.manifest, records, setup.shard)?;
        results.remarks.extend(store.warning());
        Ok(results)
    }
}

fn copy_into(store: &Store, setup: &Setup, records: &[Option<Record>]) -> Result<()> {
    let present = store.records()?;
    for (position, record) in records.iter().enumerate() {
        let Some(record) = record else { continue };
        let is_same = |stored: &Record| (&stored.answer, &stored.note) == (&record.answer, &record.note);
        if !present.get(&setup.key_for(position, record)).is_some_and(is_same) {
            store.add(setup, position, record)?;
        }
    }
    store.begin(setup)
}

/// The runs of one folder or more, each under its plain key.
struct Stored {
    setup: Setup,
    records: Records,
}

impl Stored {
    fn read_all(folders: &[impl AsRef<Path>]) -> Result<Self> {
        let Some((first, others)) = folders.split_first() else {
            bail!(Cause::Missing => "give at least one folder of stored runs");
        };
        let mut joined = Self::read(first.as_ref())?;
        for folder in others {
            let other = Self::read(folder.as_ref())?;
            if let Some(what) = difference(&joined.setup, &other.setup) {
                let names = format!("{} and {}", first.as_ref().display(), folder.as_ref().display());
                bail!(
                    Cause::Incompatible =>
                    "{names} hold different experiments, which cannot be mixed: they differ in {what}"
                );
            }
            joined.add(other);
        }
        Ok(joined)
    }

    fn read(folder: &Path) -> Result<Self> {
        let Some((setup, mut records)) = store::read(folder)? else { return Self::read_tables(folder) };
        let is_program =
            |position| setup.manifest.heuristics[setup.manifest.locate(position).heuristic].command.is_some();
        for position in (0..setup.manifest.runs()).filter(|&position| is_program(position)) {
            if let Some(record) = records.remove(&setup.key_for_this_job(position)) {
                records.insert(setup.key(position), record);
            }
        }
        Ok(Self { setup, records })
    }

    /// Without its store a folder still has `runs.csv`, which lacks only the times and the improvements.
    fn read_tables(folder: &Path) -> Result<Self> {
        let path = folder.join("manifest.json");
        if !path.exists() {
            let message = "there are no stored runs here; give the output folder of an experiment";
            return Err(Error::file(folder, Cause::Missing, message));
        }
        let manifest: Manifest = versioned::parse(&std::fs::read(&path).in_file(&path)?).in_file(&path)?;
        manifest.check().in_file(&path)?;
        let unknown_code = vec![String::new(); manifest.heuristics.len()];
        let setup = Setup::new(manifest, unknown_code, None);
        let path = folder.join("runs.csv");
        Ok(Self { records: read_runs_table(&path, &setup).in_file(&path)?, setup })
    }

    fn add(&mut self, mut other: Self) {
        self.note_differences(&mut other);
        let Setup { manifest, code, shard, files, .. } = other.setup;
        for (heuristic, code) in manifest.heuristics.into_iter().zip(code) {
            if !self.setup.manifest.heuristics.contains(&heuristic) {
                self.setup.manifest.heuristics.push(heuristic);
                self.setup.code.push(code);
            }
        }
        if self.setup.manifest.budgets.is_empty() {
            self.setup.manifest.budgets = manifest.budgets;
        }
        self.setup.shard = self.setup.shard.or(shard);
        self.setup.files.extend(files);
        self.records.extend(other.records);
    }

    /// A counted run that is in both folders is a replay, and has to agree.
    fn note_differences(&self, other: &mut Self) {
        let manifest = &other.setup.manifest;
        for key in (0..manifest.runs()).filter(|&run| manifest.is_counted(run)).map(|run| other.setup.key(run)) {
            if let (Some(ours), Some(theirs)) = (self.records.get(&key), other.records.get_mut(&key))
                && ours.answer.is_some()
                && theirs.answer.is_some()
                && (ours.answer != theirs.answer || ours.has(Note::NotRepeated))
            {
                theirs.add(Note::NotRepeated);
            }
        }
    }

    /// A place for each run of the experiment. Two labels can stand for one heuristic, and then share their runs.
    fn in_order(&self) -> Vec<Option<Record>> {
        (0..self.setup.manifest.runs()).map(|position| self.records.get(&self.setup.key(position)).cloned()).collect()
    }
}

/// The first thing that keeps two experiments from being joined.
fn difference(ours: &Setup, theirs: &Setup) -> Option<String> {
    let (a, b) = (&ours.manifest, &theirs.manifest);
    let is_sharded = ours.shard.is_some() || theirs.shard.is_some();
    let settings = [
        (a.version != b.version, format!("the version of stopbench ({} and {})", a.version, b.version)),
        (a.seed != b.seed, format!("the seed ({} and {})", a.seed, b.seed)),
        (a.repeats != b.repeats, format!("the repeats ({} and {})", a.repeats, b.repeats)),
        (a.effort != b.effort || a.time_limit != b.time_limit, "the effort or the time limit".to_owned()),
        (a.problems.len() != b.problems.len(), "the suite".to_owned()),
        (is_sharded && a.heuristics != b.heuristics, "the heuristics".to_owned()),
        (ours.shard.zip(theirs.shard).is_some_and(|(a, b)| a.count != b.count), "the number of shards".to_owned()),
    ];
    if let Some((_, setting)) = settings.into_iter().find(|&(differs, _)| differs) {
        return Some(setting);
    }
    match a.problems.iter().zip(&b.problems).find(|(a, b)| a != b) {
        Some((a, b)) if a.model == b.model => Some(format!("the instance {}", quoted(&a.name))),
        Some(_) => Some("the cost model".to_owned()),
        None => difference_in_code(ours, theirs),
    }
}

fn difference_in_code(ours: &Setup, theirs: &Setup) -> Option<String> {
    for (own, code) in ours.manifest.heuristics.iter().zip(&ours.code) {
        let mut others = theirs.manifest.heuristics.iter().zip(&theirs.code);
        if others.any(|other| other.0.label == own.label && other != (own, code)) {
            let advice = match ours.files_differing_from(theirs, &own.label) {
                Some(files) => format!(" ({files}); if that is not its code, run again with {}", Setting("ignore")),
                None if own.command.is_some() => String::new(),
                None => "; make all the runs with one build of stopbench, and if the heuristic is your own and has \
                         not changed, give it a revision"
                    .to_owned(),
            };
            return Some(format!("the code of {}{advice}", quoted(&own.label)));
        }
    }
    None
}

#[derive(serde::Deserialize)]
struct TableRow {
    instance: String,
    heuristic: String,
    repeat: usize,
    status: RunStatus,
    z: Option<f64>,
    pattern: Option<String>,
    note: String,
    /// Older tables lack some of these.
    work: Option<u64>,
    budget: Option<u64>,
    z_min: Option<f64>,
    primal_integral: Option<f64>,
}

fn read_runs_table(path: &Path, setup: &Setup) -> Result<Records> {
    let manifest = &setup.manifest;
    let problems = numbered(manifest.problems.iter().map(|problem| &problem.name));
    let heuristics = numbered(manifest.heuristics.iter().map(|heuristic| &heuristic.label));
    let mut reader = csv::Reader::from_reader(
        std::fs::File::open(path).map_err(|cause| Error::new(Cause::Io(cause.kind()), cause.to_string()))?,
    );
    let mut records = Records::new();
    for (number, row) in (2..).zip(reader.deserialize()) {
        let damaged = |what: String| Error::new(Cause::Malformed, format!("row {number}{what}")).at(number, None);
        let row: TableRow = row.map_err(|cause| damaged(format!(": {cause}")))?;
        let place = match (problems.get(&row.instance), heuristics.get(&row.heuristic)) {
            (Some(&problem), Some(&heuristic)) if (1..=manifest.repeats).contains(&row.repeat) => {
                RunPlace { problem, heuristic, repeat: row.repeat }
            }
            _ => return Err(damaged(" is not a run of the experiment in manifest.json".to_owned())),
        };
        let pattern = row.pattern.map(|pattern| pattern.parse()).transpose();
        let pattern = pattern.map_err(|cause| damaged(format!(": {cause}")))?;
        let answer = pattern.zip(row.z.filter(|z| z.is_finite()));
        if answer.is_some() != (row.status == RunStatus::Ok) {
            return Err(damaged(format!(" has the status \"{}\", which does not fit its z and pattern", row.status)));
        }
        let (work, budget) = (row.work.unwrap_or(0), row.budget);
        let primal_integral = row.z_min.zip(row.primal_integral).filter(|(z, integral)| (z + integral).is_finite());
        let record = Record { answer, work, budget, primal_integral, ..Record::failed(row.status, row.note) };
        records.insert(setup.key(manifest.position(place)), record);
    }
    Ok(records)
}

/// Each name as a CSV file has it, with its position.
fn numbered<'a>(names: impl Iterator<Item = &'a String>) -> HashMap<String, usize> {
    names.map(|name| as_spreadsheet_text(name)).zip(0..).collect()
}
