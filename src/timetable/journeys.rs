//! The journeys that a timetable offers, and which of them its travellers make. This is the plain scorer.

use super::setup::Setup;
use super::times::Timetable;
use crate::problem::pair_index;

/// A number for each train and each section of the line.
pub(super) type BySection = Vec<Vec<f64>>;

/// Travellers of one pair who all have the same choice: those who plan ahead, or those who turn up at random
/// between two departures.
pub(super) struct Group {
    pub origin: usize,
    pub destination: usize,
    /// Their share of the pair's trips.
    pub share: f64,
    pub routes: Vec<Route>,
}

/// One way to make a trip, and how many of a group take it.
#[derive(Clone)]
pub(super) struct Route {
    /// The train on each section from the origin to the destination.
    pub trains: Vec<u8>,
    /// The mean seconds to the arrival, with the wait and the penalty for each change, but no price.
    pub seconds: f64,
    pub trips: f64,
}

impl Route {
    /// Each train that it rides, with the section.
    pub fn rides(&self, origin: usize) -> impl Iterator<Item = (usize, usize)> {
        self.trains.iter().map(|&train| usize::from(train)).zip(origin..)
    }

    /// Its seconds with the prices of the sections that it rides.
    pub fn cost(&self, origin: usize, prices: &BySection) -> f64 {
        self.seconds + self.rides(origin).map(|(train, section)| prices[train][section]).sum::<f64>()
    }
}

/// Every group that has a journey, on its best routes at these prices. The groups and their order do not depend on
/// the prices.
pub(super) fn best_routes(setup: &Setup, timetable: &Timetable, prices: &BySection) -> Vec<Group> {
    let mut groups = Vec::new();
    for origin in 0..setup.stations() {
        for (destination, journeys) in from_origin(setup, timetable, prices, origin).iter().enumerate() {
            if journeys.is_empty() {
                continue;
            }
            let gamma = setup.gammas[pair_index(setup.stations(), origin, destination)];
            let at_random = turning_up_at_random(journeys, setup.cycle).map(|(share, way)| (gamma * share, vec![way]));
            for (share, mut routes) in [(1.0 - gamma, planning_ahead(journeys))].into_iter().chain(at_random) {
                let trips = share * setup.demand.trips(origin, destination) / routes.len() as f64;
                routes.iter_mut().for_each(|route| route.trips = trips);
                groups.push(Group { origin, destination, share, routes });
            }
        }
    }
    groups
}

/// The trips on each train and section.
pub(super) fn loads(setup: &Setup, trains: usize, groups: &[Group]) -> BySection {
    let mut loads = vec![vec![0.0; setup.stations() - 1]; trains];
    for group in groups {
        for route in &group.routes {
            route.rides(group.origin).for_each(|(train, section)| loads[train][section] += route.trips);
        }
    }
    loads
}

/// The best way to a station for someone who boards one particular train.
#[derive(Clone, Default)]
struct Journey {
    /// Within the cycle.
    departure: i64,
    /// The seconds to the arrival, and the penalty for each change.
    length: i64,
    /// The seconds that crowding adds.
    price: f64,
    changes: usize,
    trains: Vec<u8>,
}

impl Journey {
    fn cost_after(&self, wait: i64) -> f64 {
        (wait + self.length) as f64 + self.price
    }

    fn route(&self, mean_wait: f64) -> Route {
        Route { trains: self.trains.clone(), seconds: mean_wait + self.length as f64, trips: 0.0 }
    }
}

/// The journey that costs least after its wait. Of equal ones, it is the first with the fewest changes.
fn cheapest(journeys: &[Journey], wait: impl Fn(&Journey) -> i64) -> Option<&Journey> {
    journeys
        .iter()
        .min_by(|a, b| a.cost_after(wait(a)).total_cmp(&b.cost_after(wait(b))).then(a.changes.cmp(&b.changes)))
}

