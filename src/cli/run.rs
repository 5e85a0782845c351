//! `stopbench run`.

use std::path::PathBuf;
use std::time::Duration;

use super::{console, flags, progress};
use crate::experiment::{Experiment, Program, Rerun, Shard};
use crate::heuristics::{Registry, split_list};
use crate::suite::Suite;
use crate::support::control::Control;
use crate::support::error::{Error, Result};
use crate::support::text::count;

/// Compare heuristics on a suite of problems; runs already stored in --out are reused
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  stopbench run
  stopbench run --gamma 0.5 --out out/passenger
  stopbench run --suite large --heuristics station-priority,best --out out/large
  stopbench run --suite hard --instances '100x*,35x6-commuter' --heuristics annealing,best --out out/some
  stopbench run --heuristics link-removal,link-removal:ties=first --out out/ties
  stopbench run --heuristics annealing:hot=0.1/0.3/1 --out out/grid
  stopbench run --suite my-lines --trains 4 --out out/lines
  stopbench run --external 'mine=python3 mine.py' --repeats 3 --out out/mine
  stopbench run --suite large --shard 2/8 --out out/shard-2")]
pub(super) struct Args {
    /// paper, large, hard, or a folder of instances or demand matrices
    #[arg(long, value_name = "NAME|DIR", default_value = "paper")]
    suite: PathBuf,
    /// Take the folder's demand matrices as problems too, each with this many trains
    #[arg(long, value_name = "N")]
    trains: Option<usize>,
    /// Only these problems, with the runs that they have in the whole suite; * stands for any text
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    instances: Vec<String>,
    /// The heuristics, with any parameters, or none; hot=0.1/1 enters one for each value [default: all in `stopbench list`]
    #[arg(long, value_name = "A,B")]
    heuristics: Vec<String>,
    /// Also run a program; may be given several times
    #[arg(long, value_name = "NAME=COMMAND", allow_hyphen_values = true)]
    external: Vec<Program>,
    /// A file or folder that counts as the programs' code, besides the working folder and what they name
    #[arg(long, value_name = "PATH", requires = "external")]
    depends_on: Vec<PathBuf>,
    /// A file or folder that is not the programs' code, such as one that they write; * stands for any text
    #[arg(long, value_name = "NAME|PATH", requires = "external")]
    ignore: Vec<String>,
    /// Runs of each heuristic on each problem
    #[arg(long, value_name = "N", default_value_t = 30)]
    repeats: usize,
    /// The seed of the runs; the problems stay the same
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// The time for each run, in place of a counted amount of work [default for programs: 10]
    #[arg(long, value_name = "SECONDS", value_parser = flags::seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Multiply each run's counted work
    #[arg(long, value_name = "X", default_value_t = 1.0, conflicts_with = "time_limit")]
    effort: f64,
    /// Do only this part of the runs; `stopbench report` joins the parts
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Do these stored runs again
    #[arg(long, value_name = "WHICH", default_value = "none")]
    rerun: Which,
    /// The folder for the results
    #[arg(long, value_name = "DIR", default_value = "results")]
    out: PathBuf,
    #[command(flatten)]
    model: flags::Model,
    #[command(flatten)]
    presentation: flags::Presentation,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Which {
    None,
    Failed,
    All,
}

impl Args {
    fn experiment(&self, registry: &Registry) -> Result<Experiment> {
        let mut suite = Suite::open_with_trains(&self.suite, &self.model.options(), self.trains)?;
        if !self.instances.is_empty() {
            suite = suite.only(&Vec::from_iter(self.instances.iter().map(|pattern| pattern.trim())))?;
        }
        suite.remarks().iter().cloned().for_each(console::remark);
        let names: Vec<String> = self.heuristics.iter().flat_map(|list| split_list(list)).collect();
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        let programs = self.external.iter().cloned();
        let programs = programs.map(|program| program.depends_on(&self.depends_on).ignore(&self.ignore));
        let rerun = match self.rerun {
            Which::None => Rerun::None,
            Which::Failed => Rerun::Failed,
            Which::All => Rerun::All,
        };
        let mut experiment = Experiment::with_programs(suite, registry, &names, programs)?
            .repeats(self.repeats)
            .seed(self.seed)
            .rerun(rerun)
            .effort(self.effort)?;
        if let Some(time) = self.time_limit {
            experiment = experiment.time_limit(time);
        }
        if let Some(shard) = self.shard {
            experiment = experiment.shard(shard);
        }
        Ok(experiment)
    }
}

pub(super) fn run(args: Args, registry: &Registry, control: &Control) -> Result<()> {
    let experiment = args.experiment(registry)?;
    let mut job = progress::shown(control, |control| experiment.prepare_in(&args.out, control))?;
    job.remarks().iter().cloned().for_each(console::remark);
    let outcome = progress::shown(control, |control| job.run(control));
    if matches!(outcome, Err(Error::Interrupted)) {
        console::remark("the finished runs are stored; the same command carries on from them");
    }
    let results = outcome?;
    results.remarks().iter().cloned().for_each(console::remark);
    match args.shard {
        Some(shard) if !results.is_complete() => {
            results.write_runs(&args.out)?;
            let (runs, folder) = (count(results.runs().len(), "run"), args.out.display());
            console::print(format!(
                "Shard {shard} is done: {runs} in {folder}. Join the shards with `stopbench report`.\n"
            ))
        }
        _ => super::report::publish(args.presentation.of(&results), &args.out),
    }
}
