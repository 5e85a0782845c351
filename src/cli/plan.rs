//! `stopbench plan`.

use std::path::PathBuf;

use super::rule_flags::{MaxLoss, RuleFlags};
use super::timing_flags::{Fleet, OperatingFlags, TrackFlags};
use super::{console, flags, progress};
use crate::heuristics::Registry;
use crate::plan::{Planner, Study};
use crate::support::control::Control;
use crate::support::error::Result;

/// Study a real line: a proposal for each gamma, its gain, and who gains and loses
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  stopbench plan instances/shinkansen/tohoku.toml --must-stop Omiya
  stopbench plan od.xlsx --stations Tokyo,Ueno,Omiya,Oyama,Sendai --trains 3
  stopbench plan od.csv --today 10001,10101,11111 --gamma 0,0.5 --method station-priority")]
pub(super) struct Args {
    #[command(flatten)]
    today: flags::Today,
    #[command(flatten)]
    method: flags::Method,
    /// Do not put the proposals into timetables, which is quicker
    #[arg(long)]
    no_timetables: bool,
    /// Do not look for proofs and lower bounds, which is quicker
    #[arg(long)]
    no_bounds: bool,
    /// The folder for the page, the charts and the tables
    #[arg(long, value_name = "DIR", default_value = "plan")]
    out: PathBuf,
    #[command(flatten)]
    input: flags::Input,
    /// Shares of travellers who turn up at random [default: 0,0.25,0.5,0.75,1, and the instance's gamma if it has one]
    #[arg(
        long,
        value_name = "G,G",
        value_delimiter = ',',
        allow_negative_numbers = true,
        help_heading = "Passenger model"
    )]
    gamma: Vec<f64>,
    #[command(flatten)]
    times: flags::Times,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    max_loss: MaxLoss,
    #[command(flatten)]
    track: TrackFlags,
    #[command(flatten)]
    operating: OperatingFlags,
    #[command(flatten)]
    fleet: Fleet,
}

pub(super) fn run(args: Args, registry: &Registry, control: &Control) -> Result<()> {
    let planner = Planner::new(args.method.solver(registry)?).gammas(&args.gamma);
    let planner = planner.timetables(!args.no_timetables).bounds(!args.no_bounds);
    let mut scenario = args.input.read()?;
    scenario.model.overlay(&args.times.options());
    args.today.apply(&mut scenario)?;
    args.rules.apply(&mut scenario)?;
    args.max_loss.apply(&mut scenario);
    args.track.apply(&mut scenario)?;
    args.operating.apply(&mut scenario);
    args.fleet.apply(&mut scenario);
    planner.check(&scenario)?;
    Study::prepare_folder(&args.out)?;

    let study = progress::shown(control, |control| planner.run_with(&scenario, control))?;
    console::print(&study)?;
    study.write(&args.out)?;
    let page = args.out.join("plan.html");
    console::remark(format!("wrote the tables and charts to {}; open {}", args.out.display(), page.display()));
    Ok(())
}
