//! The tests of the exact methods.

pub(super) mod problems;
mod properties;
