//! The rules that an operator can set for the stops.

use super::stops::Stops;
use crate::support::text::count;

/// A service rule. Stations and trains are counted from 0. Rules hold under every cost model.
///
/// ```
/// use stopbench::{Family, Instance, Registry, Rule, Solver};
/// let rules = [Rule::MustStop { station: 3 }, Rule::MinDirect { from: 1, to: 5, trains: 2 }];
/// let instance = Instance::new("example", Family::TwoEnds.demand(8, 1)?, 3)?.with_rules(&rules)?;
/// let solution = Solver::new(&Registry::default(), "best")?.solve(&instance)?;
/// assert!(solution.pattern.trains().iter().all(|stops| stops.contains(3)));
/// # Ok::<(), stopbench::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Rule {
    /// Every train that runs through the station stops there.
    MustStop {
        /// The station.
        station: usize,
    },
    /// At least this many trains a cycle stop at the station.
    MinTrains {
        /// The station.
        station: usize,
        /// The least number of trains.
        trains: usize,
    },
    /// At least this many trains a cycle stop at both stations.
    MinDirect {
        /// One station.
        from: usize,
        /// The other.
        to: usize,
        /// The least number of trains.
        trains: usize,
    },
    /// One train stops at the station.
    TrainStops {
        /// The train.
        train: usize,
        /// The station.
        station: usize,
    },
    /// One train passes the station.
    TrainPasses {
        /// The train.
        train: usize,
        /// The station.
        station: usize,
    },
    /// One train has exactly these stops, such as today's.
    TrainKeeps {
        /// The train.
        train: usize,
        /// Its stops.
        stops: Stops,
    },
    /// No train need stop everywhere or run the whole line. Every pair with demand must still be served.
    NoAllStop,
}

impl Rule {
    /// The key of this kind of rule in an instance file.
    pub fn key(&self) -> &'static str {
        match self {
            Self::MustStop { .. } => "must_stop",
            Self::MinTrains { .. } => "min_trains",
            Self::MinDirect { .. } => "min_direct",
            Self::TrainStops { .. } => "train_stops",
            Self::TrainPasses { .. } => "train_passes",
            Self::TrainKeeps { .. } => "keep_today",
            Self::NoAllStop => "no_all_stop",
        }
    }

    /// The rule in words, with trains counted from 1. Its stations must be on the line.
    pub(crate) fn describe(&self, names: &[String]) -> String {
        match *self {
            Self::MustStop { station } => format!("every train must stop at {}", names[station]),
            Self::MinTrains { station, trains } => {
                format!("at least {} must stop at {}", count(trains, "train"), names[station])
            }
            Self::MinDirect { from, to, trains } => {
                format!("at least {} must stop at both {} and {}", count(trains, "train"), names[from], names[to])
            }
            Self::TrainStops { train, station } => format!("train {} must stop at {}", train + 1, names[station]),
            Self::TrainPasses { train, station } => format!("train {} must pass {}", train + 1, names[station]),
            Self::TrainKeeps { train, .. } => format!("train {} keeps its stops", train + 1),
            Self::NoAllStop => "no train need stop everywhere".to_owned(),
        }
    }

    /// The one train that it is about, if it is about one.
    pub(crate) fn train(&self) -> Option<usize> {
        match *self {
            Self::TrainStops { train, .. } | Self::TrainPasses { train, .. } | Self::TrainKeeps { train, .. } => {
                Some(train)
            }
            Self::MustStop { .. } | Self::MinTrains { .. } | Self::MinDirect { .. } | Self::NoAllStop => None,
        }
    }

    /// The stations that it names.
    pub(crate) fn stations(&self) -> Vec<usize> {
        match *self {
            Self::MustStop { station }
            | Self::MinTrains { station, .. }
            | Self::TrainStops { station, .. }
            | Self::TrainPasses { station, .. } => vec![station],
            Self::MinDirect { from, to, .. } => vec![from, to],
            Self::TrainKeeps { stops, .. } => stops.iter().collect(),
            Self::NoAllStop => Vec::new(),
        }
    }

    /// Where it makes this train stop, and where it makes it pass.
    pub(crate) fn asks_of(&self, train: usize, ends: Stops) -> (Stops, Stops) {
        let (none, only) = (Stops::default(), |station| Stops::from_iter([station]));
        match *self {
            _ if self.train().is_some_and(|own| own != train) => (none, none),
            Self::MustStop { station } => (only(station) & ends.span(), none),
            Self::TrainStops { station, .. } => (only(station), none),
            Self::TrainPasses { station, .. } => (none, only(station)),
            Self::TrainKeeps { stops, .. } => (stops, ends.span() - stops),
            Self::MinTrains { .. } | Self::MinDirect { .. } | Self::NoAllStop => (none, none),
        }
    }

    /// The same rule with a pair's stations in line order, so that equal rules compare equal.
    pub(crate) fn in_line_order(self) -> Self {
        match self {
            Self::MinDirect { from, to, trains } => Self::MinDirect { from: from.min(to), to: from.max(to), trains },
            other => other,
        }
    }

    /// Numbers that, with its key, identify the rule in a hash.
    pub(crate) fn numbers(&self) -> Vec<usize> {
        let least = match *self {
            Self::MinTrains { trains, .. } | Self::MinDirect { trains, .. } => Some(trains),
            _ => None,
        };
        self.train().into_iter().chain(least).chain(self.stations()).collect()
    }
}
