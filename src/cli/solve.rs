//! `stopbench solve`.

use serde_json::json;

use super::rule_flags::RuleFlags;
use super::{console, flags, progress};
use crate::heuristics::Registry;
use crate::report::score::Scored;
use crate::solver::Solution;
use crate::support::control::Control;
use crate::support::error::Result;
use crate::support::text::{fixed, number};

/// Find a pattern for one problem
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  stopbench solve instances/paper/10x3-gravity.toml --method exact
  stopbench solve od.csv --trains 6 --method exact --time-limit 60 --json
  stopbench solve od.csv --trains 4 --gamma 0.5 --method station-priority:start=all-stop
  stopbench solve od.csv --trains 4 --must-stop Omiya --min-trains Oyama=2")]
pub(super) struct Args {
    #[command(flatten)]
    method: flags::Method,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: flags::Input,
    #[command(flatten)]
    model: flags::Model,
    #[command(flatten)]
    rules: RuleFlags,
}

pub(super) fn run(args: Args, registry: &Registry, control: &Control) -> Result<()> {
    let (solver, method) = (args.method.solver(registry)?, args.method.name());
    let mut scenario = args.input.read()?;
    scenario.model.apply(&args.model.options())?;
    args.rules.apply(&mut scenario)?;
    let instance = scenario.instance()?;
    if scenario.max_loss.is_some() {
        console::remark("the instance's max_loss binds only plan and timetable, and is not kept here");
    }
    if solver.may_never_end(&instance) {
        console::remark(
            "a proof may be out of reach at this size; Ctrl-C or --time-limit gives the best pattern and a bound",
        );
    }
    let solution = progress::shown(control, |control| solver.solve_with(&instance, control))?;
    if solution.cut_short {
        let why = if control.is_cancelled() { "was interrupted" } else { "stopped at its budget" };
        console::remark(format!("{method} {why}; this is its best pattern so far"));
    }

    let scored = Scored::new(&scenario, &solution.pattern)?;
    if !args.json {
        return console::print(scored.terminal(&[("method", format!("{method}, {}", quality(&solution)))]));
    }
    let mut json = scored.json();
    (json["method"], json["proven"], json["cut_short"]) =
        (json!(method), json!(solution.proven), json!(solution.cut_short));
    (json["lower_bound"], json["gap"]) = (json!(solution.lower_bound), json!(solution.gap()));
    console::print(format!("{json}\n"))
}

fn quality(solution: &Solution) -> String {
    match solution.lower_bound.zip(solution.gap()) {
        _ if solution.proven => "proven optimal".to_owned(),
        Some((bound, gap)) => {
            format!("not proven optimal; lower bound {}, gap {}%", number(bound), fixed(100.0 * gap, 2))
        }
        None => "not proven optimal".to_owned(),
    }
}
