//! What a pattern costs: the plain definitions, and the fast evaluation that searches use.

mod estimate;
mod evaluator;
mod kernels;
mod passenger;
mod plain;
mod response;
mod rows;
mod station;
#[cfg(test)]
mod tests;

pub(crate) use evaluator::Evaluator;
pub use plain::score;
pub(crate) use plain::{index, pair_costs, stop_count};
pub(crate) use response::Response;

/// Scores closer than this share of their size count as equal. It is far above the rounding of a sum
/// over all pairs, so the order of that sum never decides a move.
const TOLERANCE: f64 = 1e-11;

/// Whether `z` is lower than `than` by more than rounding.
pub(crate) fn improves(z: f64, than: f64) -> bool {
    z < than * (1.0 - TOLERANCE)
}

/// The most trains whose stops at a station can be scored in one call.
pub const MAX_GROUP: usize = 10;
