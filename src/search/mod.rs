//! What the harness hands a heuristic: the problem, a generator, a budget and move evaluation.

mod budget;
mod heuristic;
mod parameters;
mod run;
mod trace;
mod whole_train;

pub(crate) use budget::{Budget, ONE_PROBLEM_EFFORT, unit_cost};
pub use heuristic::Heuristic;
pub use parameters::Parameter;
pub(crate) use parameters::Settings;
pub use run::Search;
pub(crate) use trace::Trace;
