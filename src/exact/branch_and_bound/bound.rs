//! Examining one node: bound it, drop the stop sets that cannot help, and say how to split it.

use std::sync::Arc;

use super::gains::{self, LANES};
use super::node::{Group, Node};
use super::relaxation::Relaxation;
use super::slots::Slots;
use super::split;
use crate::cost::Response;
use crate::problem::{Instance, Stops};
use crate::support::meter::Meter;

/// A group with at most this many open stations has its stop sets listed outright.
pub(super) const LISTED_STATIONS: usize = 15;
/// A larger one is priced by search, and listed once this few of its sets can still help.
const MOST_LISTED: usize = 1 << 16;
/// With a gap this narrow, listing is likely to succeed, and is tried without waiting for the last round.
const NARROW: f64 = 0.002;

pub(super) enum Verdict {
    /// Nothing in the node beats the incumbent.
    Closed,
    /// The node is down to these free trains.
    Pattern(Vec<Stops>),
    Branch {
        group: usize,
        station: usize,
    },
    /// The meter ran out. The node's bound holds.
    Unfinished,
}

/// A group's stop sets with their gains: all that are left if the group is listed, else a sample.
#[derive(Default)]
struct Priced {
    sets: Vec<Stops>,
    gains: Vec<f32>,
    complete: bool,
    /// At least the highest gain of any set of the group.
    ceiling: f64,
    response: Option<Response>,
}

pub(super) struct Bounder<'a> {
    instance: &'a Instance,
    relaxation: Relaxation<'a>,
    priced: Vec<Priced>,
    listed_stations: usize,
    /// Scratch for ranking a group's sets.
    order: Vec<u64>,
}

impl<'a> Bounder<'a> {
    pub fn new(instance: &'a Instance, slots: &'a Slots, listed_stations: usize) -> Self {
        Self { instance, relaxation: Relaxation::new(slots), priced: Vec::new(), listed_stations, order: Vec::new() }
    }

    /// `upper` is the incumbent's Z.
    pub fn examine(&mut self, node: &mut Node, upper: f64, meter: &mut Meter) -> Verdict {
        meter.spend(2 * node.levels.len() as u64 + 1);
        let all_stop = (self.instance.free_trains().len() < self.instance.trains()).then(|| Stops::before(128));
        let fullest = node.groups.iter().flat_map(|group| std::iter::repeat_n(group.may, group.trains));
        let quotas = self.instance.quotas();
        if !quotas.is_empty() && !quotas.hold(&fullest.chain(all_stop).collect::<Vec<_>>()) {
            return Verdict::Closed;
        }
        if upper == 0.0 || self.relaxation.reset(node, upper) >= upper {
            return Verdict::Closed;
        }
        if node.groups.iter().any(|group| !group.open().is_empty()) {
            if let Some(verdict) = self.load(node).or_else(|| self.tighten(node, upper, meter)) {
                return verdict;
            }
            node.levels.clone_from(&self.relaxation.levels);
            for (group, priced) in node.groups.iter_mut().zip(&self.priced).filter(|(_, priced)| priced.complete) {
                if group.listed.as_ref().is_none_or(|listed| listed.len() > priced.sets.len()) {
                    group.listed = Some(Arc::new(priced.sets.clone()));
                }
            }
        }
        match split::choose(self.instance.stations(), node, &self.relaxation) {
            Some((group, station)) => Verdict::Branch { group, station },
            None => Verdict::Pattern(node.groups.iter().flat_map(|group| vec![group.must; group.trains]).collect()),
        }
    }

    /// Gathers each group's stop sets.
    fn load(&mut self, node: &mut Node) -> Option<Verdict> {
        self.priced.resize_with(self.priced.len().max(node.groups.len()), Priced::default);
        for ((group, priced), side) in node.groups.iter_mut().zip(&mut self.priced).zip(&mut self.relaxation.sides) {
            priced.sets.clear();
            priced.complete = group.listed.is_some() || group.open().len() <= self.listed_stations;
            match &group.listed {
                Some(listed) => {
                    priced.sets.extend_from_slice(listed);
                    sift(&mut priced.sets, |_, stops| group.allows(stops));
                }
                None if priced.complete => priced.sets.extend(group.open().subsets().map(|subset| subset | group.must)),
                None => priced.sets.push(group.must),
            }
            let Some(&any) = priced.sets.first() else { return Some(Verdict::Closed) };
            let mut core = std::mem::take(&mut group.core);
            sift(&mut core, |_, stops| group.allows(stops));
            group.core = core;
            if group.core.is_empty() {
                group.core.push(any);
            }
            side.usage.clear();
        }
        None
    }

