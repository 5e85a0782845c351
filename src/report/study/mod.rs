//! The report of a real line's study.

mod data;
mod output;
mod tables;
pub(super) mod wording;