/// For each station, the journeys to it from `origin`: one for each train that leads there.
fn from_origin(setup: &Setup, timetable: &Timetable, prices: &BySection, origin: usize) -> Vec<Vec<Journey>> {
    let mut journeys = vec![Vec::new(); setup.stations()];
    for (train, call) in timetable.calls_at(origin).filter(|(_, call)| call.stops) {
        for (destination, journey) in after_boarding(setup, timetable, prices, train, origin) {
            journeys[destination].push(Journey { departure: call.departure.rem_euclid(setup.cycle), ..journey });
        }
    }
    journeys
}

/// Goes along the line, keeping the best way to be on each train. Returns each station that can be reached.
fn after_boarding(
    setup: &Setup,
    timetable: &Timetable,
    prices: &BySection,
    first: usize,
    origin: usize,
) -> Vec<(usize, Journey)> {
    // While someone is aboard, `length` is what to add to one of the train's times to get the length so far.
    let mut aboard: Vec<Option<Journey>> = vec![None; timetable.trains().len()];
    let length = -timetable.call(first, origin).map_or(0, |call| call.departure);
    aboard[first] = Some(Journey { length, ..Journey::default() });

    let mut reached = Vec::new();
    for station in origin + 1..setup.stations() {
        for (train, journey) in aboard.iter_mut().enumerate() {
            if let Some(journey) = journey {
                journey.price += prices[train][station - 1];
                journey.trains.push(train as u8);
            }
        }
        let stopping: Vec<_> = timetable.calls_at(station).filter(|(_, call)| call.stops).collect();
        // Each way to get here, and the time of its arrival.
        let (mut arrivals, mut times) = (Vec::new(), Vec::new());
        for &(train, call) in &stopping {
            let Some(journey) = aboard[train].clone() else { continue };
            arrivals.push(Journey { length: journey.length + call.arrival, ..journey });
            times.push(call.arrival);
        }
        if let Some(changes) = setup.changes {
            for (journey, arrival) in arrivals.iter().zip(times) {
                for &(train, call) in &stopping {
                    let wait =
                        changes.least_time + (call.departure - arrival - changes.least_time).rem_euclid(setup.cycle);
                    let shift = wait + changes.penalty - call.departure;
                    if aboard[train].as_ref().is_none_or(|known| journey.cost_after(shift) < known.cost_after(0)) {
                        let (length, changes) = (journey.length + shift, journey.changes + 1);
                        aboard[train] = Some(Journey { length, changes, ..journey.clone() });
                    }
                }
            }
        }
        reached.extend(cheapest(&arrivals, |_| 0).map(|best| (station, best.clone())));
    }
    reached
}

/// Those who plan ahead share the cheapest journeys equally.
fn planning_ahead(journeys: &[Journey]) -> Vec<Route> {
    let least = journeys.iter().map(|journey| journey.cost_after(0)).fold(f64::INFINITY, f64::min);
    journeys.iter().filter(|journey| journey.cost_after(0) == least).map(|journey| journey.route(0.0)).collect()
}

/// Between two departures the best choice stays the same and the wait falls evenly, which makes a trapezoid.
/// Gives each such interval's share of the cycle, and its best route.
fn turning_up_at_random(journeys: &[Journey], cycle: i64) -> impl Iterator<Item = (f64, Route)> {
    let mut departures: Vec<i64> = journeys.iter().map(|journey| journey.departure).collect();
    departures.sort_unstable();
    let mut previous = departures.last().map_or(0, |last| last - cycle);
    departures.into_iter().filter_map(move |departure| {
        let gap = (departure - std::mem::replace(&mut previous, departure)) as f64;
        let wait = |journey: &Journey| (journey.departure - departure).rem_euclid(cycle);
        cheapest(journeys, wait).map(|best| (gap / cycle as f64, best.route(gap / 2.0 + wait(best) as f64)))
    })
}
