//! Every train's stops.

use std::fmt;
use std::str::FromStr;

use super::limits::{MAX_STATIONS, MAX_TRAINS};
use super::stops::Stops;
use crate::support::error::{Error, Result, bail};
use crate::support::text::{count, quoted};

/// Where each train stops. It reads and prints as one 0/1 string a train.
///
/// ```
/// let pattern: stopbench::Pattern = "10001,10101,11111".parse()?;
/// assert!(pattern.trains()[1].contains(2));
/// # Ok::<(), stopbench::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Pattern {
    stations: usize,
    trains: Vec<Stops>,
}

impl Pattern {
    /// A pattern on a line of `stations` stations. It is checked when it is scored.
    pub fn new(stations: usize, trains: Vec<Stops>) -> Self {
        Self { stations, trains }
    }

    /// The length of the line.
    pub fn stations(&self) -> usize {
        self.stations
    }

    /// Each train's stops.
    pub fn trains(&self) -> &[Stops] {
        &self.trains
    }

    /// Each train's stops, to change.
    pub fn trains_mut(&mut self) -> &mut [Stops] {
        &mut self.trains
    }

    /// The same trains, each stopping everywhere between its ends.
    pub(crate) fn stopping_everywhere(&self) -> Self {
        Self::new(self.stations, self.trains.iter().map(|train| train.span()).collect())
    }

    /// The trains as a chart shows them: the longest workings first, and among those the fewest stops.
    pub(crate) fn in_display_order(&self) -> Self {
        let mut trains = self.trains.clone();
        trains.sort_by_key(|train| (std::cmp::Reverse(train.span().len()), train.first(), train.len(), *train));
        Self::new(self.stations, trains)
    }

    /// Each train's first and last station.
    pub(crate) fn ends(&self) -> Vec<(usize, usize)> {
        self.trains.iter().map(|train| (train.first(), train.last())).collect()
    }

    pub(crate) fn has_all_stop_train(&self) -> bool {
        self.trains.contains(&Stops::before(self.stations))
    }

    pub(crate) fn strings(&self) -> Vec<String> {
        let digits = |train: &Stops| (0..self.stations).map(|i| if train.contains(i) { '1' } else { '0' }).collect();
        self.trains.iter().map(digits).collect()
    }

    /// Checks that these are trains on a line of `stations` stations.
    pub(crate) fn check_shape(&self, stations: usize) -> Result<()> {
        if self.stations != stations {
            bail!(
                "the pattern has the wrong length: {} a train, for {stations} stations",
                count(self.stations, "digit")
            );
        }
        if !(1..=MAX_TRAINS).contains(&self.trains.len()) {
            bail!("the pattern has {} trains; it needs 1 to {MAX_TRAINS}", self.trains.len());
        }
        for (number, train) in (1..).zip(&self.trains) {
            if train.len() < 2 {
                bail!("train {number} of the pattern needs at least two stops");
            }
            if train.last() >= stations {
                bail!("train {number} of the pattern stops beyond the end of the line");
            }
        }
        Ok(())
    }

    /// Checks that each train has one of these pairs of ends, in any order.
    pub(crate) fn check_ends(&self, mut unused: Vec<Stops>, names: &[String]) -> Result<()> {
        for (number, train) in (1..).zip(&self.trains) {
            let Some(found) = unused.iter().position(|&ends| ends == train.ends()) else {
                let (from, to) = (&names[train.first()], &names[train.last()]);
                bail!("train {number} of the pattern runs from {from} to {to}, and no train is left with those ends");
            };
            unused.swap_remove(found);
        }
        Ok(())
    }
}

impl FromStr for Pattern {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::from_digits(text).map_err(Error::as_released)
    }
}

impl Pattern {
    fn from_digits(text: &str) -> Result<Self> {
        let mut pattern = Self::new(0, Vec::new());
        for (number, digits) in (1..).zip(text.split(',').map(str::trim)) {
            if digits.is_empty() || digits.bytes().any(|digit| !matches!(digit, b'0' | b'1')) {
                bail!("train {number} of the pattern is {}; write 0s and 1s, as in 10001,11111", quoted(digits));
            }
            if digits.len() > MAX_STATIONS {
                bail!(
                    "train {number} of the pattern has {} digits; the limit is {MAX_STATIONS} stations",
                    digits.len()
                );
            }
            if number > 1 && digits.len() != pattern.stations {
                bail!(
                    "train {number} of the pattern has length {}, but train 1 has {}",
                    digits.len(),
                    pattern.stations
                );
            }
            pattern.stations = digits.len();
            pattern.trains.push(digits.match_indices('1').map(|(station, _)| station).collect());
        }
        Ok(pattern)
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.strings().join(","))
    }
}

impl TryFrom<String> for Pattern {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<Pattern> for String {
    fn from(pattern: Pattern) -> Self {
        pattern.to_string()
    }
}
