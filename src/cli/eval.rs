//! `stopbench eval`.

use std::path::{Path, PathBuf};

use super::rule_flags::RuleFlags;
use super::timing_flags::{Fleet, JourneyFlags, OperatingFlags, TrackFlags, TurnAt};
use super::{console, flags};
use crate::problem::{Pattern, Scenario};
use crate::report::score::Scored;
use crate::report::{assessment_json, sets_and_hours, standing};
use crate::support::error::{Cause, Error, InFile, Result, bail};
use crate::support::text::{count, number};
use crate::timetable::Setup;

/// The most conflicts that the error lists. One wrong setting can make thousands.
const MOST_CONFLICTS: usize = 200;

/// Score a given pattern, or check and score a timetable
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  stopbench eval od.csv --pattern 10001,10101,11111
  stopbench eval od.csv --pattern 10001,01101,11111 --gamma 0.5 --json
  stopbench eval line.toml --timetable timetable/timetable.csv --seats 800 --crowding 1")]
pub(super) struct Args {
    /// One 0/1 string a train; its first and last 1 are its ends
    #[arg(long, value_name = "10001,11111", required_unless_present = "timetable", conflicts_with = "timetable")]
    pattern: Option<String>,
    /// A timetable.csv, which may have been edited; gamma is then the instance's, or else 0.5
    #[arg(long, value_name = "FILE")]
    timetable: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: flags::Input,
    #[command(flatten)]
    model: flags::Model,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    timing: TimingFlags,
}

/// The flags that mean something only to a timetable.
#[derive(clap::Args, Default, PartialEq)]
struct TimingFlags {
    #[command(flatten)]
    track: TrackFlags,
    #[command(flatten)]
    journeys: JourneyFlags,
    #[command(flatten)]
    operating: OperatingFlags,
    #[command(flatten)]
    fleet: Fleet,
    #[command(flatten)]
    turn_at: TurnAt,
}

pub(super) fn run(args: Args) -> Result<()> {
    let pattern = args.pattern.as_deref().map(str::parse::<Pattern>).transpose()?;
    if pattern.is_some() && args.timing != TimingFlags::default() {
        bail!(
            "a pattern has no times, so the flags of timetables need --timetable; `stopbench timetable --pattern` makes one"
        );
    }
    let mut scenario = args.input.read()?;
    args.rules.apply(&mut scenario)?;
    if let Some(pattern) = pattern {
        scenario.model.apply(&args.model.options())?;
        let scored = Scored::new(&scenario, &pattern)?;
        return console::print(if args.json { format!("{}\n", scored.json()) } else { scored.terminal(&[]) });
    }
    scenario.model.overlay(&args.model.options());
    let TimingFlags { track, journeys, operating, fleet, turn_at } = args.timing;
    track.apply(&mut scenario)?;
    journeys.apply(&mut scenario)?;
    operating.apply(&mut scenario);
    fleet.apply(&mut scenario);
    turn_at.apply(&mut scenario)?;
    timetable(&scenario, &args.timetable.unwrap_or_default(), args.json)
}

fn timetable(scenario: &Scenario, path: &Path, as_json: bool) -> Result<()> {
    let setup = Setup::new(scenario)?;
    let timed = scenario.assess(scenario.read_timetable(path)?).in_file(path)?;
    if !timed.conflicts.is_empty() {
        let listed: String =
            timed.conflicts.iter().take(MOST_CONFLICTS).map(|conflict| format!("\n  {conflict}")).collect();
        let message =
            format!("this timetable cannot run; it has {}:{listed}", count(timed.conflicts.len(), "conflict"));
        return Err(Error::file(path, Cause::InvalidValue, message));
    }
    if as_json {
        return console::print(format!("{}\n", assessment_json(scenario, &setup, &timed)));
    }
    let mut facts = vec![
        ("check", format!("no conflict; {} a cycle", count(timed.overtakings.len(), "overtaking"))),
        ("pattern", timed.timetable.pattern().to_string()),
        ("Z", format!("{} passenger-minutes", number(timed.z))),
        ("fleet", format!("{} a cycle", sets_and_hours(timed.circulation.sets, timed.circulation.train_hours))),
        ("settings", setup.label()),
    ];
    if !setup.seats.is_empty() && setup.check_seats(timed.loads.len()).is_ok() {
        facts.push(("seats", standing(&setup, &timed)));
    }
    facts.extend(scenario.notes.demand.clone().map(|note| ("demand", note)));
    console::print(facts.iter().map(|(name, value)| format!("{name:8} {value}\n")).collect::<String>())
}
