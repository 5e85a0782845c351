//! Putting a proposal and its baseline into timetables.

use super::study::Timed;
use crate::problem::{Pattern, Scenario};
use crate::search::Budget;
use crate::support::control::Control;
use crate::support::error::Result;
use crate::timetable::{Setup, UnderCrowding, time_baseline, time_stops};

pub(super) struct Timing<'a> {
    pub scenario: &'a Scenario,
    pub seed: u64,
    pub budget: Budget,
    pub control: &'a Control,
}

impl Timing<'_> {
    /// Times both with the same settings and effort. The default longest dwell gives way if either fails under it.
    pub fn time_both(&self, setup: &Setup, proposal: &Pattern, baseline: &Pattern) -> Result<Timed> {
        self.time_under(setup, proposal, baseline).or_else(|error| {
            let lifted = setup.lifted_after(&error).and_then(|setup| self.time_under(&setup, proposal, baseline).ok());
            lifted.map(|timed| Timed { is_dwell_lifted: true, ..timed }).ok_or(error)
        })
    }

    fn time_under(&self, setup: &Setup, proposal: &Pattern, baseline: &Pattern) -> Result<Timed> {
        let Self { seed, budget, control, .. } = *self;
        let (new, _) = time_stops(setup, &self.in_order(setup, proposal), seed, budget, control)?;
        let (old, _) = time_baseline(setup, &self.in_order(setup, baseline), seed, budget, control)?;
        Ok(Timed {
            z: new.z,
            baseline_z: old.z,
            sets: new.circulation.sets,
            baseline_sets: old.circulation.sets,
            train_hours: new.circulation.train_hours,
            baseline_train_hours: old.circulation.train_hours,
            under_crowding: UnderCrowding::new(setup, &new, Some(&old))?,
            is_dwell_lifted: false,
        })
    }

    /// One order of the trains, so that the same stops get the same timetable. Where the trains' seats differ, each
    /// takes the place, and so the seats, of the one of today's that it is most like.
    fn in_order(&self, setup: &Setup, pattern: &Pattern) -> Pattern {
        if setup.seats.len() > 1 { self.scenario.in_todays_order(pattern) } else { pattern.in_display_order() }
    }
}
