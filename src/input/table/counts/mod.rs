//! Boardings and alightings by station, from which demand is estimated.
//!
//! `columns.rs` finds the station and its two counts, and `runs.rs` groups the rows by train and direction.
//! `estimate.rs` turns one run's counts into trips, and `read.rs` adds them up and says how well they balanced.

mod columns;
mod estimate;
mod read;
mod runs;

pub(super) use columns::has_counts;
pub(super) use read::read;
