//! What the harness hands a heuristic: the problem, a generator, a budget and move evaluation.
//!
//! Start at [`Search`] in `run.rs`. `budget.rs` says how much a run gets, and `account.rs` what counts of it.

mod account;
mod attempt;
mod budget;
mod counted_score;
mod flips;
mod heuristic;
mod parameters;
mod run;
mod trace;
mod whole_train;

pub(crate) use account::Account;
pub(crate) use attempt::Attempt;
pub(crate) use budget::{Budget, ONE_PROBLEM_EFFORT, unit_cost};
pub use counted_score::score;
pub use heuristic::Heuristic;
pub(crate) use parameters::Settings;
pub use parameters::{Parameter, ParameterValue};
pub use run::Search;
pub(crate) use trace::Trace;
