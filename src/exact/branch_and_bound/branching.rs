//! Where to split a node. Any choice is correct; a good one keeps the tree small.

use super::node::{Bounding, Group, Node, Question, Split};
use super::relaxation::Relaxation;
use super::travellers::{Planning, Random, Travellers};
use crate::problem::{MAX_STATIONS, Quota, Stops};

/// A trip that passes a station counts as much as one that starts there and has this many stops at stake.
const PASSING: f32 = 2.4;
/// A station counts this much more for each train that has decided it, since only a station that is decided for
/// all the trains settles its trips.
const DECIDED_TRAIN: f32 = 0.7;
/// And this much more for each neighbour that the group has decided, since that settles the short trips.
const DECIDED_NEIGHBOUR: f32 = 0.5;
/// The doubt left about a station on which the relaxation does not waver, so that such stations still have an order.
const LEAST_DOUBT: f32 = 0.01;
/// Travellers who turn up at random spread over the trains, so one train's stop matters this much as to a planner.
const RANDOM_PASSING: f32 = 0.5;
const RANDOM_BOARDING: f32 = 0.3;
/// The bound knows nothing of quotas, so a station where one is short goes before nearly any other.
const SHORT_QUOTA: f32 = 100.0;
/// A quota is short when the relaxation gives it this many trains too few.
const SHORTFALL: f32 = 0.05;
/// The numbers of stops are split first while the losses that they hide, times this, exceed the room. By stop sets
/// that is nearly always, and the bound by teams needs it. A node bounded by rides is too dear to spend on small ones.
const HIDDEN_LOSS_BY_SETS: f32 = 100.0;
const HIDDEN_LOSS_BY_RIDES: f32 = 10.0;
/// Stops that a group may fall short of its leaning count this much beside those that it may exceed it by.
const FEWER_STOPS: f32 = 0.3;

/// What the relaxation would like one group's trains to do.
#[derive(Clone)]
pub(super) struct Leaning {
    /// By station, the share of the trains that stop.
    pub stopping: [f32; MAX_STATIONS],
}

impl Default for Leaning {
    fn default() -> Self {
        Self { stopping: [0.0; MAX_STATIONS] }
    }
}

impl Leaning {
    /// Mixes in a stop set. The shares of all the sets should add up to 1.
    pub fn add(&mut self, stops: Stops, share: f32) {
        stops.iter().for_each(|station| self.stopping[station] += share);
    }

    fn stops(&self, group: &Group) -> f32 {
        group.must.len() as f32 + group.open().iter().map(|station| self.stopping[station]).sum::<f32>()
    }
}

/// How to split a node that is not settled.
pub(super) fn choose(node: &Node, relaxation: &Relaxation, leanings: &[Leaning], quotas: &[Quota]) -> Split {
    let room = (relaxation.cutoff() - node.bound / relaxation.upper) as f32;
    let weight = if node.bounding == Bounding::Rides { HIDDEN_LOSS_BY_RIDES } else { HIDDEN_LOSS_BY_SETS };
    match on_number_of_stops(node, leanings) {
        Some((excess, split)) if weight * relaxation.costing.overtaking() as f32 * excess > room => split,
        _ => on_station(node, leanings, &stakes(node, relaxation, leanings, quotas)),
    }
}

/// The bound takes every train to make its most stops, and so to overtake the least. This finds the group for which
/// that is furthest from its leaning, and also returns the stop rate that all the trains have in excess.
fn on_number_of_stops(node: &Node, leanings: &[Leaning]) -> Option<(f32, Split)> {
    let (mut total, mut most, mut split) = (0.0, f32::MIN, None);
    for (g, (group, leaning)) in node.groups.iter().zip(leanings).enumerate() {
        if group.fewest == group.most {
            continue;
        }
        let stops = leaning.stops(group).clamp(group.fewest as f32, group.most as f32);
        let spread = group.most as f32 - stops + FEWER_STOPS * (stops - group.fewest as f32);
        let excess = group.trains as f32 * spread / group.must.inner().len() as f32;
        total += excess;
        if excess > most {
            most = excess;
            split = Some(Split { group: g, question: Question::StopsAtMost((stops as usize).min(group.most - 1)) });
        }
    }
    split.map(|split| (total, split))
}

/// Favours a station that the relaxation half serves, and at which much is at stake.
fn on_station(node: &Node, leanings: &[Leaning], stakes: &[f32]) -> Split {
    let mut best = None;
    for (g, (group, leaning)) in node.groups.iter().zip(leanings).enumerate() {
        let open = group.open();
        for station in open.iter() {
            let doubt = leaning.stopping[station] * (1.0 - leaning.stopping[station]) + LEAST_DOUBT;
            let neighbours = [station - 1, station + 1].into_iter().filter(|&near| !open.contains(near)).count();
            let score = doubt * stakes[station] * group.trains as f32 * (1.0 + DECIDED_NEIGHBOUR * neighbours as f32);
            if best.is_none_or(|(highest, _)| score > highest) {
                best = Some((score, Split { group: g, question: Question::StopsAt(station) }));
            }
        }
    }
    best.expect("a node that is not settled has an open station").1
}

/// For each station, how much deciding it is likely to matter.
fn stakes(node: &Node, relaxation: &Relaxation, leanings: &[Leaning], quotas: &[Quota]) -> [f32; MAX_STATIONS] {
    let mut stakes = [0.0; MAX_STATIONS];
    // The weight of the trips that pass a station, less that of those which pass the one before.
    let mut joining = [0.0; MAX_STATIONS];
    for (kind, boarding, passing) in [(Planning::KIND, 1.0, 1.0), (Random::KIND, RANDOM_BOARDING, RANDOM_PASSING)] {
        let levels = &relaxation.levels[kind];
        let [weights, values, lowest, highest] =
            [&levels.weights, &levels.values, &levels.lowest, &levels.highest].map(|chunks| chunks.as_flattened());
        for (i, slot) in relaxation.slots.all.iter().enumerate().take(weights.len()) {
            let weight = if lowest[i] < highest[i] { weights[i] } else { 0.0 };
            let open_cost = boarding * weight * (values[i] - relaxation.cheapest.as_flattened()[i]);
            stakes[slot.r] += open_cost;
            stakes[slot.s] += open_cost;
            joining[slot.r + 1] += passing * weight;
            joining[slot.s] -= passing * weight;
        }
    }
    let short = short_stations(node, leanings, quotas);
    let mut on_board = 0.0;
    for (station, stake) in stakes[..relaxation.stations].iter_mut().enumerate() {
        on_board += joining[station];
        let decided = node.groups.iter().filter(|group| !group.open().contains(station));
        let decided = decided.map(|group| group.trains).sum::<usize>().saturating_sub(1);
        *stake += PASSING * relaxation.costing.least_loss as f32 * on_board;
        *stake *= 1.0 + DECIDED_TRAIN * decided as f32;
        if short.contains(station) {
            *stake = SHORT_QUOTA * stake.max(f32::EPSILON);
        }
    }
    stakes
}

/// The stations of the quotas that the leanings do not keep.
fn short_stations(node: &Node, leanings: &[Leaning], quotas: &[Quota]) -> Stops {
    let mut short = Stops::default();
    for quota in quotas {
        let (first, last) = (quota.stations.first(), quota.stations.last());
        let serving = |(group, leaning): (&Group, &Leaning)| {
            group.trains as f32 * leaning.stopping[first].min(leaning.stopping[last])
        };
        if node.groups.iter().zip(leanings).map(serving).sum::<f32>() < quota.least as f32 - SHORTFALL {
            short = short | quota.stations;
        }
    }
    short
}
