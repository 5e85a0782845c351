//! The bound by whole stop sets.
//!
//! It goes in rounds. An ascent tunes the levels on each group's core, in coarse numbers. Then all the stop sets are
//! priced, which gives a true bound, drops the sets that cannot help, and renews the cores.
//!
//! Read `bound.rs`, then `candidates.rs` for one group's part in a round. `ascent.rs` tunes the levels with the help
//! of `table.rs`, and `pricing.rs` works out true gains. `endgame/` finishes a node that has few sets left.
//! `teams/` is a stronger and dearer bound on the same sets, for travellers who turn up at random.

mod ascent;
mod bound;
mod candidates;
mod endgame;
mod pricing;
mod table;
mod teams;

pub(super) use bound::SetBound;
