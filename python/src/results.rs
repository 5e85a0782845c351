//! What an experiment finds.

use std::path::PathBuf;

use pyo3::prelude::*;
use serde_json::json;

use crate::call::Call;
use crate::error::{Result, spelt};
use crate::stops::Pattern;
use crate::table::table;

/// What an experiment finds.
#[pyclass(frozen, module = "stopbench._core")]
pub struct Results {
    pub inner: stopbench::Results,
    #[pyo3(get)]
    pub remarks: Vec<String>,
}

#[pymethods]
impl Results {
    #[staticmethod]
    fn load(py: Python, call: &Call, folders: Vec<PathBuf>) -> Result<Self> {
        let inner = call.run(py, |_| stopbench::Results::load(&folders))?;
        Ok(Self { remarks: inner.remarks().iter().map(spelt).collect(), inner })
    }

    /// From what `__getnewargs__` gave to `pickle`.
    #[new]
    fn new(json: &str) -> Result<Self> {
        Ok(Self { inner: stopbench::Results::from_json(json)?, remarks: Vec::new() })
    }

    fn __getnewargs__(&self) -> (String,) {
        (self.inner.to_json(),)
    }

    /// Each heuristic with the values of all its parameters, as JSON.
    fn parameters(&self) -> String {
        json!(Vec::from_iter(self.inner.summaries().into_iter().map(|one| (one.heuristic, one.parameters)))).to_string()
    }

    fn new_best_patterns(&self) -> Vec<(&str, Pattern)> {
        self.inner.new_best_patterns().into_iter().map(|(name, pattern)| (name, Pattern(pattern.clone()))).collect()
    }

    fn reused(&self) -> usize {
        self.inner.reused()
    }

    fn summary(&self) -> String {
        table!(self.inner.summaries(), |summary| {
            "heuristic": summary.heuristic,
            "mean": summary.mean,
            "sd": summary.sd,
            "mean_gap": summary.mean_gap,
            "optimal": summary.optimal,
            "best_known": summary.best_known,
            "runs": summary.runs,
            "failed": summary.failed,
            "ci_low": summary.interval.map(|interval| interval.0),
            "ci_high": summary.interval.map(|interval| interval.1),
            "mean_rank": summary.mean_rank,
            "mean_work": summary.mean_work,
            "mean_budget": summary.mean_budget,
        })
    }

    fn runs(&self) -> String {
        table!(self.inner.runs(), |run| {
            "instance": run.instance,
            "heuristic": run.heuristic,
            "repeat": run.repeat,
            "seed": run.seed,
            "status": run.status.name(),
            "z": run.z,
            "index": run.index,
            "gap": run.gap,
            "work": run.work,
            "seconds": run.seconds,
            "pattern": run.pattern.map(ToString::to_string),
            "note": run.note,
            "budget": run.budget,
        })
    }

    fn problems(&self) -> String {
        table!(self.inner.problems(), |problem| {
            "instance": problem.instance,
            "family": problem.family,
            "stations": problem.stations.len(),
            "trains": problem.trains,
            "z_max": problem.z_max,
            "z_min": problem.z_min,
            "lower_bound": problem.lower_bound,
            "proven": problem.proven,
            "pattern": problem.pattern.to_string(),
        })
    }

    fn pairs(&self) -> String {
        table!(self.inner.paired_tests(), |test| {
            "heuristic": test.higher_mean,
            "other": test.lower_mean,
            "wins": test.wins,
            "ties": test.ties,
            "losses": test.losses,
            "statistic": test.statistic,
            "p": test.p,
            "p_holm": test.p_holm,
        })
    }

    fn text(&self) -> String {
        self.inner.to_string()
    }

    fn chart(&self) -> String {
        self.inner.box_plot()
    }

    fn write(&self, py: Python, call: &Call, folder: PathBuf) -> Result<()> {
        call.run(py, |_| self.inner.write_report(&folder))
    }
}
