//! Scoring the many patterns that an endgame meets, of which nearly all are worse than the incumbent.

use crate::cost::{Evaluator, improves};
use crate::exact::incumbent::Incumbent;
use crate::problem::{Instance, MAX_TRAINS, Pattern, Stops};

pub(super) struct Scorer<'a> {
    instance: &'a Instance,
    /// It is made when first needed, since many searches have no endgame.
    evaluator: Option<Evaluator<'a>>,
}

impl<'a> Scorer<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self { instance, evaluator: None }
    }

    /// `trains` are all the trains, in any order.
    pub fn offer(&mut self, trains: &[Stops], best: &mut Incumbent) {
        let instance = self.instance;
        let evaluator = self.evaluator.get_or_insert_with(|| Evaluator::new(instance));
        // Trains with the same ends cost the same in any order.
        let mut is_taken = [false; MAX_TRAINS];
        let place = |&stops: &Stops| {
            let fits = |&train: &usize| !is_taken[train] && instance.ends(train) == stops.ends();
            let train = (0..trains.len()).find(fits).expect("each set has a train with its ends");
            is_taken[train] = true;
            (train, stops)
        };
        evaluator.set_trial(trains.iter().map(place));
        if instance.quotas().hold(evaluator.trial()) && !improves(best.z, evaluator.score_trial()) {
            let pattern = Pattern::new(instance.stations(), evaluator.trial().to_vec());
            best.offer(instance, instance.check(&pattern).expect("the sets keep their freedoms and the quotas"));
        }
    }
}
