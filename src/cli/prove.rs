//! `stopbench prove`.

use std::path::PathBuf;
use std::time::Duration;

use super::{console, flags, progress};
use crate::report::Table;
use crate::suite::Suite;
use crate::support::control::Control;
use crate::support::error::Result;
use crate::support::text::number;

/// Store optima or best-known values for a folder of instances, for `run` to use
#[derive(clap::Args)]
#[command(after_help = "\
Writes DIR/references.json. Proven values are kept, and the others can only improve.

Examples:
  stopbench prove my-suite --time-limit 600
  stopbench prove my-suite --gamma 0.5 --seed 1")]
pub(super) struct Args {
    /// A folder of instances or demand matrices
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Take the folder's demand matrices as problems too, each with this many trains
    #[arg(long, value_name = "N")]
    trains: Option<usize>,
    /// The time for each proof; where that fails, the search for a pattern gets as much again
    #[arg(long, value_name = "SECONDS", value_parser = flags::seconds, default_value = "60", allow_negative_numbers = true)]
    time_limit: Duration,
    /// The seed; another may find better patterns
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    model: flags::Model,
}

pub(super) fn run(args: Args, control: &Control) -> Result<()> {
    let suite = Suite::read_folder(&args.folder, &args.model.options(), args.trains)?;
    suite.remarks().iter().cloned().for_each(console::remark);
    let values = progress::shown(control, |control| suite.prove(&args.folder, args.time_limit, args.seed, control))?;
    let mut table =
        Table::new("Reference values").text(["instance"]).numbers(["Z_min", "lower bound"]).text(["status"]);
    for value in values {
        let status = if value.proven { "proven" } else { "best known" };
        table.row([value.instance, number(value.z), number(value.lower_bound), status.to_owned()]);
    }
    console::print(table.terminal())
}
