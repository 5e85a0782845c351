//! Finishing a node that has little room and few stop sets, by trying their combinations train by train.
//!
//! The levels are not tuned again. Once a train has its stops, a planner's level falls to that train's ride, which
//! takes gain from the other trains. And a level rises to the cheapest ride that is still on offer. Both raise the
//! bound, far less than an ascent would but hundreds of times as quickly.
//!
//! It counts in whole units of 16 bits. Costs are rounded down to them and fixed gains up, and all else is exact.
//!
//! Read `play.rs`. It keeps a `stage.rs` for each train that has its stops, and `choices.rs` for each group.
//! `headways.rs` adds to the bound for those who turn up at random.

mod choices;
mod headways;
mod play;
mod stage;

pub(super) use play::Endgame;
