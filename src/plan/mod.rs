//! The study of a real line (the paper's sections 5 and 6): a proposal for each gamma, against today's pattern.
//!
//! Start at `Planner::run_with` in `planner`, which takes the steps in order. `inputs` is what they begin with, and
//! `study` is what they find.

mod inputs;
mod loss_limit;
mod planner;
mod rates;
mod sharing;
mod study;
mod timing;
mod unconstrained;

pub use planner::Planner;
pub(crate) use rates::Rates;
pub use study::{Proposal, Study, Timed};
