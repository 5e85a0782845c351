//! What an experiment finds.

use std::path::PathBuf;

use pyo3::prelude::*;
use serde_json::json;
use stopbench::Measure;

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
            "gap_sd": summary.gap_sd,
            "gap_ci_low": summary.gap_interval.map(|interval| interval.0),
            "gap_ci_high": summary.gap_interval.map(|interval| interval.1),
            "gap_mean_rank": summary.gap_mean_rank,
            "primal_integral": summary.primal_integral,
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
            "primal_integral": run.primal_integral,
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

    fn pairs(&self, measure: &str) -> Result<String> {
        Ok(table!(self.inner.paired_tests_on(measure.parse()?), |test| {
            "heuristic": test.better,
            "other": test.worse,
            "wins": test.wins,
            "ties": test.ties,
            "losses": test.losses,
            "statistic": test.statistic,
            "p": test.p,
            "p_holm": test.p_holm,
        }))
    }
}

/// How results are to be shown: on a measure or their default one, and with titles or without.
#[derive(Clone, Copy)]
pub struct Presentation {
    measure: Option<Measure>,
    has_titles: bool,
}

impl Presentation {
    pub fn new((measure, has_titles): (Option<String>, bool)) -> Result<Self> {
        Ok(Self { measure: measure.as_deref().map(str::parse).transpose()?, has_titles })
    }

    fn measure_of(self, results: &stopbench::Results) -> Measure {
        self.measure.unwrap_or(results.default_measure())
    }

    pub fn of(self, results: &stopbench::Results) -> stopbench::Report<'_> {
        results.report().measure(self.measure_of(results)).titles(self.has_titles)
    }
}

/// Results with the choice of how to show them.
#[pyclass(frozen, module = "stopbench._core")]
pub struct Report {
    results: Py<Results>,
    presentation: Presentation,
}

impl Report {
    fn results(&self) -> &stopbench::Results {
        &self.results.get().inner
    }

    fn inner(&self) -> stopbench::Report<'_> {
        self.presentation.of(self.results())
    }
}

#[pymethods]
impl Report {
    #[new]
    fn new(results: Py<Results>, presentation: (Option<String>, bool)) -> Result<Self> {
        Ok(Self { results, presentation: Presentation::new(presentation)? })
    }

    fn measure(&self) -> String {
        self.presentation.measure_of(self.results()).to_string()
    }

    fn text(&self) -> String {
        self.inner().to_string()
    }

    /// The plot that leads the report.
    fn chart(&self) -> Result<String> {
        self.plot(if self.presentation.measure_of(self.results()) == Measure::Gap { "gap" } else { "box" })
    }

    fn plot(&self, name: &str) -> Result<String> {
        Ok(self.inner().plot(name)?)
    }

    fn latex(&self, by_problem: bool) -> String {
        let measure = self.presentation.measure_of(self.results());
        if by_problem { self.results().latex_by_problem(measure) } else { self.results().latex(measure) }
    }

    fn write(&self, py: Python, call: &Call, folder: PathBuf) -> Result<()> {
        call.run(py, |_| self.inner().write(&folder))
    }
}
