//! The branch and bound.

mod ascent;
mod bound;
mod gains;
mod lanes;
mod node;
mod relaxation;
mod slots;
mod split;
mod tree;

pub(super) use tree::{Heuristic, Tree};
