//! Pieces that several heuristics share.

pub(crate) mod links;
pub(crate) mod moves;
pub(crate) mod network;
pub(crate) mod rules;
