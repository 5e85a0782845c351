//! `stopbench report`.

use std::path::{Path, PathBuf};

use super::{console, flags};
use crate::experiment::Results;
use crate::report::{Report, comparison};
use crate::support::error::Result;

/// Make the tables, plots and page from stored runs, joining several folders
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  stopbench report results
  stopbench report results --measure gap --no-titles --out out/paper
  stopbench report out/shard-* --out out/joined")]
pub(super) struct Args {
    /// Folders that `stopbench run` wrote
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// The folder for the report [default: DIR if there is one, else `report`]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    presentation: flags::Presentation,
}

pub(super) fn run(args: Args) -> Result<()> {
    let out =
        args.out.unwrap_or_else(|| if args.folders.len() == 1 { args.folders[0].clone() } else { "report".into() });
    let results = Results::join(&args.folders, &out)?;
    results.remarks().iter().cloned().for_each(console::remark);
    if let Some(caution) = comparison::incomplete(&results) {
        console::remark(format!("warning: {caution}"));
    }
    publish(args.presentation.of(&results), &out)
}

/// Prints the table, and writes the whole report.
pub(super) fn publish(report: Report, out: &Path) -> Result<()> {
    console::print(report)?;
    report.write(out)?;
    let page = out.join("report.html");
    console::remark(format!("wrote the tables and plots to {}; open {}", out.display(), page.display()));
    Ok(())
}
