//! Watching and cancelling one call.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use super::error::{Error, Result};

type Observer = Arc<dyn Fn(&Progress) + Send + Sync>;

/// A handle through which a long call reports its progress and can be cancelled.
///
/// Clones share one flag, so another thread can cancel through a clone. Calls that have different handles are
/// independent.
///
/// ```
/// use stopbench::{Control, Family, Instance, Progress, Registry, Solver};
/// let instance = Instance::new("long", Family::Uniform.demand(60, 1)?, 6)?;
/// let control = Control::new();
/// let remote = control.clone();
/// let control = control.on_progress(move |progress| {
///     if let Progress::Bound { .. } = progress {
///         remote.cancel();
///     }
/// });
/// let solution = Solver::new(&Registry::default(), "exact")?.solve_with(&instance, &control)?;
/// assert!(solution.cut_short);
/// # Ok::<(), stopbench::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Control {
    cancelled: Arc<AtomicBool>,
    observer: Option<Observer>,
}

/// What a call reports as it works.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Progress {
    /// A stage that has a known number of steps has begun, or has done one more.
    #[non_exhaustive]
    Steps {
        /// One word, such as `proving` or `running`.
        stage: &'static str,
        /// The steps that are done.
        done: usize,
        /// All its steps.
        total: usize,
    },
    /// An exact method has narrowed the range in which the optimum lies.
    #[non_exhaustive]
    Bound {
        /// The problem's name.
        problem: String,
        /// The best score so far.
        z: f64,
        /// No pattern scores less than this.
        lower_bound: f64,
    },
}

impl Control {
    /// A handle that is not cancelled and that nobody watches.
    pub fn new() -> Self {
        Self::default()
    }

    /// Calls `observer` with each report. It is called from any of the working threads, and should be quick.
    #[must_use]
    pub fn on_progress(self, observer: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { observer: Some(Arc::new(observer)), ..self }
    }

    /// Asks the call to stop. A search returns its best answer so far; other work returns [`Error::Interrupted`].
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether [`Control::cancel`] was called on this handle or a clone of it.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::Interrupted) } else { Ok(()) }
    }

    /// A handle for a part of the work, which is cancelled with the whole but reports nothing.
    pub(crate) fn unwatched(&self) -> Self {
        Self { cancelled: self.cancelled.clone(), observer: None }
    }

    pub(crate) fn report(&self, progress: Progress) {
        if let Some(observer) = &self.observer {
            observer(&progress);
        }
    }

    /// Begins a stage of `total` steps.
    pub(crate) fn stage(&self, name: &'static str, total: usize) -> Stage<'_> {
        self.report(Progress::Steps { stage: name, done: 0, total });
        Stage { control: self, name, done: AtomicUsize::new(0), total }
    }
}

// The flag cannot be left half set by a panic, and the observer is only ever called. A `Search` holds a handle,
// and must stay usable inside `catch_unwind`.
impl std::panic::UnwindSafe for Control {}
impl std::panic::RefUnwindSafe for Control {}

impl std::fmt::Debug for Control {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Control").field("cancelled", &self.is_cancelled()).finish_non_exhaustive()
    }
}

/// Counts the steps of one stage, from any thread.
pub(crate) struct Stage<'a> {
    control: &'a Control,
    name: &'static str,
    done: AtomicUsize,
    total: usize,
}

impl Stage<'_> {
    pub fn step(&self) {
        let done = self.done.fetch_add(1, Ordering::Relaxed) + 1;
        self.control.report(Progress::Steps { stage: self.name, done, total: self.total });
    }
}
