//! The random moves of the annealing searches and of tabu search.
//!
//! Most keep each train's number of stops. Under the passenger model good patterns give the trains equal stop
//! rates, so that none is overtaken, and a move that upsets this is seldom taken.
//!
//! The shares of the kinds were tuned on generated lines of 35 stations. Results are not sensitive to them, but
//! any change alters every run.

use stopbench::{Instance, Rng, Search, Stops};

/// New stops for one train or two.
pub(crate) struct Move {
    changes: [(usize, Stops); 2],
    trains: usize,
}

impl Move {
    #[inline(always)]
    pub fn of_one(train: usize, stops: Stops) -> Self {
        Self { changes: [(train, stops); 2], trains: 1 }
    }

    #[inline(always)]
    pub fn of_two(one: (usize, Stops), other: (usize, Stops)) -> Self {
        Self { changes: [one, other], trains: 2 }
    }

    #[inline(always)]
    pub fn changes(&self) -> &[(usize, Stops)] {
        &self.changes[..self.trains]
    }
}

/// Where the trains of a problem may stop or pass.
pub(crate) struct Choices {
    by_train: Vec<Stops>,
    /// Every (train, station) at which there is a choice.
    pub decisions: Vec<(usize, usize)>,
}

impl Choices {
    pub fn of(instance: &Instance) -> Self {
        let by_train: Vec<Stops> = (0..instance.trains()).map(|train| instance.choices(train)).collect();
        let of_train = |train: usize| by_train[train].iter().map(move |station| (train, station));
        Self { decisions: (0..by_train.len()).flat_map(of_train).collect(), by_train }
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
enum Kind {
    AddOrDrop,
    /// A stop moves to a station nearby, or to any.
    ShiftNearby,
    ShiftAnywhere,
    /// Two trains swap some of their stops.
    Swap,
}

const KINDS: [(Kind, usize); 4] =
    [(Kind::AddOrDrop, 5), (Kind::ShiftNearby, 8), (Kind::ShiftAnywhere, 2), (Kind::Swap, 17)];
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

/// A random move from the search's current pattern, unless the one that was drawn would change nothing.
#[inline(always)]
pub(crate) fn draw(search: &Search, choices: &Choices, draws: &mut Draws) -> Option<Move> {
    let (train, station) = draws.pick(&choices.decisions);
    let stops = search.stops(train);
    let target = match draws.kind(KINDS) {
        Kind::AddOrDrop => return Some(Move::of_one(train, stops.toggled(station))),
        Kind::ShiftNearby => station + draws.pick(&NEARBY),
        Kind::ShiftAnywhere => draws.below(search.instance().stations()),
        Kind::Swap => return draw_swap(search, choices, draws, train, station),
    };
    let is_a_shift = choices.by_train[train].contains(target) && stops.contains(target) != stops.contains(station);
    is_a_shift.then(|| Move::of_one(train, stops.toggled(station).toggled(target)))
}

#[inline(always)]
fn draw_swap(search: &Search, choices: &Choices, draws: &mut Draws, train: usize, station: usize) -> Option<Move> {
    let free = search.instance().free_trains();
    let drawn = free[draws.below(free.len() - 1)];
    let other = if drawn == train { free[free.len() - 1] } else { drawn };
    let stops = search.stops(train);
    let differing = (stops ^ search.stops(other)) & choices.by_train[train] & choices.by_train[other];
    let swapped = stations_to_swap(draws, stops, differing - Stops::before(station), station)?;
    (!swapped.is_empty()).then_some(Move::of_two((train, stops ^ swapped), (other, search.stops(other) ^ swapped)))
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
