//! The flags that describe the track, the travellers and the train sets of a timetable.

use super::rule_flags::{each, with_number};
use crate::problem::Scenario;
use crate::support::clock;
use crate::support::error::{Result, bail};
use crate::support::text::quoted;

/// What decides whether a timetable can run.
#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Timetables")]
pub(super) struct TrackFlags {
    /// The least minutes that a train stands at a stop [default: 1, or the stop loss if that is less]
    #[arg(long, value_name = "MIN", allow_negative_numbers = true)]
    dwell: Option<f64>,
    /// The least minutes between two trains [default: 2]
    #[arg(long, value_name = "MIN", allow_negative_numbers = true)]
    headway: Option<f64>,
    /// The tracks at each station in this direction; a bare number is for all that are not named [default: 2]
    #[arg(long, value_name = "1,A=2", allow_hyphen_values = true)]
    tracks: Vec<String>,
}

impl TrackFlags {
    pub fn apply(self, scenario: &mut Scenario) -> Result<()> {
        scenario.timing.dwell = self.dwell.or(scenario.timing.dwell);
        scenario.timing.headway = self.headway.or(scenario.timing.headway);
        let read = |item: &str| match item.parse::<usize>() {
            Ok(tracks) => Ok((None, tracks)),
            Err(_) => with_number(item).and_then(|(name, tracks)| Ok((Some(scenario.station(name)?), tracks))),
        };
        let mut given: Vec<(Option<usize>, usize)> = each("--tracks", &self.tracks, read)?;
        given.sort_unstable();
        given.dedup();
        let line = scenario.line_mut();
        if let Some(two) = given.windows(2).find(|two| two[0].0 == two[1].0) {
            let what = two[0].0.map_or("all the other stations", |station| &line.stations()[station]);
            bail!("--tracks gives both {} and {} for {what}", two[0].1, two[1].1);
        }
        // The bare number sorts first, so those for single stations are laid over it.
        for &(station, tracks) in &given {
            let stations = station.map_or(0..line.stations().len(), |station| station..station + 1);
            stations.into_iter().try_for_each(|station| line.set_tracks(station, tracks))?;
            line.tracks_note = None;
        }
        Ok(())
    }
}

/// What a timetable costs its travellers, and its clock.
#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Timetables")]
pub(super) struct JourneyFlags {
    /// The least minutes needed to change trains [default: 2]
    #[arg(long, value_name = "MIN", allow_negative_numbers = true)]
    change_time: Option<f64>,
    /// The minutes that each change counts for, besides the time that it takes [default: 5]
    #[arg(long, value_name = "MIN", allow_negative_numbers = true)]
    change_penalty: Option<f64>,
    /// Count only direct journeys
    #[arg(long)]
    no_changes: bool,
    /// The non-stop seconds of each section, or one number for all [default: the instance's, else 600]
    #[arg(long, value_name = "S,S", value_delimiter = ',')]
    run_times: Vec<u32>,
    /// The time of day at which the cycle starts [default: the instance's, else 00:00]
    #[arg(long, value_name = "HH:MM", value_parser = time_of_day)]
    start: Option<u32>,
}

impl JourneyFlags {
    pub fn apply(self, scenario: &mut Scenario) -> Result<()> {
        let timing = &mut scenario.timing;
        timing.change_time = self.change_time.or(timing.change_time);
        timing.change_penalty = self.change_penalty.or(timing.change_penalty);
        timing.no_changes |= self.no_changes;
        timing.start = self.start.or(timing.start);
        if self.run_times.is_empty() { Ok(()) } else { scenario.line_mut().set_run_times(&self.run_times) }
    }
}

fn time_of_day(text: &str) -> Result<u32> {
    match clock::parse(text) {
        Some(seconds) => Ok(seconds as u32),
        None => bail!("{} is not a time such as 06:30", quoted(text)),
    }
}

/// The seats and the train sets.
#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Seats and train sets")]
pub(super) struct OperatingFlags {
    /// The seats of each train, or one number for all
    #[arg(long, value_name = "N,N", value_delimiter = ',', allow_negative_numbers = true)]
    seats: Vec<f64>,
    /// How many cycles the demand covers, counting each direction; loads are divided by it [default: 1]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    demand_cycles: Option<f64>,
    /// The weight of crowding; with 1, a minute on a train at 150% of its seats counts as 1.5 [default: 0]
    #[arg(long, value_name = "W", allow_negative_numbers = true)]
    crowding: Option<f64>,
    /// The most minutes that a train stands at a stop or loses on a section, or `none` [default: 10 in a search]
    #[arg(long, value_name = "MIN", value_parser = minutes_or_none, allow_negative_numbers = true)]
    max_dwell: Option<f64>,
    /// The least minutes in which a train set turns [default: 10]
    #[arg(long, value_name = "MIN", allow_negative_numbers = true)]
    turn_time: Option<f64>,
}

impl OperatingFlags {
    pub fn apply(self, scenario: &mut Scenario) {
        let timing = &mut scenario.timing;
        timing.demand_cycles = self.demand_cycles.or(timing.demand_cycles);
        timing.crowding = self.crowding.or(timing.crowding);
        timing.max_dwell = self.max_dwell.or(timing.max_dwell);
        timing.turn_time = self.turn_time.or(timing.turn_time);
        if !self.seats.is_empty() {
            timing.seats = self.seats;
        }
    }
}

fn minutes_or_none(text: &str) -> Result<f64> {
    match text.trim().parse() {
        Ok(minutes) => Ok(minutes),
        Err(_) if text.trim().eq_ignore_ascii_case("none") => Ok(f64::INFINITY),
        Err(_) => bail!("{} is neither a number of minutes nor `none`", quoted(text)),
    }
}

#[derive(clap::Args, Default, PartialEq)]
pub(super) struct Fleet {
    /// The most train sets [default: no limit; in a search with --turn-at, what today's stops need]
    #[arg(long, value_name = "N", help_heading = "Seats and train sets")]
    fleet: Option<usize>,
}

impl Fleet {
    pub fn apply(self, scenario: &mut Scenario) {
        scenario.timing.fleet = self.fleet.or(scenario.timing.fleet);
    }
}

#[derive(clap::Args, Default, PartialEq)]
pub(super) struct TurnAt {
    /// Trains may also begin and end at these stations, and a search chooses their ends
    #[arg(long, value_name = "A,B", allow_hyphen_values = true, help_heading = "Seats and train sets")]
    turn_at: Vec<String>,
}

impl TurnAt {
    pub fn apply(self, scenario: &mut Scenario) -> Result<()> {
        let stations = each("--turn-at", &self.turn_at, |name| scenario.station(name))?;
        scenario.timing.turn_at.extend(stations);
        Ok(())
    }
}
