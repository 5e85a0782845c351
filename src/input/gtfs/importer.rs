//! An import under way, and when the feed's trips run on its date.

use std::ops::Range;

use super::catalogue::Catalogue;
use super::cycle;
use super::request::Import;
use super::trips::{DAY, StopTime};
use crate::support::error::Result;
use crate::support::message::Message;

/// The service days whose trips can run on a date, counted from it. A sleeper's times may pass 48:00, and a cycle
/// that starts late takes in the next day's first trains.
const DAYS: [i32; 4] = [0, -1, -2, 1];

pub(super) struct Importer<'a> {
    pub request: &'a Import,
    pub catalogue: Catalogue,
    /// The cycle, in seconds from the date's midnight.
    pub window: Range<i64>,
    pub remarks: Vec<Message>,
}

impl Importer<'_> {
    /// For each service day on which the trip runs, the seconds that put its times on the date's clock.
    pub fn offsets(&self, trip: u32) -> impl Iterator<Item = i64> {
        let service = self.catalogue.trips[trip as usize].service;
        let runs = move |days: &i32| self.catalogue.services.runs(service, self.request.date.plus(*days));
        DAYS.into_iter().filter(runs).map(|days| i64::from(days) * DAY)
    }

    /// Whether the trip belongs to the date's service, or is another day's that runs on the date or in the cycle.
    pub fn runs_at(&self, trip: u32, time: Option<i64>) -> bool {
        let repeats = self.catalogue.frequencies.get(&trip).into_iter().flatten().flatten();
        let latest = time.max(repeats.map(|&(_, until, _)| until).max());
        self.offsets(trip).any(|offset| match offset {
            0 => true,
            ..0 => latest.is_some_and(|time| time + offset >= 0),
            _ => time.is_some_and(|time| time + offset < self.window.end),
        })
    }

    pub fn is_of_the_day(&self, rows: &[StopTime]) -> bool {
        let times = || rows.iter().filter_map(StopTime::departure);
        self.runs_at(rows[0].trip, times().min()) || self.runs_at(rows[0].trip, times().max())
    }

    /// The seconds to add to a trip's times for each of its runs that moves `time` into this window.
    pub fn runs_within(&self, trip: u32, first_departure: i64, time: i64, window: &Range<i64>) -> Result<Vec<i64>> {
        let mut all = Vec::new();
        for offset in self.offsets(trip) {
            let on_its_day = window.start - offset..window.end - offset;
            all.extend(
                cycle::shifts(&self.catalogue, trip, first_departure, time, on_its_day)?
                    .iter()
                    .map(|shift| shift + offset),
            );
        }
        Ok(all)
    }
}
