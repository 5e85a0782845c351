//! The moves of a [sweep](super::sweeps). Each begins by flipping one *decision*, which is one train's stop or pass at one
//! station, and may change more.

use stopbench::{Instance, Search, Stops};

use super::moves::{Draws, Move};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Flip,
    /// The train also flips its nearest opposite decision, so that a stop shifts along the line.
    ShiftUp,
    ShiftDown,
    /// The same with one of the next few.
    ShiftFar,
    /// Another train flips the other way, so that the stop passes from one to the other.
    HandOver,
    /// Two trains hand over one stop each way, so that both keep their numbers of stops.
    Exchange,
}

pub(super) const KINDS: [Kind; 6] =
    [Kind::Flip, Kind::ShiftUp, Kind::ShiftDown, Kind::ShiftFar, Kind::HandOver, Kind::Exchange];

/// Where a move needs a second train or station, it takes the most promising of this many random ones.
const CANDIDATES: usize = 3;
/// A far shift, and the second stop of an exchange, go to one of so many next stations that are open to them.
const SHIFT_REACH: usize = 8;
const EXCHANGE_REACH: usize = 4;

/// It draws the moves, and knows where the trains stop, and what each flip cost when it was last tried.
pub(super) struct Proposer {
    /// For each train, the stations where it has a choice.
    choices: Vec<Stops>,
    /// For each station, the trains that have a choice there, and those of them that stop: one bit each.
    choosing: Vec<u32>,
    stopping: Vec<u32>,
    /// By station and then by train.
    flip_rises: Vec<f64>,
}

impl Proposer {
    pub fn new(instance: &Instance) -> Self {
        let choices: Vec<Stops> = (0..instance.trains()).map(|train| instance.choices(train)).collect();
        Self {
            choosing: trains_by_station(instance, |train| choices[train]),
            stopping: Vec::new(),
            flip_rises: vec![0.0; instance.stations() * instance.trains()],
            choices,
        }
    }

    /// Takes in the search's current pattern.
    pub fn start_from(&mut self, search: &Search) {
        self.stopping = trains_by_station(search.instance(), |train| search.stops(train) & self.choices[train]);
    }

    /// To be called before the search makes this move.
    #[inline(always)]
    pub fn note_move(&mut self, search: &Search, made: &Move) {
        for &(train, stops) in made.changes() {
            for station in (search.stops(train) ^ stops).iter() {
                self.stopping[station] ^= 1 << train;
                self.note_flip(train, station, 0.0);
            }
        }
    }

    #[inline(always)]
    pub fn note_flip(&mut self, train: usize, station: usize, rise: f64) {
        self.flip_rises[station * self.choices.len() + train] = rise;
    }

    #[inline(always)]
    fn flip_rise(&self, train: usize, station: usize) -> f64 {
        self.flip_rises[station * self.choices.len() + train]
    }

    /// A move of this kind from the search's current pattern, if there is one.
    #[inline(always)]
    pub fn draw(
        &self,
        search: &Search,
        kind: Kind,
        (train, station): (usize, usize),
        draws: &mut Draws,
    ) -> Option<Move> {
        let stops = search.stops(train);
        let opposite = self.choices[train] & unlike(stops, station);
        let target = match kind {
            Kind::Flip => return Some(Move::of_one(train, stops.toggled(station))),
            Kind::ShiftUp => Onward::new(opposite, station, true).next()?,
            Kind::ShiftDown => Onward::new(opposite, station, false).next()?,
            Kind::ShiftFar => {
                let mut onward = Onward::new(opposite, station, draws.below(2) == 0);
                onward.next()?;
                promising(onward, onward.left.len().min(SHIFT_REACH), draws, |target| self.flip_rise(train, target))?
            }
            Kind::HandOver | Kind::Exchange => return self.draw_swap(search, kind, (train, station), draws),
        };
        Some(Move::of_one(train, stops.toggled(station).toggled(target)))
    }

