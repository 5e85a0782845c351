//! The wishes that the search moves.

use super::task::Task;
use crate::problem::Stops;

/// What a train wants at one station, and what follows from its stops there.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Wish {
    /// Seconds to stand on after it could leave, which can even out the intervals or keep a connection.
    pub extra_dwell: i32,
    /// Seconds by which it is readier than the dispatcher's rule to wait and be overtaken. It may be negative.
    pub patience: i32,
    /// Its least time to arrive here from its first station, and its least dwell here.
    pub least_arrival: i32,
    pub least_dwell: i32,
    /// Its least time from the station before.
    pub least_run: i32,
    /// The next station at which it could be overtaken, or else its last.
    pub next_loop: u8,
    /// Its last station.
    pub last: u8,
    pub stops: bool,
}

/// Every train's stops and wishes. Any draft stands for a timetable that can run, unless a station overflows.
#[derive(Clone, PartialEq)]
pub(in crate::timetable) struct Draft {
    pub(super) stops: Vec<Stops>,
    /// When each train wants to leave its first station, within the cycle.
    pub(super) departures: Vec<i32>,
    /// By train, then station.
    wishes: Vec<Wish>,
    stations: usize,
}

impl Draft {
    /// Trains with these stops and departures, and no other wishes.
    pub(super) fn new(task: &Task, stops: &[Stops], departures: Vec<i32>) -> Self {
        let wishes = vec![Wish::default(); stops.len() * task.stations()];
        let mut draft = Self { stops: stops.to_vec(), departures, wishes, stations: task.stations() };
        for (train, &stops) in stops.iter().enumerate() {
            draft.set_stops(task, train, stops);
        }
        draft
    }

    #[inline]
    pub(super) fn wish(&self, train: usize, station: usize) -> &Wish {
        &self.wishes[train * self.stations + station]
    }

    pub(super) fn wish_mut(&mut self, train: usize, station: usize) -> &mut Wish {
        &mut self.wishes[train * self.stations + station]
    }

    /// Gives a train other stops. It loses its wishes where it no longer stops.
    pub(super) fn set_stops(&mut self, task: &Task, train: usize, stops: Stops) {
        self.stops[train] = stops;
        let (first, last) = (stops.first(), stops.last());
        let wishes = &mut self.wishes[train * self.stations..][..self.stations];
        let mut time = 0;
        for (station, wish) in (first..).zip(&mut wishes[first..=last]) {
            let stands = stops.contains(station) && station != first && station != last;
            if !stands {
                *wish = Wish::default();
            }
            wish.stops = stops.contains(station);
            wish.last = last as u8;
            wish.least_run = if station > first { task.least_run(station - 1, stops) } else { 0 };
            time += wish.least_run;
            wish.least_arrival = time;
            wish.least_dwell = if stands { task.least_dwell(station) } else { 0 };
            time += wish.least_dwell;
        }
        let mut next_loop = last;
        for station in (first..=last).rev() {
            wishes[station].next_loop = next_loop as u8;
            if wishes[station].stops && task.loops.contains(station) {
                next_loop = station;
            }
        }
    }

    /// Takes back a train's extra dwells and patience.
    pub(super) fn forget_wishes(&mut self, train: usize) {
        for wish in &mut self.wishes[train * self.stations..][..self.stations] {
            (wish.extra_dwell, wish.patience) = (0, 0);
        }
    }

    /// Makes one train as it is in another draft.
    pub(super) fn copy_train(&mut self, other: &Self, train: usize) {
        let row = train * self.stations..(train + 1) * self.stations;
        self.wishes[row.clone()].copy_from_slice(&other.wishes[row]);
        (self.stops[train], self.departures[train]) = (other.stops[train], other.departures[train]);
    }

    /// The same draft with its trains in another order: train `j` is the old train `order[j]`.
    pub(in crate::timetable) fn reordered(&self, order: &[usize]) -> Self {
        Self {
            stops: order.iter().map(|&train| self.stops[train]).collect(),
            departures: order.iter().map(|&train| self.departures[train]).collect(),
            wishes: order
                .iter()
                .flat_map(|&train| &self.wishes[train * self.stations..][..self.stations])
                .copied()
                .collect(),
            stations: self.stations,
        }
    }
}
