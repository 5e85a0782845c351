//! Comparing heuristics: the runs, their seeds, the store and the statistics.

mod analysis;
mod contender;
mod external;
mod fingerprint;
mod join;
mod manifest;
mod ranking;
mod record;
mod results;
mod stats;
mod store;

use std::collections::HashMap;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use rayon::prelude::*;

pub use analysis::Summary;
pub(crate) use analysis::{ALPHA, Analysis};
pub(crate) use contender::Contender;
pub(crate) use external::External;
pub(crate) use join::join;
pub(crate) use manifest::{Manifest, Problem, Shard};
pub(crate) use ranking::Ranking;
pub use results::Results;
pub(crate) use results::Run;
pub(crate) use stats::{mean, quantile};
pub(crate) use store::Store;

use crate::exact::{self, Proof};
use crate::heuristics::Registry;
use crate::problem::Instance;
use crate::search::Budget;
use crate::suite::{References, Suite};
use crate::support::control::Control;
use crate::support::error::{Result, bail};
use crate::support::text::quoted;
use manifest::Design;
use record::Record;

const MOST_RUNS: usize = 5_000_000;

/// Every chosen heuristic, run several times on every problem of a suite.
///
/// ```
/// use stopbench::{Experiment, Registry, Suite};
/// let results = Experiment::new(Suite::paper(), &Registry::default(), &["station-priority", "best"])?.repeats(2).run()?;
/// let summaries = results.summaries();
/// assert!(summaries[0].mean < summaries[1].mean);
/// println!("{results}");
/// # Ok::<(), stopbench::Error>(())
/// ```
pub struct Experiment {
    suite: Suite,
    contenders: Vec<Contender>,
    repeats: usize,
    seed: u64,
    pub(crate) budget: Budget,
    pub(crate) shard: Option<Shard>,
    pub(crate) rerun: Rerun,
}

/// Which stored runs are done again although nothing has changed.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub(crate) enum Rerun {
    None,
    Failed,
    All,
}

impl Experiment {
    /// An experiment of 30 repeats with seed 0. `heuristics` names them as `--heuristics` does; if it is
    /// empty, all those of the registry run.
    pub fn new(suite: Suite, registry: &Registry, heuristics: &[&str]) -> Result<Self> {
        let entrants = match heuristics {
            [] => registry.entrants()?,
            names => names.iter().map(|name| registry.entrant(name)).collect::<Result<_>>()?,
        };
        Ok(Self::between(suite, entrants.into_iter().map(Contender::InProcess).collect()))
    }

    pub(crate) fn between(suite: Suite, contenders: Vec<Contender>) -> Self {
        Self { suite, contenders, repeats: 30, seed: 0, budget: Budget::default(), shard: None, rerun: Rerun::None }
    }

    /// Sets how often each heuristic runs on each problem.
    #[must_use]
    pub fn repeats(self, repeats: usize) -> Self {
        Self { repeats, ..self }
    }

    /// Sets the seed from which each run's own is derived.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Does every run, on rayon's threads, and keeps the results in memory.
    pub fn run(&self) -> Result<Results> {
        self.run_with(None, &Control::new()).map_err(crate::Error::as_released)
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.budget.check()?;
        let runs = self.repeats.saturating_mul(self.contenders.len() * self.suite.instances().len());
        if !(1..=MOST_RUNS).contains(&runs) {
            bail!("an experiment needs 1 to {MOST_RUNS} runs, and this one has {runs}; change --repeats");
        }
        for (position, contender) in self.contenders.iter().enumerate() {
            if self.contenders[..position].iter().any(|other| other.label() == contender.label()) {
                bail!(
                    "the heuristic {} is entered twice; give it other parameters or another name",
                    quoted(contender.label())
                );
            }
        }
        Ok(())
    }