    #[inline(always)]
    fn draw_swap(
        &self,
        search: &Search,
        kind: Kind,
        (train, station): (usize, usize),
        draws: &mut Draws,
    ) -> Option<Move> {
        let stops = search.stops(train);
        let unlike_trains = self.stopping[station] ^ if stops.contains(station) { self.choosing[station] } else { 0 };
        let others = Stops::from_bits(unlike_trains.into());
        let other = promising(others.iter(), others.len(), draws, |other| self.flip_rise(other, station))?;
        let mut swapped = Stops::default().toggled(station);
        if kind == Kind::Exchange {
            let differing = (stops ^ search.stops(other)) & self.choices[train] & self.choices[other];
            let onward = Onward::new(differing & unlike(stops, station), station, draws.below(2) == 0);
            let rise = |second| self.flip_rise(train, second) + self.flip_rise(other, second);
            swapped = swapped.toggled(promising(onward, onward.left.len().min(EXCHANGE_REACH), draws, rise)?);
        }
        Some(Move::of_two((train, stops ^ swapped), (other, search.stops(other) ^ swapped)))
    }
}

/// For each station, a bit for each train that has it among `stations(train)`.
fn trains_by_station(instance: &Instance, stations: impl Fn(usize) -> Stops) -> Vec<u32> {
    let mut trains = vec![0; instance.stations()];
    for train in 0..instance.trains() {
        stations(train).iter().for_each(|station| trains[station] |= 1 << train);
    }
    trains
}

/// The stations at which a train does the opposite of what it does at `station`.
#[inline(always)]
fn unlike(stops: Stops, station: usize) -> Stops {
    if stops.contains(station) { Stops::from_bits(!stops.bits()) } else { stops }
}

/// Of a few that are drawn from the first `count` options, the one with the least `rise`. There are at most 32.
#[inline(always)]
fn promising(
    options: impl Iterator<Item = usize>,
    count: usize,
    draws: &mut Draws,
    rise: impl Fn(usize) -> f64,
) -> Option<usize> {
    let drawn = (0..CANDIDATES).fold(0u32, |drawn, _| drawn | 1 << draws.below(count));
    let mut best = (f64::INFINITY, None);
    for (place, option) in options.take(count).enumerate() {
        let rise = rise(option);
        let is_better = (drawn >> place & 1 == 1) & (rise <= best.0);
        best = std::hint::select_unpredictable(is_better, (rise, Some(option)), best);
    }
    best.1
}

/// Some stations on one side of another, the nearest first.
#[derive(Clone, Copy)]
struct Onward {
    left: Stops,
    is_up: bool,
}

impl Onward {
    #[inline(always)]
    fn new(stations: Stops, from: usize, is_up: bool) -> Self {
        Self { left: if is_up { stations - Stops::before(from + 1) } else { stations & Stops::before(from) }, is_up }
    }
}

impl Iterator for Onward {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let bits = std::num::NonZero::new(self.left.bits())?;
        let station = if self.is_up { bits.trailing_zeros() } else { bits.ilog2() } as usize;
        self.left = self.left.toggled(station);
        Some(station)
    }
}

#[cfg(test)]
mod tests {
    use stopbench::Family;

    use super::*;

    #[test]
    fn each_kind_of_move_changes_what_it_says() {
        let ends = [(0, 39), (5, 30), (0, 39), (12, 39), (0, 39)];
        let instance = Instance::with_ends("line", Family::Gravity.demand(40, 1).unwrap(), &ends).unwrap();
        let (mut search, mut proposer) = (Search::new(&instance, 1), Proposer::new(&instance));
        proposer.start_from(&search);
        let mut made = [0; KINDS.len()];
        for _ in 0..3000 {
            let (kind, train) = (search.rng().pick(&KINDS), search.rng().pick(instance.free_trains()));
            let station = search.rng().pick(&instance.choices(train).iter().collect::<Vec<_>>());
            let mut draws = Draws::new(search.rng());
            let Some(proposal) = proposer.draw(&search, kind, (train, station), &mut draws) else { continue };
            let (flips, are_counts_kept, trains) = match kind {
                Kind::Flip => (1, false, 1),
                Kind::ShiftUp | Kind::ShiftDown | Kind::ShiftFar => (2, true, 1),
                Kind::HandOver => (1, false, 2),
                Kind::Exchange => (2, true, 2),
            };
            assert_eq!(proposal.changes().len(), trains);
            let mut added = 0;
            for &(train, new) in proposal.changes() {
                let old = search.stops(train);
                assert!((old ^ new).contains(station) && (old ^ new).len() == flips);
                assert_eq!(old.len() == new.len(), are_counts_kept);
                added += new.len() as i32 - old.len() as i32;
            }
            assert_eq!(added == 0, kind != Kind::Flip);
            proposer.note_move(&search, &proposal);
            search.try_move(proposal.changes());
            search.accept();
            made[kind as usize] += 1;
        }
        assert!(made.iter().all(|&count| count > 100), "{made:?}");
    }
}
