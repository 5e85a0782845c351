use serde_json::json;

use super::{console, eval, flags, progress};
use crate::heuristics::Registry;
use crate::support::control::Control;
use crate::support::error::Result;
use crate::support::text::{fixed, number};

/// Find a pattern for one problem
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  stopbench solve instances/paper/10x3-gravity.toml --method exact
  stopbench solve od.csv --trains 6 --method exact --time-limit 60 --json
  stopbench solve od.csv --trains 4 --gamma 0.5 --method station-priority:start=all-stop")]
pub(super) struct Args {
    #[command(flatten)]
    input: flags::Input,
    #[command(flatten)]
    method: flags::Method,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    model: flags::Model,
}

pub(super) fn run(args: Args, registry: &Registry, control: &Control) -> Result<()> {
    let solver = args.method.solver(registry)?;
    let mut source = args.input.read()?;
    source.model.apply(&args.model.options())?;
    let instance = source.instance()?;

    if solver.may_never_end(&instance) {
        console::remark(
            "a proof may be out of reach at this size; Ctrl-C or --time-limit gives the best pattern and a bound",
        );
    }
    let solution = progress::shown(control, |control| solver.solve_with(&instance, control))?;
    let why = if control.is_cancelled() { "was interrupted" } else { "stopped at its budget" };
    if solution.cut_short {
        console::remark(format!("{} {why}; this is its best pattern so far", args.method.name()));
    }
    let quality = match solution.lower_bound {
        _ if solution.proven => "proven optimal".to_owned(),
        Some(bound) => format!(
            "not proven optimal; lower bound {}, gap {}%",
            number(bound),
            fixed(100.0 * gap(solution.z, bound), 2)
        ),
        None => "not proven optimal".to_owned(),
    };
    let facts = json!({
        "method": args.method.name(),
        "proven": solution.proven,
        "lower_bound": solution.lower_bound,
        "gap": solution.lower_bound.map(|bound| gap(solution.z, bound)),
        "cut_short": solution.cut_short,
    });
    eval::show(
        &source,
        &solution.pattern,
        args.json.then_some(facts),
        &[("method", format!("{}, {quality}", args.method.name()))],
    )
}

/// How far below Z the optimum can be, as a share of Z.
fn gap(z: f64, bound: f64) -> f64 {
    if z > 0.0 { (z - bound) / z } else { 0.0 }
}
