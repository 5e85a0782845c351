//! What belongs to the track.

use super::model::check_minutes;
use crate::support::error::{Result, bail};
use crate::support::message::Setting;

/// One track on which to stand, and one on which to pass.
const USUAL_TRACKS: usize = 2;
/// A section that takes longer than a day is a mistake of units.
const LONGEST_SECTION: u32 = 86_400;

/// A line's stations in order, with what is known of the track. A timetable needs it; a stopping pattern does not.
///
/// ```
/// use stopbench::{Family, Scenario};
/// let mut scenario = Scenario::new("example", Family::Gravity.demand(4, 1)?);
/// scenario.line_mut().set_run_times(&[300, 420, 360])?;
/// scenario.line_mut().set_tracks(1, 1)?;
/// assert_eq!(scenario.line().tracks(), [2, 1, 2, 2]);
/// # Ok::<(), stopbench::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    stations: Vec<String>,
    run_times: Option<Vec<u32>>,
    tracks: Vec<usize>,
    stop_losses: Vec<Option<f64>>,
    coordinates: Option<Vec<(f64, f64)>>,
    /// Where the running times and the tracks come from. Every timetable repeats these.
    pub(crate) run_times_note: Option<String>,
    pub(crate) tracks_note: Option<String>,
}

impl Line {
    pub(super) fn new(stations: &[String]) -> Self {
        Self {
            stations: stations.to_vec(),
            run_times: None,
            tracks: vec![USUAL_TRACKS; stations.len()],
            stop_losses: vec![None; stations.len()],
            coordinates: None,
            run_times_note: None,
            tracks_note: None,
        }
    }

    /// The stations' names, in line order.
    pub fn stations(&self) -> &[String] {
        &self.stations
    }

    /// The seconds that each section takes without stopping at either end, if they are known.
    pub fn run_times(&self) -> Option<&[u32]> {
        self.run_times.as_deref()
    }

    /// The tracks at each station, in this direction. There are 2 unless it was set otherwise.
    pub fn tracks(&self) -> &[usize] {
        &self.tracks
    }

    /// The minutes that a stop costs at each station that has a loss of its own.
    pub fn stop_losses(&self) -> &[Option<f64>] {
        &self.stop_losses
    }

    /// Each station's latitude and longitude, if they are known.
    pub fn coordinates(&self) -> Option<&[(f64, f64)]> {
        self.coordinates.as_deref()
    }

    /// Sets the non-stop seconds of each section. A single value stands for all.
    pub fn set_run_times(&mut self, seconds: &[u32]) -> Result<()> {
        let (sections, setting) = (self.stations.len() - 1, Setting("run_times"));
        let seconds = if let [all] = *seconds { vec![all; sections] } else { seconds.to_vec() };
        if seconds.len() != sections {
            bail!("{setting} has {} values, but the line has {sections} sections", seconds.len());
        }
        if let Some(section) = seconds.iter().position(|time| !(1..=LONGEST_SECTION).contains(time)) {
            let (from, time) = (&self.stations[section], seconds[section]);
            bail!("{setting} gives {time} s for the section from {from}; it must be from 1 to {LONGEST_SECTION}");
        }
        (self.run_times, self.run_times_note) = (Some(seconds), None);
        Ok(())
    }

    /// Sets the tracks at one station, counted from 0. A train can be overtaken only where there are two.
    pub fn set_tracks(&mut self, station: usize, tracks: usize) -> Result<()> {
        let name = self.name(station)?;
        if tracks == 0 {
            bail!("{} gives {name} no track; it needs at least 1", Setting("tracks"));
        }
        self.tracks[station] = tracks;
        Ok(())
    }

    /// Gives one station a stop loss of its own, in minutes. Only timetables use it.
    pub fn set_stop_loss(&mut self, station: usize, minutes: f64) -> Result<()> {
        let name = self.name(station)?;
        check_minutes("stop_loss", minutes, 0.0).map_err(|error| error.about(name))?;
        self.stop_losses[station] = Some(minutes);
        Ok(())
    }

    /// Sets each station's latitude and longitude, in degrees. A GTFS feed needs them.
    pub fn set_coordinates(&mut self, places: &[(f64, f64)]) -> Result<()> {
        if places.len() != self.stations.len() {
            bail!("there are {} pairs of coordinates for {} stations", places.len(), self.stations.len());
        }
        for (name, (latitude, longitude)) in self.stations.iter().zip(places) {
            if !(latitude.abs() <= 90.0 && longitude.abs() <= 180.0) {
                bail!("the coordinates of {name}, {latitude} and {longitude}, are not a latitude and a longitude");
            }
        }
        self.coordinates = Some(places.to_vec());
        Ok(())
    }

    fn name(&self, station: usize) -> Result<&str> {
        match self.stations.get(station) {
            Some(name) => Ok(name),
            None => bail!("there is no station {station}, counted from 0; the line has {}", self.stations.len()),
        }
    }
}
