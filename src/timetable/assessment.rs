//! A timetable with all that the plain checker and scorer say of it.

use std::collections::BTreeMap;

use super::check::{Conflict, conflicts};
use super::journeys::{self, Journey};
use super::setup::Setup;
use super::times::Timetable;
use crate::problem::Scenario;
use crate::support::error::{Result, bail};
use crate::support::text::number;

/// A timetable, checked and scored.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assessment {
    /// The times.
    pub timetable: Timetable,
    /// Why it cannot run. It can if this is empty.
    pub conflicts: Vec<Conflict>,
    /// The passenger-minutes beyond the non-stop time, waiting included.
    pub z: f64,
    /// For each train and each section of the line, the trips on board, over all that the demand covers.
    pub loads: Vec<Vec<f64>>,
    /// Where one train gets ahead of another.
    pub overtakings: Vec<Overtaking>,
    /// The changes between trains that some travellers make.
    pub connections: Vec<Connection>,
    /// The minutes that one traveller loses on each pair, where there is a journey.
    pub(crate) pair_costs: Vec<Option<f64>>,
}

/// A train that stands at a station while another arrives and leaves. Trains and stations count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Overtaking {
    /// Where it happens.
    pub station: usize,
    /// The train that waits.
    pub slow: usize,
    /// The train that gets ahead.
    pub fast: usize,
}

/// A change between two trains. Trains and stations count from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Connection {
    /// Where it happens.
    pub station: usize,
    /// The train that the travellers leave.
    pub from: usize,
    /// The train that they board.
    pub to: usize,
    /// How many do so.
    pub trips: f64,
}

impl Scenario {
    /// Checks and scores a timetable. One that breaks the service rules, or leaves trips without a journey,
    /// is refused. One that cannot run is scored, and its conflicts are listed.
    ///
    /// ```
    /// use stopbench::{Call, Demand, Scenario, Timetable};
    /// let scenario = Scenario::new("shuttle", Demand::new(["A", "B"], &[vec![0.0, 10.0], vec![0.0, 0.0]])?);
    /// let train = |leaves: i64| vec![Call::stop(0, leaves, leaves), Call::stop(1, leaves + 810, leaves + 810)];
    /// let even = scenario.assess(Timetable::new(2, vec![train(0), train(1800)])?)?;
    /// assert!(even.conflicts.is_empty() && even.z == 75.0); // half of the ten wait for 15 minutes
    /// let tight = scenario.assess(Timetable::new(2, vec![train(0), train(60)])?)?;
    /// assert!(tight.conflicts[0].to_string().contains("60 s apart"));
    /// # Ok::<(), stopbench::Error>(())
    /// ```
    pub fn assess(&self, timetable: Timetable) -> Result<Assessment> {
        self.check(&timetable.pattern())?;
        Assessment::new(&Setup::new(self)?, timetable)
    }
}

impl Assessment {
    pub(super) fn new(setup: &Setup, timetable: Timetable) -> Result<Self> {
        let stations = setup.stations();
        let mut flows =
            Flows { loads: vec![vec![0.0; stations - 1]; timetable.trains().len()], changes: BTreeMap::new() };
        let (mut z, mut pair_costs) = (0.0, Vec::new());
        for origin in 0..stations {
            let by_destination = journeys::from_origin(setup, &timetable, origin);
            for (destination, journeys) in by_destination.iter().enumerate().skip(origin + 1) {
                let trips = setup.demand.trips(origin, destination);
                let Some(usage) = journeys::usage(journeys, setup.cycle, setup.gammas[pair_costs.len()]) else {
                    if trips > 0.0 {
                        let (from, to) = (&setup.names()[origin], &setup.names()[destination]);
                        let kind = if setup.changes.is_some() { "no journey" } else { "no direct train" };
                        bail!("the stops leave {} trips unserved: {kind} leads from {from} to {to}", number(trips));
                    }
                    pair_costs.push(None);
                    continue;
                };
                let minutes = (usage.seconds - setup.non_stop_time(origin, destination)) / 60.0;
                z += trips * minutes;
                pair_costs.push(Some(minutes));
                for (journey, share) in journeys.iter().zip(usage.shares) {
                    flows.add(journey, trips * share);
                }
            }
        }
        let connection = |((station, from, to), trips)| Connection { station, from, to, trips };
        Ok(Self {
            conflicts: conflicts(setup, &timetable),
            z,
            loads: flows.loads,
            overtakings: overtakings(setup, &timetable),
            connections: flows.changes.into_iter().map(connection).collect(),
            pair_costs,
            timetable,
        })
    }
}

/// Where the travellers go.
struct Flows {
    loads: Vec<Vec<f64>>,
    /// By station, the train left and the train boarded.
    changes: BTreeMap<(usize, usize, usize), f64>,
}

impl Flows {
    fn add(&mut self, journey: &Journey, trips: f64) {
        if trips == 0.0 {
            return;
        }
        for leg in &journey.legs {
            self.loads[leg.train][leg.from..leg.to].iter_mut().for_each(|load| *load += trips);
        }
        for legs in journey.legs.windows(2) {
            *self.changes.entry((legs[0].to, legs[0].train, legs[1].train)).or_default() += trips;
        }
    }
}

fn overtakings(setup: &Setup, timetable: &Timetable) -> Vec<Overtaking> {
    let mut found = Vec::new();
    for station in 1..setup.stations() - 1 {
        let runs_through = |train| [station - 1, station + 1].iter().all(|&near| timetable.call(train, near).is_some());
        let through: Vec<_> = timetable.calls_at(station).filter(|&(train, _)| runs_through(train)).collect();
        for &(slow, standing) in &through {
            for &(fast, call) in through.iter().filter(|(fast, _)| *fast != slow) {
                let arrives = standing.arrival + (call.arrival - standing.arrival).rem_euclid(setup.cycle);
                if arrives + (call.departure - call.arrival) < standing.departure {
                    found.push(Overtaking { station, slow, fast });
                }
            }
        }
    }
    found
}
