//! A Python function as one of the library's heuristics.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use pyo3::types::PyDict;
use stopbench::{Heuristic, Parameter};

use crate::call::Call;
use crate::error::Result;
use crate::search::Search;
use crate::stops::Pattern;

/// What a parameter takes.
#[derive(FromPyObject)]
enum Values {
    /// Its default, its least and its most.
    Number(f64, f64, f64),
    /// The first is the default.
    Choice(Vec<String>),
}

/// A parameter's names must last as long as the process. Each is kept once, however many calls declare it.
fn lasting<T: Ord + Sync + ?Sized>(kept: &Mutex<BTreeSet<&'static T>>, value: Box<T>) -> &'static T {
    let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
    let lasting = kept.get(&*value).copied().unwrap_or_else(|| Box::leak(value));
    kept.insert(lasting);
    lasting
}

fn parameter(name: &str, values: &Values) -> Parameter {
    static WORDS: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    static LISTS: Mutex<BTreeSet<&[&str]>> = Mutex::new(BTreeSet::new());
    let word = |text: &str| lasting(&WORDS, text.into());
    match values {
        &Values::Number(default, least, most) => Parameter::number(word(name), default, least..=most, ""),
        Values::Choice(words) => {
            Parameter::choice(word(name), lasting(&LISTS, words.iter().map(|text| word(text)).collect()), "")
        }
    }
}

struct Function {
    name: String,
    /// Takes the search and the parameters' values by name. It returns a `Pattern`, or the note of a failed run.
    attempt: Py<PyAny>,
    revision: String,
    ends_by_itself: bool,
    parameters: Vec<(String, Values)>,
}

impl Function {
    fn call(&self, py: Python, search: &mut stopbench::Search) -> std::result::Result<stopbench::Pattern, String> {
        let values = self.values(py, search);
        let answer = Search::lend(py, search, |search| self.attempt.bind(py).call1((search, values?)));
        let answer = answer.map_err(|exception| exception.to_string())?;
        answer.cast::<Pattern>().map(|pattern| pattern.get().0.clone()).map_err(|_| answer.to_string())
    }

    fn values<'py>(&self, py: Python<'py>, search: &stopbench::Search) -> PyResult<Bound<'py, PyDict>> {
        let by_name = PyDict::new(py);
        for (name, values) in &self.parameters {
            match values {
                Values::Number(..) => by_name.set_item(name, search.number(name))?,
                Values::Choice(_) => by_name.set_item(name, search.choice(name))?,
            }
        }
        Ok(by_name)
    }
}

impl Heuristic for Function {
    fn name(&self) -> &str {
        &self.name
    }

    fn parameters(&self) -> Vec<Parameter> {
        self.parameters.iter().map(|(name, values)| parameter(name, values)).collect()
    }

    fn ends_by_itself(&self) -> bool {
        self.ends_by_itself
    }

    fn revision(&self) -> Option<String> {
        Some(self.revision.clone())
    }

    fn run(&self, search: &mut stopbench::Search) -> stopbench::Pattern {
        let answer = Python::try_attach(|py| self.call(py, search));
        // Unwinding is how a heuristic fails. Unlike `panic!`, this prints nothing.
        answer
            .unwrap_or_else(|| Err("Python is shutting down".to_owned()))
            .unwrap_or_else(|note| std::panic::resume_unwind(Box::new(note)))
    }
}

/// The heuristics that one call can name.
#[pyclass(module = "stopbench._core")]
#[derive(Default)]
pub struct Registry {
    pub inner: stopbench::Registry,
    pub has_python: bool,
}

#[pymethods]
impl Registry {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn names(&self) -> Vec<&str> {
        self.inner.names()
    }

    fn add(
        &mut self,
        name: String,
        attempt: Py<PyAny>,
        revision: String,
        ends_by_itself: bool,
        parameters: Vec<(String, Values)>,
    ) {
        self.inner = self.inner.clone().with(Function { name, attempt, revision, ends_by_itself, parameters });
        self.has_python = true;
    }

    /// For a worker: the answer to a batch of runs.
    fn run_batch(&self, py: Python, call: &Call, batch: &str) -> Result<String> {
        call.run(py, |control| self.inner.run_batch(batch, control))
    }
}
