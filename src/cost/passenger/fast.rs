//! The passenger model for the evaluator.

use super::estimate::{Estimator, MOST_TRAINS};
use super::kernels::{self, Travellers};
use super::plain::stop_losses;
use crate::cost::rows::{self, Block, Layout, in_blocks};
use crate::problem::{Demand, Passenger};

/// With rows no wider than this, an estimate costs as much as the score.
const WIDEST_UNESTIMATED: usize = 2;

#[derive(Clone)]
pub(in crate::cost) struct FastPassenger<'a> {
    model: &'a Passenger,
    travellers: Travellers,
    estimator: Option<Estimator>,
}

impl<'a> FastPassenger<'a> {
    pub fn new(model: &'a Passenger, demand: &Demand, trains: usize) -> Self {
        let by_pair = || demand.by_pair().iter().enumerate().map(|(pair, trips)| (trips, model.share(pair)));
        let planning = in_blocks(by_pair().map(|(trips, gamma)| trips * (1.0 - gamma)));
        let random = in_blocks(by_pair().map(|(trips, gamma)| trips * gamma));
        let travellers = Travellers { cycle: model.cycle, planning, random };
        let is_worthwhile = rows::width(demand.stations().len()) > WIDEST_UNESTIMATED && trains <= MOST_TRAINS;
        Self { model, estimator: is_worthwhile.then(|| Estimator::new(&travellers)), travellers }
    }

    pub fn score(&self, rows: &[Block], pattern: &Layout) -> f64 {
        kernels::score(rows, &pattern.starts, &stop_losses(self.model, &pattern.trains), &self.travellers)
    }

    /// About the Z of `trial`, if an estimate is cheaper than the score.
    pub fn estimate(&mut self, rows: &[Block], current: &Layout, trial: &Layout) -> Option<f64> {
        let estimator = self.estimator.as_mut()?;
        if !estimator.is_fresh() {
            estimator.refresh(rows, &current.starts, &stop_losses(self.model, &current.trains));
        }
        let mut trains = current.trains.iter().zip(&trial.trains);
        let keeps_rates = trains.all(|(old, new)| old == new || old.len() == new.len());
        let losses = if keeps_rates { None } else { Some(&stop_losses(self.model, &trial.trains)[..]) };
        Some(current.z + estimator.rise(rows, &current.starts, &trial.starts, losses))
    }

    /// To be called when `trial` becomes the current pattern.
    pub fn forget(&mut self, current: &Layout, trial: &Layout) {
        if let Some(estimator) = &mut self.estimator {
            estimator.forget(current.trains.iter().zip(&trial.trains).map(|(&old, &new)| (old ^ new).len()).sum());
        }
    }
}
