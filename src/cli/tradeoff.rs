//! `stopbench tradeoff`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::timetable::SearchFlags;
use super::{console, progress};
use crate::support::control::Control;
use crate::support::error::{Result, bail};
use crate::support::text::quoted;
use crate::timetable::Tradeoff;

/// What does one more train set buy? The best timetable for each fleet, with as many trains as suit it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  stopbench tradeoff instances/shinkansen/tohoku.toml --fleet 20..26 --crowding 1
  stopbench tradeoff line.toml --fleet 12..16 --turn-at Lawrence --turn-time 15")]
pub(super) struct Args {
    /// The least and the most train sets
    #[arg(long, value_name = "20..26", value_parser = fleets)]
    fleet: RangeInclusive<usize>,
    /// The folder for the page, tradeoff.csv and each fleet's timetable
    #[arg(long, value_name = "DIR", default_value = "tradeoff")]
    out: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    search: SearchFlags,
}

pub(super) fn run(args: Args, control: &Control) -> Result<()> {
    let (timetabler, scenario) = args.search.read()?;
    timetabler.check_tradeoff(&scenario, args.fleet.clone())?;
    Tradeoff::prepare_folder(&args.out)?;

    let tradeoff =
        progress::shown(control, |control| timetabler.tradeoff_with(&scenario, args.fleet.clone(), control))?;
    console::print(if args.json { tradeoff.to_json() + "\n" } else { tradeoff.to_string() })?;
    tradeoff.write(&args.out)?;
    let page = args.out.join("tradeoff.html");
    console::remark(format!("wrote the tradeoff to {}; open {}", args.out.display(), page.display()));
    Ok(())
}

/// Reads `20..26`, which includes both, or one number.
fn fleets(text: &str) -> Result<RangeInclusive<usize>> {
    let (least, most) = text.split_once("..").unwrap_or((text, text));
    match (least.trim().parse(), most.trim().parse()) {
        (Ok(least), Ok(most)) => Ok(least..=most),
        _ => bail!("{} is not a range of whole numbers such as 20..26", quoted(text)),
    }
}
