//! The Metropolis walk that the annealing searches share.

use std::sync::LazyLock;

use super::moves::{self, Draws};
use crate::problem::Pattern;
use crate::search::Search;

/// Quantiles of the exponential distribution. A move is taken if it raises Z by less than one of these
/// times the temperature, which is the Metropolis rule without a logarithm for each move.
static EXPONENTIAL: LazyLock<[f64; 1024]> =
    LazyLock::new(|| std::array::from_fn(|i| -libm::log((i as f64 + 0.5) / 1024.0)));

/// The moves proposed for each decision in [`polish`]. Nearly every kind of move is then tried everywhere.
const POLISH_STEPS: u64 = 100;

pub(crate) struct Walk {
    /// Every (train, station) at which there is a choice.
    decisions: Vec<(usize, usize)>,
}

impl Walk {
    pub fn new(search: &Search) -> Self {
        let of_train = |train| search.choices(train).iter().map(move |station| (train, station));
        Self { decisions: (0..search.instance().trains()).flat_map(of_train).collect() }
    }

    /// The median change in Z from adding or dropping one stop, near a local optimum. Temperatures are
    /// given in this unit, which makes them independent of the demand's.
    pub fn scale(&self, search: &mut Search) -> f64 {
        let start = search.random_pattern();
        search.set(&start);
        let mut changes = Vec::new();
        // The first pass descends towards a local optimum, and the second measures there.
        for _ in 0..2 {
            changes.clear();
            for &(train, station) in &self.decisions {
                if search.exhausted() {
                    break;
                }
                let rise = search.try_move(&[(train, search.stops(train).toggled(station))]) - search.z();
                if rise < 0.0 {
                    search.accept();
                }
                changes.extend((rise != 0.0 && rise.is_finite()).then_some(rise.abs()));
            }
        }
        changes.sort_by(f64::total_cmp);
        changes.get(changes.len() / 2).copied().unwrap_or(0.0)
    }

    /// Proposes `steps` moves while the temperature falls geometrically, from `hot` to `hot × ratio`.
    pub fn cool(&self, search: &mut Search, hot: f64, ratio: f64, steps: u64) {
        if self.decisions.is_empty() {
            return;
        }
        let factor = libm::pow(ratio, 1.0 / steps as f64);
        let mut temperature = hot;
        for _ in 0..steps {
            if search.exhausted() {
                return;
            }
            let mut draws = Draws::new(search.rng());
            let limit = search.z() + temperature * EXPONENTIAL[draws.below(EXPONENTIAL.len())];
            let (train, station) = self.decisions[draws.below(self.decisions.len())];
            if moves::try_random(search, &mut draws, train, station, limit).is_some() {
                search.accept();
            }
            temperature *= factor;
        }
    }
}

/// The best pattern that a short walk from `start` reaches, taking no move for the worse.
pub(crate) fn polish(search: &mut Search, start: &Pattern) -> Pattern {
    search.set(start);
    let steps = POLISH_STEPS * search.instance().decisions() as u64;
    Walk::new(search).cool(search, 0.0, 1.0, steps);
    search.best()
}
