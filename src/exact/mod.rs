//! Methods that prove an optimum.

mod ascent;
mod bound;
mod branch;
mod enumeration;
mod floor;
mod gains;
mod lanes;
mod milp;
mod node;
mod relaxation;
mod slots;
mod split;
#[cfg(test)]
mod tests;

pub(crate) use branch::is_long_line;

use crate::problem::{Instance, Model, Pattern};
use crate::support::control::{Control, Progress};
use crate::support::error::Result;
use crate::support::meter::Meter;

/// The best pattern that an exact method reached, and how far the optimum can be below it.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Proof {
    pub pattern: Pattern,
    pub z: f64,
    pub lower_bound: f64,
    pub proven: bool,
}

impl Proof {
    fn optimal(instance: &Instance, pattern: Pattern) -> Self {
        let z = instance.z(&pattern);
        Self { pattern, z, lower_bound: z, proven: true }
    }

    /// A pattern from a search that did not finish, with the bound that needs no search.
    fn unfinished(instance: &Instance, pattern: Pattern) -> Self {
        let z = instance.z(&pattern);
        Self { pattern, z, lower_bound: floor::lower_bound(instance).min(z), proven: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Enumeration,
    Milp,
    /// The fastest way to a proof under the instance's model.
    Fastest,
}

impl Method {
    pub const ALL: [(&str, Self, &str); 3] = [
        (
            "exact",
            Self::Fastest,
            "the fastest way to a proof: branch and bound, or enumeration under the passenger model",
        ),
        ("enumeration", Self::Enumeration, "scores every pattern; both models, small problems"),
        ("milp", Self::Milp, "a mixed-integer program; stop counts, small problems"),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().find(|method| method.0 == name).map(|method| method.1)
    }

    /// Runs until the proof, or until `meter` ends. The meter's handle is told the best score and the bound as they close.
    pub fn prove(self, instance: &Instance, seed: u64, meter: Meter) -> Result<Proof> {
        let control = meter.control().clone();
        let watch =
            &|z, lower_bound| control.report(Progress::Bound { problem: instance.name().to_owned(), z, lower_bound });
        match (self, instance.model()) {
            (Self::Milp, _) => milp::solve(instance, meter),
            (Self::Fastest, Model::StopCount) => Ok(branch::solve(instance, seed, meter, watch)),
            (Self::Fastest, _) if meter.is_limited() && enumeration::check_size(instance).is_err() => {
                let effort = crate::search::ONE_PROBLEM_EFFORT;
                Ok(Proof::unfinished(instance, branch::search(instance, seed, effort, meter.time_left(), &control)))
            }
            _ => enumeration::solve(instance, meter),
        }
    }
}

/// Z_min for an experiment. The work is counted, so every machine reaches the same value.
pub(crate) fn reference(instance: &Instance, control: &Control) -> Result<Proof> {
    let work = if is_long_line(instance) { 20_000_000 } else { 2_500_000_000 };
    Method::Fastest.prove(instance, 0, Meter::new(work, None, 1000).under(control))
}
