//! The branch and bound, for both cost models.
//!
//! # How it works
//!
//! The search keeps the best pattern so far, and splits all other patterns into *nodes*. A node is closed once a
//! lower bound shows that nothing in it is better. Otherwise it is split again.
//!
//! The bound is Lagrangian. Give each pair of stations a *level*, which is a guess at what its travellers pay. A
//! train *gains* on a pair when it offers a ride below that level. Whatever the levels are,
//!
//! ```text
//! Z ≥ Σ over pairs of trips × level − Σ over trains of the highest gain that the train can have
//! ```
//!
//! so the trains can be looked at one by one. Tuning the levels only makes the bound tighter. The highest gain is
//! found in one of two ways. `sets/` goes through whole stop sets, which is exact but needs them to be few.
//! `rides/` lets each origin choose its own rides, which overestimates a little and works on a line of any length.
//!
//! A node with little room and few stop sets left is finished by an *endgame*, which tries their combinations
//! without tuning the levels again.
//!
//! Under the passenger model a train's loss at a stop depends on how many stops the others make. The bound uses the
//! least loss that the node allows, and the search also splits on the number of stops, until that loss is the true one.
//! The bound also gains a *surcharge* for the travellers who turn up at random, because trains come in whole numbers.
//! Where that leaves much room, a node gets the dearer bound by *teams*, which knows this from the start.
//!
//! When the open nodes fill the memory, they are no longer split. Each is *lifted* in turn, which raises its bound.
//!
//! # Vocabulary
//!
//! | here | meaning | in the literature |
//! |---|---|---|
//! | incumbent | the best pattern so far; its Z is `upper` | incumbent, primal bound |
//! | group | trains that a node does not tell apart | orbit, as in orbital branching |
//! | slot | a pair of stations whose cost can vary | client of a p-median problem |
//! | level | the guess at a pair's cost | Lagrange multiplier |
//! | gain | what one train saves below the levels | negative reduced cost |
//! | term | a slot on which a group can still gain | |
//! | ceiling | at least the highest gain in a group | bound on the pricing problem |
//! | room | how far a node's bound is from closing it | gap |
//! | stop set | one train's stops | column |
//! | listed, searched | a group whose stop sets are all in memory, or one whose best is found by a search | |
//! | pricing | working out the gains of stop sets | pricing |
//! | core | the few stop sets on which the levels are tuned | core problem, restricted master |
//! | ascent | a run of steps that tune the levels | subgradient method |
//! | dropping | removing stop sets that would use up the room | reduced-cost fixing |
//! | endgame | the search through a node's last few combinations of stop sets | implicit enumeration |
//! | water level | the level of a pair's travellers who turn up at random, at the best headways | water-filling |
//! | surcharge | what they pay where a level lies between those of k and k + 1 trains | convex envelope |
//! | team | the trains that have a choice and serve a pair | term of a disjunction |
//! | price, fee | what a pair pays in the bound by teams, and what a train earns of that | multipliers of a disjunctive relaxation |
//! | lift, goal | a search below one node for any pattern that scores less than the goal | iterative deepening, threshold |
//! | toll | a price that makes the origins agree | multiplier of a Lagrangian decomposition |
//! | leaning | the average of the stop sets that an ascent chose | fractional primal solution |
//!
//! Scores in a bound are shares of `upper`, so that they are near 1 whatever the unit of demand. Each bound is
//! lowered by more than its worst rounding error, so rounding cannot close a node that holds a better pattern.
//!
//! # The order in which to read it
//!
//! 1. `node.rs`: what a node is, and how it is split.
//! 2. `tree.rs`: the search, and how it is shared among threads. `frontier.rs` keeps its open nodes, `dive.rs`
//!    works on one of them, and `pace.rs` says how far to lift.
//! 3. `examiner.rs`: what is done to one node. `tactics.rs` says which bound it gets.
//! 4. `travellers.rs`, `slots.rs`, `losses.rs`, `surcharge.rs` and `relaxation.rs`: the parts of the formula above.
//! 5. `sets/` and `rides/`: the two ways to the highest gain. `sets/teams/` comes last.
//! 6. `branching.rs`: where to split.
//!
//! `lanes.rs` is only vector arithmetic, and `scorer.rs` only scores patterns. The tuned numbers in these files were
//! chosen by the time to a proof on generated lines and on the Tokaido-Sanyo instance. They change how long a proof
//! takes, and never whether it is right. The margins against rounding are not tuned, and must not be lowered.

mod branching;
mod dive;
mod examiner;
mod frontier;
mod lanes;
mod losses;
mod node;
mod pace;
mod relaxation;
mod rides;
mod scorer;
mod sets;
mod slots;
mod surcharge;
mod tactics;
mod travellers;
mod tree;

#[cfg(test)]
pub(super) use tactics::Tactics;
pub(super) use tree::{LastRun, Tree};
