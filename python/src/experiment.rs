//! Comparing heuristics.

use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use stopbench::{Rerun, Shard};

use crate::call::Call;
use crate::error::{Result, spelt};
use crate::heuristic::Registry;
use crate::results::{Presentation, Results};
use crate::studies::Budget;
use crate::suites::Suite;
use crate::workers::Dispatcher;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Settings {
    heuristics: Vec<String>,
    instances: Option<Vec<String>>,
    budget: Budget,
    repeats: usize,
    shard: Option<(usize, usize)>,
    rerun: String,
    presentation: (Option<String>, bool),
}

/// Heuristics, a suite and the settings of their runs.
#[pyclass(frozen, module = "stopbench._core")]
pub struct Experiment {
    inner: stopbench::Experiment,
    has_python: bool,
    presentation: Presentation,
    remarks: Vec<String>,
}

#[pymethods]
impl Experiment {
    #[new]
    fn new(suite: &Suite, registry: &Registry, settings: Settings) -> Result<Self> {
        let Settings { heuristics, instances, budget, repeats, shard, rerun, presentation } = settings;
        let suite = suite.inner.clone();
        let suite = match instances {
            Some(patterns) => suite.only(&patterns)?,
            None => suite,
        };
        let remarks = suite.remarks().iter().map(spelt).collect();
        let rerun = match rerun.as_str() {
            "none" => Rerun::None,
            "failed" => Rerun::Failed,
            "all" => Rerun::All,
            other => return Err(PyValueError::new_err(format!("`rerun=` cannot be {other:?}")).into()),
        };
        let names: Vec<&str> = heuristics.iter().map(String::as_str).collect();
        let mut inner = stopbench::Experiment::with_programs(suite, &registry.inner, &names, [])?;
        inner = inner.repeats(repeats).seed(budget.seed).rerun(rerun).effort(budget.effort)?;
        if let Some(time) = budget.time_limit {
            inner = inner.time_limit(time);
        }
        if let Some((number, count)) = shard {
            inner = inner.shard(Shard::new(number, count)?);
        }
        Ok(Self { inner, has_python: registry.has_python, presentation: Presentation::new(presentation)?, remarks })
    }

    /// Does the runs, here or through a `_workers.Dispatcher`. With a folder, it reuses those that are stored there and
    /// writes the report.
    fn run(&self, py: Python, call: &Call, out: Option<PathBuf>, dispatcher: Option<Py<PyAny>>) -> Result<Results> {
        let Some(dispatcher) = dispatcher else { return self.run_as(&self.inner, py, call, out, self.has_python) };
        let dispatcher = Dispatcher::new(dispatcher.bind(py))?;
        let results = self.run_as(&self.inner.clone().workers(dispatcher.clone()), py, call, out, false);
        dispatcher.take_exception().map_or(results, |exception| Err(exception.into()))
    }
}

impl Experiment {
    fn run_as(
        &self,
        experiment: &stopbench::Experiment,
        py: Python,
        call: &Call,
        out: Option<PathBuf>,
        runs_python: bool,
    ) -> Result<Results> {
        let mut remarks = self.remarks.clone();
        let inner = match out {
            None => call.run_heuristics(py, runs_python, |control| experiment.run_with(control))?,
            Some(out) => {
                let mut job = call.run(py, |control| experiment.prepare_in(&out, control))?;
                remarks.extend(job.remarks().iter().map(spelt));
                let results = call.run_heuristics(py, runs_python, |control| job.run(control))?;
                // The job keeps the folder locked meanwhile.
                call.run(py, |_| match results.is_complete() {
                    true => self.presentation.of(&results).write(&out),
                    false => results.write_runs(&out),
                })?;
                results
            }
        };
        remarks.extend(inner.remarks().iter().map(spelt));
        Ok(Results { inner, remarks })
    }
}
