//! A `_workers.Dispatcher` as the library's workers.

use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use pyo3::types::PyIterator;
use stopbench::{Error, Workers};

#[derive(Clone)]
pub struct Dispatcher {
    object: Arc<Py<PyAny>>,
    most_batches: usize,
    /// What it raised. The library is told only that it was interrupted.
    exception: Arc<Mutex<Option<PyErr>>>,
}

impl Dispatcher {
    pub fn new(object: &Bound<PyAny>) -> PyResult<Self> {
        let most_batches = object.getattr("most_batches")?.extract()?;
        Ok(Self { object: Arc::new(object.clone().unbind()), most_batches, exception: Arc::default() })
    }

    pub fn take_exception(&self) -> Option<PyErr> {
        self.exception.lock().unwrap_or_else(PoisonError::into_inner).take()
    }

    fn in_python<T>(&self, work: impl FnOnce(Python) -> PyResult<T>) -> stopbench::Result<T> {
        Python::try_attach(work).ok_or(Error::Interrupted)?.map_err(|exception| {
            *self.exception.lock().unwrap_or_else(PoisonError::into_inner) = Some(exception);
            Error::Interrupted
        })
    }
}

impl Workers for Dispatcher {
    fn most_batches(&self) -> usize {
        self.most_batches
    }

    fn run(
        &self,
        batches: Vec<String>,
        done: &mut dyn FnMut(usize, &str) -> stopbench::Result<()>,
    ) -> stopbench::Result<()> {
        let answers: Py<PyIterator> =
            self.in_python(|py| Ok(self.object.bind(py).call_method1("answers", (batches,))?.try_iter()?.unbind()))?;
        let next = |py: Python| answers.bind(py).clone().next().map(|answer| answer?.extract()).transpose();
        while let Some((number, answer)) = self.in_python::<Option<(usize, String)>>(next)? {
            done(number, &answer)?;
        }
        Ok(())
    }
}
