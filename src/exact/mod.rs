//! Methods that prove an optimum, or say how far from it a pattern can be.
//!
//! Start at `method.rs`. The branch and bound does the real work, and has a folder of its own. Enumeration and the
//! mixed-integer program reach only small problems, and are there to check it.

mod bracket;
mod branch_and_bound;
mod costing;
mod counting_bound;
mod enumeration;
mod incumbent;
mod method;
mod milp;
#[cfg(test)]
mod tests;

pub(crate) use bracket::Bracket;
pub(crate) use method::{ExactMethod, certify, is_long_line, reference};
