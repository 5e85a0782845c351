//! A timetable with all that the plain checker and scorer say of it.

use std::collections::BTreeMap;

use super::check::{Conflict, conflicts};
use super::circulation::Circulation;
use super::equilibrium::Equilibrium;
use super::journeys::Group;
use super::setup::Setup;
use super::times::Timetable;
use crate::problem::{Scenario, pair_index, pairs};
use crate::support::error::{Cause, Result, bail};
use crate::support::message::Setting;
use crate::support::text::{count, number};

/// A timetable, checked and scored.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assessment {
    /// The times.
    pub timetable: Timetable,
    /// Why it cannot run. It can if this is empty.
    pub conflicts: Vec<Conflict>,
    /// The passenger-minutes beyond the non-stop time, waiting included. Under crowding it is the cost at user
    /// equilibrium, proven accurate to 0.01%.
    pub z: f64,
    /// For each train and each section of the line, the trips on board, over all that the demand covers.
    pub loads: Vec<Vec<f64>>,
    /// Where one train gets ahead of another.
    pub overtakings: Vec<Overtaking>,
    /// The changes between trains that some travellers make.
    pub connections: Vec<Connection>,
    /// The train sets that it needs.
    pub circulation: Circulation,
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
    /// Checks and scores a timetable. One that breaks the service rules, needs more sets than the fleet, or leaves
    /// trips without a journey, is refused. One that cannot run is scored, and its conflicts are listed.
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
        let setup = Setup::new(self)?;
        self.with_ends_of(&timetable.pattern())?.check(&timetable.pattern())?;
        let timed = Assessment::new(&setup, timetable)?;
        if let Some(fleet) = setup.fleet.filter(|&fleet| timed.circulation.sets > fleet) {
            let (rule, needed) = (format!("at most {}", count(fleet, "train set")), timed.circulation.sets);
            bail!(Cause::BrokenRules(vec![rule]) => "the timetable needs {needed} train sets, but {} is {fleet}", Setting("fleet"));
        }
        Ok(timed)
    }
}

impl Assessment {
    /// For each train and each section, the passengers on board in one cycle.
    pub(crate) fn loads_a_cycle(&self, setup: &Setup) -> Vec<Vec<f64>> {
        self.loads.iter().map(|loads| loads.iter().map(|trips| trips / setup.demand_cycles).collect()).collect()
    }

    pub(super) fn new(setup: &Setup, timetable: Timetable) -> Result<Self> {
        let Equilibrium { groups, loads, least_costs, .. } = Equilibrium::new(setup, &timetable)?;
        let mut pair_seconds = vec![None; setup.gammas.len()];
        for (group, seconds) in groups.iter().zip(least_costs) {
            let pair = pair_index(setup.stations(), group.origin, group.destination);
            *pair_seconds[pair].get_or_insert(0.0) += group.share * seconds;
        }
        let (mut z, mut pair_costs) = (0.0, Vec::new());
        for ((origin, destination), seconds) in pairs(setup.stations()).zip(pair_seconds) {
            let trips = setup.demand.trips(origin, destination);
            if seconds.is_none() && trips > 0.0 {
                let (from, to) = (&setup.names()[origin], &setup.names()[destination]);
                let kind = if setup.changes.is_some() { "no journey" } else { "no direct train" };
                bail!("the stops leave {} trips unserved: {kind} leads from {from} to {to}", number(trips));
            }
            let minutes = seconds.map(|seconds: f64| (seconds - setup.non_stop_time(origin, destination)) / 60.0);
            z += trips * minutes.unwrap_or(0.0);
            pair_costs.push(minutes);
        }
        Ok(Self {
            conflicts: conflicts(setup, &timetable),
            z,
            loads,
            overtakings: overtakings(setup, &timetable),
            connections: connections(&groups),
            circulation: Circulation::new(&timetable, setup.cycle, setup.turn_time),
            pair_costs,
            timetable,
        })
    }
}

fn connections(groups: &[Group]) -> Vec<Connection> {
    let mut changing: BTreeMap<(usize, u8, u8), f64> = BTreeMap::new();
    for group in groups {
        for route in group.routes.iter().filter(|route| route.trips > 0.0) {
            for (station, two) in (group.origin + 1..).zip(route.trains.windows(2)).filter(|(_, two)| two[0] != two[1])
            {
                *changing.entry((station, two[0], two[1])).or_default() += route.trips;
            }
        }
    }
    let connection = |((station, from, to), trips): ((usize, u8, u8), f64)| Connection {
        station,
        from: from.into(),
        to: to.into(),
        trips,
    };
    changing.into_iter().map(connection).collect()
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
