//! The folder `store` in an experiment's output: every finished run, kept as it finishes.
//!
//! Runs are appended to a journal, one line each, and never rewritten. A crash can tear only the last line,
//! which is then skipped.

use std::collections::HashMap;
use std::fs::{File, TryLockError};
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde::{Deserialize, Serialize};

use super::manifest::Design;
use super::record::Record;
use crate::suite::References;
use crate::support::error::{Error, InFile, Result};
use crate::support::{files, versioned};

const FOLDER: &str = "store";
const DESIGN: &str = "experiment.json";
const JOURNAL: &str = "runs.jsonl";

#[derive(Serialize, Deserialize)]
struct Line<K, R> {
    format: u32,
    key: K,
    run: R,
}

/// An output folder, which this process alone may write while it holds this.
pub(crate) struct Store {
    folder: PathBuf,
    /// `None` after a failed write, so that nothing is appended to half a line.
    journal: Mutex<Option<File>>,
    _lock: File,
}

impl Store {
    pub fn open(out: &Path) -> Result<Self> {
        files::prepare_folder(out, &["runs.csv", "summary.csv", "summary.md", "manifest.json", "report.html"])?;
        let folder = out.join(FOLDER);
        files::prepare_folder(&folder, &[])?;
        files::prepare_folder(&out.join("plots"), &[])?;
        let lock = File::create(folder.join("lock")).in_file(&folder)?;
        lock.try_lock().map_err(|failure| match failure {
            TryLockError::WouldBlock => Error::file(
                out,
                crate::support::error::Cause::InvalidValue,
                "another stopbench has this folder locked; wait for it, or choose another with --out",
            ),
            TryLockError::Error(cause) => Error::file(
                out,
                crate::support::error::Cause::InvalidValue,
                format!("the folder cannot be locked: {cause}"),
            ),
        })?;
        let path = folder.join(JOURNAL);
        let open = || -> std::io::Result<File> {
            let mut journal = File::options().read(true).append(true).create(true).open(&path)?;
            let mut last = [b'\n'];
            if journal.metadata()?.len() > 0 {
                journal.seek(SeekFrom::End(-1))?;
                journal.read_exact(&mut last)?;
            }
            if last != [b'\n'] {
                journal.write_all(b"\n")?;
            }
            Ok(journal)
        };
        Ok(Self { journal: Mutex::new(Some(open().in_file(&path)?)), folder, _lock: lock })
    }

    /// Notes which experiment the folder now holds. The runs of earlier ones stay in the journal.
    pub(super) fn begin(&self, design: &Design) -> Result<()> {
        files::write(&self.folder.join(DESIGN), versioned::pretty(design))
    }

    pub(super) fn add(&self, key: &str, run: &Record) -> Result<()> {
        let mut line =
            serde_json::to_vec(&Line { format: versioned::FORMAT, key, run }).expect("a run has string keys");
        line.push(b'\n');
        let mut journal = self.journal.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let written =
            journal.as_mut().map_or(Err(std::io::ErrorKind::StorageFull.into()), |journal| journal.write_all(&line));
        written.map_err(|cause| {
            *journal = None;
            let advice = "the finished runs are kept, and the same command carries on from them";
            Error::file(
                &self.folder.join(JOURNAL),
                crate::support::error::Cause::InvalidValue,
                format!("cannot store a run ({cause}); {advice}"),
            )
        })
    }

    pub(super) fn records(&self) -> Result<HashMap<String, Record>> {
        read_journal(&self.folder)
    }

    /// Slow proofs from earlier runs. They can all be made again, so a damaged file is as good as none.
    pub(super) fn references(&self) -> References {
        References::read(&self.folder).unwrap_or_else(|_| References::none())
    }

    pub(super) fn keep_references(&self, references: &References) -> Result<()> {
        references.write(&self.folder)
    }
}

/// The experiment stored in an output folder, if it has a store. This needs no lock.
pub(super) fn read(out: &Path) -> Result<Option<(Design, HashMap<String, Record>)>> {
    let path = out.join(FOLDER).join(DESIGN);
    if !path.exists() {
        return Ok(None);
    }
    let design: Design = versioned::parse(&std::fs::read(&path).in_file(&path)?).in_file(&path)?;
    design.manifest.check().in_file(&path)?;
    if design.code.len() != design.manifest.heuristics.len() || design.shard.is_some_and(|shard| shard.count == 0) {
        return Err(Error::file(
            &path,
            crate::support::error::Cause::InvalidValue,
            "the file is damaged: its parts do not fit together",
        ));
    }
    Ok(Some((design, read_journal(&out.join(FOLDER))?)))
}

/// The latest run under each key.
fn read_journal(folder: &Path) -> Result<HashMap<String, Record>> {
    let path = folder.join(JOURNAL);
    let mut records = HashMap::new();
    for line in BufReader::new(File::open(&path).in_file(&path)?).split(b'\n') {
        match serde_json::from_slice::<Line<String, Record>>(&line.in_file(&path)?) {
            Ok(Line { format: versioned::FORMAT, key, run }) => drop(records.insert(key, run)),
            Ok(Line { format, .. }) => {
                return Err(Error::file(
                    &path,
                    crate::support::error::Cause::InvalidValue,
                    format!("it holds runs in format {format}, from a later stopbench"),
                ));
            }
            Err(_) => {}
        }
    }
    Ok(records)
}
