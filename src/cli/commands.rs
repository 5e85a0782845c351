//! The commands, and what every one of them shares.

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use super::{
    completions, console, eval, generate, import, keep, list, plan, process, prove, ranking, report, run, solve,
    timetable, tradeoff,
};
use crate::heuristics::Registry;
use crate::support::error::{Error, Result};

use super::process::INTERRUPTED;
use crate::support::control::Control;

/// At which stations should each train stop? Compares heuristics, proves optima, and plans real lines and their timetables.
#[derive(Parser)]
#[command(
    name = "stopbench",
    version,
    after_help = "\
Examples:
  stopbench run                                  the paper's comparison, into results/
  stopbench solve od.csv --trains 4              the best pattern for one table
  stopbench plan od.xlsx --trains 5              the study of a real line
  stopbench timetable line.toml                  a timetable that can run
  stopbench help run                             a command's flags and examples

Exit status: 0 done, 1 bad input or failure, 2 wrong usage, 130 interrupted."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Threads to use; results do not depend on it [default: one a core]
    #[arg(long, global = true, value_name = "N", display_order = 900)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Args),
    Solve(solve::Args),
    Eval(eval::Args),
    Plan(plan::Args),
    Timetable(timetable::Args),
    Tradeoff(tradeoff::Args),
    Import(import::Args),
    Feed(import::FeedArgs),
    Report(report::Args),
    Generate(generate::Args),
    Prove(prove::Args),
    Keep(keep::Args),
    Ranking(ranking::Args),
    /// List the heuristics, their parameters, the exact methods and the suites
    List,
    Completions(completions::Args),
}

/// The whole `stopbench` command line, offering the heuristics of `registry`.
///
/// ```no_run
/// fn main() -> std::process::ExitCode {
///     stopbench::main(&stopbench::Registry::default())
/// }
/// ```
pub fn main(registry: &Registry) -> ExitCode {
    ExitCode::from(main_with_args(registry, std::env::args_os()))
}

/// [`main`] for a program that has the arguments from elsewhere, such as the Python package's command. The first is
/// the command's name. It returns the exit status, and like `main` it takes over the process's signals.
pub fn main_with_args(registry: &Registry, args: impl IntoIterator<Item = std::ffi::OsString>) -> u8 {
    let cli = Cli::parse_from(args);
    let control = process::cancel_on_signals();
    process::silence_caught_panics();
    match dispatch(cli, registry, &control).and_then(|()| control.check()) {
        Ok(()) => 0,
        Err(Error::Interrupted) => {
            console::remark("interrupted");
            INTERRUPTED
        }
        Err(error) => {
            console::remark(format!("error: {}", error.message().marked()));
            1
        }
    }
}

fn dispatch(cli: Cli, registry: &Registry, control: &Control) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(cli.threads.unwrap_or(0).into()).build();
    pool.map_err(|cause| Error::Invalid(format!("cannot start the threads ({cause}); lower --threads")))?.install(
        || match cli.command {
            Command::Run(args) => run::run(args, registry, control),
            Command::Solve(args) => solve::run(args, registry, control),
            Command::Eval(args) => eval::run(args),
            Command::Plan(args) => plan::run(args, registry, control),
            Command::Timetable(args) => timetable::run(args, control),
            Command::Tradeoff(args) => tradeoff::run(args, control),
            Command::Import(args) => import::run(args, control),
            Command::Feed(args) => import::list(args, control),
            Command::Report(args) => report::run(args),
            Command::Generate(args) => generate::run(args),
            Command::Prove(args) => prove::run(args, control),
            Command::Keep(args) => keep::run(args, control),
            Command::Ranking(args) => ranking::run(args, registry, control),
            Command::List => list::run(registry),
            Command::Completions(args) => completions::run(args, Cli::command()),
        },
    )
}
