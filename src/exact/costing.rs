//! A cost model in the one form that every bound works with. Nothing else in `exact` looks at the model.
//!
//! A ride costs its intermediate stops times its train's *loss* at a stop. Travellers who plan ahead pay the
//! cheapest ride. Those who turn up at random also wait. Stop counts are the special case in which every loss
//! is 1 and everybody plans ahead.

use crate::cost::{stop_losses, waiting_cost};
use crate::problem::{Instance, MAX_TRAINS, Model, Passenger, Stops};

#[derive(Clone, Copy)]
pub(super) struct Costing<'a> {
    /// `None` under stop counts.
    passenger: Option<&'a Passenger>,
    /// The loss of a train that is never overtaken. No train's is less.
    pub least_loss: f64,
    /// The minutes in which the trains repeat. It matters only to travellers who turn up at random.
    pub cycle: f64,
    /// Whether every score is a whole number.
    pub is_whole: bool,
}

impl<'a> Costing<'a> {
    pub fn of(instance: &'a Instance) -> Self {
        match instance.model() {
            Model::StopCount => {
                Self { passenger: None, least_loss: 1.0, cycle: 1.0, is_whole: instance.demand().is_whole() }
            }
            Model::Passenger(model) => {
                Self { passenger: Some(model), least_loss: model.stop_loss, cycle: model.cycle, is_whole: false }
            }
        }
    }

    pub fn counts_stops(&self) -> bool {
        self.passenger.is_none()
    }

    /// The share of a pair's travellers who turn up at random.
    pub fn random_share(&self, pair: usize) -> f64 {
        self.passenger.map_or(0.0, |model| model.share(pair))
    }

    /// Each of these trains' loss at a stop.
    pub fn losses(&self, trains: &[Stops]) -> [f64; MAX_TRAINS] {
        self.passenger.map_or([self.least_loss; MAX_TRAINS], |model| stop_losses(model, trains))
    }

    /// About the share by which a train's loss grows for each train that overtakes it.
    pub fn overtaking(&self) -> f64 {
        self.passenger.map_or(0.0, |model| model.overtake_loss / model.cycle)
    }

    /// What a trip pays on average, given the costs of its rides. There must be at least one.
    pub fn trip_cost(&self, pair: usize, rides: &mut [f64]) -> f64 {
        rides.sort_by(f64::total_cmp);
        match self.random_share(pair) {
            0.0 => rides[0],
            share => share * waiting_cost(self.cycle, rides) + (1.0 - share) * rides[0],
        }
    }
}
