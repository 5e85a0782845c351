use std::path::PathBuf;
use std::time::Duration;

use super::{console, flags, progress};
use crate::experiment::{Contender, Experiment, External, Rerun, Shard, Store};
use crate::heuristics::{Registry, split_list};
use crate::report::comparison;
use crate::search::Budget;
use crate::suite::Suite;
use crate::support::control::Control;
use crate::support::error::{Result, bail};
use crate::support::text::count;

/// Compare heuristics on a suite of problems; runs already stored in --out are reused
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  stopbench run
  stopbench run --gamma 0.5 --out out/passenger
  stopbench run --suite large --heuristics station-priority,best --out out/large
  stopbench run --heuristics link-removal,link-removal:ties=first --out out/ties
  stopbench run --external 'mine=python3 mine.py' --repeats 3 --out out/mine
  stopbench run --suite large --shard 2/8 --out out/shard-2")]
pub(super) struct Args {
    /// paper, large, or a folder of instances
    #[arg(long, value_name = "NAME|DIR", default_value = "paper")]
    suite: PathBuf,
    /// The heuristics, with any parameters, or none [default: all in `stopbench list`]
    #[arg(long, value_name = "A,B")]
    heuristics: Vec<String>,
    /// Also run a program; may be given several times
    #[arg(long, value_name = "NAME=COMMAND", allow_hyphen_values = true)]
    external: Vec<External>,
    /// A file or folder that counts as the programs' code, besides those that their commands name
    #[arg(long, value_name = "PATH", requires = "external")]
    depends_on: Vec<PathBuf>,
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
    rerun: Rerun,
    /// The folder for the results
    #[arg(long, value_name = "DIR", default_value = "results")]
    out: PathBuf,
    #[command(flatten)]
    model: flags::Model,
}

pub(super) fn run(args: Args, registry: &Registry, control: &Control) -> Result<()> {
    let names: Vec<String> = args.heuristics.iter().flat_map(|list| split_list(list)).collect();
    let contenders = contenders(&names, args.external, &args.depends_on, registry)?;
    let mut remarks = Vec::new();
    let suite = Suite::open(&args.suite, &args.model.options(), &mut remarks)?;
    remarks.into_iter().for_each(console::remark);
    let mut experiment = Experiment::between(suite, contenders).repeats(args.repeats).seed(args.seed);
    (experiment.shard, experiment.rerun) = (args.shard, args.rerun);
    experiment.budget = Budget { effort: args.effort, time: args.time_limit };
    experiment.check()?;

    let store = Store::open(&args.out)?;
    let results =
        progress::shown(control, |control| experiment.run_with(Some(&store), control)).inspect_err(|error| {
            if matches!(error, crate::Error::Interrupted) {
                console::remark("the finished runs are stored; the same command carries on from them");
            }
        })?;
    if results.reused > 0 {
        let failed = results.runs.iter().any(|run| run.z().is_none());
        let advice = if failed { "; --rerun failed tries the failed ones again" } else { "" };
        console::remark(format!("reused {}{advice}", count(results.reused, "stored run")));
    }
    if let Some(shard) = args.shard.filter(|_| results.missing_shards.is_some()) {
        comparison::write_runs(&results, &args.out)?;
        let (runs, folder) = (count(results.runs.len(), "run"), args.out.display());
        return console::print(format!(
            "Shard {}/{} is done: {runs} in {folder}. Join the shards with `stopbench report`.\n",
            shard.number, shard.count
        ));
    }
    super::report::publish(&results, &args.out)
}

/// The named heuristics, where a name may also be a program's, and then the other programs.
fn contenders(
    names: &[String],
    mut programs: Vec<External>,
    depends_on: &[PathBuf],
    registry: &Registry,
) -> Result<Vec<Contender>> {
    programs.iter_mut().for_each(|program| program.depends_on = depends_on.to_vec());
    let mut contenders = Vec::new();
    if names.is_empty() {
        contenders.extend(registry.entrants()?.into_iter().map(Contender::InProcess));
    }
    for name in names.iter().filter(|name| *name != "none") {
        let program = programs.iter().position(|program| program.name == *name);
        contenders.push(match (registry.entrant(name), program) {
            (Err(_), Some(program)) => Contender::External(programs.remove(program)),
            (entrant, _) => Contender::InProcess(entrant?),
        });
    }
    contenders.extend(programs.into_iter().map(Contender::External));
    if contenders.is_empty() {
        bail!("--heuristics none leaves nothing to run; add a program with --external");
    }
    Ok(contenders)
}
