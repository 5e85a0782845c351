//! The line, its demand, its trains and their rules: checked values, and no input or output.
//!
//! An [`Instance`] is one problem for a search. Where each of its trains must and may stop is decided in
//! `service.rs`, and everything else asks there.

mod demand;
mod freedom;
mod instance;
mod limits;
mod model;
mod pairs;
mod pattern;
mod quotas;
mod rules;
mod service;
mod stops;

pub use demand::Demand;
pub use freedom::Freedom;
pub use instance::Instance;
pub(crate) use instance::Notes;
pub use limits::{MAX_STATIONS, MAX_TRAINS};
pub(crate) use limits::{check_name, check_train_count};
pub(crate) use model::Gamma;
pub use model::{Model, Passenger};
pub(crate) use pairs::{pair_index, pairs};
pub use pattern::Pattern;
pub(crate) use quotas::{Quota, Quotas};
pub use rules::Rule;
pub(crate) use service::Service;
pub use stops::Stops;
