//! Random changes to a draft.
//!
//! A change to one train at one station delays or advances all that follows. So most moves have a second form,
//! which shifts the train's departure to make up for it, and so changes what goes before instead.

use super::draft::Draft;
use super::task::Task;
use crate::heuristics::parts::moves::Draws;
use crate::problem::Stops;
use crate::support::rng::Rng;

#[derive(Clone, Copy)]
enum Move {
    /// One train leaves at another time, or several do by the same amount.
    Shift,
    ShiftSeveral,
    /// Two trains take each other's departure.
    SwapDepartures,
    /// A train stands longer or shorter at a stop, or moves that time to another of its stops.
    Dwell,
    CarryDwell,
    /// A train becomes more or less ready to be overtaken at a stop.
    YieldBias,
    AddOrDropStop,
    CarryStop,
    /// Two trains swap their stops at one station, at two, or over a stretch.
    SwapStops,
}

/// How often each move is drawn. The shares were tuned on generated lines; results are not sensitive to them.
const TIMING_MOVES: [(Move, usize); 6] = [
    (Move::Shift, 10),
    (Move::ShiftSeveral, 4),
    (Move::SwapDepartures, 1),
    (Move::Dwell, 10),
    (Move::CarryDwell, 2),
    (Move::YieldBias, 2),
];
const STOP_MOVES: [(Move, usize); 3] = [(Move::AddOrDropStop, 4), (Move::CarryStop, 3), (Move::SwapStops, 4)];
/// Where the stops are free, this many moves in ten change them.
const STOP_MOVES_IN_TEN: usize = 7;
pub(in crate::timetable) const TIMING_SHARE: f64 = (10 - STOP_MOVES_IN_TEN) as f64 / 10.0;
/// A stop moves by up to this many stations, and a swapped stretch has up to this many.
const REACH: usize = 4;
/// While times may move by over 2^8 seconds, they move by at least 2^3. Less would be lost in the heat.
const COARSE_REACH: usize = 8;
const LEAST_COARSE_SCALE: usize = 3;

/// What a move changed.
#[derive(Clone, Copy, Default)]
pub(super) struct Change {
    /// The trains, one bit each.
    pub trains: Stops,
    /// The stations from the first to the last of these may be timed differently even if the trains come as before.
    pub stations: Stops,
    /// The stations that lost a stop.
    pub dropped: Stops,
    /// Whether it takes a preference back, and so is worth making even if it changes no time.
    pub is_tidying: bool,
}

pub(super) struct Mover<'a> {
    pub task: &'a Task<'a>,
    pub draft: &'a mut Draft,
    /// Every (train, station) at which there is a choice of stopping.
    pub decisions: &'a [(usize, usize)],
    /// Times change by between 1 and 2^`reach` seconds, with every scale as likely.
    pub reach: usize,
    pub change: Change,
}

