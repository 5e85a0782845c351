//! Scoring every stop set of one train.

use super::Search;
use crate::cost::{Response, improves, stop_count};
use crate::problem::{Model, Stops, pairs};

/// With no more open stations than this, listing the sets is quicker than searching them.
const FEW_STATIONS: usize = 6;
/// Past this many equally good sets, one of them stands for all.
const MOST_TIES: usize = 1024;

impl Search<'_> {
    /// Calls `visit` with stop sets of `train` from `must` to `may` and their Z, in rising order. The
    /// best sets are among them if they improve on the current pattern, unless the budget ends first.
    pub(crate) fn try_train(&mut self, train: usize, must: Stops, may: Stops, mut visit: impl FnMut(Stops, f64)) {
        if (may - must).len() <= FEW_STATIONS || *self.instance.model() != Model::StopCount {
            return self.try_train_plainly(train, must, may, visit);
        }
        for stops in self.best_responses(train, must, may).unwrap_or_default() {
            visit(stops, self.try_move(&[(train, stops)]));
        }
    }

    pub(crate) fn try_train_plainly(
        &mut self,
        train: usize,
        must: Stops,
        may: Stops,
        mut visit: impl FnMut(Stops, f64),
    ) {
        for subset in (may - must).subsets() {
            if self.exhausted() {
                break;
            }
            visit(must | subset, self.try_move(&[(train, must | subset)]));
        }
    }

    fn best_responses(&mut self, train: usize, must: Stops, may: Stops) -> Option<Vec<Stops>> {
        let (m, trips) = (self.instance.stations(), self.instance.demand().by_pair());
        let others = || self.evaluator.trains().iter().enumerate().filter(|other| other.0 != train);
        let level = |(r, s)| others().filter_map(|(_, &stops)| stop_count(stops, r, s)).min().unwrap_or(0) as f64;
        let levels: Vec<f64> = pairs(m).map(level).collect();
        let response = Response::new(m, must, may, trips, &levels, &mut self.meter)?;
        let (gain, best) = response.best();
        if !improves(self.try_move(&[(train, best)]), self.z()) {
            return None;
        }
        let ties = response.above(gain - 1e-9 * (gain + self.z()), MOST_TIES, &mut self.meter);
        Some(ties.unwrap_or(vec![best]))
    }
}
