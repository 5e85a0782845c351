//! Random moves, and the Metropolis walk over them that the annealing searches share.

use std::sync::LazyLock;

use crate::{Instance, Pattern, Search, Stops};

/// Quantiles of the exponential distribution. A move is taken if it raises Z by less than one of these
/// times the temperature, which is the Metropolis rule without a logarithm for each move.
static EXPONENTIAL: LazyLock<[f64; 1024]> =
    LazyLock::new(|| std::array::from_fn(|i| -libm::log((i as f64 + 0.5) / 1024.0)));

/// Several small draws from one random word.
struct Draws(u64);

impl Draws {
    #[inline]
    fn below(&mut self, n: usize) -> usize {
        let wide = u128::from(self.0) * n as u128;
        self.0 = wide as u64;
        (wide >> 64) as usize
    }
}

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
                changes.extend((rise != 0.0).then_some(rise.abs()));
            }
        }
        changes.sort_by(f64::total_cmp);
        changes.get(changes.len() / 2).copied().unwrap_or(0.0)
    }

    /// Proposes `steps` moves while the temperature falls geometrically, from `hot` to `hot × ratio`.
    pub fn cool(&self, search: &mut Search, hot: f64, ratio: f64, steps: u64) {
        let factor = libm::pow(ratio, 1.0 / steps as f64);
        let mut temperature = hot;
        for _ in 0..if self.decisions.is_empty() { 0 } else { steps } {
            if search.exhausted() {
                return;
            }
            let mut draws = Draws(search.rng().bits());
            let limit = search.z() + temperature * EXPONENTIAL[draws.below(EXPONENTIAL.len())];
            if self.propose(search, &mut draws, limit).is_some() {
                search.accept();
            }
            temperature *= factor;
        }
    }

    /// Tries a random move, and returns its Z if it changes something and stays within `limit`.
    ///
    /// Most moves keep each train's number of stops. Under the passenger model good patterns give the trains
    /// equal stop rates, so that none is overtaken, and a move that upsets this is seldom taken.
    #[inline]
    fn propose(&self, search: &mut Search, draws: &mut Draws, limit: f64) -> Option<f64> {
        let (train, station) = self.decisions[draws.below(self.decisions.len())];
        let stops = search.stops(train);
        let target = match draws.below(32) {
            // Add or drop a stop.
            0..5 => return search.try_move_within(&[(train, stops.toggled(station))], limit),
            // Move a stop to a station nearby, or to any.
            5..13 => station + [1, 1, 2, 3][draws.below(4)],
            13..15 => draws.below(search.instance().stations()),
            _ => return swap(search, draws, train, station, limit),
        };
        if !search.choices(train).contains(target) || stops.contains(target) == stops.contains(station) {
            return None;
        }
        search.try_move_within(&[(train, stops.toggled(station).toggled(target))], limit)
    }
}

/// Tries a move in which `train` and another swap some of their stops, from `station` on.
#[inline]
fn swap(search: &mut Search, draws: &mut Draws, train: usize, station: usize, limit: f64) -> Option<f64> {
    let free = search.instance().free_trains();
    let other = free[draws.below(free.len() - 1)];
    let other = if other == train { free[free.len() - 1] } else { other };
    let stops = search.stops(train);
    let differing = (stops ^ search.stops(other)) & search.choices(train) & search.choices(other);
    let onward = differing - Stops::before(station);
    let up_to = |end: usize| onward & Stops::before(end);
    let swapped = match draws.below(17) {
        // At one station, over a short stretch, or to the end of the line.
        0..2 => up_to(station + 1),
        2..5 => up_to(station + 2 + draws.below(4)),
        5 => onward,
        _ if !onward.contains(station) => return None,
        // As far as it takes for both to keep their numbers of stops.
        6..12 => {
            let mut lead = 0;
            let mut level = onward.iter().filter(|&next| {
                lead += if stops.contains(next) { 1 } else { -1 };
                lead == 0
            });
            up_to(level.nth([0, 0, 0, 0, 0, 1, 1, 2][draws.below(8)])? + 1)
        }
        // One stop each way.
        _ => {
            let opposite = if stops.contains(station) { onward - stops } else { onward & stops };
            let second = opposite.iter().nth(draws.below(opposite.len().min(4)))?;
            Stops::default().toggled(station).toggled(second)
        }
    };
    if swapped.is_empty() {
        return None;
    }
    search.try_move_within(&[(train, stops ^ swapped), (other, search.stops(other) ^ swapped)], limit)
}

/// A pattern at least as good as `start`, from a short walk that takes no move for the worse.
pub(crate) fn polish(instance: &Instance, start: &Pattern) -> Pattern {
    let mut search = Search::new(instance, 0);
    search.set(start);
    Walk::new(&search).cool(&mut search, 0.0, 1.0, 100 * instance.decisions() as u64);
    search.best()
}
