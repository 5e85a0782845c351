//! Choosing the routes and the stations of the line, and naming the routes that are left out.

use std::collections::{BTreeMap, BTreeSet};

use super::cycle::Track;
use super::importer::Importer;
use super::order;
use super::trips::{self, StopTime};
use crate::problem::Demand;
use crate::support::calendar::Day;
use crate::support::error::{Cause, Error, Result, bail};
use crate::support::message::Setting;
use crate::support::text::{count, quoted, some_of};

/// A trip that stops at the first station and later at the last.
pub(super) struct ThroughTrip {
    trip: u32,
    ends: (u32, u32),
    leaves: Option<i64>,
}

impl Importer<'_> {
    /// Every trip from one end to the other, on whatever date.
    pub fn through_trips(&mut self) -> Result<Vec<ThroughTrip>> {
        let named = |name: &str, key| self.catalogue.stations.named(name).map_err(|error| error.about(Setting(key)));
        let (from, to) = (named(&self.request.from, "from")?, named(&self.request.to, "to")?);
        if from == to {
            bail!("{} and {} name the same station", Setting("from"), Setting("to"));
        }
        // For each trip, its first stop at the one end and its last at the other.
        let mut calls: BTreeMap<u32, (Option<StopTime>, Option<StopTime>)> = BTreeMap::new();
        let every_trip = vec![true; self.catalogue.trips.len()];
        let note = |stop: StopTime, is_served: bool| {
            let (first, last) = calls.entry(stop.trip).or_default();
            if is_served && from.contains(&stop.station) && first.is_none_or(|known| stop.sequence < known.sequence) {
                *first = Some(stop);
            }
            if is_served && to.contains(&stop.station) && last.is_none_or(|known| stop.sequence > known.sequence) {
                *last = Some(stop);
            }
            Ok(())
        };
        let is_an_end = |station| from.contains(&station) || to.contains(&station);
        let unlisted = trips::scan(&mut self.catalogue, &every_trip, is_an_end, note)?.map(|row| {
            format!(
                "trips that stop at an end of the line but are not in trips.txt, as in row {row} of {}",
                trips::FILE
            )
        });
        let both = calls.values().filter_map(|&(first, last)| first.zip(last));
        let through = |(first, last): (StopTime, StopTime)| ThroughTrip {
            trip: first.trip,
            ends: (first.station, last.station),
            leaves: first.departure(),
        };
        let found: Vec<ThroughTrip> =
            both.clone().filter(|(first, last)| first.sequence < last.sequence).map(through).collect();
        if found.is_empty() {
            let (from, to) = (self.catalogue.stations.name(from[0]), self.catalogue.stations.name(to[0]));
            let hint = match &unlisted {
                Some(unlisted) => &format!("; there are {unlisted}"),
                None if both.count() > 0 => "; some run the other way",
                None => "; choose ends that one train joins",
            };
            bail!(Cause::Missing => "no trip in the feed runs from {from} to {to}{hint}");
        }
        self.remarks.extend(unlisted.map(|unlisted| format!("left out {unlisted}").into()));
        Ok(found)
    }

    /// The line's two ends, and the routes whose trips are its trains.
    pub fn choose_routes(&mut self, through: &[ThroughTrip]) -> Result<((u32, u32), BTreeSet<u32>)> {
        let catalogue = &self.catalogue;
        let route = |trip: &ThroughTrip| catalogue.trips[trip.trip as usize].route;
        let service = |trip: &ThroughTrip| catalogue.trips[trip.trip as usize].service;
        let mut named = BTreeSet::new();
        for name in &self.request.routes {
            named.extend(catalogue.routes_named(name).map_err(|error| error.about(Setting("routes")))?);
        }
        let is_on_rails = |trip: &ThroughTrip| !catalogue.route_of(trip.trip).is_off_the_rails();
        let has_rails = through.iter().any(is_on_rails);
        let is_wanted = |trip: &&ThroughTrip| {
            if named.is_empty() { is_on_rails(trip) || !has_rails } else { named.contains(&route(trip)) }
        };
        let wanted: Vec<&ThroughTrip> = through.iter().filter(is_wanted).collect();
        if wanted.is_empty() {
            let routes: BTreeSet<String> = through.iter().map(|trip| catalogue.route_of(trip.trip).label()).collect();
            let routes = some_of(&Vec::from_iter(routes), 8);
            bail!(Cause::Missing => "none of {} has a trip from end to end; these have: {routes}", Setting("routes"));
        }
        wanted.iter().try_for_each(|trip| catalogue.services.check(service(trip), &catalogue.archive))?;
        let today: Vec<&&ThroughTrip> = wanted.iter().filter(|trip| self.runs_at(trip.trip, trip.leaves)).collect();
        let ends: BTreeSet<(u32, u32)> = today.iter().map(|trip| trip.ends).collect();
        match Vec::from_iter(ends)[..] {
            [] => Err(no_service(
                self.request.date,
                &catalogue.services.days(&wanted.iter().map(|trip| service(trip)).collect()),
            )),
            [ends] if named.is_empty() => Ok((ends, today.iter().map(|trip| route(trip)).collect())),
            [ends] => Ok((ends, named)),
            ref several => {
                let label = |&(from, to): &(u32, u32)| {
                    format!("{} to {}", catalogue.stations.label(from), catalogue.stations.label(to))
                };
                let lines: Vec<String> = several.iter().take(6).map(label).collect();
                bail!(
                    Cause::Ambiguous =>
                    "those names fit several lines: {}. Give the stations by their ids", lines.join("; ")
                )
            }
        }
    }

    /// The stations that the user lists. Of several that share a name, it is the one that the routes serve.
    pub fn listed_stations(&self, ends: (u32, u32), patterns: &BTreeSet<Vec<u32>>) -> Result<Vec<u32>> {
        let (setting, stations) = (Setting("stations"), &self.catalogue.stations);
        let mut line = Vec::new();
        for name in &self.request.stations {
            let mut named = stations.named(name).map_err(|error| error.about(setting))?;
            if named.len() > 1 {
                named.retain(|station| patterns.iter().any(|stops| stops.contains(station)));
            }
            let [station] = named[..] else {
                bail!(
                    Cause::Ambiguous =>
                    "{setting}: several stations are called {}; give the one meant by its id", quoted(name)
                )
            };
            if line.contains(&station) {
                bail!("{setting}: {} is listed twice", quoted(name));
            }
            line.push(station);
        }
        Demand::check_stations(&self.request.stations).map_err(|error| error.about(setting))?;
        if (line[0], line[line.len() - 1]) != ends {
            bail!("{setting} must start with {} and end with {}", stations.name(ends.0), stations.name(ends.1));
        }
        for trip in patterns.iter().filter_map(|trip| order::through(trip, ends)) {
            let listed: Vec<usize> =
                trip.iter().filter_map(|station| line.iter().position(|own| own == station)).collect();
            if let Some(two) = listed.windows(2).find(|two| two[0] > two[1]) {
                let (first, second) = (stations.name(line[two[0]]), stations.name(line[two[1]]));
                bail!("{setting} has {second} before {first}, but the trains reach {first} first");
            }
        }
        Ok(line)
    }

    /// Names the routes that were not taken although their trips run along the line during the cycle.
    pub fn note_other_routes(&mut self, track: &Track, others: &[bool], to_station: &[i64]) -> Result<()> {
        // For each trip: its first departure, and its first and last stop on the line.
        let mut calls: BTreeMap<u32, (StopTime, StopTime)> = BTreeMap::new();
        let note = |stop: StopTime, is_served: bool| {
            if is_served {
                let (first, last) = calls.entry(stop.trip).or_insert((stop, stop));
                *first = std::cmp::min_by_key(*first, stop, |stop| stop.sequence);
                *last = std::cmp::max_by_key(*last, stop, |stop| stop.sequence);
            }
            Ok(())
        };
        if others.contains(&true) {
            trips::scan(&mut self.catalogue, others, |station| track.position(station).is_some(), note)?;
        }
        let mut by_route: BTreeMap<String, usize> = BTreeMap::new();
        for (&trip, (first, last)) in &calls {
            let (Some(from), Some(to), Some(leaves)) =
                (track.position(first.station), track.position(last.station), first.departure())
            else {
                continue;
            };
            // Its repeats are counted from this stop, which is near enough for a remark.
            let runs =
                self.runs_within(trip, leaves, leaves - to_station[from], &self.window).map_or(0, |runs| runs.len());
            if from < to && self.runs_at(trip, Some(leaves)) {
                let route = self.catalogue.route_of(trip);
                let kind = if route.is_off_the_rails() { format!(", a {}", route.mode()) } else { String::new() };
                *by_route.entry(route.label() + &kind).or_default() += runs;
            }
        }
        if !by_route.is_empty() {
            let routes: Vec<String> =
                by_route.iter().map(|(route, &trips)| format!("{route}: {}", count(trips, "trip"))).collect();
            let advice = format!("{} can add them", Setting("routes"));
            let shown = routes[..routes.len().min(12)].join("; ");
            let what = "other routes that share stations of the line, with their trips in this cycle";
            self.remarks.push(format!("left out {what}: {shown}. {advice}").into());
        }
        Ok(())
    }
}

fn no_service(date: Day, days: &BTreeSet<Day>) -> Error {
    let Some((first, last)) = days.first().zip(days.last()) else {
        return Error::new(Cause::Missing, "the trips between these stations run on no date of the feed's calendars");
    };
    let nearest = days.range(..date).rev().take(3).chain(days.range(date..).take(3));
    let nearest: Vec<String> = nearest.collect::<BTreeSet<_>>().iter().map(ToString::to_string).collect();
    let message = format!(
        "no train runs from end to end on {date}. Some do on {} from {first} to {last}; the nearest are {}. Change {}",
        count(days.len(), "date"),
        nearest.join(", "),
        Setting("date")
    );
    Error::new(Cause::Missing, message)
}
