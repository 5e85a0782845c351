//! The five demand families. The paper does not give its own, so these are fixed here for good.

use std::str::FromStr;

use crate::problem::{Demand, MAX_STATIONS, pairs};
use crate::support::error::{Error, Result};
use crate::support::rng::Rng;
use crate::support::text::quoted;

/// A shape of demand: Q(r,s) = round(100 · w(r) · w(s) · u / d), with u uniform in [0.8, 1.2] for each
/// pair. The weights w and the distance d are 1 unless the family says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// All stations alike.
    Uniform,
    /// Each w a whole number from 1 to 10, and d = s − r.
    Gravity,
    /// w = 10 at the first station.
    OneEnd,
    /// w = 5 at both ends.
    TwoEnds,
    /// w = 5 at both ends and in the middle.
    ThreeHubs,
}

impl Family {
    pub(crate) const ALL: [Self; 5] = [Self::Uniform, Self::Gravity, Self::OneEnd, Self::TwoEnds, Self::ThreeHubs];

    /// The name used in files and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
            Self::Gravity => "gravity",
            Self::OneEnd => "one-end",
            Self::TwoEnds => "two-ends",
            Self::ThreeHubs => "three-hubs",
        }
    }

    /// Draws the demand of a line.
    pub fn demand(self, stations: usize, seed: u64) -> Result<Demand> {
        if !(2..=MAX_STATIONS).contains(&stations) {
            return Err(Error::Invalid(format!("a line needs 2 to {MAX_STATIONS} stations, not {stations}")));
        }
        let mut rng = Rng::new(seed);
        let weight = |station: usize| {
            let is_end = station == 0 || station == stations - 1;
            match self {
                Self::Gravity => 1.0 + rng.below(10) as f64,
                Self::OneEnd if station == 0 => 10.0,
                Self::TwoEnds | Self::ThreeHubs if is_end => 5.0,
                Self::ThreeHubs if station == stations / 2 => 5.0,
                _ => 1.0,
            }
        };
        let weights: Vec<f64> = (0..stations).map(weight).collect();
        let mut matrix = vec![vec![0.0; stations]; stations];
        for (r, s) in pairs(stations) {
            let distance = if self == Self::Gravity { (s - r) as f64 } else { 1.0 };
            matrix[r][s] = (100.0 * weights[r] * weights[s] * (0.8 + 0.4 * rng.unit()) / distance).round();
        }
        Demand::new((1..=stations).map(|number| format!("S{number:02}")), &matrix)
    }
}

impl FromStr for Family {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match Self::ALL.into_iter().find(|family| family.name() == name) {
            Some(family) => Ok(family),
            None => {
                let known = Self::ALL.map(Self::name).join(", ");
                Err(Error::Invalid(format!("there is no family {}; choose from {known}", quoted(name))))
            }
        }
    }
}
