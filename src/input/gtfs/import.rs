//! The steps of an import, in their order.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::catalogue::Catalogue;
use super::cycle::{self, Track, Train};
use super::file::{self, Findings};
use super::fit::{Fit, Observations};
use super::geography::kilometres;
use super::order;
use super::trips::{self, DAY, StopTime, StopTimes};
use crate::input::table::TableOptions;
use crate::problem::{CYCLE, MAX_TRAINS, check_minutes};
use crate::support::calendar::Day;
use crate::support::control::Control;
use crate::support::error::{Cause, Error, Result, bail};
use crate::support::message::{Message, Setting};
use crate::support::text::{count, quoted, some_of};
use crate::support::{clock, files};

/// The service days whose trips can run on a date, counted from it. A sleeper's times may pass 48:00, and a cycle
/// that starts late takes in the next day's first trains.
const DAYS: [i32; 4] = [0, -1, -2, 1];

/// What to take from a GTFS feed: one direction of one line, for one cycle of one day.
///
/// ```
/// use stopbench::Import;
/// let import = Import::new("Harbour", "Summit", "2031-03-04", "07:00")?;
/// let imported = import.run("examples/valley/gtfs")?;
/// assert!(imported.toml.contains("trains = 4"));
/// imported.write(std::env::temp_dir().join("stopbench-import-example.toml"))?;
/// # Ok::<(), stopbench::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Import {
    /// The minutes after which the trains are taken to repeat. It is 60 at first.
    pub cycle: f64,
    /// The line's stations in order, where the feed does not settle them.
    pub stations: Vec<String>,
    /// The routes to take, by id or name. If it is empty, they are those that have a trip from end to end.
    pub routes: Vec<String>,
    /// A demand table, and how to read it. Without one, the demand is a placeholder that is labelled as such.
    pub demand: Option<(PathBuf, TableOptions)>,
    from: String,
    to: String,
    date: Day,
    start: i64,
}

/// An instance made from a feed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Imported {
    /// The text of the instance file.
    pub toml: String,
    /// What was found, what was assumed and what was left out.
    pub remarks: Vec<Message>,
}

impl Imported {
    /// Writes the instance file.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        files::write(path.as_ref(), &self.toml)
    }
}

impl Import {
    /// The trains from one station to another that start on this date (YYYY-MM-DD) from this time (HH:MM).
    /// A station is given by its name or its id.
    pub fn new(from: &str, to: &str, date: &str, start: &str) -> Result<Self> {
        let date = date.parse().map_err(|error: Error| error.about(Setting("date")))?;
        let Some(start) = clock::parse(start).filter(|&start| start < 2 * DAY) else {
            bail!("{}: {} is not a time; write it as HH:MM", Setting("start"), quoted(start));
        };
        let (stations, routes, demand) = Default::default();
        Ok(Self { cycle: CYCLE, stations, routes, demand, from: from.to_owned(), to: to.to_owned(), date, start })
    }

    /// Reads the feed, which is a zip or a folder.
    pub fn run(&self, feed: impl AsRef<Path>) -> Result<Imported> {
        self.run_with(feed, &Control::new())
    }

    /// The same under a [`Control`].
    pub fn run_with(&self, feed: impl AsRef<Path>, control: &Control) -> Result<Imported> {
        check_minutes("cycle", self.cycle, 1.0)?;
        if self.cycle * 60.0 > DAY as f64 {
            bail!(Cause::OverLimit => "the cycle ({}) cannot be longer than a day", Setting("cycle"));
        }
        let feed = feed.as_ref();
        let window = self.start..self.start + (60.0 * self.cycle).round() as i64;
        let mut importer =
            Importer { request: self, catalogue: Catalogue::read(feed, control)?, window, remarks: Vec::new() };
        let name_feed = |error: Error| if error.path().is_some() { error } else { error.in_file(feed) };
        let findings = importer.find(control).map_err(name_feed)?;
        let toml = file::compose(&findings, self.demand.as_ref(), &mut importer.remarks)?;
        Ok(Imported { toml, remarks: importer.remarks })
    }
}

struct Importer<'a> {
    request: &'a Import,
    catalogue: Catalogue,
    /// The cycle, in seconds from the date's midnight.
    window: Range<i64>,
    remarks: Vec<Message>,
}

/// A trip that stops at the first station and later at the last.
struct ThroughTrip {
    trip: u32,
    ends: (u32, u32),
    leaves: Option<i64>,
}

