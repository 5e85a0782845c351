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
//! | solve a problem | [`Solver`] |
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

// Small tools, which know nothing of trains.
mod digest;
mod error;
mod files;
mod guard;
mod interrupt;
mod meter;
mod rng;
mod simd;
mod text;
mod versioned;

// Each of these uses only those above it.
mod problem;

mod cost;

mod search;

mod heuristics;

mod exact;

mod input;
mod solve;

mod suite;

mod experiment;

mod plan;

mod report;

mod cli;

#[cfg(test)]
mod testing;

pub use cli::main;
pub use cost::{MAX_GROUP, score};
pub use error::{Error, Result};
pub use experiment::{Experiment, Results, Summary};
pub use heuristics::{Heuristic, Registry};
pub use problem::{Demand, Instance, MAX_STATIONS, MAX_TRAINS, Model, Passenger, Pattern, Stops};
pub use rng::Rng;
pub use search::{Parameter, Search};
pub use solve::{Solution, Solver};
pub use suite::{Family, Suite};
