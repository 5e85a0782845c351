//! A tradeoff's chart as text in memory, for a caller that shows it itself.

use super::wording::{name_of_baseline, sources_of};
use crate::report::plots::tradeoff::curve;
use crate::timetable::Tradeoff;

impl Tradeoff {
    /// The passengers' hours against the sets, as SVG, unless no fleet has a timetable.
    pub fn chart(&self) -> Option<String> {
        curve(self, name_of_baseline(&self.scenario), &sources_of(&self.scenario)).map(|plot| plot.svg)
    }
}
