//! Comparing heuristics: the runs, their seeds, the store and the statistics.
//!
//! An [`Experiment`] (`settings`) becomes a [`Job`] in a folder, which takes what it can from the `store` (`reuse`)
//! and does the other runs (`execution`), here or on [`Workers`] (`batch`). A few of both are done twice (`replay`). The
//! outcome is [`Results`], of which `analysis` makes the statistics, with a `comparison` on each [`Measure`].
//! Start with `job`.

mod analysis;
mod batch;
mod code;
mod comparison;
mod delay;
mod execution;
mod job;
mod join;
mod machine;
mod manifest;
mod measure;
mod origin;
mod outputs;
mod portable;
mod primal_integral;
mod programs;
mod ranking;
mod record;
mod replay;
mod results;
mod reuse;
mod runner;
mod saved;
mod settings;
mod setup;
mod shard;
mod stats;
mod store;
mod usage;
mod views;
mod workers;

pub use analysis::Summary;
pub(crate) use analysis::{Analysis, Findings};
pub use comparison::FriedmanTest;
pub(crate) use comparison::{ALPHA, Pair};
pub use job::Job;
pub(crate) use manifest::{Manifest, ProblemInfo};
pub use measure::Measure;
pub(crate) use outputs::{EXPORTS, remove_report};
pub(crate) use programs::PROGRAM_TIME;
pub use programs::Program;
pub use ranking::{Ranking, Standing};
pub use record::RunStatus;
pub(crate) use record::{CodeFault, Note};
pub use results::Results;
pub(crate) use results::ScoredRun;
pub(crate) use results::gap;
pub use settings::{Experiment, Rerun};
pub use shard::Shard;
pub(crate) use stats::mean;
#[cfg(feature = "plots")]
pub(crate) use stats::quantile;
pub(crate) use usage::Usage;
pub use views::{PairedTest, ProblemResult, RunResult};
pub use workers::Workers;
