//! `stopbench keep`.

use std::path::{Path, PathBuf};

use super::{console, flags, progress};
use crate::experiment::Results;
use crate::problem::Pattern;
use crate::report::Table;
use crate::suite::Suite;
use crate::support::control::Control;
use crate::support::error::Result;
use crate::support::text::number;

/// Store patterns that beat a suite's references, for `run` to use
#[derive(clap::Args)]
#[command(after_help = "\
Writes references.json in the suite's folder. That of a built-in suite is instances/<name>.

Examples:
  stopbench keep out/hard
  stopbench keep --suite my-suite --instance valley --pattern 10001,10101,11111")]
pub(super) struct Args {
    /// A folder that `stopbench run` wrote
    #[arg(value_name = "DIR", required_unless_present = "pattern")]
    #[arg(conflicts_with_all = ["pattern", "trains", "gamma", "cycle", "stop_loss", "overtake_loss"])]
    results: Option<PathBuf>,
    /// large, hard, or a folder of instances [default: the one that DIR was run on]
    #[arg(long, value_name = "NAME|DIR")]
    suite: Option<PathBuf>,
    /// Take the folder's demand matrices as problems too, each with this many trains
    #[arg(long, value_name = "N")]
    trains: Option<usize>,
    /// The problem that --pattern answers
    #[arg(long, value_name = "NAME", requires = "pattern")]
    instance: Option<String>,
    /// A pattern that you found elsewhere
    #[arg(long, value_name = "10001,11111", requires_all = ["instance", "suite"])]
    pattern: Option<String>,
    #[command(flatten)]
    model: flags::Model,
}

pub(super) fn run(args: Args, control: &Control) -> Result<()> {
    let Some(folder) = &args.results else {
        let pattern = args.pattern.unwrap_or_default().parse::<Pattern>().map_err(|error| error.about("--pattern"))?;
        let (suite, instance) = (args.suite.unwrap_or_default(), args.instance.unwrap_or_default());
        let opened = Suite::open_with_trains(&suite, &args.model.options(), args.trains)?;
        return keep(&opened, &Suite::folder_of(suite), vec![(&instance, &pattern)], control);
    };
    let results = Results::load(&[folder])?;
    let patterns = results.new_best_patterns();
    if patterns.is_empty() {
        return console::print(format!("No run in {} beat a reference, so nothing is stored.\n", folder.display()));
    }
    let (suite, folder) = results.open_suite(args.suite.as_deref())?;
    keep(&suite, &folder, patterns, control)
}

fn keep(suite: &Suite, folder: &Path, patterns: Vec<(&str, &Pattern)>, control: &Control) -> Result<()> {
    let outcomes = progress::shown(control, |control| suite.keep(folder, patterns, control))?;

    let mut table = Table::new("Patterns offered").text(["instance"]).numbers(["reference", "Z"]).text(["outcome"]);
    for outcome in &outcomes {
        let word = if outcome.stored { "stored" } else { "no better" };
        table.row([outcome.instance.clone(), number(outcome.reference), number(outcome.z), word.to_owned()]);
    }
    console::print(table.terminal())?;
    if outcomes.iter().any(|outcome| outcome.stored) {
        console::remark(format!("wrote references.json in {0}; `run --suite {0}` uses it", folder.display()));
    }
    Ok(())
}
