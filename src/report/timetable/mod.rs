//! The report of a timetable, and its export as GTFS.

mod data;
mod gtfs;
mod output;
mod tables;
mod wording;

#[cfg(feature = "cli")]
pub(crate) use data::assessment_json;
pub use gtfs::ServiceHours;
