//! The steps of an import, in their order.

use std::collections::BTreeSet;
use std::path::Path;

use super::catalogue::Catalogue;
use super::cycle::{self, Track};
use super::file::{self, Findings};
use super::importer::Importer;
use super::order;
use super::request::Import;
use super::trips::{self, DAY, StopTimes};
use crate::problem::check_minutes;
use crate::support::control::Control;
use crate::support::error::{Cause, Error, Result, bail};
use crate::support::files;
use crate::support::message::{Message, Setting};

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
}
