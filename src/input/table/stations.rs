//! Finding the line's stations among a table's names.

use std::collections::{HashMap, HashSet};

use super::options::TableOptions;
use crate::input::names::{key, tidy};
use crate::problem::MAX_STATIONS;
use crate::support::error::{Cause, Error, Result, bail};
use crate::support::message::Setting;
use crate::support::text::{count, quoted, some_of, suggestion};

const STATIONS: Setting = Setting("stations");
/// A missing station is compared with this many of the table's names at most.
const MOST_COMPARED: usize = 100_000;

/// The names that the user asked for. They settle what a table's layout leaves open.
pub(super) struct Wanted {
    keys: HashSet<String>,
}

impl Wanted {
    pub fn new(options: &TableOptions) -> Self {
        Self { keys: options.stations.iter().map(|name| key(name)).collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.keys.is_empty()
    }

    pub fn has(&self, name: &str) -> bool {
        self.keys.contains(&key(name))
    }
}

/// How a table names its stations.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Listing {
    /// All of them in order, as a matrix does.
    Ordered,
    /// Only as the ends of trips, as a long list does.
    Unordered,
}

/// The line's stations, and which of the table's names stand for them.
pub(super) struct Selection {
    pub stations: Vec<String>,
    /// For each of the table's names, its position on the line.
    pub positions: Vec<Option<usize>>,
    pub remarks: Vec<String>,
}

impl Selection {
    pub fn new(names: &[&str], listing: Listing, options: &TableOptions) -> Result<Self> {
        if options.stations.is_empty() {
            return Self::whole_table(names, listing);
        }
        let mut by_key = HashMap::new();
        for (position, station) in options.stations.iter().enumerate() {
            if by_key.insert(key(station), position).is_some() {
                bail!("station {} is listed twice", quoted(station));
            }
        }
        let positions: Vec<_> = names.iter().map(|name| by_key.get(&key(name)).copied()).collect();
        let mut stations = Vec::new();
        for (position, station) in options.stations.iter().enumerate() {
            match positions.iter().position(|&found| found == Some(position)) {
                Some(name) => stations.push(tidy(names[name])),
                None => return Err(no_such_station(station, names, listing)),
            }
        }
        Ok(Self { stations, positions, remarks: Vec::new() })
    }

    fn whole_table(names: &[&str], listing: Listing) -> Result<Self> {
        if listing == Listing::Unordered {
            bail!(
                Cause::Missing =>
                "a long list does not show the order of the stations; give it with {STATIONS} A,B,C. The list has {}: {}",
                count(names.len(), "station"),
                some_of(names, 40)
            );
        }
        if names.len() > MAX_STATIONS {
            bail!(
                Cause::OverLimit =>
                "the table has {} stations, and a line at most {MAX_STATIONS}; pick them with {STATIONS}", names.len()
            );
        }
        let stations = names.iter().map(|name| tidy(name)).collect();
        Ok(Self { stations, positions: (0..names.len()).map(Some).collect(), remarks: Vec::new() })
    }
}

fn no_such_station(station: &str, names: &[&str], listing: Listing) -> Error {
    let known = || names.iter().copied().take(MOST_COMPARED);
    let advice = if listing == Listing::Ordered { "" } else { ". A station with no trips needs one row with 0" };
    let message =
        format!("there is no station {} in the table{}{advice}", quoted(station), suggestion(station, known()));
    Error::new(Cause::unknown(station, known()), message)
}
