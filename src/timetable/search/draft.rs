//! The preferences that the search moves.

use super::task::Task;
use crate::problem::Stops;

/// What a train wants at one station, and what follows from its stops there.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Preference {
    /// Seconds to stand on after it could leave, which can even out the intervals or keep a connection.
    pub extra_dwell: i32,
    /// Seconds by which it is readier than the dispatcher's rule to wait and be overtaken. It may be negative.
    pub yield_bias: i32,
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

/// Every train's stops and preferences. Any draft stands for a timetable that can run, unless a station overflows.
#[derive(Clone, PartialEq)]
pub(crate) struct Draft {
    pub(super) stops: Vec<Stops>,
    /// When each train wants to leave its first station, within the cycle.
    pub(super) departures: Vec<i32>,
    /// By train, then station.
    preferences: Vec<Preference>,
    /// Under crowding, by train and then section: the riders beyond the seats, as a share of them. These were found
    /// for this draft or one like it, and its equilibrium is sought from there.
    pub(super) overloads: Vec<f32>,
    stations: usize,
}

impl Draft {
    /// Trains with these stops and departures, and no other preferences.
    pub(super) fn new(task: &Task, stops: &[Stops], departures: Vec<i32>) -> Self {
        let preferences = vec![Preference::default(); stops.len() * task.stations()];
        let overloads = vec![0.0; preferences.len()];
        let mut draft = Self { stops: stops.to_vec(), departures, preferences, overloads, stations: task.stations() };
        for (train, &stops) in stops.iter().enumerate() {
            draft.set_stops(task, train, stops);
        }
        draft
    }

    #[inline]
    pub(super) fn preference(&self, train: usize, station: usize) -> &Preference {
        &self.preferences[train * self.stations + station]
    }

    pub(super) fn preference_mut(&mut self, train: usize, station: usize) -> &mut Preference {
        &mut self.preferences[train * self.stations + station]
    }

    /// Gives a train other stops. It loses its preferences where it no longer stops.
    pub(super) fn set_stops(&mut self, task: &Task, train: usize, stops: Stops) {
        self.stops[train] = stops;
        let (first, last) = (stops.first(), stops.last());
        let preferences = &mut self.preferences[train * self.stations..][..self.stations];
        let mut time = 0;
        for (station, preference) in (first..).zip(&mut preferences[first..=last]) {
            let stands = stops.contains(station) && station != first && station != last;
            if !stands {
                *preference = Preference::default();
            }
            preference.stops = stops.contains(station);
            preference.last = last as u8;
            preference.least_run = if station > first { task.least_run(station - 1, stops) } else { 0 };
            time += preference.least_run;
            preference.least_arrival = time;
            preference.least_dwell = if stands { task.least_dwell(station) } else { 0 };
            time += preference.least_dwell;
        }
        let mut next_loop = last;
        for station in (first..=last).rev() {
            preferences[station].next_loop = next_loop as u8;
            if preferences[station].stops && task.loops.contains(station) {
                next_loop = station;
            }
        }
    }

    /// Takes back a train's extra dwells and yield biases.
    pub(super) fn clear_preferences(&mut self, train: usize) {
        for preference in &mut self.preferences[train * self.stations..][..self.stations] {
            (preference.extra_dwell, preference.yield_bias) = (0, 0);
        }
    }

    /// Makes one train as it is in another draft.
    pub(super) fn copy_train(&mut self, other: &Self, train: usize) {
        let row = train * self.stations..(train + 1) * self.stations;
        self.preferences[row.clone()].copy_from_slice(&other.preferences[row]);
        (self.stops[train], self.departures[train]) = (other.stops[train], other.departures[train]);
    }

    /// The same draft with its trains in another order: train `j` is the old train `order[j]`. The order may leave
    /// trains out, or repeat them.
    pub(in crate::timetable) fn reordered(&self, order: &[usize]) -> Self {
        Self {
            stops: order.iter().map(|&train| self.stops[train]).collect(),
            departures: order.iter().map(|&train| self.departures[train]).collect(),
            preferences: order
                .iter()
                .flat_map(|&train| &self.preferences[train * self.stations..][..self.stations])
                .copied()
                .collect(),
            overloads: order
                .iter()
                .flat_map(|&train| &self.overloads[train * self.stations..][..self.stations])
                .copied()
                .collect(),
            stations: self.stations,
        }
    }
}
