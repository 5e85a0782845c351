//! The cost models' settings. What they mean is in `cost/objective.rs`.

use super::pairs::pairs;
use crate::support::error::{Error, Result, bail};
use crate::support::message::Setting;

/// What a pattern costs its travellers.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Model {
    /// Each trip pays the fewest intermediate stops among its trains (equations 4-1 to 4-3).
    #[default]
    StopCount,
    /// Each trip pays minutes of stopping, being overtaken and waiting (equations 3-1 to 3-6).
    Passenger(Passenger),
}

/// The share of travellers who turn up at random.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Gamma {
    Line(f64),
    ByPair(Vec<f64>),
}

/// The passenger model's settings.
#[derive(Clone, Debug, PartialEq)]
pub struct Passenger {
    pub(crate) gamma: Gamma,
    pub(crate) cycle: f64,
    pub(crate) stop_loss: f64,
    pub(crate) overtake_loss: f64,
}

/// Most timetables repeat every hour.
pub(crate) const CYCLE: f64 = 60.0;
/// The paper says 4 to 5 minutes.
pub(crate) const STOP_LOSS: f64 = 4.5;
/// The paper gives none. This is two headways of 2 minutes, less the 1 minute that the train stands anyway.
const OVERTAKE_LOSS: f64 = 3.0;
/// Times are minutes; anything longer than a week is a mistake of units.
const LONGEST: f64 = 10_080.0;

impl Passenger {
    /// The model in which the share `gamma` of travellers turn up at random and the rest plan ahead.
    /// The cycle is 60 minutes, a stop costs 4.5 and being overtaken 3.
    pub fn new(gamma: f64) -> Result<Self> {
        Self::for_line(gamma).map_err(Error::as_released)
    }

    pub(crate) fn for_line(gamma: f64) -> Result<Self> {
        if !(0.0..=1.0).contains(&gamma) {
            bail!("gamma is {gamma}; it is a share, from 0 to 1");
        }
        Ok(Self { gamma: Gamma::Line(gamma + 0.0), cycle: CYCLE, stop_loss: STOP_LOSS, overtake_loss: OVERTAKE_LOSS })
    }

    /// The model with a gamma for each pair: a square matrix, symmetric or with one triangle all 0.
    pub fn by_pair(gamma: &[Vec<f64>]) -> Result<Self> {
        Self::from_matrix(gamma).map_err(Error::as_released)
    }

    pub(crate) fn from_matrix(gamma: &[Vec<f64>]) -> Result<Self> {
        let m = gamma.len();
        for (r, row) in (1..).zip(gamma) {
            if row.len() != m {
                bail!("gamma row {r} has {} values, but the matrix has {m} rows", row.len());
            }
            if let Some(s) = row.iter().position(|share| !(0.0..=1.0).contains(share)) {
                bail!("gamma row {r}, column {} is {}; it is a share, from 0 to 1", s + 1, row[s]);
            }
        }
        let triangular = pairs(m).all(|(r, s)| gamma[s][r] == 0.0) || pairs(m).all(|(r, s)| gamma[r][s] == 0.0);
        if !triangular && let Some((r, s)) = pairs(m).find(|&(r, s)| gamma[r][s] != gamma[s][r]) {
            bail!("gamma row {}, column {} differs from its mirror image; a pair has one gamma", r + 1, s + 1);
        }
        let shares = pairs(m).map(|(r, s)| gamma[r][s].max(gamma[s][r])).collect();
        Ok(Self { gamma: Gamma::ByPair(shares), ..Self::new(0.0)? })
    }

    /// Sets the cycle, the loss at a stop and the loss when overtaken, in minutes.
    pub fn with_times(self, cycle: f64, stop_loss: f64, overtake_loss: f64) -> Result<Self> {
        self.timed(cycle, stop_loss, overtake_loss).map_err(Error::as_released)
    }

    pub(crate) fn timed(self, cycle: f64, stop_loss: f64, overtake_loss: f64) -> Result<Self> {
        check_minutes("cycle", cycle, 0.001)?;
        check_minutes("stop_loss", stop_loss, 0.0)?;
        check_minutes("overtake_loss", overtake_loss, 0.0)?;
        Ok(Self { cycle, stop_loss, overtake_loss, ..self })
    }

    /// The gamma of the pair at this position of [`pairs`].
    pub(crate) fn share(&self, pair: usize) -> f64 {
        match &self.gamma {
            Gamma::Line(share) => *share,
            Gamma::ByPair(shares) => shares[pair],
        }
    }

    /// `0.5`, or `by pair`.
    pub(crate) fn gamma_label(&self) -> String {
        match &self.gamma {
            Gamma::Line(share) => share.to_string(),
            Gamma::ByPair(_) => "by pair".to_owned(),
        }
    }

    /// The three times, in words.
    pub(crate) fn times_label(&self) -> String {
        format!("cycle {} min, stop loss {} min, overtake loss {} min", self.cycle, self.stop_loss, self.overtake_loss)
    }
}

/// Checks the time that the setting with this key gives.
pub(crate) fn check_minutes(key: &'static str, minutes: f64, least: f64) -> Result<()> {
    if !(least..=LONGEST).contains(&minutes) {
        let name = key.replace('_', " ");
        bail!("the {name} ({}) is {minutes}; it must be from {least} to {LONGEST} minutes", Setting(key));
    }
    Ok(())
}
