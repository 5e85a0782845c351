//! Trips cut to the line, and the trains that start within one cycle.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::Range;

use super::catalogue::Catalogue;
use super::trips::Halt;
use crate::problem::Stops;
use crate::support::error::Result;

/// The line's stations, and how a trip lies on it.
pub(super) struct Track {
    pub stations: Vec<u32>,
    positions: HashMap<u32, usize>,
    /// Stations that are not listed but that some trip serves between two neighbours, and so are on the same track.
    unlisted: HashSet<u32>,
}

impl Track {
    pub fn new(stations: Vec<u32>, trips: &BTreeSet<Vec<u32>>) -> Self {
        let positions: HashMap<u32, usize> = stations.iter().copied().zip(0..).collect();
        let mut unlisted = HashSet::new();
        for trip in trips {
            let on_line: Vec<(usize, usize)> =
                (0..trip.len()).filter_map(|at| Some((at, *positions.get(&trip[at])?))).collect();
            for two in on_line.windows(2).filter(|two| two[1].1 == two[0].1 + 1) {
                unlisted.extend(&trip[two[0].0 + 1..two[1].0]);
            }
        }
        Self { stations, positions, unlisted }
    }

    pub fn position(&self, station: u32) -> Option<usize> {
        self.positions.get(&station).copied()
    }

    /// The longest part of a trip that goes the line's way without leaving it: for each of its stops, the position
    /// in the trip and on the line. It has two stops or more, or none.
    pub fn cut(&self, trip: &[u32]) -> Vec<(usize, usize)> {
        let (mut longest, mut part) = (Vec::new(), Vec::<(usize, usize)>::new());
        for (at, station) in trip.iter().enumerate().filter(|(_, station)| !self.unlisted.contains(station)) {
            let position = self.position(*station);
            if position.is_none() || part.last().map(|last| last.1) >= position {
                part.clear();
            }
            part.extend(position.map(|position| (at, position)));
            if part.len() > longest.len().max(1) {
                longest.clone_from(&part);
            }
        }
        longest
    }
}

/// One run of a trip on the line.
#[derive(Clone)]
pub(super) struct Train {
    pub trip: u32,
    pub name: String,
    pub stops: Stops,
    /// At each stop, the arrival and the departure, in seconds from the date's midnight.
    pub times: Vec<(i64, i64)>,
    /// When it leaves the line's first station, or would have left it without a stop.
    pub starts: i64,
    /// Whether the trip goes on beyond these stops, at either end.
    pub is_cut: bool,
    pub has_untimed_stops: bool,
}

impl Train {
    /// `to_station` holds the non-stop seconds from the first station to each.
    pub fn new(catalogue: &Catalogue, trip: u32, halts: &[Halt], cut: &[(usize, usize)], to_station: &[i64]) -> Self {
        let mut times: Vec<(i64, i64)> = cut.iter().map(|&(at, _)| (halts[at].arrival, halts[at].departure)).collect();
        let last = times.len() - 1;
        (times[0].0, times[last].1) = (times[0].1, times[last].0);
        Self {
            trip,
            name: catalogue.trips[trip as usize].name.to_string(),
            stops: cut.iter().map(|&(_, position)| position).collect(),
            starts: times[0].1 - to_station[cut[0].1],
            is_cut: cut[0].0 > 0 || cut[last].0 + 1 < halts.len(),
            has_untimed_stops: cut.iter().any(|&(at, _)| !halts[at].is_timed),
            times,
        }
    }

    pub fn shifted(&self, seconds: i64) -> Self {
        let times = self.times.iter().map(|&(arrival, departure)| (arrival + seconds, departure + seconds)).collect();
        Self { times, starts: self.starts + seconds, ..self.clone() }
    }

    /// When it leaves or passes a station between its ends.
    fn time_at(&self, station: usize, to_station: &[i64]) -> f64 {
        let before = self.stops & Stops::before(station + 1);
        let (from, leaves) = (before.last(), self.times[before.len() - 1].1);
        let Some(to) = (self.stops - before).iter().next() else { return leaves as f64 };
        let share = (to_station[station] - to_station[from]) as f64 / (to_station[to] - to_station[from]) as f64;
        leaves as f64 + share * (self.times[before.len()].0 - leaves) as f64
    }
}

/// The seconds to add to a trip's times for each of its runs that would move `time` into the window. A trip with
/// frequencies has many runs, which count from its first departure.
pub(super) fn shifts(
    catalogue: &Catalogue,
    trip: u32,
    first_departure: i64,
    time: i64,
    window: Range<i64>,
) -> Result<Vec<i64>> {
    let Some(frequencies) = catalogue.frequencies.get(&trip) else {
        return Ok(Vec::from_iter(window.contains(&time).then_some(0)));
    };
    let mut shifts = Vec::new();
    for frequency in frequencies {
        let fault = "the times must be of the form HH:MM:SS, and headway_secs a number above 0";
        let (from, until, interval) =
            frequency.map_err(|row| catalogue.archive.fault("frequencies.txt", row, fault))?;
        let after_start = time - first_departure;
        let skipped = ((window.start - after_start - from).max(0) + interval - 1) / interval;
        let starts = (skipped..).map(|run| from + run * interval);
        shifts.extend(
            starts
                .take_while(|&start| start < until.min(window.end - after_start))
                .map(|start| start - first_departure),
        );
    }
    shifts.sort_unstable();
    shifts.dedup();
    Ok(shifts)
}

/// Each time that one of the trains gets ahead of another: the faster, the slower, and the nearest station.
pub(super) fn overtakings(trains: &[Train], cycle: i64, to_station: &[i64]) -> Vec<(usize, usize, usize)> {
    let mut found = Vec::new();
    for (slow, fast) in (0..trains.len()).flat_map(|slow| (0..trains.len()).map(move |fast| (slow, fast))) {
        let shared = trains[slow].stops.span() & trains[fast].stops.span();
        // How many cycles the faster is behind. It falls when it passes the slower of any cycle.
        let behind = |station| {
            let gap = trains[fast].time_at(station, to_station) - trains[slow].time_at(station, to_station);
            (gap / cycle as f64).ceil()
        };
        let passes = |&station: &usize| shared.contains(station - 1) && behind(station) < behind(station - 1);
        found.extend(shared.iter().skip(1).filter(passes).map(|station| (fast, slow, station)));
    }
    found
}
