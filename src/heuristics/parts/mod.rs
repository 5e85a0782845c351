//! Pieces that several heuristics share, and the guarded running of any of them.

pub(crate) mod entrant;
pub(crate) mod links;
pub(crate) mod moves;
pub(crate) mod overlapping_links;
pub(crate) mod pool;
pub(crate) mod start;
pub(crate) mod ties;
pub(crate) mod walk;
