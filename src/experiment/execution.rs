//! Doing an experiment's work: its references, and then its runs.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::manifest::Manifest;
use super::record::{Note, Record};
use super::results::Results;
use super::settings::Experiment;
use super::store::Store;
use crate::exact::{self, Bracket};
use crate::problem::Instance;
use crate::suite::References;
use crate::support::control::Control;
use crate::support::error::{Error, Result};

/// A proof that is quicker than this is cheaper to repeat than to store.
const QUICK_PROOF: Duration = Duration::from_millis(100);

impl Experiment {
    /// Does every run, on rayon's threads, and keeps the results in memory.
    pub fn run(&self) -> Result<Results> {
        self.run_with(&Control::new()).map_err(Error::as_released)
    }

    /// The same under a [`Control`]. If that is cancelled, the result is [`Error::Interrupted`].
    ///
    /// ```
    /// use stopbench::{Cause, Control, Experiment, Progress, Registry, Suite};
    /// let control = Control::new();
    /// let remote = control.clone();
    /// let control = control.on_progress(move |progress| {
    ///     if let Progress::Steps { stage: "running", done: 10, .. } = progress {
    ///         remote.cancel();
    ///     }
    /// });
    /// let outcome = Experiment::new(Suite::paper(), &Registry::default(), &[])?.run_with(&control);
    /// assert!(outcome.is_err_and(|error| error.cause() == Cause::Interrupted));
    /// # Ok::<(), stopbench::Error>(())
    /// ```
    pub fn run_with(&self, control: &Control) -> Result<Results> {
        self.check()?;
        let manifest = self.manifest(self.references(None, control)?);
        let mut records = vec![None; manifest.runs()];
        self.do_missing_runs(&manifest, &mut records, control, |_, _| Ok(()))?;
        let mut results = Results::new(manifest, records, self.shard)?;
        results.remarks.splice(..0, self.remarks.clone());
        Ok(results)
    }

    /// Z_min for each problem: stored, or else proven now, within a counted amount of work.
    pub(super) fn references(&self, store: Option<&Store>, control: &Control) -> Result<Vec<Bracket>> {
        let stage = control.stage("proving", self.suite.instances().len());
        let kept = Mutex::new(store.map_or_else(References::default, Store::references));
        let instances = self.suite.instances().par_iter().with_max_len(1);
        let references = instances.map(|instance| {
            let reference = self.reference(instance, &kept, store, control)?;
            stage.step();
            Ok(reference)
        });
        references.collect()
    }

    fn reference(
        &self,
        instance: &Instance,
        kept: &Mutex<References>,
        store: Option<&Store>,
        control: &Control,
    ) -> Result<Bracket> {
        control.check()?;
        let kept = || kept.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(proof) = self.suite.references.get(instance)? {
            return Ok(proof);
        }
        if let Ok(Some(proof)) = kept().get(instance) {
            return Ok(proof);
        }
        let started = Instant::now();
        let proof = exact::reference(instance, &control.unwatched())?;
        control.check()?;
        if let Some(store) = store.filter(|_| started.elapsed() > QUICK_PROOF) {
            let mut kept = kept();
            kept.replace(instance, proof.clone());
            store.keep_references(&kept)?;
        }
        Ok(proof)
    }

    pub(super) fn do_run(&self, manifest: &Manifest, position: usize, control: &Control) -> Result<Record> {
        control.check()?;
        let run = manifest.locate(position);
        let (instance, seed) = (&self.suite.instances()[run.problem], manifest.seed_of(position));
        let record = self.runners[run.heuristic].run(instance, seed, self.budget_on(instance), control);
        // A run that was cut short is not the run that its key stands for.
        control.check()?;
        Ok(record)
    }

    /// Does these runs, on the workers if there are any, and passes on each record with its position.
    fn do_runs(
        &self,
        manifest: &Manifest,
        positions: &[usize],
        control: &Control,
        on_finished: impl Fn(usize, Record) -> Result<()> + Sync,
    ) -> Result<()> {
        let is_sent = |&position: &usize| self.workers.is_some() && self.contender_of(manifest, position).is_some();
        let (sent, kept): (Vec<usize>, Vec<usize>) = positions.iter().copied().partition(is_sent);
        if let Some(workers) = &self.workers {
            self.do_runs_on(&**workers, manifest, &sent, &on_finished)?;
        }
        let kept = kept.into_par_iter().with_max_len(1);
        kept.try_for_each(|position| on_finished(position, self.do_run(manifest, position, control)?))
    }

    /// Fills the empty places of `records` that belong to this shard. `on_finished` gets each new record,
    /// and gets it again, with a note, if its replay differs.
    pub(super) fn do_missing_runs(
        &self,
        manifest: &Manifest,
        records: &mut [Option<Record>],
        control: &Control,
        on_finished: impl Fn(usize, &mut Record) -> Result<()> + Sync,
    ) -> Result<()> {
        let is_in_shard = |position| self.shard.is_none_or(|shard| shard.holds(position));
        let positions = Vec::from_iter((0..records.len()).filter(|&run| records[run].is_none() && is_in_shard(run)));
        let stage = control.stage("running", positions.len());
        let places = Mutex::new(&mut *records);
        self.do_runs(manifest, &positions, control, |position, mut record| {
            on_finished(position, &mut record)?;
            manifest.check_against_bound(position, &record)?;
            places.lock().unwrap_or_else(PoisonError::into_inner)[position] = Some(record);
            stage.step();
            Ok(())
        })?;
        for position in self.not_repeated_among(&positions, manifest, records, control)? {
            if let Some(record) = &mut records[position] {
                record.add(Note::NotRepeated);
                on_finished(position, record)?;
            }
        }
        Ok(())
    }
}
