//! What an exact method returns.

use crate::problem::{Instance, Pattern};

/// A pattern and a lower bound, between whose values the optimum lies.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Bracket {
    pub pattern: Pattern,
    pub z: f64,
    pub lower_bound: f64,
    /// Whether the two have met, so that the pattern is optimal.
    pub proven: bool,
}

impl Bracket {
    pub(super) fn new(instance: &Instance, pattern: Pattern, lower_bound: f64) -> Self {
        let z = instance.z(&pattern);
        Self { pattern, z, lower_bound: lower_bound.min(z), proven: lower_bound >= z }
    }

    pub(super) fn optimal(instance: &Instance, pattern: Pattern) -> Self {
        Self::new(instance, pattern, f64::INFINITY)
    }
}
