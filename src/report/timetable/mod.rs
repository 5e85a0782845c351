//! The report of a timetable, and its files for other tools. Start at `output.rs`, which puts the other files' parts
//! together. `gtfs.rs`, `netzgrafik` and `oudia.rs` write one format each, and `service.rs` lists a day's trains for them.

#[cfg(feature = "plots")]
mod chart;
mod data;
mod export;
mod gtfs;
mod netzgrafik;
pub(super) mod operations;
mod oudia;
mod output;
mod service;
mod tables;
#[cfg(test)]
mod tests;
mod tradeoff;
mod wording;

pub use service::ServiceHours;
#[cfg(feature = "cli")]
pub(crate) use {data::assessment_json, operations::sets_and_hours, operations::standing};
