//! The rules that bind the trains together: so many of them must stop at a station, or at both of a pair.
//!
//! Adding a stop never breaks a quota. So if any pattern keeps them all, the one with every allowed stop does.

use super::demand::Demand;
use super::pairs::pairs;
use super::stops::Stops;

/// At least `least` trains must stop at all of `stations`, which are one or two.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Quota {
    pub stations: Stops,
    pub least: usize,
}

impl Quota {
    pub fn is_served_by(&self, stops: Stops) -> bool {
        (self.stations - stops).is_empty()
    }

    /// How many more of these trains would have to serve it.
    pub fn shortfall(&self, trains: &[Stops]) -> usize {
        self.least.saturating_sub(trains.iter().filter(|&&stops| self.is_served_by(stops)).count())
    }
}

/// All the quotas of a problem. They count every train, the all-stop train included.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Quotas {
    /// Those that a rule states.
    stated: Vec<Quota>,
    /// Where no train stops everywhere: for each station, those with which it must share a train. These are
    /// quotas of one, kept as sets because a long line has thousands.
    partners: Vec<Stops>,
}

impl Quotas {
    pub(super) fn new(stated: Vec<Quota>) -> Self {
        Self { stated, partners: Vec::new() }
    }

    /// Adds a quota of one train for each pair with demand.
    pub(super) fn serve_directly(&mut self, demand: &Demand) {
        let stations = 0..demand.stations().len();
        let partners = |own| stations.clone().filter(|&other| demand.trips(own, other) > 0.0).collect();
        self.partners = stations.clone().map(partners).collect();
    }

    pub fn is_empty(&self) -> bool {
        self.stated.is_empty() && self.partners.is_empty()
    }

    /// Every quota, one at a time.
    pub fn iter(&self) -> impl Iterator<Item = Quota> {
        let with_demand = pairs(self.partners.len()).filter(|&(r, s)| self.partners[r].contains(s));
        let direct = with_demand.map(|(r, s)| Quota { stations: Stops::from_iter([r, s]), least: 1 });
        self.stated.iter().copied().chain(direct)
    }

    /// Whether these trains keep every quota.
    pub fn hold(&self, trains: &[Stops]) -> bool {
        self.hold_at(Stops::before(super::limits::MAX_STATIONS), trains)
    }

    /// Whether they keep the quotas that name any of these stations. After a move from a pattern that kept all,
    /// only the stations that lost a stop need be asked about.
    pub fn hold_at(&self, stations: Stops, trains: &[Stops]) -> bool {
        self.broken_at(stations, trains).is_none()
    }

    /// One quota that names any of these stations and that the trains do not keep.
    pub fn broken_at(&self, stations: Stops, trains: &[Stops]) -> Option<Quota> {
        for quota in &self.stated {
            if !(quota.stations & stations).is_empty() && quota.shortfall(trains) > 0 {
                return Some(*quota);
            }
        }
        for station in (stations & Stops::before(self.partners.len())).iter() {
            let calling = trains.iter().filter(|stops| stops.contains(station));
            let unreached = calling.fold(self.partners[station], |unreached, &stops| unreached - stops);
            if !unreached.is_empty() {
                return Some(Quota { stations: Stops::from_iter([station, unreached.first()]), least: 1 });
            }
        }
        None
    }
}
