//! Tables, plots and pages.

pub(crate) mod comparison;
mod notebook;
#[cfg(feature = "plots")]
mod page;
#[cfg(feature = "plots")]
mod plots;
pub(crate) mod score;
mod stop_chart;
mod study;
mod table;
mod timetable;

#[cfg(feature = "cli")]
pub(crate) use table::Table;
pub use timetable::ServiceHours;
#[cfg(feature = "cli")]
pub(crate) use timetable::assessment_json;
