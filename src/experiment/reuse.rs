//! Which of a folder's stored runs still hold, and the remarks that say why.

use std::collections::BTreeSet;

use super::code::Snapshot;
use super::record::{Note, Record};
use super::replay;
use super::settings::{Experiment, Rerun};
use super::setup::Setup;
use super::store::Store;
use crate::support::control::Control;
use crate::support::error::Result;
use crate::support::message::{Message, Setting};
use crate::support::text::count;

/// An experiment with the hashes of its code.
#[derive(Clone, Copy)]
pub(super) struct Hashed<'a> {
    pub experiment: &'a Experiment,
    pub setup: &'a Setup,
    /// For each heuristic that is a program, its code.
    pub snapshots: &'a [Option<Snapshot>],
}

/// What can be taken from a store.
pub(super) struct Reuse {
    /// A place for each run of the experiment.
    pub records: Vec<Option<Record>>,
    /// The heuristics whose stored runs do not repeat, and so are all left out.
    pub not_repeating: Vec<usize>,
}

impl Hashed<'_> {
    pub fn reuse(self, store: &Store, control: &Control) -> Result<Reuse> {
        let mut records = self.stored_under_same_key(store)?;
        let not_repeating = self.not_repeating(&records, control)?;
        for (position, record) in records.iter_mut().enumerate() {
            record.take_if(|_| not_repeating.contains(&self.setup.manifest.locate(position).heuristic));
        }
        Ok(Reuse { records, not_repeating })
    }

    fn stored_under_same_key(self, store: &Store) -> Result<Vec<Option<Record>>> {
        let (stored, runs) = (store.records()?, self.setup.manifest.runs());
        if stored.is_empty() {
            return Ok(vec![None; runs]);
        }
        let reusable = |position| {
            let record = stored.get(&self.setup.key(position))?;
            self.may_reuse(position, record).then(|| record.clone())
        };
        Ok((0..runs).map(reusable).collect())
    }

    fn may_reuse(self, position: usize, record: &Record) -> bool {
        let run = self.setup.manifest.locate(position);
        if self.snapshots[run.heuristic].as_ref().is_some_and(|snapshot| !snapshot.gaps.is_empty()) {
            return false;
        }
        let instance = &self.experiment.suite.instances()[run.problem];
        match (self.experiment.rerun, &record.answer) {
            (Rerun::All, _) | (Rerun::Failed, None) => false,
            (Rerun::None, None) => true,
            (Rerun::None | Rerun::Failed, Some((pattern, z))) => instance.score(pattern).is_ok_and(|score| score == *z),
        }
    }

    fn not_repeating(self, records: &[Option<Record>], control: &Control) -> Result<Vec<usize>> {
        let manifest = &self.setup.manifest;
        let stored = || records.iter().enumerate().filter_map(|(position, record)| Some((position, record.as_ref()?)));
        let known = stored().filter(|(_, record)| record.has(Note::NotRepeated));
        let heuristic_of = |position| manifest.locate(position).heuristic;
        let mut found = BTreeSet::from_iter(known.map(|(position, _)| heuristic_of(position)));
        let samples = replay::samples(manifest, stored().filter(|&(run, _)| !found.contains(&heuristic_of(run))));
        let differing = self.experiment.first_of_each_to_differ(manifest, records, &samples, control)?;
        found.extend(differing.into_iter().map(heuristic_of));
        Ok(found.into_iter().collect())
    }

    /// Says what runs again and why, and then what is reused.
    pub fn remarks(self, reuse: &Reuse, earlier: Option<&Setup>) -> Vec<Message> {
        let mut is_reused = vec![false; self.snapshots.len()];
        for (position, record) in reuse.records.iter().enumerate() {
            is_reused[self.setup.manifest.locate(position).heuristic] |= record.is_some();
        }
        let run_again = (0..is_reused.len()).filter(|&heuristic| !is_reused[heuristic]);
        let mut remarks = Vec::from_iter(run_again.filter_map(|heuristic| self.why_again(heuristic, reuse, earlier)));
        remarks.extend(self.remark_on_reuse(&reuse.records, &is_reused));
        remarks
    }

    fn why_again(self, heuristic: usize, reuse: &Reuse, earlier: Option<&Setup>) -> Option<Message> {
        let (name, ignore) = (self.experiment.runners[heuristic].label(), Setting("ignore"));
        if reuse.not_repeating.contains(&heuristic) {
            return Some(
                format!("{name} runs again, because a stored run came out otherwise when it was replayed").into(),
            );
        }
        if let Some(gap) = self.snapshots[heuristic].as_ref()?.gaps.first() {
            let advice = format!("name its files plainly, and leave out what is not its code with {ignore}");
            return Some(format!("{name} runs again every time, because {gap}; {advice}").into());
        }
        let files = self.setup.files_differing_from(earlier?, name)?;
        Some(format!("{name} runs again, because {files} changed; {ignore} leaves out what is not its code").into())
    }

    /// Says how many runs are reused, and what was hashed to be sure of them.
    fn remark_on_reuse(self, records: &[Option<Record>], is_reused: &[bool]) -> Option<Message> {
        let reused = records.iter().flatten().count();
        if reused == 0 {
            return None;
        }
        let (mut hashed, mut is_rust_reused) = (Vec::new(), false);
        for heuristic in (0..is_reused.len()).filter(|&heuristic| is_reused[heuristic]) {
            let name = self.experiment.runners[heuristic].label();
            match &self.snapshots[heuristic] {
                Some(snapshot) => hashed.push(format!("for {name} {}", snapshot.describe())),
                None => is_rust_reused = true,
            }
        }
        if is_rust_reused {
            hashed.insert(0, "the code of the heuristics in Rust".to_owned());
        }
        let mut remark = format!("reused {}; hashed {}", count(reused, "stored run"), hashed.join(", and "));
        if records.iter().flatten().any(|record| record.answer.is_none()) {
            remark += &format!("; {} failed tries the failed ones again", Setting("rerun"));
        }
        Some(remark.into())
    }
}
