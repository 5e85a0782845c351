//! The exact methods by name, and the budgets with which other folders call them.

use super::bracket::Bracket;
use super::branch_and_bound::{LastRun, Tree};
use super::costing::Costing;
use super::incumbent::{better_of_two, good_pattern};
use super::{enumeration, milp};
use crate::problem::{Instance, Pattern};
use crate::search::ONE_PROBLEM_EFFORT;
use crate::support::control::Control;
use crate::support::error::Result;
use crate::support::meter::Meter;

/// The counted work of the branch and bound that takes one core about a second.
const WORK_IN_A_SECOND: f64 = 2.5e7;
/// A meter reads the clock once in this much work, which is some 40 microseconds.
const CLOCK_STRIDE: u64 = 1000;
/// The seconds of work that a reference gets: enough for a likely proof.
const REFERENCE_SECONDS: f64 = 100.0;
/// Under the passenger model far more problems would use up the work without a proof.
const PASSENGER_REFERENCE_SECONDS: f64 = 5.0;
/// On a long line, only a first bound is likely.
const LONG_LINE_REFERENCE_SECONDS: f64 = 0.8;
/// A train with more choices than this has too many stop sets to price again and again.
const MOST_CHOICES: usize = 22;
/// The heuristic's effort before a search that may be over in a millisecond.
const FIRST_EFFORT: f64 = 0.1;
/// On a long line the first bounds take seconds, so the pattern must be good before they start.
const LONG_LINE_FIRST_EFFORT: f64 = 4.0;
/// The first pattern may take this share of a time limit.
const FIRST_TIME_SHARE: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ExactMethod {
    Enumeration,
    Milp,
    /// The branch and bound.
    Fastest,
}

impl ExactMethod {
    /// Each method's name, and a line about it.
    pub const ALL: [(&str, Self, &str); 3] = [
        ("exact", Self::Fastest, "the fastest way to a proof: branch and bound; both models"),
        ("enumeration", Self::Enumeration, "scores every pattern; both models, small problems"),
        ("milp", Self::Milp, "a mixed-integer program; stop counts, small problems"),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().find(|method| method.0 == name).map(|method| method.1)
    }

    /// Runs until the proof, or until `meter` ends. The meter's handle is told the best score and the bound as
    /// they close.
    pub fn prove(self, instance: &Instance, seed: u64, meter: Meter) -> Result<Bracket> {
        match self {
            Self::Enumeration => enumeration::solve(instance, meter),
            Self::Milp => milp::solve(instance, seed, meter),
            Self::Fastest => Ok(branch_and_bound(instance, seed, meter)),
        }
    }
}

fn branch_and_bound(instance: &Instance, seed: u64, meter: Meter) -> Bracket {
    let (effort, start) = if is_long_line(instance) {
        (LONG_LINE_FIRST_EFFORT, better_of_two(instance, seed, LONG_LINE_FIRST_EFFORT, &meter, FIRST_TIME_SHARE))
    } else {
        (FIRST_EFFORT, good_pattern(instance, seed, FIRST_EFFORT, &meter, FIRST_TIME_SHARE))
    };
    Tree::new(instance, start).search(Some(LastRun { seed, effort }), meter)
}

/// Whether a proof is unlikely in any time that a user would wait.
pub(crate) fn is_long_line(instance: &Instance) -> bool {
    instance.alike_trains().iter().any(|(freedom, _)| freedom.choices().len() > MOST_CHOICES)
}

/// Z_min for an experiment. The work is counted, so every machine reaches the same value.
pub(crate) fn reference(instance: &Instance, control: &Control) -> Result<Bracket> {
    let unlimited = Meter::new(u64::MAX, None, CLOCK_STRIDE).under(control);
    let full_run = || good_pattern(instance, 0, ONE_PROBLEM_EFFORT, &unlimited, 1.0);
    if is_long_line(instance) {
        return Ok(certify(instance, full_run(), LONG_LINE_REFERENCE_SECONDS, control));
    }
    let seconds = if Costing::of(instance).counts_stops() { REFERENCE_SECONDS } else { PASSENGER_REFERENCE_SECONDS };
    let bracket = ExactMethod::Fastest.prove(instance, 0, counted(seconds, control))?;
    // Without a proof, the value must at least be as good as the heuristic's alone.
    let better = (!bracket.proven).then(full_run).filter(|pattern| instance.z(pattern) < bracket.z);
    Ok(better.map(|pattern| Bracket::new(instance, pattern, bracket.lower_bound)).unwrap_or(bracket))
}

/// From a valid pattern, a proof where that is quick, and otherwise the best bound in reach. The pattern that
/// comes back is `start` unless a better one was met. The work is counted, and takes one core about `effort` seconds.
pub(crate) fn certify(instance: &Instance, start: Pattern, effort: f64, control: &Control) -> Bracket {
    Tree::new(instance, start).search(None, counted(effort, control))
}

fn counted(seconds: f64, control: &Control) -> Meter {
    Meter::new((seconds * WORK_IN_A_SECOND) as u64, None, CLOCK_STRIDE).under(control)
}