    /// Alternates between tuning the levels on the cores and pricing every set, which gives a true bound
    /// and better cores. Returns a verdict if there is no need to branch.
    fn tighten(&mut self, node: &mut Node, upper: f64, meter: &mut Meter) -> Option<Verdict> {
        // With whole demand, a better pattern is better by at least 1.
        let cutoff = if self.instance.demand().is_whole() && upper < 1e15 { (upper - 1.0) / upper } else { 1.0 };
        let root = node.depth == 0;
        let rounds = if root { 24 } else { 8 };
        // The root has no cores worth tuning on until its sets have been priced once.
        for round in i32::from(!root)..=rounds {
            let step = if root { 0.7 * 0.88f32.powi(round) } else { 0.85 * 0.8f32.powi(round - 1) };
            if self.priced[..node.groups.len()].iter().any(|priced| !priced.complete) {
                self.grow_cores(node, cutoff, step, meter);
            }
            let (hope, work) = if round > 0 { self.relaxation.ascend(node, cutoff, step) } else { (cutoff, 0) };
            meter.spend(work);
            let mut bound = self.relaxation.base();
            for (g, group) in node.groups.iter().enumerate() {
                if self.price(g, group, meter).is_none() {
                    return Some(Verdict::Unfinished);
                }
                bound -= self.priced[g].ceiling * group.trains as f64;
            }
            let room = cutoff - bound;
            if room < 0.0 {
                return Some(Verdict::Closed);
            }
            node.bound = node.bound.max(bound * upper);

            // Stop when even the cores alone leave most of the gap open.
            let last = round == rounds || (!root && cutoff - hope > 0.75 * room);
            for (g, group) in node.groups.iter_mut().enumerate() {
                self.drop_hopeless(g, group, room, last, meter);
                if !last {
                    self.renew_core(g, group);
                }
            }
            if meter.exhausted() {
                return Some(Verdict::Unfinished);
            }
            if last {
                break;
            }
        }
        None
    }

    /// Searching an unlisted group is dear, so its core is first grown from the neighbours of its sets.
    fn grow_cores(&mut self, node: &mut Node, cutoff: f64, step: f32, meter: &mut Meter) {
        let open = node.groups.iter().map(|group| group.open().len()).max().unwrap_or(0);
        for _ in 0..open * open / 32 {
            meter.spend(self.relaxation.ascend(node, cutoff, step).1);
            for (g, group) in node.groups.iter_mut().enumerate() {
                if meter.exhausted() {
                    return;
                }
                self.price_sample(g, group, meter);
                self.renew_core(g, group);
            }
        }
    }

    fn price_sample(&mut self, g: usize, group: &Group, meter: &mut Meter) {
        let (relaxation, priced) = (&mut self.relaxation, &mut self.priced[g]);
        if !priced.complete {
            priced.sets.clone_from(&group.core);
            for &stops in group.core.iter().take(16) {
                for station in group.open().iter() {
                    priced.sets.push(stops.toggled(station));
                    if group.open().contains(station + 1) {
                        priced.sets.push(stops.toggled(station).toggled(station + 1));
                    }
                }
            }
            priced.sets.sort_unstable();
            priced.sets.dedup();
        }
        let Relaxation { sides, weights, levels, counts, .. } = relaxation;
        gains::price(&priced.sets, &sides[g].terms, weights, levels, counts, &mut priced.gains);
        meter.spend((priced.sets.len().div_ceil(LANES) * (50 + sides[g].terms.len()) / 12) as u64);
    }

