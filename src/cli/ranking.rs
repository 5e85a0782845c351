//! `stopbench ranking`.

use super::{console, flags, progress};
use crate::experiment::{Experiment, Ranking};
use crate::heuristics::{Registry, split_list};
use crate::suite::Suite;
use crate::support::control::Control;
use crate::support::error::Result;

/// Count how often an order of heuristics holds over fresh draws of the paper's suite
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  stopbench ranking
  stopbench ranking --gamma 0.5
  stopbench ranking --heuristics link-removal,link-addition,link-removal:ties=first")]
pub(super) struct Args {
    /// The order to test, best first
    #[arg(long, value_name = "A,B", default_value = "station-priority,train-priority,link-removal,link-addition")]
    heuristics: String,
    /// Draws of the suite: those of `generate --seed 1`, 2 and so on
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    draws: u64,
    /// Runs of each heuristic on each problem
    #[arg(long, value_name = "N", default_value_t = 30)]
    repeats: usize,
    #[command(flatten)]
    model: flags::Model,
}

pub(super) fn run(args: Args, registry: &Registry, control: &Control) -> Result<()> {
    let names = split_list(&args.heuristics);
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let experiment = |draw| {
        let suite = Suite::draw("paper", draw)?.under_options(&args.model.options())?;
        Ok(Experiment::with_programs(suite, registry, &names, [])?.repeats(args.repeats).seed(draw))
    };
    console::print(progress::shown(control, |control| Ranking::new(args.draws, experiment, control))?)
}
