//! Flags that several commands share.

use std::path::PathBuf;
use std::time::Duration;

use super::console;
use super::table_flags::TableFlags;
use crate::experiment::{Measure, Results};
use crate::heuristics::Registry;
use crate::input::split_names;
use crate::problem::{Gamma, ModelOptions, Scenario};
use crate::report::Report;
use crate::solver::Solver;
use crate::support::error::{Result, bail};
use crate::support::text::quoted;

#[derive(clap::Args)]
pub(super) struct Input {
    /// An instance (.toml) or a demand table, such as a CSV file or a workbook
    file: PathBuf,
    /// Trains in a cycle, the all-stop train included
    #[arg(long, value_name = "N")]
    trains: Option<usize>,
    /// Each train's two end stations [default: all run the whole line]
    #[arg(long, value_name = "A:B,A:C")]
    ends: Option<String>,
    #[command(flatten)]
    table: TableFlags,
}

impl Input {
    /// Reads the file, applies the flags, and says what was read.
    pub fn read(self) -> Result<Scenario> {
        let mut scenario = Scenario::read(&self.file, &self.table.options()?)?;
        if let Some(ends) = self.ends {
            let ends = split_names(&ends)?.iter().map(|pair| two_stations(&scenario, pair)).collect::<Result<Vec<_>>>();
            let ends = ends.map_err(|error| error.about("--ends"))?;
            if let Some(trains) = self.trains.filter(|&trains| trains != ends.len()) {
                bail!("--ends names {} trains, but --trains is {trains}", ends.len());
            }
            scenario.set_ends(&ends)?;
        }
        if let Some(trains) = self.trains {
            scenario.set_trains(trains)?;
        }
        scenario.remarks.drain(..).for_each(console::remark);
        Ok(scenario)
    }
}

/// Reads `A:B`. A station's own name may hold a colon.
pub(super) fn two_stations(scenario: &Scenario, pair: &str) -> Result<(usize, usize)> {
    let split_at =
        |(at, _): (usize, &str)| Ok((scenario.station(pair[..at].trim())?, scenario.station(pair[at + 1..].trim())?));
    match pair.match_indices(':').map(split_at).reduce(Result::or) {
        Some(stations) => stations,
        None => bail!("write {} as FROM:TO", quoted(pair)),
    }
}

#[derive(clap::Args)]
pub(super) struct Today {
    /// Today's pattern, which also gives the trains and their ends [default: the instance's, else all-stop]
    #[arg(long, value_name = "10001,11111")]
    today: Option<String>,
}

impl Today {
    pub fn apply(self, scenario: &mut Scenario) -> Result<()> {
        let Some(today) = self.today else { return Ok(()) };
        today.parse().and_then(|today| scenario.set_today(today)).map_err(|error| error.about("--today"))
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Passenger model")]
pub(super) struct Times {
    /// Minutes in a cycle [default: 60]
    #[arg(long, value_name = "MIN", allow_negative_numbers = true)]
    cycle: Option<f64>,
    /// Minutes lost at a stop [default: 4.5]
    #[arg(long, value_name = "MIN", allow_negative_numbers = true)]
    stop_loss: Option<f64>,
    /// Minutes lost when overtaken [default: 3]
    #[arg(long, value_name = "MIN", allow_negative_numbers = true)]
    overtake_loss: Option<f64>,
}

impl Times {
    pub fn options(&self) -> ModelOptions {
        ModelOptions { gamma: None, cycle: self.cycle, stop_loss: self.stop_loss, overtake_loss: self.overtake_loss }
    }
}

#[derive(clap::Args)]
pub(super) struct Model {
    /// Use the passenger model, with this share of travellers turning up at random
    #[arg(long, value_name = "G", allow_negative_numbers = true, help_heading = "Passenger model")]
    gamma: Option<f64>,
    #[command(flatten)]
    times: Times,
}

impl Model {
    pub fn options(&self) -> ModelOptions {
        ModelOptions { gamma: self.gamma.map(Gamma::Line), ..self.times.options() }
    }
}

#[derive(clap::Args)]
pub(super) struct Method {
    /// A heuristic, with any parameters, or exact, enumeration or milp; see `stopbench list`
    #[arg(long, value_name = "NAME", default_value = "best")]
    method: String,
    /// The seed
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Use this much time on a problem, in place of a counted amount of work
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Multiply a heuristic's counted work
    #[arg(long, value_name = "X", default_value_t = 1.0, conflicts_with = "time_limit")]
    effort: f64,
}

impl Method {
    pub fn solver(&self, registry: &Registry) -> Result<Solver> {
        let solver = Solver::new(registry, &self.method)?.seed(self.seed).effort(self.effort)?;
        Ok(self.time_limit.into_iter().fold(solver, Solver::time_limit))
    }

    pub fn name(&self) -> &str {
        &self.method
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Report")]
pub(super) struct Presentation {
    /// What the main table, the tests and the plots are on [default: gap for the suite hard, else index]
    #[arg(long, value_name = "index|gap")]
    measure: Option<Measure>,
    /// Leave the titles off the files in plots/, for a paper's captions to replace
    #[arg(long)]
    no_titles: bool,
}

impl Presentation {
    pub fn of<'a>(&self, results: &'a Results) -> Report<'a> {
        results.report().measure(self.measure.unwrap_or(results.default_measure())).titles(!self.no_titles)
    }
}

pub(super) fn seconds(text: &str) -> Result<Duration> {
    match text.trim().parse::<f64>() {
        // Thirty years is as good as no limit, and can still be added to a clock.
        Ok(seconds) if seconds > 0.0 && seconds.is_finite() => Ok(Duration::from_secs_f64(seconds.min(1e9))),
        _ => bail!("a time limit is a number of seconds above 0"),
    }
}
