//! The Metropolis walk that the annealing searches share.

use std::sync::LazyLock;

use super::moves::{self, Draws};
use crate::problem::{Instance, Pattern};
use crate::search::{Budget, Search};
use crate::support::control::Control;

/// Quantiles of the exponential distribution. A move is taken if it raises Z by less than one of these
/// times the temperature, which is the Metropolis rule without a logarithm for each move.
static EXPONENTIAL: LazyLock<[f64; 1024]> =
    LazyLock::new(|| std::array::from_fn(|i| -libm::log((i as f64 + 0.5) / 1024.0)));

/// A draw from the exponential distribution, given 64 random bits.
#[inline]
pub(crate) fn exponential(bits: u64) -> f64 {
    EXPONENTIAL[bits as usize % EXPONENTIAL.len()]
}

/// Every (train, station) at which there is a choice.
pub(super) fn decisions(instance: &Instance) -> Vec<(usize, usize)> {
    let of_train = |train| instance.choices(train).iter().map(move |station| (train, station));
    (0..instance.trains()).flat_map(of_train).collect()
}

/// The median size of those rises in Z that are neither zero nor against a rule.
pub(super) fn median(rises: Vec<f64>) -> f64 {
    let mut sizes: Vec<f64> = rises.into_iter().filter(|rise| *rise != 0.0 && rise.is_finite()).map(f64::abs).collect();
    sizes.sort_by(f64::total_cmp);
    sizes.get(sizes.len() / 2).copied().unwrap_or(0.0)
}

/// The moves proposed for each decision in [`polish`]. Nearly every kind of move is then tried everywhere.
const POLISH_STEPS: u64 = 100;

/// A cost on top of Z that is never negative, and so need be worked out only for a move whose Z would be taken.
pub(crate) trait Surcharge {
    /// That of the current pattern.
    fn current(&self) -> f64;

    /// Whether the move that was just tried, which has this Z, stays within `limit`. If so, it will be made.
    fn admits(&mut self, search: &mut Search, z: f64, limit: f64) -> bool;
}

struct NoSurcharge;

impl Surcharge for NoSurcharge {
    fn current(&self) -> f64 {
        0.0
    }

    fn admits(&mut self, _: &mut Search, _: f64, _: f64) -> bool {
        true
    }
}

pub(crate) struct Walk {
    decisions: Vec<(usize, usize)>,
}

impl Walk {
    pub fn new(search: &Search) -> Self {
        Self { decisions: decisions(search.instance()) }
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
                changes.push(rise);
            }
        }
        median(changes)
    }

    /// Proposes `steps` moves while the temperature falls geometrically, from `hot` to `hot × ratio`.
    pub fn cool(&self, search: &mut Search, hot: f64, ratio: f64, steps: u64) {
        self.cool_with(search, hot, ratio, steps, &mut NoSurcharge);
    }

    /// The same walk on Z plus a surcharge.
    #[inline]
    pub fn cool_with(&self, search: &mut Search, hot: f64, ratio: f64, steps: u64, extra: &mut impl Surcharge) {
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
            let limit = search.z() + extra.current() + temperature * EXPONENTIAL[draws.below(EXPONENTIAL.len())];
            let (train, station) = self.decisions[draws.below(self.decisions.len())];
            if let Some(z) = moves::try_random(search, &mut draws, train, station, limit)
                && extra.admits(search, z, limit)
            {
                search.accept();
            }
            temperature *= factor;
        }
    }
}

/// The best pattern that a short walk from `start` reaches, taking no move for the worse.
pub(crate) fn polish(instance: &Instance, start: &Pattern, control: &Control) -> Pattern {
    let search = &mut Search::within(instance, 0, Budget::default().meter(instance, false).left(), control);
    search.set(start);
    let steps = POLISH_STEPS * search.instance().decisions() as u64;
    Walk::new(search).cool(search, 0.0, 1.0, steps);
    search.best()
}
