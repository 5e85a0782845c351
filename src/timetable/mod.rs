//! Timetables that can run: their times, their check, the journeys that they give, and the search for them.
//!
//! Read `setup.rs` for the settings, `times.rs` for what a timetable is, `check.rs` for its four rules and
//! `journeys.rs` for its cost. `equilibrium.rs` adds crowding, and `circulation.rs` counts the sets. These are plain,
//! and every timetable passes through them before it is shown. The folder `search` finds timetables and shares no code
//! with them. `attempt.rs` puts the two together, and `comparison.rs` has the steps by which `timetabler.rs` compares a
//! new timetable with today's stops. `tradeoff.rs` repeats the search for each fleet. `published.rs` checks today's
//! published times, and `naming.rs` gives a proposal's trains today's numbers.

mod assessment;
mod attempt;
mod capacity;
mod check;
mod circulation;
mod comparison;
mod equilibrium;
mod journeys;
mod naming;
mod published;
mod search;
mod setup;
mod study;
#[cfg(test)]
mod tests;
mod times;
mod timetabler;
mod tradeoff;

pub use assessment::{Assessment, Connection, Overtaking};
pub(crate) use attempt::{time_baseline, time_stops};
pub use check::{Conflict, ConflictKind};
pub use circulation::{Circulation, DirectedTrain, Turn};
pub(crate) use published::{Gap, PublishedTimetable};
pub(crate) use setup::{Setup, check_loads};
pub(crate) use study::percent_saved;
pub use study::{TimetableStudy, UnderCrowding};
pub use times::{Call, Timetable};
pub use timetabler::Timetabler;
pub use tradeoff::{Tradeoff, TradeoffPoint};
