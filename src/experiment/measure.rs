//! The figures on which heuristics can be compared.

use std::fmt;
use std::str::FromStr;

use crate::support::error::{Cause, Error, Result, bail};
use crate::support::text::quoted;

/// What a run is judged by. It is read and printed as `index` or `gap`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Measure {
    /// 100 × (Z_max − Z) / (Z_max − Z_min), as in the paper. Higher is better.
    Index,
    /// 100 × (Z − Z_min) / Z_min, which tells strong heuristics apart. Lower is better.
    Gap,
}

impl Measure {
    pub(crate) const ALL: [Self; 2] = [Self::Index, Self::Gap];

    fn name(self) -> &'static str {
        match self {
            Self::Index => "index",
            Self::Gap => "gap",
        }
    }

    /// Its name in a sentence.
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Index => "Index",
            Self::Gap => "gap",
        }
    }

    /// A score, turned so that higher is better.
    pub(crate) fn merit(self, score: f64) -> f64 {
        match self {
            Self::Index => score,
            Self::Gap => 0.0 - score,
        }
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Measure {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let Some(measure) = Self::ALL.into_iter().find(|measure| measure.name().eq_ignore_ascii_case(text)) else {
            let names = Self::ALL.map(Self::name);
            bail!(Cause::unknown(text, names) => "there is no measure {}; choose {}", quoted(text), names.join(" or "));
        };
        Ok(measure)
    }
}
