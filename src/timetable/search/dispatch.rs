//! Turning a draft into times, station by station along the line.

use std::ops::Range;

use super::draft::Draft;
use super::station::{Dispatcher, Visit};
use super::task::Task;
use crate::timetable::times::{Call, Timetable};

/// Every train's times, by station. At each the visits stand in the order in which they leave.
#[derive(Clone, PartialEq)]
pub(super) struct Schedule {
    visits: Vec<Visit>,
    /// Where each station's visits start.
    starts: Vec<usize>,
    /// By station: the seconds by which trains exceed the longest dwell, there and on the way there.
    overstays: Vec<i32>,
}

impl Schedule {
    pub fn empty(task: &Task) -> Self {
        let mut starts = vec![0];
        for station in 0..task.stations() {
            let running = task.service.freedoms().iter().filter(|freedom| freedom.must.span().contains(station));
            starts.push(starts[station] + running.count());
        }
        Self { visits: vec![Visit::default(); starts[task.stations()]], starts, overstays: vec![0; task.stations()] }
    }

    #[inline]
    pub fn at(&self, station: usize) -> &[Visit] {
        &self.visits[self.starts[station]..self.starts[station + 1]]
    }

    #[inline]
    pub fn is_same_at(&self, other: &Self, station: usize) -> bool {
        self.at(station) == other.at(station) && self.overstays[station] == other.overstays[station]
    }

    /// The seconds by which trains exceed the longest dwell.
    pub fn overstay(&self) -> i32 {
        self.overstays.iter().sum()
    }

    pub fn copy_stations(&mut self, other: &Self, stations: Range<usize>) {
        self.overstays[stations.clone()].copy_from_slice(&other.overstays[stations.clone()]);
        let visits = self.starts[stations.start]..self.starts[stations.end];
        self.visits[visits.clone()].copy_from_slice(&other.visits[visits]);
    }

    /// Times one station from the one before it. Returns whether its trains fit a cycle.
    #[inline]
    pub fn dispatch(&mut self, task: &Task, draft: &Draft, station: usize, dispatcher: &mut Dispatcher) -> bool {
        self.line_up(task, draft, station, &mut dispatcher.queue);
        let visits = &mut self.visits[self.starts[station]..self.starts[station + 1]];
        let fits = dispatcher.dispatch(task, draft, station, visits);
        self.overstays[station] = dispatcher.overstay;
        fits
    }

    /// Fills `queue` with the trains that come to a station, in their order and at their earliest.
    #[inline]
    pub fn line_up(&self, task: &Task, draft: &Draft, station: usize, queue: &mut Vec<Visit>) {
        queue.clear();
        let leaving = if station > 0 { self.at(station - 1) } else { &[] };
        for before in leaving.iter().filter(|visit| !visit.ends) {
            let preference = draft.preference(before.train.into(), station);
            let (arrival, ends) = (before.departure + preference.least_run, usize::from(preference.last) == station);
            queue.push(Visit { arrival, departure: 0, stops: preference.stops, starts: false, ends, ..*before });
        }
        for &train in &task.starting[station] {
            let wanted = draft.departures[train];
            let arrival =
                queue.first().map_or(wanted, |first| first.arrival + (wanted - first.arrival).rem_euclid(task.cycle));
            let place = queue.iter().position(|visit| visit.arrival > arrival).unwrap_or(queue.len());
            let visit = Visit {
                arrival,
                lag: wanted - arrival,
                train: train as u8,
                stops: true,
                starts: true,
                ..Visit::default()
            };
            queue.insert(place, visit);
        }
    }

    /// The timetable, with the running times put back. The first train leaves at the start of the cycle, and each
    /// other within it; one that joins midway counts from when it would have left the first station.
    pub fn timetable(&self, task: &Task) -> Timetable {
        let mut trains: Vec<Vec<Call>> = vec![Vec::new(); task.trains()];
        for station in 0..task.stations() {
            for visit in self.at(station) {
                let (arrival, departure) = ((visit.arrival + visit.lag).into(), (visit.departure + visit.lag).into());
                trains[usize::from(visit.train)].push(Call { station, stops: visit.stops, arrival, departure });
            }
        }
        let zero = trains.iter().min_by_key(|calls| calls[0].station).map_or(0, |calls| calls[0].departure);
        for calls in &mut trains {
            let leaves = calls[0].departure;
            let shift = (leaves - zero).rem_euclid(task.setup.cycle) - leaves;
            for call in calls {
                let shift = shift + task.setup.run_time_to(call.station);
                (call.arrival, call.departure) = (call.arrival + shift, call.departure + shift);
            }
        }
        Timetable::new(task.stations(), trains).expect("each train is dispatched from its first station to its last")
    }
}
