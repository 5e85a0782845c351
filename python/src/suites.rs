//! Suites: opening, generating and proving them, and keeping better patterns for them.

use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;
use stopbench::{Family, ModelOptions};

use crate::call::Call;
use crate::error::{Result, spelt};
use crate::results::Results;
use crate::scenario::{Model, Scenario};
use crate::stops::Pattern;
use crate::table::table;

/// A set of problems.
#[pyclass(frozen, module = "stopbench._core")]
pub struct Suite {
    pub inner: stopbench::Suite,
    /// Where its references are kept.
    #[pyo3(get)]
    folder: PathBuf,
}

#[pymethods]
impl Suite {
    #[new]
    fn new(scenarios: Vec<PyRef<Scenario>>) -> Result<Self> {
        let instances = scenarios.iter().map(|scenario| scenario.0.instance());
        let inner = stopbench::Suite::new("given", instances.collect::<stopbench::Result<Vec<_>>>()?)?;
        Ok(Self { inner, folder: PathBuf::new() })
    }

    #[staticmethod]
    fn open(py: Python, call: &Call, name: PathBuf, model: Model, trains: Option<usize>) -> Result<Self> {
        let options = model.laid_over(ModelOptions::default());
        let inner = call.run(py, |_| stopbench::Suite::open_with_trains(&name, &options, trains))?;
        Ok(Self { inner, folder: stopbench::Suite::folder_of(name) })
    }

    /// The suite that these results were made on, which may have moved to `name`.
    #[staticmethod]
    fn of(py: Python, call: &Call, results: &Results, name: Option<PathBuf>) -> Result<Self> {
        let (inner, folder) = call.run(py, |_| results.inner.open_suite(name.as_deref()))?;
        Ok(Self { inner, folder })
    }

    /// Writes a draw of a built-in suite to `folder`.
    #[staticmethod]
    fn draw(py: Python, call: &Call, name: &str, seed: u64, folder: PathBuf) -> Result<()> {
        call.run(py, |_| stopbench::Suite::draw(name, seed)?.write(folder))
    }

    /// Writes lines of one size to `folder`.
    #[staticmethod]
    fn generate(
        py: Python,
        call: &Call,
        size: (usize, usize),
        families: Vec<String>,
        seed: u64,
        folder: PathBuf,
    ) -> Result<()> {
        let families = families.iter().map(|name| name.parse()).collect::<stopbench::Result<Vec<Family>>>()?;
        call.run(py, |_| stopbench::Suite::generate(size.0, size.1, &families, seed)?.write(folder))
    }

    fn remarks(&self) -> Vec<String> {
        self.inner.remarks().iter().map(spelt).collect()
    }

    fn prove(&self, py: Python, call: &Call, time: Duration, seed: u64) -> Result<String> {
        let values = call.run(py, |control| self.inner.prove(&self.folder, time, seed, control))?;
        Ok(table!(values, |value| {
            "instance": value.instance,
            "z_min": value.z,
            "lower_bound": value.lower_bound,
            "proven": value.proven,
            "pattern": value.pattern.to_string(),
        }))
    }

    fn keep(&self, py: Python, call: &Call, patterns: Vec<(String, Py<Pattern>)>) -> Result<String> {
        let patterns = patterns.iter().map(|(instance, pattern)| (instance.as_str(), &pattern.get().0));
        let outcomes = call.run(py, |control| self.inner.keep(&self.folder, patterns, control))?;
        Ok(table!(outcomes, |outcome| {
            "instance": outcome.instance,
            "reference": outcome.reference,
            "z": outcome.z,
            "stored": outcome.stored,
        }))
    }

    /// The stations of the problem of this name, if there is one.
    fn stations_of(&self, name: &str) -> Option<usize> {
        self.inner.instances().iter().find(|instance| instance.name() == name).map(stopbench::Instance::stations)
    }
}
