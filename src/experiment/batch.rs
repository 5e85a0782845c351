//! Doing runs in other processes. A batch of runs goes out as a text that holds its problems too, so that a worker
//! needs none of this machine's files. Its records come back as another text.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::code::hash_of_contender;
use super::manifest::Manifest;
use super::portable::PortableProblem;
use super::record::Record;
use super::runner::Runner;
use super::settings::Experiment;
use super::workers::Workers;
use crate::heuristics::{Contender, Registry};
use crate::search::Budget;
use crate::support::control::Control;
use crate::support::error::{Cause, Error, Result, bail};

/// Runs of one heuristic on one problem.
#[derive(Serialize, Deserialize)]
struct Cell {
    heuristic: String,
    /// The hash of its code, which the worker's must match.
    code: String,
    seeds: Vec<u64>,
}

/// Runs on one problem. A batch is a list of these.
#[derive(Serialize, Deserialize)]
struct ProblemRuns {
    problem: PortableProblem,
    effort: f64,
    time: Option<Duration>,
    cells: Vec<Cell>,
}

impl Experiment {
    /// Has these workers do the runs and their replays, but not those of programs. [`Workers`] has an example.
    #[must_use]
    pub fn workers(mut self, workers: impl Workers) -> Self {
        self.workers = Some(Arc::new(workers));
        self
    }

    /// The heuristic of this run, unless it is a program. Programs need their files, and so stay on this machine.
    pub(super) fn contender_of(&self, manifest: &Manifest, position: usize) -> Option<&Contender> {
        match &self.runners[manifest.locate(position).heuristic] {
            Runner::InProcess(contender) => Some(contender),
            Runner::Program(_) => None,
        }
    }

    /// Has `workers` do these runs, none of which is a program's, and passes on each record with its position.
    pub(super) fn do_runs_on(
        &self,
        workers: &dyn Workers,
        manifest: &Manifest,
        positions: &[usize],
        mut on_finished: impl FnMut(usize, Record) -> Result<()>,
    ) -> Result<()> {
        if positions.is_empty() {
            return Ok(());
        }
        // A suite is in order of size. With the long runs first, the workers end at about the same time.
        let parts = Vec::from_iter(positions.chunks(positions.len().div_ceil(workers.most_batches().max(1))).rev());
        let batches = parts.iter().map(|part| self.batch(manifest, part)).collect::<Result<_>>()?;
        let mut waiting = Vec::from_iter(parts.into_iter().map(Some));
        workers.run(batches, &mut |number, answer| {
            let records: Vec<Record> = serde_json::from_str(answer).map_err(unreadable)?;
            let Some(part) = waiting.get_mut(number).and_then(|part| part.take_if(|part| part.len() == records.len()))
            else {
                bail!(Cause::Malformed => "a worker's answer does not fit batch {number}");
            };
            part.iter().zip(records).try_for_each(|(&position, record)| on_finished(position, record))
        })?;
        if waiting.iter().any(Option::is_some) {
            bail!(Cause::MethodFailed => "the workers left some runs undone");
        }
        Ok(())
    }

    fn batch(&self, manifest: &Manifest, positions: &[usize]) -> Result<String> {
        let mut batch = Vec::new();
        for on_problem in positions.chunk_by(|&a, &b| manifest.locate(a).problem == manifest.locate(b).problem) {
            let instance = &self.suite.instances()[manifest.locate(on_problem[0]).problem];
            let Budget { effort, time } = self.budget_on(instance);
            let mut cells = Vec::new();
            for cell in on_problem.chunk_by(|&a, &b| manifest.locate(a).heuristic == manifest.locate(b).heuristic) {
                let contender = self.contender_of(manifest, cell[0]).expect("programs are not sent to workers");
                cells.push(Cell {
                    heuristic: contender.label.clone(),
                    code: hash_of_contender(contender, time.is_some())?,
                    seeds: cell.iter().map(|&position| manifest.seed_of(position)).collect(),
                });
            }
            batch.push(ProblemRuns { problem: PortableProblem::new(instance), effort, time, cells });
        }
        Ok(serde_json::to_string(&batch).expect("a batch has string keys"))
    }
}

impl Registry {
    /// Does a batch that was given to [`Workers::run`], on this thread, and returns its answer. It refuses a heuristic
    /// whose code is not that of the process which sent the batch.
    pub fn run_batch(&self, batch: &str, control: &Control) -> Result<String> {
        let mut records = Vec::new();
        for ProblemRuns { problem, effort, time, cells } in serde_json::from_str::<Vec<_>>(batch).map_err(unreadable)? {
            let instance = problem.instance()?;
            for Cell { heuristic, code, seeds } in cells {
                let contender = self.contender(&heuristic)?;
                if hash_of_contender(&contender, time.is_some())? != code {
                    bail!(Cause::Incompatible => "a worker has other code for {heuristic}; {SAME_BUILD}");
                }
                let runner = Runner::InProcess(contender);
                for seed in seeds {
                    records.push(runner.run(&instance, seed, Budget { effort, time }, control));
                    control.check()?;
                }
            }
        }
        Ok(serde_json::to_string(&records).expect("a run has string keys"))
    }
}

const SAME_BUILD: &str = "install the same build of stopbench everywhere";

fn unreadable(cause: serde_json::Error) -> Error {
    Error::new(Cause::Incompatible, format!("a message to or from a worker cannot be read ({cause}); {SAME_BUILD}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Family, Heuristic, Pattern, Search, Suite};

    struct Revised(&'static str);

    impl Heuristic for Revised {
        fn name(&self) -> &str {
            "mine"
        }

        fn revision(&self) -> Option<String> {
            Some(self.0.to_owned())
        }

        fn run(&self, search: &mut Search) -> Pattern {
            search.random_pattern()
        }
    }

    /// Workers that have this revision, and that do the first so many batches.
    struct Partial(&'static str, usize);

    impl Workers for Partial {
        fn most_batches(&self) -> usize {
            3
        }

        fn run(&self, batches: Vec<String>, done: &mut dyn FnMut(usize, &str) -> Result<()>) -> Result<()> {
            let registry = Registry::default().with(Revised(self.0));
            let mut batches = batches.iter().take(self.1).enumerate();
            batches.try_for_each(|(number, batch)| done(number, &registry.run_batch(batch, &Control::new())?))
        }
    }

    #[test]
    fn other_code_and_missing_answers_are_errors_and_finished_batches_stay_stored() {
        let suite = Suite::generate(6, 2, &[Family::Gravity], 0).unwrap();
        let experiment = Experiment::new(suite, &Registry::default().with(Revised("1")), &["mine"]).unwrap().repeats(6);
        let out = tempfile::tempdir().unwrap();
        let run = |workers| experiment.clone().workers(workers).run_in(&out, &Control::new());
        assert_eq!(run(Partial("2", 3)).err().unwrap().cause(), Cause::Incompatible);
        assert_eq!(run(Partial("1", 2)).err().unwrap().cause(), Cause::MethodFailed);
        let resumed = run(Partial("1", 3)).unwrap();
        assert_eq!(resumed.reused(), 4);
        assert!(resumed.runs().map(|run| run.pattern).eq(experiment.run().unwrap().runs().map(|run| run.pattern)));
    }
}
