//! At which stations should each train stop?
//!
//! stopbench implements Nagai and Ieda, "A Method to Improve Train Scheduling on Shinkansen from Viewpoint
//! of User's Benefit": its two cost models, its four heuristics and its comparison, with exact methods and
//! stronger heuristics beside them.
//!
//! | to | use |
//! |---|---|
//! | describe a problem | [`Demand`], [`Instance`], [`Model`] |
//! | score a pattern | [`score`], [`Pattern`] |
//! | solve a problem | [`Solver`], with a [`Control`] to watch or cancel it |
//! | read a real line | [`Scenario`], [`TableOptions`], or a GTFS feed through [`Import`] |
//! | plan its stops, under rules | [`Planner`], [`Rule`] |
//! | make or check a timetable | [`Timetabler`], [`Scenario::assess`] |
//! | write a heuristic | [`Heuristic`], [`Search`], [`Registry`] |
//! | compare heuristics | [`Experiment`], [`Suite`], or the whole command line through [`main`] |
//!
//! ```
//! use stopbench::{Family, Instance, Registry, Solver};
//!
//! let instance = Instance::new("example", Family::ThreeHubs.demand(9, 1)?, 3)?;
//! let registry = Registry::default();
//! let found = Solver::new(&registry, "station-priority")?.solve(&instance)?;
//! let optimum = Solver::new(&registry, "exact")?.solve(&instance)?;
//! assert!(optimum.proven && optimum.z <= found.z);
//! # Ok::<(), stopbench::Error>(())
//! ```

// A few helpers serve only the command line. The default build checks that all of them are used.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// The heuristics name the library as a user's crate does.
extern crate self as stopbench;

// Each folder uses only those above it. docs/architecture.md says what each is for.
mod support;

mod problem;

mod cost;

mod search;

mod heuristics;

mod exact;

mod solver;

mod timetable;

mod input;

mod suite;

mod experiment;

mod plan;

mod report;

#[cfg(feature = "cli")]
mod cli;

#[cfg(test)]
mod testing;

// Each folder's `mod.rs` lists what it makes public.
#[cfg(feature = "cli")]
pub use cli::{main, main_with_args};
pub use cost::*;
pub use experiment::*;
pub use heuristics::*;
pub use input::*;
pub use plan::*;
pub use problem::*;
pub use report::*;
pub use search::*;
pub use solver::*;
pub use suite::*;
pub use support::control::{Control, Progress};
pub use support::error::{Cause, Error, Fault, Place, Result};
pub use support::message::Message;
pub use support::rng::Rng;
pub use timetable::*;
