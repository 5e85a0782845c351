//! What a study finds.

use crate::cost::Fairness;
use crate::problem::{Instance, Pattern};
use crate::solver::Solution;
use crate::support::message::Message;
use crate::timetable::{UnderCrowding, percent_saved};

/// A proposal for each gamma, against one baseline. It prints as the `plan` command's output.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Study {
    /// Today's pattern, or every train stopping everywhere if none was given.
    pub baseline: Pattern,
    /// One for each gamma.
    pub proposals: Vec<Proposal>,
    /// Under stop counts; each proposal has its own model.
    pub(crate) instance: Instance,
    /// What it was made from, which has the numbers of today's trains.
    pub(crate) scenario: crate::problem::Scenario,
    /// The passenger model's times, in words.
    pub(crate) times: String,
    pub(crate) has_today: bool,
    /// The train of today's that was lengthened because none ran the whole line.
    pub(crate) extended: Option<usize>,
    pub(crate) max_loss: Option<f64>,
}

impl Study {
    /// The number of each of a pattern's trains, if today's are published.
    pub(crate) fn train_names(&self, pattern: &Pattern) -> Option<Vec<String>> {
        let names = self.scenario.train_names()?;
        Some(self.scenario.counterparts(pattern).into_iter().map(|today| names[today].clone()).collect())
    }

    /// A pattern as a stop chart shows it. Trains that have numbers stand in today's order.
    pub(crate) fn as_charted(&self, pattern: &Pattern) -> Pattern {
        if self.scenario.published.is_none() {
            return pattern.in_display_order();
        }
        self.scenario.in_todays_order(pattern)
    }
}

/// The pattern for one gamma, and what it gains.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proposal {
    /// The gamma as it is shown: a number, or `by pair`.
    pub gamma: String,
    /// The pattern, its Z, and how far from the optimum that can be.
    pub solution: Solution,
    /// The baseline's Z under this gamma.
    pub baseline_z: f64,
    /// Who gains and who loses.
    pub fairness: Fairness,
    /// Its Z under each gamma of the study.
    pub z_under: Vec<f64>,
    /// The least Z found without the service rules, if there are any.
    pub z_without_rules: Option<f64>,
    /// The proposal and the baseline in real timetables, or why one of them has none. It is `None` if
    /// timetables were not asked for.
    pub timed: Option<Result<Timed, Message>>,
    /// Where today's pattern has no all-stop train and the proposal must: the least Z found without one.
    pub(crate) unconstrained_z: Option<f64>,
}

/// The Z of two patterns, each in the best timetable that was found for it. Nobody changes trains, as in the
/// passenger model.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Timed {
    /// That of the proposal.
    pub z: f64,
    /// That of the baseline.
    pub baseline_z: f64,
    /// The train sets that the proposal needs.
    pub sets: usize,
    /// Those that the baseline needs.
    pub baseline_sets: usize,
    /// The hours that the proposal's trains run in a cycle, in both directions.
    pub train_hours: f64,
    /// Those of the baseline's.
    pub baseline_train_hours: f64,
    /// Where seats are given but crowding was not weighed: what the same timetables cost under it.
    pub under_crowding: Option<UnderCrowding>,
    /// Whether the default longest dwell left no timetable, so that both were timed without it.
    pub(crate) is_dwell_lifted: bool,
}

impl Proposal {
    /// The gain over the baseline that the passenger model claims, in percent.
    pub fn gain(&self) -> Option<f64> {
        percent_saved(self.solution.z, self.baseline_z)
    }

    /// What is left of that gain in a timetable.
    pub fn timetable_gain(&self) -> Option<f64> {
        let timed = self.timed.as_ref()?.as_ref().ok()?;
        percent_saved(timed.z, timed.baseline_z)
    }

    /// The claimed gain in passenger-hours, for the period that the demand covers.
    pub fn hours(&self) -> f64 {
        (self.baseline_z - self.solution.z) / 60.0
    }
}
