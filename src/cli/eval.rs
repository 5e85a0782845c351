use serde_json::{Value, json};

use super::{console, flags};
use crate::cost::total_cost;
use crate::input::Source;
use crate::problem::Pattern;
use crate::report::stop_chart;
use crate::support::error::{InFile, Result};
use crate::support::text::{count, fixed, number};

/// Score a given pattern
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  stopbench eval od.csv --pattern 10001,10101,11111
  stopbench eval od.csv --pattern 10001,01101,11111 --gamma 0.5 --json")]
pub(super) struct Args {
    #[command(flatten)]
    input: flags::Input,
    /// One 0/1 string a train; its first and last 1 are its ends
    #[arg(long, value_name = "10001,11111")]
    pattern: String,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    model: flags::Model,
}

pub(super) fn run(args: Args) -> Result<()> {
    let pattern: Pattern = args.pattern.parse()?;
    let mut source = args.input.read()?;
    source.model.apply(&args.model.options())?;
    source.check_pattern(&pattern).in_file(&source.path)?;
    show(&source, &pattern, args.json.then(|| json!({})), &[])
}

/// Prints a pattern with its score: added to `json` if that is given, else as a chart followed by `facts`.
pub(super) fn show(source: &Source, pattern: &Pattern, json: Option<Value>, facts: &[(&str, String)]) -> Result<()> {
    let (demand, model) = (&source.demand, source.model.model()?);
    let (z, stations) = (total_cost(demand, &model, pattern)?, demand.stations());
    let z_max = total_cost(demand, &model, &model.slowest(pattern))?;
    if let Some(mut json) = json {
        (json["z"], json["z_max"], json["pattern"]) = (json!(z), json!(z_max), json!(pattern.strings()));
        (json["stations"], json["model"]) = (json!(stations), json!(model.label()));
        if let Some(note) = &source.notes.demand {
            json["demand_note"] = json!(note);
        }
        return console::print(format!("{json}\n"));
    }
    let unit = model.unit();
    let change = if z_max > 0.0 {
        format!("; this pattern saves {}%", fixed(100.0 * (1.0 - z / z_max), 1))
    } else {
        String::new()
    };
    let own = [
        ("pattern", pattern.to_string()),
        ("Z", format!("{} {unit}", number(z))),
        ("Z_max", format!("{}{change}", number(z_max))),
    ];
    let note = source.notes.demand.clone().map(|note| ("demand", note));
    let lines: String =
        own.iter().chain(facts).chain(&note).map(|(name, value)| format!("{name:8} {value}\n")).collect();
    let title = format!(
        "{}: {} stations, {} ({})",
        source.name,
        stations.len(),
        count(pattern.trains().len(), "train"),
        model.label()
    );
    console::print(format!(
        "{title}\n\n{}\n{lines}",
        stop_chart::terminal(stations, &[("trains".to_owned(), pattern.clone())])
    ))
}
