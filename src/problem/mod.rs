//! The line, its demand and its trains: checked values, no I/O.

mod demand;
mod instance;
mod model;
mod pattern;
mod stops;

pub use demand::Demand;
pub(crate) use demand::{check_name, pair_index, pairs};
pub use instance::Instance;
pub(crate) use instance::Notes;
pub(crate) use model::Gamma;
pub use model::{Model, Passenger};
pub use pattern::Pattern;
pub use stops::Stops;

/// The most stations on a line.
pub const MAX_STATIONS: usize = 128;
/// The most trains in a cycle, the all-stop train included.
pub const MAX_TRAINS: usize = 32;
