//! The flags that describe the track and the travellers of a timetable.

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
