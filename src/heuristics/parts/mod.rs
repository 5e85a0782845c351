//! Pieces that several heuristics share. Like the heuristics, they use only what an outside crate can.
//!
//! For annealing and tabu search start at `moves.rs`, for `best` on long lines at `long_line.rs`, and
//! for the link heuristics at `links.rs`.

mod crossover;
pub(crate) mod links;
pub(crate) mod long_line;
pub(crate) mod metropolis;
pub(crate) mod moves;
pub(crate) mod overlapping_links;
pub(crate) mod pool;
pub(crate) mod start;
pub(crate) mod step;
mod sweep_moves;
mod sweeps;
pub(crate) mod ties;
