//! One long call: its threads, its progress and cancelling it.

use std::sync::{Arc, Mutex, PoisonError};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use stopbench::{Control, Progress};

use crate::error::Result;

/// A Python heuristic runs on these threads, and should have as much stack as on one of Python's own.
const STACK_BYTES: usize = 16 << 20;

/// A stage's name, its steps that are done, and all its steps.
type Steps = (&'static str, usize, usize);

/// The handle of one long call.
#[pyclass(frozen, module = "stopbench._core")]
pub struct Call {
    control: Control,
    steps: Arc<Mutex<Option<Steps>>>,
    /// 0 is one for each core.
    threads: usize,
}

#[pymethods]
impl Call {
    #[new]
    fn new(threads: usize) -> Self {
        let steps = Arc::new(Mutex::new(None));
        let latest = steps.clone();
        let control = Control::new().on_progress(move |progress| {
            if let &Progress::Steps { stage, done, total, .. } = progress {
                *latest.lock().unwrap_or_else(PoisonError::into_inner) = Some((stage, done, total));
            }
        });
        Self { control, steps, threads }
    }

    fn cancel(&self) {
        self.control.cancel();
    }

    fn is_cancelled(&self) -> bool {
        self.control.is_cancelled()
    }

    fn steps(&self) -> Option<Steps> {
        *self.steps.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Call {
    /// Does `work` without the GIL, on the call's threads.
    pub fn run<T: Send>(&self, py: Python, work: impl FnOnce(&Control) -> stopbench::Result<T> + Send) -> Result<T> {
        self.run_on(py, self.threads, work)
    }

    /// The same, but on one thread if it runs Python. More would only fight for the GIL, and each run's clock
    /// would count the wait.
    pub fn run_heuristics<T: Send>(
        &self,
        py: Python,
        has_python: bool,
        work: impl FnOnce(&Control) -> stopbench::Result<T> + Send,
    ) -> Result<T> {
        self.run_on(py, if has_python { 1 } else { self.threads }, work)
    }

    fn run_on<T: Send>(
        &self,
        py: Python,
        threads: usize,
        work: impl FnOnce(&Control) -> stopbench::Result<T> + Send,
    ) -> Result<T> {
        // Not rayon's global pool, whose threads would be missing in a process that `multiprocessing` forks.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
        let pool = pool.map_err(|cause| PyRuntimeError::new_err(format!("cannot start threads: {cause}")))?;
        Ok(py.detach(|| pool.install(|| work(&self.control)))?)
    }
}