impl Importer<'_> {
    fn find(&mut self, control: &Control) -> Result<Findings> {
        let stage = control.stage("reading", 3);
        let through = self.through_trips()?;
        stage.step();
        let (ends, routes) = self.choose_routes(&through)?;
        let running: Vec<bool> =
            (0..self.catalogue.trips.len() as u32).map(|trip| self.offsets(trip).next().is_some()).collect();
        let is_chosen = |trip: usize| routes.contains(&self.catalogue.trips[trip].route);
        let (chosen, others): (Vec<bool>, Vec<bool>) = (0..running.len())
            .map(|trip| (running[trip] && is_chosen(trip), running[trip] && !is_chosen(trip)))
            .unzip();
        let stop_times = StopTimes::read(&mut self.catalogue, &chosen)?;
        stage.step();

        let of_the_day = || stop_times.trips().filter(|rows| self.is_of_the_day(rows));
        let patterns: BTreeSet<Vec<u32>> = of_the_day().map(trips::stations).collect();
        let stations = match self.request.stations.is_empty() {
            true => order::find(&self.catalogue.stations, ends, &patterns, &mut self.remarks)?,
            false => self.listed_stations(ends, &patterns)?,
        };
        let track = Track::new(stations, &patterns);
        let fit = self.fit(&track, &stop_times)?;
        let mut to_station = vec![0];
        for &seconds in &fit.run_times {
            to_station.push(to_station[to_station.len() - 1] + i64::from(seconds));
        }
        let trains = self.trains(&track, &stop_times, &to_station)?;
        self.note_other_routes(&track, &others, &to_station)?;
        stage.step();

        let Catalogue { stations, agency, timezone, .. } = &self.catalogue;
        let has_namesake =
            |own: u32| track.stations.iter().any(|&other| other != own && stations.name(other) == stations.name(own));
        let name = |&station: &u32| {
            if has_namesake(station) { stations.label(station) } else { stations.name(station).to_owned() }
        };
        let routes: BTreeSet<String> = trains.iter().map(|train| self.catalogue.route_of(train.trip).label()).collect();
        Ok(Findings {
            agency: agency.clone(),
            timezone: timezone.clone(),
            date: self.request.date,
            window: self.window.clone(),
            routes: routes.into_iter().collect(),
            stations: track.stations.iter().map(name).collect(),
            coordinates: track.stations.iter().map(|&station| stations.place(station)).collect(),
            overtakings: cycle::overtakings(&trains, self.window.end - self.window.start, &to_station),
            trains,
            fit,
        })
    }

    /// For each service day on which the trip runs, the seconds that put its times on the date's clock.
    fn offsets(&self, trip: u32) -> impl Iterator<Item = i64> {
        let service = self.catalogue.trips[trip as usize].service;
        let runs = move |days: &i32| self.catalogue.services.runs(service, self.request.date.plus(*days));
        DAYS.into_iter().filter(runs).map(|days| i64::from(days) * DAY)
    }

    /// Whether the trip belongs to the date's service, or is another day's that runs on the date or in the cycle.
    fn runs_at(&self, trip: u32, time: Option<i64>) -> bool {
        let repeats = self.catalogue.frequencies.get(&trip).into_iter().flatten().flatten();
        let latest = time.max(repeats.map(|&(_, until, _)| until).max());
        self.offsets(trip).any(|offset| match offset {
            0 => true,
            ..0 => latest.is_some_and(|time| time + offset >= 0),
            _ => time.is_some_and(|time| time + offset < self.window.end),
        })
    }

    fn is_of_the_day(&self, rows: &[StopTime]) -> bool {
        let times = || rows.iter().filter_map(StopTime::departure);
        self.runs_at(rows[0].trip, times().min()) || self.runs_at(rows[0].trip, times().max())
    }

    /// Every trip from one end to the other, on whatever date.
    fn through_trips(&mut self) -> Result<Vec<ThroughTrip>> {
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
        trips::scan(
            &mut self.catalogue,
            &every_trip,
            |station| from.contains(&station) || to.contains(&station),
            note,
        )?;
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
            let hint = if both.count() > 0 { "; some run the other way" } else { "; choose ends that one train joins" };
            bail!(Cause::Missing => "no trip in the feed runs from {from} to {to}{hint}");
        }
        Ok(found)
    }

    /// The line's two ends, and the routes whose trips are its trains.
    fn choose_routes(&mut self, through: &[ThroughTrip]) -> Result<((u32, u32), BTreeSet<u32>)> {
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
                bail!(Cause::Ambiguous => "those names fit several lines: {}. Give the stations by their ids", lines.join("; "))
            }
        }
    }

    /// The stations that the user lists. Of several that share a name, it is the one that the routes serve.
    fn listed_stations(&self, ends: (u32, u32), patterns: &BTreeSet<Vec<u32>>) -> Result<Vec<u32>> {
        let (setting, stations) = (Setting("stations"), &self.catalogue.stations);
        let mut line = Vec::new();
        for name in &self.request.stations {
            let mut named = stations.named(name).map_err(|error| error.about(setting))?;
            if named.len() > 1 {
                named.retain(|station| patterns.iter().any(|stops| stops.contains(station)));
            }
            let [station] = named[..] else {
                bail!(Cause::Ambiguous => "{setting}: several stations are called {}; give the one meant by its id", quoted(name))
            };
            if line.contains(&station) {
                bail!("{setting}: {} is listed twice", quoted(name));
            }
            line.push(station);
        }
        crate::problem::Demand::check_stations(&self.request.stations).map_err(|error| error.about(setting))?;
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

    /// Fits the running times to the legs of the whole day's trips.
    fn fit(&self, track: &Track, stop_times: &StopTimes) -> Result<Fit> {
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

    /// The seconds to add to a trip's times for each of its runs that moves `time` into this window.
    fn runs_within(&self, trip: u32, first_departure: i64, time: i64, window: &Range<i64>) -> Result<Vec<i64>> {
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

    /// The trains that start within the cycle, in their order.
    fn trains(&mut self, track: &Track, stop_times: &StopTimes, to_station: &[i64]) -> Result<Vec<Train>> {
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
            bail!(Cause::Missing => "no train starts {when}{hint}. Change {} or {}", Setting("start"), Setting("cycle"));
        }
        if trains > MAX_TRAINS {
            let advice = format!("shorten {} or name fewer {}", Setting("cycle"), Setting("routes"));
            bail!(Cause::OverLimit => "{trains} trains start {when}, and the limit is {MAX_TRAINS}; {advice}");
        }
        Ok(())
    }

    /// Names the routes that were not taken although their trips run along the line during the cycle.
    fn note_other_routes(&mut self, track: &Track, others: &[bool], to_station: &[i64]) -> Result<()> {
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
            self.remarks.push(format!("left out other routes that share stations of the line, with their trips in this cycle: {shown}. {advice}").into());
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
