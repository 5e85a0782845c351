//! The study of a real line (the paper's sections 5 and 6): a proposal for each gamma, against today's pattern.

mod brief;
mod loss_limit;
mod planner;
mod rates;
mod sharing;
mod study;
mod unconstrained;

pub use planner::Planner;
pub(crate) use rates::Rates;
pub use study::{Proposal, Study, Timed};
