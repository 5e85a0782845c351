//! What an experiment asks of other processes that do its runs. `batch` makes and reads the messages.

use crate::support::error::Result;

/// Other processes or machines that do the runs of an [`Experiment`](crate::Experiment). The runs are those that it would do itself.
///
/// ```
/// use stopbench::{Control, Experiment, Registry, Result, Suite, Workers};
///
/// struct InTurn;
///
/// impl Workers for InTurn {
///     fn most_batches(&self) -> usize {
///         7
///     }
///
///     fn run(&self, batches: Vec<String>, done: &mut dyn FnMut(usize, &str) -> Result<()>) -> Result<()> {
///         for (number, batch) in batches.iter().enumerate() {
///             done(number, &Registry::default().run_batch(batch, &Control::new())?)?;
///         }
///         Ok(())
///     }
/// }
///
/// let experiment = Experiment::new(Suite::paper(), &Registry::default(), &["greedy"])?.repeats(2);
/// let (here, there) = (experiment.run()?, experiment.workers(InTurn).run()?);
/// assert!(here.runs().map(|run| run.pattern).eq(there.runs().map(|run| run.pattern)));
/// # Ok::<(), stopbench::Error>(())
/// ```
pub trait Workers: Send + Sync + 'static {
    /// The runs are split into at most this many batches.
    fn most_batches(&self) -> usize;

    /// Has [`Registry::run_batch`](crate::Registry::run_batch) do each batch, and passes each answer to `done` with
    /// the batch's position, in any order. The batches of the largest problems come first. An error ends the
    /// experiment, and the runs that were passed on stay stored.
    fn run(&self, batches: Vec<String>, done: &mut dyn FnMut(usize, &str) -> Result<()>) -> Result<()>;
}