impl Mover<'_> {
    /// Makes a random move. It may change nothing.
    pub fn make(mut self, rng: &mut Rng) -> Change {
        let (mut draws, mut more) = (Draws::new(rng), Draws::new(rng));
        let changes_stops = !self.decisions.is_empty() && draws.below(10) < STOP_MOVES_IN_TEN;
        let kind = if changes_stops { draws.kind(STOP_MOVES) } else { draws.kind(TIMING_MOVES) };
        let trains = self.task.trains();
        let (train, station) = if changes_stops { draws.pick(self.decisions) } else { (draws.below(trains), 0) };
        let other = (train + 1 + draws.below((trains - 1).max(1))) % trains;
        let seconds = self.seconds(&mut more);
        match kind {
            Move::Shift => self.shift(train, seconds),
            Move::ShiftSeveral => {
                let several = Stops(more.below(1 << trains) as u128).with(train, true).with(other, true);
                several.iter().for_each(|train| self.shift(train, seconds));
            }
            Move::SwapDepartures => {
                let gap = self.draft.departures[other] - self.draft.departures[train];
                self.shift(train, gap);
                self.shift(other, -gap);
            }
            Move::Dwell => self.dwell(train, seconds, &mut draws),
            Move::CarryDwell => self.move_dwell(train, seconds, &mut draws),
            Move::YieldBias => self.yield_bias(train, &mut draws),
            Move::AddOrDropStop => self.toggle(train, Stops::from_iter([station]), &mut draws),
            Move::CarryStop => self.move_stop(train, station, &mut draws),
            Move::SwapStops => self.swap_stops(train, other, station, &mut draws),
        }
        self.change
    }

    fn seconds(&self, draws: &mut Draws) -> i32 {
        let least = if self.reach > COARSE_REACH { LEAST_COARSE_SCALE } else { 0 };
        let scale = 1 << (least + draws.below(self.reach - least));
        (scale + draws.below(scale)) as i32 * draws.pick(&[-1, 1])
    }

    fn touch(&mut self, train: usize, station: usize) {
        self.change.trains = self.change.trains.with(train, true);
        self.change.stations = self.change.stations.with(station, true);
    }

    fn shift(&mut self, train: usize, seconds: i32) {
        self.draft.departures[train] = (self.draft.departures[train] + seconds).rem_euclid(self.task.cycle);
        self.touch(train, self.draft.stops[train].first());
    }

    /// One of the stations at which the train stands. Half of the time it is one that has a preference, if any has.
    fn some_stop(&self, train: usize, draws: &mut Draws, has_wish: impl Fn(usize) -> bool) -> Option<usize> {
        let standing = self.draft.stops[train] & self.draft.stops[train].inner();
        let wishing: Stops =
            if draws.below(2) == 0 { standing.iter().filter(|&at| has_wish(at)).collect() } else { standing };
        let among = if wishing.is_empty() { standing } else { wishing };
        among.iter().nth(draws.below(among.len()))
    }

    /// Adds to an extra dwell, and returns what could be added.
    fn add_dwell(&mut self, train: usize, station: usize, seconds: i32) -> i32 {
        let most = self.task.cycle.min(self.task.longest_dwell - self.task.least_dwell(station));
        let dwell = &mut self.draft.preference_mut(train, station).extra_dwell;
        let added = (*dwell + seconds).clamp(0, most) - *dwell;
        *dwell += added;
        if added != 0 {
            self.touch(train, station);
        }
        added
    }

    fn some_dwell(&self, train: usize, draws: &mut Draws) -> Option<usize> {
        self.some_stop(train, draws, |station| self.draft.preference(train, station).extra_dwell > 0)
    }

    fn dwell(&mut self, train: usize, seconds: i32, draws: &mut Draws) {
        let Some(station) = self.some_dwell(train, draws) else { return };
        let added = self.add_dwell(train, station, seconds);
        if added != 0 && draws.below(2) == 0 {
            self.shift(train, -added);
        }
    }

    fn move_dwell(&mut self, train: usize, seconds: i32, draws: &mut Draws) {
        let Some((from, to)) = self.some_dwell(train, draws).zip(self.some_dwell(train, draws)) else { return };
        let taken = self.add_dwell(train, from, -seconds.abs());
        self.add_dwell(train, to, -taken);
    }

    fn yield_bias(&mut self, train: usize, draws: &mut Draws) {
        let has_bias = |station| self.draft.preference(train, station).yield_bias != 0;
        let Some(station) = self.some_stop(train, draws, has_bias) else { return };
        // Up to a few times what an overtaking can cost, and now and then enough to wait for any train.
        let usual = 3 * (self.task.stop_loss(station) + self.task.headway);
        let most = if draws.below(8) == 0 { usual.max(self.task.cycle) } else { usual };
        let bias = &mut self.draft.preference_mut(train, station).yield_bias;
        let is_reset = *bias != 0 && draws.below(2) == 0;
        self.change.is_tidying = is_reset;
        *bias = if is_reset { 0 } else { draws.below(2 * most as usize + 1) as i32 - most };
        self.touch(train, station);
    }

    /// Switches a train between stopping and passing at these stations.
    fn toggle(&mut self, train: usize, stations: Stops, draws: &mut Draws) {
        let old = self.draft.stops[train];
        let duration = |draft: &Draft| draft.preference(train, old.last()).least_arrival;
        let before = duration(self.draft);
        self.draft.set_stops(self.task, train, old ^ stations);
        self.change.dropped = self.change.dropped | (old & stations);
        // The dispatcher looks ahead from a train's last stop at a loop, and so may those in front of it.
        self.touch(train, stations.last() + 1);
        for other in 0..self.task.trains() {
            let standing = self.draft.stops[other] & self.task.loops & Stops::before(stations.first());
            let looks_from = if standing.is_empty() { self.draft.stops[other].first() } else { standing.last() };
            self.change.stations = self.change.stations.with(looks_from.min(stations.first()), true);
        }
        let slower = duration(self.draft) - before;
        if slower != 0 && draws.below(2) == 0 {
            self.shift(train, -slower);
        }
    }

    fn move_stop(&mut self, train: usize, station: usize, draws: &mut Draws) {
        let stops = self.draft.stops[train];
        let choices = self.task.service.freedoms()[train].choices() - Stops::before(station);
        let opposite = if stops.contains(station) { choices - stops } else { choices & stops };
        if let Some(target) = opposite.iter().nth(draws.below(opposite.len().min(REACH))) {
            self.toggle(train, Stops::from_iter([station, target]), draws);
        }
    }

    fn swap_stops(&mut self, train: usize, other: usize, station: usize, draws: &mut Draws) {
        let (stops, freedoms) = (self.draft.stops[train], self.task.service.freedoms());
        let differing = (stops ^ self.draft.stops[other]) & freedoms[train].choices() & freedoms[other].choices();
        let onward = differing - Stops::before(station);
        let Some(first) = onward.iter().next() else { return };
        let opposite = if stops.contains(first) { onward - stops } else { onward & stops };
        let swapped = match draws.below(8) {
            0..3 => Stops::from_iter([first]),
            3..6 => std::iter::once(first).chain(opposite.iter().nth(draws.below(opposite.len().min(REACH)))).collect(),
            6 => onward & Stops::before(first + 2 + draws.below(REACH)),
            _ => onward,
        };
        self.toggle(train, swapped, draws);
        self.toggle(other, swapped, draws);
    }
}
