//! Tables, plots and pages.

pub(crate) mod comparison;
mod page;
mod plots;
pub(crate) mod stop_chart;
pub(crate) mod study;
mod table;

pub(crate) use table::Table;
