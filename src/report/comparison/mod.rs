//! The report of an experiment: its tables, its verdict, and the files that hold them.
//!
//! Start with `folder`, which writes each file.

mod budgets;
mod cells;
mod data;
mod folder;
mod ioh;
mod latex;
#[cfg(feature = "plots")]
mod page;
mod standings;
mod summary;
mod tables;
#[cfg(test)]
mod tests;
mod text;
mod verdict;

pub use folder::Report;
#[cfg(feature = "cli")]
pub(crate) use verdict::incomplete;
