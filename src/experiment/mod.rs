//! Comparing heuristics: the runs, their seeds, the store and the statistics.
//!
//! An [`Experiment`] (`settings`) becomes a [`Job`] in a folder, which takes what it can from the `store` and does
//! the other runs (`execution`). The outcome is [`Results`], of which `analysis` makes the statistics.

mod analysis;
mod code;
mod execution;
mod job;
mod join;
mod manifest;
mod probation;
mod programs;
mod ranking;
mod record;
mod results;
mod runner;
mod settings;
mod setup;
mod shard;
mod stats;
mod store;
mod views;

pub(crate) use analysis::{ALPHA, Analysis, Findings};
pub use analysis::{FriedmanTest, Summary};
pub use job::Job;
pub(crate) use manifest::{Manifest, ProblemInfo};
pub(crate) use programs::PROGRAM_TIME;
pub use programs::Program;
pub use ranking::{Ranking, Standing};
pub(crate) use record::Doubt;
pub use record::RunStatus;
pub use results::Results;
pub(crate) use results::ScoredRun;
#[cfg(feature = "plots")]
pub(crate) use results::gap;
pub use settings::{Experiment, Rerun};
pub use shard::Shard;
pub(crate) use stats::mean;
#[cfg(feature = "plots")]
pub(crate) use stats::quantile;
pub use views::{PairedTest, ProblemResult, RunResult};
