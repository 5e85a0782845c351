//! The search for a timetable: simulated annealing over drafts, which a dispatcher turns into times.
//!
//! The search does not move times, since nearly every such move makes a conflict. It moves a *draft*: each
//! train's stops and wanted departure, and at each stop an extra dwell and a bias to yield. The *dispatcher* goes along
//! the line, station by station, and gives every train its earliest free times, so that what it makes can run.
//! The *scorer* prices the result for many destinations at once.
//!
//! Throughout, the running times are taken out: a time at a station is its clock time less the non-stop running
//! time to there. A passing train then takes no time, and the rules and the cost stay the same.
//!
//! Read in this order: `draft.rs`, `dispatch.rs` and `station.rs`, `platforms.rs` and `scorer.rs`, `energy.rs`,
//! `moves.rs`, `annealer.rs`, `perturb.rs`, `runner.rs`, `race.rs`. Seats add `assignment.rs` and `crowding.rs`, and
//! train sets add `fleet.rs` and `ends.rs`.

mod annealer;
mod assignment;
mod crowding;
mod dispatch;
mod draft;
mod ends;
mod energy;
mod fleet;
mod lanes;
mod moves;
mod perturb;
mod platforms;
mod race;
mod runner;
mod scorer;
mod station;
mod task;
#[cfg(test)]
mod tests;

pub(crate) use draft::Draft;
pub(super) use energy::Fault;
pub(super) use moves::TIMING_SHARE;
pub(super) use race::race;
pub(super) use task::{EndChoices, LossLimit, Task};
