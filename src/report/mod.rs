//! Tables, plots and pages.
//!
//! Start at `table`, which every report is made of, and then at `study`, the shortest of the three reports. The others
//! are `comparison` and `timetable`.

pub(crate) mod comparison;
mod latex;
mod model;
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

pub use comparison::Report;
#[cfg(feature = "cli")]
pub(crate) use table::Table;
pub use timetable::ServiceHours;
#[cfg(feature = "cli")]
pub(crate) use timetable::{assessment_json, sets_and_hours, standing};
