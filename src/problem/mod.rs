//! The line, its demand, its trains and their rules: checked values, and no input or output.
//!
//! A [`Scenario`] is all that is known of a real line, and can be changed. An [`Instance`] is one fixed problem
//! for a search. Where each train must and may stop is decided in `service.rs`, and everything else asks there.

mod demand;
mod freedom;
mod instance;
mod limits;
mod line;
mod model;
mod options;
mod pairs;
mod pattern;
mod quotas;
mod rules;
mod scenario;
mod service;
mod stops;

pub use demand::Demand;
pub use freedom::Freedom;
pub use instance::Instance;
pub use limits::{MAX_STATIONS, MAX_TRAINS};
pub(crate) use limits::{check_name, check_train_count};
pub use line::Line;
pub(crate) use model::{CYCLE, Gamma, STOP_LOSS, check_minutes};
pub use model::{Model, Passenger};
pub use options::{ModelOptions, Timing};
pub(crate) use pairs::{pair_index, pairs};
pub use pattern::Pattern;
#[allow(unused_imports, reason = "for the exact methods")]
pub(crate) use quotas::{Quota, Quotas};
pub use rules::Rule;
pub use scenario::Scenario;
pub(crate) use scenario::{Calendar, Published};
pub(crate) use service::Service;
pub use stops::Stops;