    /// Finds the group's ceiling; `None` if the meter runs out first.
    fn price(&mut self, g: usize, group: &Group, meter: &mut Meter) -> Option<()> {
        self.price_sample(g, group, meter);
        let (relaxation, priced) = (&self.relaxation, &mut self.priced[g]);
        if priced.complete {
            let most = priced.gains.iter().fold(0, |most, gain| most.max(gain.to_bits()));
            priced.ceiling = f64::from(f32::from_bits(most)) * gains::rounding(relaxation.sides[g].terms.len());
            return Some(());
        }
        let pairs = self.instance.demand().by_pair().len();
        let (mut weights, mut levels) = (vec![0.0; pairs], vec![0.0; pairs]);
        for (slot, &(pair, ..)) in relaxation.slots.pairs.iter().enumerate() {
            (weights[pair], levels[pair]) = (relaxation.exact_weights[slot], relaxation.levels[slot].into());
        }
        let response = Response::new(self.instance.stations(), group.must, group.may, &weights, &levels, meter)?;
        let (gain, best) = response.best();
        priced.ceiling = gain * (1.0 + 1e-11);
        priced.sets.push(best);
        priced.gains.push(gain as f32);
        // Its tables grow with the cube of the stations, and on a longer line the sets are too many to list anyway.
        priced.response = (group.may.len() <= 64).then_some(response);
        Some(())
    }

    /// A set whose gain is more than `room` below the ceiling would lift the bound past the cutoff.
    fn drop_hopeless(&mut self, g: usize, group: &mut Group, room: f64, last: bool, meter: &mut Meter) {
        let priced = &mut self.priced[g];
        let floor = priced.ceiling - room;
        if priced.complete {
            let floor = (floor / gains::rounding(self.relaxation.sides[g].terms.len() + 4)) as f32;
            let mut kept = 0;
            let (sets, gains) = (&mut priced.sets[..], &mut priced.gains[..]);
            for i in 0..sets.len().min(gains.len()) {
                let (stops, gain) = (sets[i], gains[i]);
                (sets[kept], gains[kept]) = (stops, gain);
                kept += usize::from(gain >= floor);
            }
            priced.sets.truncate(kept);
            priced.gains.truncate(kept);
        } else if let Some(response) = priced.response.take().filter(|_| last || room < NARROW)
            && let Some(sets) = response.above(floor - 1e-11 * (1.0 + priced.ceiling), MOST_LISTED, meter)
        {
            (priced.sets, priced.complete) = (sets, true);
            self.price_sample(g, group, meter);
        }
        let priced = &self.priced[g];
        if priced.complete && last {
            group.must = priced.sets.iter().fold(group.may, |all, &stops| all & stops);
            group.may = priced.sets.iter().fold(group.must, |any, &stops| any | stops);
        }
    }

    /// Keeps the sets that the last ascent used, and adds those of highest gain.
    fn renew_core(&mut self, g: usize, group: &mut Group) {
        let (priced, order) = (&self.priced[g], &mut self.order);
        let usage = &self.relaxation.sides[g].usage;
        sift(&mut group.core, |set, _| usage.get(set).is_some_and(|&usage| usage > 0.0));
        let used = group.core.len();
        let size = (used + if priced.complete { 8 } else { 64 } * group.trains).next_multiple_of(LANES);

        order.clear();
        order.extend((0..).zip(&priced.gains).map(|(i, gain)| u64::from(!gain.to_bits()) << 32 | i));
        if order.len() > size {
            order.select_nth_unstable(size);
            order.truncate(size);
        }
        order.sort_unstable();
        for stops in order.iter().map(|&key| priced.sets[key as u32 as usize]) {
            if group.core.len() < size && !group.core[..used].contains(&stops) {
                group.core.push(stops);
            }
        }
        // The best new sets go first: they are the ones whose neighbours are tried.
        group.core.rotate_left(used);
    }
}

/// `retain` without a branch, which here would be mispredicted half the time.
fn sift(sets: &mut Vec<Stops>, keep: impl Fn(usize, Stops) -> bool) {
    let (all, mut kept) = (&mut sets[..], 0);
    for position in 0..all.len() {
        let stops = all[position];
        all[kept] = stops;
        kept += usize::from(keep(position, stops));
    }
    sets.truncate(kept);
}
