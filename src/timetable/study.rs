//! A new timetable beside the one that it is compared with.

use super::assessment::Assessment;
use super::published::PublishedTimetable;
use super::setup::Setup;
use crate::cost::Fairness;
use crate::problem::Scenario;
use crate::support::error::Result;

/// A timetable, and what it gains. It prints as the `timetable` command's output.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TimetableStudy {
    /// The new timetable. It has passed the plain checker.
    pub proposal: Assessment,
    /// Today's stops, or else every train stopping everywhere, timed under the same settings with the same effort.
    /// It is `None` if they have no timetable.
    pub baseline: Option<Assessment>,
    /// Today's trains at their published times, if the scenario has those. They need not keep the settings.
    /// Its passing times are estimates, so it lists no overtakings, and no conflict between trains that rests on one.
    pub published: Option<Assessment>,
    /// Who gains and who loses against the baseline.
    pub fairness: Option<Fairness>,
    /// Whether the search was cancelled before its end.
    pub cut_short: bool,
    /// Where seats are given but crowding was not weighed: what the same timetables cost under it.
    pub under_crowding: Option<UnderCrowding>,
    /// Whether the default longest dwell left no timetable, so that both were timed without it.
    pub is_dwell_lifted: bool,
    pub(crate) scenario: Scenario,
    pub(crate) setup: Setup,
    /// How the published timetable stands to the settings.
    pub(crate) as_published: Option<PublishedTimetable>,
    /// Why the baseline has no timetable, or breaks a rule that the proposal keeps.
    pub(crate) baseline_fault: Option<String>,
    /// The train of today's that was lengthened because none ran the whole line.
    pub(crate) extended: Option<usize>,
    pub(crate) has_given_stops: bool,
}

/// The fall in Z from a baseline, in percent, unless that has nothing to lose.
pub(crate) fn percent_saved(z: f64, baseline_z: f64) -> Option<f64> {
    (baseline_z > 0.0).then(|| 100.0 * (1.0 - z / baseline_z))
}

/// The Z of a study's timetables at a weight of crowding of 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct UnderCrowding {
    /// That of the proposal.
    pub z: f64,
    /// That of the baseline, if it has a timetable.
    pub baseline_z: Option<f64>,
}

impl UnderCrowding {
    pub(crate) fn new(setup: &Setup, proposal: &Assessment, baseline: Option<&Assessment>) -> Result<Option<Self>> {
        let Some(crowded) = setup.with_standard_crowding() else { return Ok(None) };
        let z = |timed: &Assessment| Assessment::new(&crowded, timed.timetable.clone()).map(|timed| timed.z);
        let (proposed, before) = rayon::join(|| z(proposal), || baseline.map(z).transpose());
        Ok(Some(Self { z: proposed?, baseline_z: before? }))
    }

    /// The gain that is left, in percent.
    pub fn gain(&self) -> Option<f64> {
        percent_saved(self.z, self.baseline_z?)
    }
}

impl TimetableStudy {
    /// The fall in Z from the baseline, in percent.
    pub fn gain(&self) -> Option<f64> {
        percent_saved(self.proposal.z, self.baseline.as_ref()?.z)
    }

    /// Whether the proposal costs its travellers more than today's timetable as it is published.
    pub fn is_worse_than_published(&self) -> bool {
        /// Equal timetables may differ by this share in the sum of their costs.
        const ROUNDING: f64 = 1e-9;
        self.published.as_ref().is_some_and(|published| self.proposal.z - published.z > ROUNDING * published.z.abs())
    }

    /// For each train and each section, the passengers on board in one cycle.
    pub fn loads(&self) -> Vec<Vec<f64>> {
        self.proposal.loads_a_cycle(&self.setup)
    }

    /// Each train's seats, or nothing if they are not known.
    pub(crate) fn seats(&self) -> Vec<f64> {
        let trains = if self.setup.seats.is_empty() { 0 } else { self.proposal.loads.len() };
        (0..trains).map(|train| self.setup.seats_of(train)).collect()
    }

    /// The non-stop seconds that were used for each section: the line's, or assumed ones where it has none.
    pub fn run_times(&self) -> &[i64] {
        &self.setup.run_times
    }
}