    /// With a store, reuses its runs and adds each new one as it finishes.
    pub(crate) fn run_with(&self, store: Option<&Store>, control: &Control) -> Result<Results> {
        self.check()?;
        let instances = self.suite.instances();
        let codes = |contender: &Contender| if store.is_some() { contender.fingerprint() } else { Ok(String::new()) };
        let code = self.contenders.iter().map(codes).collect::<Result<_>>()?;
        let design = Design {
            format: crate::support::versioned::FORMAT,
            manifest: self.manifest(self.references(store, control)?),
            code,
            shard: self.shard,
        };
        let mut stored = HashMap::new();
        if let Some(store) = store {
            stored = store.records()?;
            store.begin(&design)?;
        }

        let manifest = &design.manifest;
        let is_sound = |position: usize, record: &Record| match (&record.answer, self.rerun) {
            (_, Rerun::All) | (None, Rerun::Failed) => false,
            (Some((pattern, z)), _) => {
                instances[manifest.locate(position).0].score(pattern).is_ok_and(|score| score == *z)
            }
            (None, Rerun::None) => true,
        };
        let mut records: Vec<Option<Record>> = vec![None; manifest.runs()];
        if !stored.is_empty() {
            for (position, record) in records.iter_mut().enumerate() {
                *record = stored.get(&design.key(position)).filter(|record| is_sound(position, record)).cloned();
            }
        }
        drop(stored);
        let reused = records.iter().flatten().count();
        let is_mine = |position: usize| self.shard.is_none_or(|shard| shard.holds(position));
        let to_do: Vec<_> = records
            .iter_mut()
            .enumerate()
            .filter(|(position, record)| record.is_none() && is_mine(*position))
            .collect();
        let stage = control.stage("running", to_do.len());
        to_do.into_par_iter().with_max_len(1).try_for_each(|(position, slot)| -> Result<()> {
            control.check()?;
            let (problem, contender, _) = manifest.locate(position);
            let record =
                self.contenders[contender].run(&instances[problem], manifest.seed_of(position), self.budget, control);
            // A run that Ctrl-C cut short is not the run that its key stands for.
            control.check()?;
            if let Some(store) = store {
                store.add(&design.key(position), &record)?;
            }
            manifest.check_against_bound(position, &record)?;
            *slot = Some(record);
            stage.step();
            Ok(())
        })?;
        Results::new(design.manifest, records, self.shard.map(|shard| shard.count), reused)
    }

    /// Z_min for each problem: stored, or else proven now, within a counted amount of work.
    fn references(&self, store: Option<&Store>, control: &Control) -> Result<Vec<Proof>> {
        let stage = control.stage("proving", self.suite.instances().len());
        let kept = Mutex::new(store.map_or_else(References::none, Store::references));
        let lock = || kept.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let reference = |instance: &Instance| {
            control.check()?;
            let known = self.suite.references.get(instance)?.or_else(|| lock().get(instance).ok().flatten());
            if let Some(proof) = known {
                return Ok(proof);
            }
            let started = Instant::now();
            let proof = exact::reference(instance, &control.unwatched())?;
            control.check()?;
            // A quick proof is cheaper to repeat than to store.
            if let Some(store) = store.filter(|_| started.elapsed() > Duration::from_millis(100)) {
                let mut kept = lock();
                kept.replace(instance, proof.clone());
                store.keep_references(&kept)?;
            }
            Ok(proof)
        };
        self.suite
            .instances()
            .par_iter()
            .with_max_len(1)
            .map(|instance| reference(instance).inspect(|_| stage.step()))
            .collect()
    }

    fn manifest(&self, references: Vec<Proof>) -> Manifest {
        Manifest {
            format: crate::support::versioned::FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            suite: self.suite.name.clone(),
            comparable_with_paper: self.suite.is_paper,
            seed: self.seed,
            repeats: self.repeats,
            effort: self.budget.effort,
            time_limit: self.budget.time.map(|time| time.as_secs_f64()),
            heuristics: self.contenders.iter().map(Contender::describe).collect(),
            problems: self
                .suite
                .instances()
                .iter()
                .zip(references)
                .map(|(instance, proof)| Problem::new(instance, proof))
                .collect(),
        }
    }
}
