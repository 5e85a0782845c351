//! The flags for service rules. They add to those of an instance file.

use super::flags::two_stations;
use crate::input::split_names;
use crate::problem::{Rule, Scenario};
use crate::support::error::{Result, bail};
use crate::support::text::quoted;

#[derive(clap::Args)]
#[command(next_help_heading = "Rules")]
pub(super) struct RuleFlags {
    /// Every train that runs through these stations stops there
    #[arg(long, value_name = "A,B", allow_hyphen_values = true)]
    must_stop: Vec<String>,
    /// At least so many trains a cycle stop at each of these stations
    #[arg(long, value_name = "A=2,B=3", allow_hyphen_values = true)]
    min_trains: Vec<String>,
    /// At least so many trains a cycle stop at both stations of each pair
    #[arg(long, value_name = "A:B=2", allow_hyphen_values = true)]
    min_direct: Vec<String>,
    /// The train of this number, counted from 1, stops at this station
    #[arg(long, value_name = "1:A,2:B")]
    train_stops: Vec<String>,
    /// The train of this number passes this station
    #[arg(long, value_name = "1:A,2:B")]
    train_passes: Vec<String>,
    /// The trains of these numbers keep today's stops
    #[arg(long, value_name = "1,3")]
    keep_today: Vec<String>,
    /// No train need stop everywhere or run the whole line
    #[arg(long)]
    no_all_stop: bool,
}

impl RuleFlags {
    pub fn apply(self, scenario: &mut Scenario) -> Result<()> {
        let of_train = |item: &str| match item.split_once(':') {
            Some((train, station)) => Ok((train_number(train)?, scenario.station(station.trim())?)),
            None => bail!("write {} as TRAIN:STATION", quoted(item)),
        };
        let rules = [
            each("--must-stop", &self.must_stop, |name| Ok(Rule::MustStop { station: scenario.station(name)? }))?,
            each("--min-trains", &self.min_trains, |item| {
                let (name, trains) = with_number(item)?;
                Ok(Rule::MinTrains { station: scenario.station(name)?, trains })
            })?,
            each("--min-direct", &self.min_direct, |item| {
                let (pair, trains) = with_number(item)?;
                two_stations(scenario, pair).map(|(from, to)| Rule::MinDirect { from, to, trains })
            })?,
            each("--train-stops", &self.train_stops, |item| {
                of_train(item).map(|(train, station)| Rule::TrainStops { train, station })
            })?,
            each("--train-passes", &self.train_passes, |item| {
                of_train(item).map(|(train, station)| Rule::TrainPasses { train, station })
            })?,
            Vec::from_iter(self.no_all_stop.then_some(Rule::NoAllStop)),
        ];
        scenario.rules.extend(rules.concat());
        scenario.keep_today.extend(each("--keep-today", &self.keep_today, train_number)?);
        Ok(())
    }
}

#[derive(clap::Args)]
pub(super) struct MaxLoss {
    /// No station's mean trip may get more than this much worse than today's
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true, help_heading = "Rules")]
    max_loss: Option<f64>,
}

impl MaxLoss {
    pub fn apply(self, scenario: &mut Scenario) {
        scenario.max_loss = self.max_loss.or(scenario.max_loss);
    }
}

/// Reads each item of a flag's lists.
pub(super) fn each<T>(flag: &str, lists: &[String], read: impl Fn(&str) -> Result<T>) -> Result<Vec<T>> {
    let mut values = Vec::new();
    for list in lists {
        for item in split_names(list).map_err(|error| error.about(flag))? {
            values.push(read(&item).map_err(|error| error.about(flag))?);
        }
    }
    Ok(values)
}

/// Reads `NAME=2`.
pub(super) fn with_number(item: &str) -> Result<(&str, usize)> {
    match item.rsplit_once('=').and_then(|(name, number)| Some((name.trim(), number.trim().parse().ok()?))) {
        Some(both) => Ok(both),
        None => bail!("{} needs a whole number after an equals sign", quoted(item)),
    }
}

fn train_number(text: &str) -> Result<usize> {
    match text.trim().parse::<usize>().ok().and_then(|number| number.checked_sub(1)) {
        Some(train) => Ok(train),
        None => bail!("{} is not a train's number; they are counted from 1", quoted(text)),
    }
}
