//! `stopbench generate`.

use std::path::{Path, PathBuf};

use super::console;
use crate::suite::{Family, Suite};
use crate::support::error::Result;
use crate::support::text::count;

/// Write the instance files of a suite, or of any one size
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  stopbench generate
  stopbench generate --suite large --seed 7 --out my-draw
  stopbench generate --stations 20 --trains 5 --family gravity --out my-suite")]
pub(super) struct Args {
    /// paper, large or hard
    #[arg(long, value_name = "NAME", default_value = "paper", conflicts_with = "stations")]
    suite: String,
    /// Generate lines of this many stations, in place of a suite
    #[arg(long, value_name = "M", requires = "trains")]
    stations: Option<usize>,
    /// Their trains, the all-stop train included
    #[arg(long, value_name = "N", requires = "stations")]
    trains: Option<usize>,
    /// Their demand families [default: all five]
    #[arg(long, value_name = "A,B", value_delimiter = ',', requires = "stations")]
    family: Vec<String>,
    /// The draw; 0 gives the built-in suites
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// The folder for the files [default: instances/<suite>, or instances/custom]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub(super) fn run(args: Args) -> Result<()> {
    let families = args.family.iter().map(|name| name.parse()).collect::<Result<Vec<Family>>>()?;
    let suite = match args.stations.zip(args.trains) {
        Some((stations, trains)) => Suite::generate(stations, trains, &families, args.seed)?,
        None => Suite::draw(&args.suite, args.seed)?,
    };
    let out = args.out.unwrap_or_else(|| Path::new("instances").join(suite.name()));
    suite.write(&out)?;
    console::print(format!("Wrote {} to {}\n", count(suite.instances().len(), "instance"), out.display()))
}
