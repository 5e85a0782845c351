//! A schedule as travellers see it: the trains that stop at each station, and the waits between them.

use std::ops::Range;

use super::dispatch::Schedule;
use super::task::Task;
use crate::problem::MAX_TRAINS;

/// A train that stops at a station.
#[derive(Clone, Copy, Default)]
pub(super) struct Stop {
    /// On the train's own clock.
    pub arrival: f32,
    pub departure: f32,
    /// The seconds until the next departure, and the share of the cycle since the one before.
    pub gap_after: f32,
    pub share_before: f32,
    /// For someone who alights: the time of the first departure within reach, with the penalty, and its position.
    pub change_at: f32,
    pub change_to: u16,
    pub train: u16,
}

/// How a station's stops lie in [`Platforms`]: first those that leave it, in their order, then those that end there.
#[derive(Clone, Copy, Default)]
pub(super) struct Platform {
    pub stopping: usize,
    pub leaving: usize,
    /// The mean wait for the next departure.
    pub wait: f32,
}

/// Every station's stops, as the scorer needs them.
#[derive(Clone)]
pub(super) struct Platforms {
    platforms: Vec<Platform>,
    /// Each station has room for every train.
    stops: Vec<Stop>,
    trains: usize,
}

impl Platforms {
    pub fn new(task: &Task) -> Self {
        let (stations, trains) = (task.stations(), task.trains());
        Self { platforms: vec![Platform::default(); stations], stops: vec![Stop::default(); stations * trains], trains }
    }

    pub fn copy_stations(&mut self, other: &Self, stations: Range<usize>) {
        let stops = stations.start * self.trains..stations.end * self.trains;
        self.stops[stops.clone()].copy_from_slice(&other.stops[stops]);
        self.platforms[stations.clone()].copy_from_slice(&other.platforms[stations]);
    }

    #[inline(always)]
    pub fn at(&self, station: usize) -> (&Platform, &[Stop]) {
        let platform = &self.platforms[station];
        (platform, &self.stops[station * self.trains..][..platform.stopping])
    }

    /// Reads one station off the schedule.
    #[inline]
    pub fn update(&mut self, task: &Task, schedule: &Schedule, station: usize) {
        let (stops, visits) = (&mut self.stops[station * self.trains..][..self.trains], schedule.at(station));
        // The positions of the visits that stop, and the departures among them with the next cycle's first.
        let (mut order, mut departures) = ([0u8; MAX_TRAINS + 1], [0; MAX_TRAINS + 1]);
        let (mut leaving, mut any_ends) = (0, false);
        for (position, visit) in visits.iter().enumerate() {
            (order[leaving], departures[leaving]) = (position as u8, visit.departure);
            leaving += usize::from(visit.stops & !visit.ends);
            any_ends |= visit.ends;
        }
        departures[leaving] = departures[0] + task.cycle;
        let mut stopping = leaving;
        if any_ends {
            for (position, _) in visits.iter().enumerate().filter(|(_, visit)| visit.ends) {
                order[stopping] = position as u8;
                stopping += 1;
            }
        }

        let mut gap_before = (departures[leaving] - departures[leaving.saturating_sub(1)]) as f32;
        let mut wait = 0.0;
        for (place, (stop, &position)) in stops.iter_mut().zip(&order[..stopping]).enumerate() {
            let visit = &visits[usize::from(position)];
            stop.train = visit.train.into();
            (stop.arrival, stop.departure) = ((visit.arrival + visit.lag) as f32, (visit.departure + visit.lag) as f32);
            if let Some((least_time, penalty)) = task.changes {
                let ready = within_cycle(visit.arrival + least_time, departures[0], task.cycle);
                let mut next = 0;
                for &departure in &departures[..leaving] {
                    next += usize::from(departure < ready);
                }
                stop.change_to = if next == leaving { 0 } else { next as u16 };
                stop.change_at = stop.arrival + (least_time + penalty + departures[next] - ready) as f32;
            }
            if place < leaving {
                stop.gap_after = (departures[place + 1] - visit.departure) as f32;
                stop.share_before = gap_before * task.per_cycle;
                wait += stop.share_before * gap_before;
                gap_before = stop.gap_after;
            }
        }
        self.platforms[station] = Platform { stopping, leaving, wait: wait / 2.0 };
    }
}

/// The same moment of the cycle that starts at `from`. It is seldom more than one cycle away.
#[inline]
fn within_cycle(time: i32, from: i32, cycle: i32) -> i32 {
    if (from..from + cycle).contains(&time) { time } else { from + (time - from).rem_euclid(cycle) }
}
