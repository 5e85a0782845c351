//! The trains of the cycle, and the running times that the whole day's trips give.

use std::collections::BTreeSet;
use std::ops::Range;

use super::cycle::{Track, Train};
use super::fit::{Fit, Observations};
use super::geography::kilometres;
use super::importer::Importer;
use super::trips::{self, DAY, StopTime, StopTimes};
use crate::problem::MAX_TRAINS;
use crate::support::clock;
use crate::support::error::{Cause, Error, Result, bail};
use crate::support::message::{Message, Setting};
use crate::support::text::count;

impl Importer<'_> {
    /// Fits the running times to the legs of the whole day's trips.
    pub fn fit(&self, track: &Track, stop_times: &StopTimes) -> Result<Fit> {
        let mut observations = Observations::default();
        for rows in stop_times.trips().filter(|rows| self.is_of_the_day(rows)) {
            let cut = track.cut(&trips::stations(rows));
            let Ok(halts) = trips::halts(&self.catalogue, rows) else { continue };
            let has_real_times = |two: &[(usize, usize)]| two.iter().all(|&(at, _)| halts[at].is_timed);
            // Where a trip has times for few of its stops, the interpolated ones are all there is to go by.
            let is_sparse = !cut.windows(2).all(has_real_times);
            for two in cut.windows(2).filter(|two| is_sparse || has_real_times(two)) {
                observations.add_leg(two[0].1, two[1].1, halts[two[1].0].arrival - halts[two[0].0].departure);
            }
            for &(at, _) in cut.iter().skip(1).rev().skip(1).filter(|(at, _)| halts[*at].is_timed) {
                observations.add_dwell(halts[at].departure - halts[at].arrival);
            }
        }
        if observations.is_empty() {
            let flawed = stop_times.trips().filter(|rows| !track.cut(&trips::stations(rows)).is_empty());
            return Err(match flawed.filter_map(|rows| trips::halts(&self.catalogue, rows).err()).next() {
                Some(flaw) => self
                    .catalogue
                    .archive
                    .fault(trips::FILE, flaw.row, flaw.fault)
                    .adding("; no trip on the line is usable"),
                None => Error::new(Cause::Missing, "no trip runs along these stations"),
            });
        }
        let place = |station: u32| self.catalogue.stations.place(station);
        let length = |two: &[u32]| Some(kilometres(place(two[0])?, place(two[1])?)).filter(|&length| length > 0.0);
        let lengths: Option<Vec<f64>> = track.stations.windows(2).map(length).collect();
        Ok(observations.fit(&lengths.unwrap_or(vec![1.0; track.stations.len() - 1])))
    }

    /// The trains that start within the cycle, in their order.
    pub fn trains(&mut self, track: &Track, stop_times: &StopTimes, to_station: &[i64]) -> Result<Vec<Train>> {
        let (mut trains, mut flawed, mut remarks) = (Vec::<Train>::new(), Vec::new(), Vec::new());
        let (mut found, mut starts_of_the_day) = (0, BTreeSet::new());
        for rows in stop_times.trips() {
            let (trip, cut) = (rows[0].trip, track.cut(&trips::stations(rows)));
            if cut.is_empty() {
                continue;
            }
            let (name, first_departure) = (&self.catalogue.trips[trip as usize].name, stop_times.first_departure(trip));
            let train = match trips::halts(&self.catalogue, rows) {
                Ok(halts) => Train::new(&self.catalogue, trip, &halts, &cut, to_station),
                Err(flaw) => {
                    // A flawed trip that seems to be one of the cycle's trains cannot be done without.
                    let seems_to_start =
                        |row: &StopTime| Some(row.departure()? - to_station[track.position(row.station)?]);
                    if let Some(time) = rows.iter().find_map(seems_to_start)
                        && !self.runs_within(trip, first_departure, time, &self.window)?.is_empty()
                    {
                        let fault = format!("trip {name} is one of the cycle's trains, but {}", flaw.fault);
                        return Err(self.catalogue.archive.fault(trips::FILE, flaw.row, &fault));
                    }
                    flawed
                        .extend(self.is_of_the_day(rows).then(|| format!("{name} (row {}: {})", flaw.row, flaw.fault)));
                    continue;
                }
            };
            let runs = self.runs_within(trip, first_departure, train.starts, &self.window)?;
            if let Some(row) = trips::unknown_stop(rows).filter(|_| !runs.is_empty()) {
                remarks
                    .push(format!("left out a stop of trip {name} that stops.txt lacks ({}, row {row})", trips::FILE));
            }
            found += runs.len();
            trains.extend(
                runs.iter().take((4 * MAX_TRAINS).saturating_sub(trains.len())).map(|&shift| train.shifted(shift)),
            );
            if found == 0 {
                starts_of_the_day.extend(
                    self.runs_within(trip, first_departure, train.starts, &(0..2 * DAY))?
                        .iter()
                        .map(|shift| train.starts + shift),
                );
            }
        }
        trains.sort_by(|a, b| (a.starts, &a.times, a.stops, &a.name).cmp(&(b.starts, &b.times, b.stops, &b.name)));
        let listed = trains.len();
        trains.dedup_by(|a, b| a.stops == b.stops && a.times == b.times);
        self.check_count(found - (listed - trains.len()), &starts_of_the_day)?;

        if listed > trains.len() {
            remarks.push(format!(
                "left out {} with the very stops and times of another",
                count(listed - trains.len(), "trip")
            ));
        }
        if !flawed.is_empty() {
            remarks.push(format!(
                "left out {} with a flaw in {}: {}",
                count(flawed.len(), "trip"),
                trips::FILE,
                flawed[..flawed.len().min(3)].join(", ")
            ));
        }
        self.remarks.extend(remarks.into_iter().map(Message::from));
        give_distinct_names(&mut trains);
        Ok(trains)
    }

    fn check_count(&self, trains: usize, starts_of_the_day: &BTreeSet<i64>) -> Result<()> {
        let Range { start, end } = self.window;
        let when = format!("from {} until {} on {}", clock::short(start), clock::short(end), self.request.date);
        if trains == 0 {
            let nearest =
                starts_of_the_day.range(..start).next_back().into_iter().chain(starts_of_the_day.range(end..).next());
            let nearest: Vec<String> = nearest.map(|&time| clock::short(time - time % 60)).collect();
            let hint = if nearest.is_empty() {
                String::new()
            } else {
                format!("; the nearest start at {}", nearest.join(" and "))
            };
            bail!(
                Cause::Missing =>
                "no train starts {when}{hint}. Change {} or {}", Setting("start"), Setting("cycle")
            );
        }
        if trains > MAX_TRAINS {
            let advice = format!("shorten {} or name fewer {}", Setting("cycle"), Setting("routes"));
            bail!(Cause::OverLimit => "{trains} trains start {when}, and the limit is {MAX_TRAINS}; {advice}");
        }
        Ok(())
    }
}

/// Trains that share a name, as those of one trip with frequencies do, get their departure after it.
fn give_distinct_names(trains: &mut [Train]) {
    let names: Vec<String> = trains.iter().map(|train| train.name.clone()).collect();
    for train in trains.iter_mut().filter(|train| names.iter().filter(|name| **name == train.name).count() > 1) {
        train.name = format!("{} {}", train.name, clock::short(train.times[0].1));
    }
}
