//! The search for a timetable: simulated annealing over a few wishes, which a dispatcher turns into times.
//!
//! The search does not move times, since nearly every such move makes a conflict. It moves a *draft*: each
//! train's stops and wanted departure, and at each stop an extra dwell and a patience. The *dispatcher* goes along
//! the line, station by station, and gives every train its earliest free times, so that what it makes can run.
//! The *scorer* prices the result for many destinations at once.
//!
//! Throughout, the running times are taken out: a time at a station is its clock time less the non-stop running
//! time to there. A passing train then takes no time, and the rules and the cost stay the same.
//!
//! Read in this order: `draft.rs`, `dispatch.rs` and `station.rs`, `scorer.rs`, `moves.rs`, `walk.rs`, `kick.rs`,
//! `race.rs`.

mod dispatch;
mod draft;
mod kick;
mod moves;
mod race;
mod scorer;
mod station;
mod task;
#[cfg(test)]
mod tests;
mod walk;

pub(super) use draft::Draft;
pub(super) use moves::TIMING_SHARE;
pub(super) use race::{Found, race};
pub(super) use task::{LossLimit, Task};
