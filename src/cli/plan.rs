use std::path::PathBuf;

use super::{console, flags, progress};
use crate::heuristics::Registry;
use crate::plan::Brief;
use crate::problem::Gamma;
use crate::report::study;
use crate::support::control::Control;
use crate::support::error::{Error, Result, bail};
use crate::support::files;

const DEFAULT_GAMMAS: [f64; 5] = [0.0, 0.25, 0.5, 0.75, 1.0];
const MOST_GAMMAS: usize = 21;

/// Study a real line: a proposal for each gamma, its gain, and who gains and loses
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  stopbench plan instances/shinkansen/tohoku.toml
  stopbench plan od.xlsx --stations Tokyo,Ueno,Omiya,Oyama,Sendai --trains 3
  stopbench plan od.csv --today 10001,10101,11111 --gamma 0,0.5 --method station-priority")]
pub(super) struct Args {
    #[command(flatten)]
    input: flags::Input,
    /// Today's pattern, which also gives the trains and their ends [default: the instance's, else all-stop]
    #[arg(long, value_name = "10001,11111")]
    today: Option<String>,
    #[command(flatten)]
    method: flags::Method,
    /// The folder for the page, the charts and the tables
    #[arg(long, value_name = "DIR", default_value = "plan")]
    out: PathBuf,
    /// Shares of travellers who turn up at random [default: 0,0.25,0.5,0.75,1 and the instance's own]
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
}

pub(super) fn run(args: Args, registry: &Registry, control: &Control) -> Result<()> {
    let solver = args.method.solver(registry)?;
    let mut source = args.input.read()?;
    source.model.apply_times(&args.times.options());
    if let Some(today) = args.today {
        today
            .parse()
            .and_then(|today| source.set_today(today))
            .map_err(|cause| Error::Invalid(format!("--today: {cause}")))?;
        source.notes.today = None;
    }
    let own = source.model.gamma.clone().filter(|_| args.gamma.is_empty());
    let shares = if args.gamma.is_empty() { DEFAULT_GAMMAS.to_vec() } else { args.gamma };
    let mut gammas = Vec::new();
    for gamma in shares.into_iter().map(Gamma::Line).chain(own) {
        if !gammas.contains(&gamma) {
            gammas.push(gamma);
        }
    }
    if gammas.len() > MOST_GAMMAS {
        bail!("--gamma has {} values; the limit is {MOST_GAMMAS}", gammas.len());
    }
    let brief = Brief::new(source, gammas)?;
    files::prepare_folder(&args.out, &study::FILES)?;

    let found = progress::shown(control, |control| brief.study(&solver, control))?;
    console::print(study::terminal(&found))?;
    study::write(&found, &args.out)?;
    console::remark(format!(
        "wrote the tables and charts to {}; open {}",
        args.out.display(),
        args.out.join("plan.html").display()
    ));
    Ok(())
}
