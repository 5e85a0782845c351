//! The journeys that a timetable offers, and what they cost. This is the plain scorer.

use super::setup::Setup;
use super::times::Timetable;

/// One ride on one train.
#[derive(Clone, Copy, Debug)]
pub(super) struct Leg {
    pub train: usize,
    pub from: usize,
    pub to: usize,
}

/// The best way to a destination for someone who boards one particular train.
#[derive(Clone, Debug)]
pub(super) struct Journey {
    /// Within the cycle.
    pub departure: i64,
    /// The seconds to the arrival, and the penalty for each change.
    pub length: i64,
    pub legs: Vec<Leg>,
}

/// For each station, the journeys to it from `origin`: one for each train that leads there.
pub(super) fn from_origin(setup: &Setup, timetable: &Timetable, origin: usize) -> Vec<Vec<Journey>> {
    let mut journeys = vec![Vec::new(); setup.stations()];
    for (train, call) in timetable.calls_at(origin).filter(|(_, call)| call.stops) {
        for (destination, journey) in after_boarding(setup, timetable, train, origin) {
            journeys[destination].push(Journey { departure: call.departure.rem_euclid(setup.cycle), ..journey });
        }
    }
    journeys
}

/// The best way to be on a train.
#[derive(Clone)]
struct Aboard {
    /// What to add to one of the train's times to get the length of the journey so far.
    offset: i64,
    /// The last leg's end is not yet known.
    legs: Vec<Leg>,
}

/// Goes along the line, keeping the best way to be on each train. Returns each station that can be reached.
fn after_boarding(setup: &Setup, timetable: &Timetable, first: usize, origin: usize) -> Vec<(usize, Journey)> {
    let mut aboard: Vec<Option<Aboard>> = vec![None; timetable.trains().len()];
    let offset = -timetable.call(first, origin).map_or(0, |call| call.departure);
    aboard[first] = Some(Aboard { offset, legs: vec![Leg { train: first, from: origin, to: origin }] });

    let mut reached = Vec::new();
    for station in origin + 1..setup.stations() {
        let stopping: Vec<_> = timetable.calls_at(station).filter(|(_, call)| call.stops).collect();
        // Each way to get here, with the time of its arrival.
        let mut arrivals: Vec<(i64, Journey)> = Vec::new();
        for &(train, call) in &stopping {
            let Some(Aboard { offset, mut legs }) = aboard[train].clone() else { continue };
            legs.last_mut().expect("a journey has a leg").to = station;
            arrivals.push((call.arrival, Journey { departure: 0, length: call.arrival + offset, legs }));
        }
        if let Some(changes) = setup.changes {
            for (arrival, journey) in &arrivals {
                for &(train, call) in &stopping {
                    let wait =
                        changes.least_time + (call.departure - arrival - changes.least_time).rem_euclid(setup.cycle);
                    let offset = journey.length + wait + changes.penalty - call.departure;
                    if aboard[train].as_ref().is_none_or(|known| offset < known.offset) {
                        let legs = [&journey.legs[..], &[Leg { train, from: station, to: station }]].concat();
                        aboard[train] = Some(Aboard { offset, legs });
                    }
                }
            }
        }
        let journeys = arrivals.into_iter().map(|(_, journey)| journey);
        reached.extend(journeys.min_by_key(|journey| (journey.length, journey.legs.len())).map(|best| (station, best)));
    }
    reached
}

/// How the travellers of one pair use its journeys.
pub(super) struct Usage {
    /// The mean seconds that they take, waiting included.
    pub seconds: f64,
    /// For each journey, the share of the travellers who make it.
    pub shares: Vec<f64>,
}

/// The usage when the share `gamma` turn up at random and the rest plan ahead; `None` if there is no journey.
pub(super) fn usage(journeys: &[Journey], cycle: i64, gamma: f64) -> Option<Usage> {
    let shortest = journeys.iter().map(|journey| journey.length).min()?;
    let equally_short = journeys.iter().filter(|journey| journey.length == shortest).count() as f64;
    let planning = |journey: &Journey| if journey.length == shortest { (1.0 - gamma) / equally_short } else { 0.0 };
    let mut usage = Usage { seconds: (1.0 - gamma) * shortest as f64, shares: journeys.iter().map(planning).collect() };

    // Between two departures the best choice stays the same and the wait falls evenly, which makes a trapezoid.
    let mut departures: Vec<i64> = journeys.iter().map(|journey| journey.departure).collect();
    departures.sort_unstable();
    let mut previous = departures[departures.len() - 1] - cycle;
    for departure in departures {
        let gap = (departure - previous) as f64;
        let from_then = |journey: &Journey| (journey.departure - departure).rem_euclid(cycle) + journey.length;
        let choice = |&position: &usize| (from_then(&journeys[position]), journeys[position].legs.len());
        let best = (0..journeys.len()).min_by_key(choice)?;
        let share = gamma * gap / cycle as f64;
        usage.seconds += share * (gap / 2.0 + from_then(&journeys[best]) as f64);
        usage.shares[best] += share;
        previous = departure;
    }
    Some(usage)
}
