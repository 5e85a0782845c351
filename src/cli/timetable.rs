//! `stopbench timetable`.

use std::path::PathBuf;
use std::time::Duration;

use super::rule_flags::{MaxLoss, RuleFlags};
use super::timing_flags::{Fleet, JourneyFlags, OperatingFlags, TrackFlags, TurnAt};
use super::{console, flags, progress};
use crate::problem::{Gamma, ModelOptions, Scenario};
use crate::report::ServiceHours;
use crate::support::control::Control;
use crate::support::error::Result;
use crate::timetable::{TimetableStudy, Timetabler};

/// Make a timetable that can run: departures, dwells, overtakings and connections
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  stopbench timetable instances/shinkansen/tohoku.toml --must-stop Omiya --crowding 1
  stopbench timetable instances/shinkansen/tohoku.toml --turn-at Koriyama --fleet 22
  stopbench timetable od.csv --pattern 10001,10101,11111 --no-changes --json
  stopbench timetable line.toml --headway 3 --tracks 1,Lawrence=2 --max-loss 2 --hours 06:00-10:00")]
pub(super) struct Args {
    /// Time these stops [default: the stops are chosen together with the times]
    #[arg(long, value_name = "10001,11111")]
    pattern: Option<String>,
    /// The folder for the page, the diagrams, timetable.csv and the exports
    #[arg(long, value_name = "DIR", default_value = "timetable")]
    out: PathBuf,
    /// The hours within which the exported trains start [default: 05:00-24:00]
    #[arg(long, value_name = "HH:MM-HH:MM")]
    hours: Option<ServiceHours>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    fleet: Fleet,
}

/// The line, the settings and the budget, which `tradeoff` takes too.
#[derive(clap::Args)]
pub(super) struct SearchFlags {
    #[command(flatten)]
    today: flags::Today,
    /// The share of travellers who turn up at random [default: the instance's, else 0.5]
    #[arg(long, value_name = "G", allow_negative_numbers = true)]
    gamma: Option<f64>,
    /// The seed
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Use this much time, in place of a counted amount of work
    #[arg(long, value_name = "SECONDS", value_parser = flags::seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Multiply the counted work
    #[arg(long, value_name = "X", default_value_t = 1.0, conflicts_with = "time_limit")]
    effort: f64,
    #[command(flatten)]
    input: flags::Input,
    /// Minutes in a cycle [default: 60]
    #[arg(long, value_name = "MIN", allow_negative_numbers = true, help_heading = "Timetables")]
    cycle: Option<f64>,
    /// Minutes lost at a stop, the dwell included [default: 4.5]
    #[arg(long, value_name = "MIN", allow_negative_numbers = true, help_heading = "Timetables")]
    stop_loss: Option<f64>,
    #[command(flatten)]
    track: TrackFlags,
    #[command(flatten)]
    journeys: JourneyFlags,
    #[command(flatten)]
    operating: OperatingFlags,
    #[command(flatten)]
    turn_at: TurnAt,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    max_loss: MaxLoss,
}

impl SearchFlags {
    pub fn read(self) -> Result<(Timetabler, Scenario)> {
        let mut timetabler = Timetabler::new().seed(self.seed).effort(self.effort)?;
        if let Some(time) = self.time_limit {
            timetabler = timetabler.time_limit(time);
        }
        let mut scenario = self.input.read()?;
        let Self { gamma, cycle, stop_loss, .. } = self;
        scenario.model.overlay(&ModelOptions { gamma: gamma.map(Gamma::Line), cycle, stop_loss, overtake_loss: None });
        self.today.apply(&mut scenario)?;
        self.rules.apply(&mut scenario)?;
        self.max_loss.apply(&mut scenario);
        self.track.apply(&mut scenario)?;
        self.journeys.apply(&mut scenario)?;
        self.operating.apply(&mut scenario);
        self.turn_at.apply(&mut scenario)?;
        Ok((timetabler, scenario))
    }
}

pub(super) fn run(args: Args, control: &Control) -> Result<()> {
    let pattern = args.pattern.as_deref().map(str::parse).transpose()?;
    let (mut timetabler, mut scenario) = args.search.read()?;
    if let Some(pattern) = pattern {
        timetabler = timetabler.pattern(pattern);
    }
    args.fleet.apply(&mut scenario);
    timetabler.check(&scenario)?;
    TimetableStudy::prepare_folder(&args.out)?;

    let study = progress::shown(control, |control| timetabler.run_with(&scenario, control))?;
    console::print(if args.json { study.to_json() + "\n" } else { study.to_string() })?;
    for remark in study.write_with_remarks(&args.out, args.hours.unwrap_or_default())? {
        console::remark(format!("warning: {remark}"));
    }
    if scenario.line().coordinates().is_none() && args.hours.is_some() {
        console::remark("warning: there is no gtfs.zip, since the stations have no coordinates");
    }
    console::remark(format!(
        "wrote the timetable to {}; open {}",
        args.out.display(),
        args.out.join("timetable.html").display()
    ));
    Ok(())
}
