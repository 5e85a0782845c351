//! The random moves of the annealing searches.
//!
//! Most keep each train's number of stops. Under the passenger model good patterns give the trains equal stop
//! rates, so that none is overtaken, and a move that upsets this is seldom taken.
//!
//! The shares of the kinds were tuned on generated lines of 35 stations. Results are not sensitive to them, but
//! any change alters every run.

use crate::problem::{Instance, Stops};
use crate::search::Search;
use crate::support::rng::Rng;

/// A current pattern on which moves can be tried. The methods are those of [`Search`].
pub(crate) trait Ground {
    fn instance(&self) -> &Instance;
    fn stops(&self, train: usize) -> Stops;
    fn choices(&self, train: usize) -> Stops;
    fn try_move_within(&mut self, changes: &[(usize, Stops)], limit: f64) -> Option<f64>;
}

impl Ground for Search<'_> {
    fn instance(&self) -> &Instance {
        Search::instance(self)
    }

    fn stops(&self, train: usize) -> Stops {
        Search::stops(self, train)
    }

    fn choices(&self, train: usize) -> Stops {
        Search::choices(self, train)
    }

    fn try_move_within(&mut self, changes: &[(usize, Stops)], limit: f64) -> Option<f64> {
        Search::try_move_within(self, changes, limit)
    }
}

/// Several small draws from one random word.
pub(crate) struct Draws(u64);

impl Draws {
    #[inline]
    pub fn new(rng: &mut Rng) -> Self {
        Self(rng.bits())
    }

    #[inline]
    pub fn below(&mut self, n: usize) -> usize {
        let wide = u128::from(self.0) * n as u128;
        self.0 = wide as u64;
        (wide >> 64) as usize
    }

    #[inline]
    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// One of the kinds, each as often as its share says.
    #[inline]
    pub fn kind<T: Copy, const N: usize>(&mut self, shares: [(T, usize); N]) -> T {
        let mut draw = self.below(shares.iter().map(|(_, share)| share).sum());
        for (kind, share) in shares {
            if draw < share {
                return kind;
            }
            draw -= share;
        }
        unreachable!("the draw is below the sum of the shares")
    }
}

#[derive(Clone, Copy)]
enum Move {
    AddOrDrop,
    /// A stop moves to a station nearby, or to any.
    ShiftNearby,
    ShiftAnywhere,
    /// Two trains swap some of their stops.
    Swap,
}

const MOVES: [(Move, usize); 4] =
    [(Move::AddOrDrop, 5), (Move::ShiftNearby, 8), (Move::ShiftAnywhere, 2), (Move::Swap, 17)];
const NEARBY: [usize; 4] = [1, 1, 2, 3];

/// Where two trains swap their stops, from the chosen station on.
#[derive(Clone, Copy)]
enum Swap {
    OneStation,
    ShortStretch,
    ToTheEnd,
    /// As far as it takes for both to keep their numbers of stops.
    Balanced,
    /// One stop each way.
    Pair,
}

const SWAPS: [(Swap, usize); 5] =
    [(Swap::OneStation, 2), (Swap::ShortStretch, 3), (Swap::ToTheEnd, 1), (Swap::Balanced, 6), (Swap::Pair, 5)];
/// A short stretch has 2 stations and up to this many more, less one.
const STRETCH_LENGTHS: usize = 4;
/// How many balanced stretches are passed over before one is taken: mostly none.
const BALANCES_SKIPPED: [usize; 8] = [0, 0, 0, 0, 0, 1, 1, 2];
/// The second stop of a pair is one of the next few.
const PAIR_REACH: usize = 4;

/// Tries a random move of a train at a station, and returns its Z if it changes something and is within `limit`.
#[inline(always)]
pub(crate) fn try_random(
    search: &mut impl Ground,
    draws: &mut Draws,
    train: usize,
    station: usize,
    limit: f64,
) -> Option<f64> {
    let stops = search.stops(train);
    let target = match draws.kind(MOVES) {
        Move::AddOrDrop => return search.try_move_within(&[(train, stops.toggled(station))], limit),
        Move::ShiftNearby => station + draws.pick(&NEARBY),
        Move::ShiftAnywhere => draws.below(search.instance().stations()),
        Move::Swap => return try_swap(search, draws, train, station, limit),
    };
    if !search.choices(train).contains(target) || stops.contains(target) == stops.contains(station) {
        return None;
    }
    search.try_move_within(&[(train, stops.toggled(station).toggled(target))], limit)
}

#[inline(always)]
fn try_swap(search: &mut impl Ground, draws: &mut Draws, train: usize, station: usize, limit: f64) -> Option<f64> {
    let free = search.instance().free_trains();
    let drawn = free[draws.below(free.len() - 1)];
    let other = if drawn == train { free[free.len() - 1] } else { drawn };
    let stops = search.stops(train);
    let differing = (stops ^ search.stops(other)) & search.choices(train) & search.choices(other);
    let swapped = stations_to_swap(draws, stops, differing - Stops::before(station), station)?;
    if swapped.is_empty() {
        return None;
    }
    search.try_move_within(&[(train, stops ^ swapped), (other, search.stops(other) ^ swapped)], limit)
}

/// Some of `onward`, the stations from `station` on at which just one of the two trains stops.
#[inline(always)]
fn stations_to_swap(draws: &mut Draws, stops: Stops, onward: Stops, station: usize) -> Option<Stops> {
    let up_to = |end: usize| onward & Stops::before(end);
    match draws.kind(SWAPS) {
        Swap::OneStation => Some(up_to(station + 1)),
        Swap::ShortStretch => Some(up_to(station + 2 + draws.below(STRETCH_LENGTHS))),
        Swap::ToTheEnd => Some(onward),
        Swap::Balanced | Swap::Pair if !onward.contains(station) => None,
        Swap::Balanced => Some(up_to(balance(stops, onward, draws.pick(&BALANCES_SKIPPED))? + 1)),
        Swap::Pair => {
            let opposite = if stops.contains(station) { onward - stops } else { onward & stops };
            let second = opposite.iter().nth(draws.below(opposite.len().min(PAIR_REACH)))?;
            Some(Stops::default().toggled(station).toggled(second))
        }
    }
}

/// A station of `differing` up to which both trains have made equally many stops, after `skipped` such stations.
#[inline(always)]
fn balance(stops: Stops, differing: Stops, mut skipped: usize) -> Option<usize> {
    let mut lead = 0;
    for station in differing.iter() {
        lead += if stops.contains(station) { 1 } else { -1 };
        if lead == 0 {
            if skipped == 0 {
                return Some(station);
            }
            skipped -= 1;
        }
    }
    None
}
