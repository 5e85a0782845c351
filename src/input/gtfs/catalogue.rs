//! All of a feed but its stop times, which are too many to hold.

use std::collections::HashMap;
use std::path::Path;

use super::archive::Archive;
use super::rows::{name, parsed, text};
use super::services::Services;
use super::stations::Stations;
use crate::input::names::key;
use crate::support::clock;
use crate::support::control::Control;
use crate::support::error::{Cause, Result, bail};
use crate::support::text::{quoted, ranked_by_likeness};

/// About 100 bytes are kept for each.
const MOST_TRIPS: usize = 4_000_000;

pub(super) struct Route {
    pub id: String,
    pub short_name: String,
    pub long_name: String,
    /// GTFS's `route_type`.
    pub kind: Option<u16>,
}

impl Route {
    /// The name by which a passenger knows it, with its id if that differs.
    pub fn label(&self) -> String {
        match [&self.short_name, &self.long_name].into_iter().find(|name| !name.is_empty()) {
            Some(name) if *name != self.id => format!("{name} ({})", self.id),
            _ => self.id.clone(),
        }
    }

    /// In words, by the reference's types and Google's extended ones.
    pub fn mode(&self) -> &'static str {
        match self.kind {
            Some(0 | 900..=999) => "tram",
            Some(1 | 12 | 400..=499) => "metro",
            Some(2 | 100..=199 | 300..=399) => "rail",
            Some(3 | 11 | 200..=299 | 700..=899) => "bus",
            Some(4 | 1000..=1099 | 1200) => "ferry",
            _ => "other",
        }
    }

    pub fn is_off_the_rails(&self) -> bool {
        matches!(self.mode(), "bus" | "ferry")
    }
}

pub(super) struct Trip {
    pub route: u32,
    pub service: u32,
    /// Its short name, or else its id.
    pub name: Box<str>,
}

/// A trip that repeats: from a time, until before another, at this interval in seconds.
pub(super) type Frequency = (i64, i64, i64);

pub(super) struct Catalogue {
    pub archive: Archive,
    pub agency: String,
    pub timezone: Option<String>,
    pub stations: Stations,
    pub services: Services,
    pub routes: Vec<Route>,
    pub trips: Vec<Trip>,
    pub trip_numbers: HashMap<Box<[u8]>, u32>,
    /// By trip; a row that cannot be read is kept as its number, since it matters only for a trip on the line.
    pub frequencies: HashMap<u32, Vec<Result<Frequency, usize>>>,
}

impl Catalogue {
    pub fn read(path: &Path, control: &Control) -> Result<Self> {
        let mut archive = Archive::open(path, control)?;
        let (stations, services) = (Stations::read(&mut archive)?, Services::read(&mut archive)?);
        let (mut agencies, mut timezone) = (Vec::new(), None);
        archive.read_optional("agency.txt", ["agency_name", "agency_timezone"], 0, |row| {
            agencies.extend((agencies.len() < 2).then(|| name(row.values[0])));
            timezone = timezone.take().or(Some(name(row.values[1])).filter(|zone| !zone.is_empty()));
            Ok(())
        })?;
        let agency = if let [only] = &agencies[..] { only.clone() } else { String::new() };
        let (routes, trips, trip_numbers, frequencies) = Default::default();
        let mut catalogue =
            Self { archive, agency, timezone, stations, services, routes, trips, trip_numbers, frequencies };
        catalogue.read_routes_and_trips()?;
        catalogue.read_frequencies()?;
        Ok(catalogue)
    }

    /// The routes that have this id, or else this short or long name.
    pub fn routes_named(&self, wanted: &str) -> Result<Vec<u32>> {
        let all = || (0..).zip(&self.routes);
        let is_named = |route: &Route| {
            [&route.short_name, &route.long_name, &route.id].iter().any(|name| key(name) == key(wanted))
        };
        let mut found: Vec<u32> = all().filter(|(_, route)| route.id == wanted).map(|(number, _)| number).collect();
        if found.is_empty() {
            found = all().filter(|(_, route)| is_named(route)).map(|(number, _)| number).collect();
        }
        if found.is_empty() {
            let labels: Vec<String> = self.routes.iter().map(Route::label).collect();
            let labels: Vec<&str> = labels.iter().map(String::as_str).collect();
            let nearest = ranked_by_likeness(wanted, &labels, 6).join(", ");
            bail!(
                Cause::unknown(wanted, labels) =>
                "the feed has no route {}; the nearest are {nearest}", quoted(wanted)
            );
        }
        Ok(found)
    }

    pub fn route_of(&self, trip: u32) -> &Route {
        &self.routes[self.trips[trip as usize].route as usize]
    }

    fn read_routes_and_trips(&mut self) -> Result<()> {
        let mut route_numbers: HashMap<Box<[u8]>, u32> = HashMap::new();
        self.archive.read(
            "routes.txt",
            ["route_id", "route_short_name", "route_long_name", "route_type"],
            1,
            |row| {
                let [id, short, long, kind] = row.values;
                route_numbers.entry(id.into()).or_insert(self.routes.len() as u32);
                self.routes.push(Route {
                    id: name(id),
                    short_name: name(short),
                    long_name: name(long),
                    kind: parsed(kind),
                });
                Ok(())
            },
        )?;
        self.archive.read("trips.txt", ["trip_id", "route_id", "service_id", "trip_short_name"], 3, |row| {
            let [id, route_id, service, short_name] = row.values;
            if self.trips.len() == MOST_TRIPS {
                bail!(Cause::OverLimit => "the feed is over the limit of {MOST_TRIPS} trips");
            }
            // A route that routes.txt lacks is still a route.
            let route = route_numbers.get(route_id).copied().unwrap_or_else(|| {
                route_numbers.insert(route_id.into(), self.routes.len() as u32);
                self.routes.push(Route {
                    id: name(route_id),
                    short_name: String::new(),
                    long_name: String::new(),
                    kind: None,
                });
                self.routes.len() as u32 - 1
            });
            self.trip_numbers.entry(id.into()).or_insert(self.trips.len() as u32);
            let name = name(if short_name.is_empty() { id } else { short_name }).into();
            self.trips.push(Trip { route, service: self.services.number(service), name });
            Ok(())
        })
    }

    fn read_frequencies(&mut self) -> Result<()> {
        self.archive.read_optional("frequencies.txt", ["trip_id", "start_time", "end_time", "headway_secs"], 4, |row| {
            let [trip, from, until, interval] = row.values;
            let read = || {
                Some((clock::parse(&text(from))?, clock::parse(&text(until))?, parsed(interval).filter(|&s| s > 0)?))
            };
            if let Some(&trip) = self.trip_numbers.get(trip) {
                self.frequencies.entry(trip).or_default().push(read().ok_or(row.number));
            }
            Ok(())
        })
    }
}
