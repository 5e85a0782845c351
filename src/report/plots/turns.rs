//! The turns in the time-distance diagram: a bracket from each set's arrival to its next departure.

use std::collections::BTreeMap;

use super::canvas::{Canvas, Point, Scale};
use super::palette::{MUTED, style};
use crate::timetable::{Circulation, Timetable};

/// Sets that stand at a station together have their brackets in lanes, this far apart.
const LANE: f64 = 10.0;
/// Only a turning time of several cycles needs more. Its brackets then share lanes.
const MOST_LANES: usize = 12;
/// Two brackets in one lane keep this share of the diagram's width between them.
const LEAST_GAP: f64 = 0.005;

struct Bracket {
    /// In seconds. Either may lie outside the diagram.
    arrival: i64,
    departure: i64,
    /// The train that arrives, which gives the colour.
    train: usize,
    lane: usize,
}

/// A bracket lies beyond the station, as the arriving train sees it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    Above,
    Below,
}

/// The brackets at each side of each station.
#[derive(Default)]
pub(super) struct Turns(BTreeMap<(usize, Side), Vec<Bracket>>);

impl Turns {
    /// The turns that last into the time from 0 to `length`.
    pub fn new(timetable: &Timetable, circulation: &Circulation, cycle: i64, length: i64) -> Self {
        let mut turns = Self::default();
        for turn in &circulation.turns {
            let calls = circulation.calls(timetable, turn.from);
            let first_departure = (calls[calls.len() - 1].arrival + turn.seconds).rem_euclid(cycle);
            let arrivals = (first_departure - turn.seconds..=length).step_by(cycle as usize);
            let bracket =
                |arrival| Bracket { arrival, departure: arrival + turn.seconds, train: turn.from.train, lane: 0 };
            let side = if turn.from.is_mirrored { Side::Above } else { Side::Below };
            turns.0.entry((turn.station, side)).or_default().extend(arrivals.map(bracket));
        }
        turns.0.values_mut().for_each(|brackets| choose_lanes(brackets, (LEAST_GAP * length as f64) as i64));
        turns
    }

    pub fn room_above(&self, station: usize) -> f64 {
        self.room(station, Side::Above)
    }

    pub fn room_below(&self, station: usize) -> f64 {
        self.room(station, Side::Below)
    }

    /// The height that the brackets take, with a lane to spare.
    fn room(&self, station: usize, side: Side) -> f64 {
        let lanes = self.0.get(&(station, side)).into_iter().flatten().map(|bracket| bracket.lane + 2).max();
        LANE * lanes.unwrap_or(0) as f64
    }

    pub fn draw(&self, canvas: &mut Canvas, time: Scale, heights: &[f64]) {
        for (&(station, side), brackets) in &self.0 {
            for bracket in brackets {
                let depth = LANE * (bracket.lane + 1) as f64;
                let lane = heights[station] + if side == Side::Above { -depth } else { depth };
                let [from, to] = [bracket.arrival, bracket.departure].map(|seconds| seconds as f64);
                // A bracket that runs off the diagram has no end there.
                let end = |seconds: f64| {
                    (time.values.0..=time.values.1).contains(&seconds).then(|| (time.at(seconds), heights[station]))
                };
                let corners = [end(from), Some((time.at(from), lane)), Some((time.at(to), lane)), end(to)];
                canvas.line(corners.into_iter().flatten(), style(bracket.train).colour, 2);
            }
        }
    }
}

/// Gives each bracket the lane nearest to the station that is free.
fn choose_lanes(brackets: &mut [Bracket], gap: i64) {
    brackets.sort_by_key(|bracket| bracket.arrival);
    let mut free_from = [i64::MIN; MOST_LANES];
    for bracket in brackets {
        let soonest = (0..MOST_LANES).min_by_key(|&lane| free_from[lane].max(bracket.arrival));
        bracket.lane = soonest.expect("there are lanes");
        free_from[bracket.lane] = bracket.departure + gap;
    }
}

/// A bracket for the legend.
pub(super) fn sample(canvas: &mut Canvas, (left, y): Point, right: f64) {
    canvas.line([(left, y), (left, y - LANE), (right, y - LANE), (right, y)], MUTED, 2);
}
