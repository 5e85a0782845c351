//! Examining one node: close it, or narrow it and say how to split it.

use super::branching::{self, Leaning};
use super::losses::least_score;
use super::node::{Bounding, Group, Node, Question};
use super::relaxation::Relaxation;
use super::rides::RideBound;
use super::sets::SetBound;
use super::slots::Slots;
use crate::problem::{Instance, Pattern, Quota};
use crate::support::meter::Meter;

/// The least score is worked out exactly when its `f32` estimate is this near the incumbent's.
const NEARLY_TIED: f32 = 1e-3;
/// Under the passenger model, scores that differ by less than this share are the same but for rounding.
const TIE: f64 = 1e-13;
/// A train with no more open stations than this has its best stop set searched for in milliseconds.
const QUICKLY_SEARCHED: usize = 22;
/// With more than this, one search can take minutes.
const MOST_SEARCHED: usize = 36;

/// When to go from rides to stop sets. The tests change it, to reach every path on small problems.
#[derive(Clone, Copy)]
pub(in crate::exact) struct Tactics {
    /// A group with no more stop sets than this has them listed outright.
    pub most_listed: f64,
    /// Whether stop sets that are too many to list may be searched.
    pub may_search: bool,
}

impl Default for Tactics {
    fn default() -> Self {
        Self { most_listed: MOST_LISTED, may_search: true }
    }
}

/// Pricing this many stop sets takes about a millisecond.
const MOST_LISTED: f64 = 65536.0;
/// Searching stop sets is slow, and pays only if it ends in a proof. That is likely where the bound by rides
/// leaves a gap below this, divided by the number of trains that have a choice.
const PROVABLE_GAP: f64 = 0.2;

pub(super) enum Verdict {
    /// Nothing in the node beats the incumbent.
    Closed,
    /// The node is down to this pattern.
    Pattern(Pattern),
    Split(usize, Question),
    /// The node's bound holds, but it is to be examined again: the meter ran out, or another bound is due.
    Unfinished,
}

pub(super) struct Examiner<'a> {
    instance: &'a Instance,
    quotas: &'a [Quota],
    tactics: Tactics,
    relaxation: Relaxation<'a>,
    by_sets: SetBound,
    by_rides: RideBound,
    leanings: Vec<Leaning>,
}

impl<'a> Examiner<'a> {
    pub fn new(instance: &'a Instance, slots: &'a Slots, quotas: &'a [Quota], tactics: Tactics) -> Self {
        let relaxation = Relaxation::new(instance, slots);
        let (by_sets, by_rides) = (SetBound::new(tactics.most_listed), RideBound::default());
        Self { instance, quotas, tactics, relaxation, by_sets, by_rides, leanings: Vec::new() }
    }

    /// `upper` is the incumbent's Z.
    pub fn examine(&mut self, node: &mut Node, upper: f64, meter: &mut Meter) -> Verdict {
        meter.spend((self.relaxation.slots.all.len() + self.quotas.len() / 4 + 1) as u64);
        if let Some(verdict) = self.without_a_bound(node) {
            return verdict;
        }
        if upper == 0.0 || self.can_only_tie(node, upper) {
            return Verdict::Closed;
        }
        let is_listable = |group: &Group| group.stop_sets() <= self.tactics.most_listed;
        if node.bounding == Bounding::Rides && node.groups.iter().all(is_listable) {
            leave_rides(node);
        }
        self.leanings.clear();
        let is_open = match node.bounding {
            Bounding::Rides => self.by_rides.tighten(node, &mut self.relaxation, &mut self.leanings, meter),
            Bounding::FirstSets | Bounding::Sets => {
                self.by_sets.tighten(node, &mut self.relaxation, &mut self.leanings, meter)
            }
        };
        if !is_open {
            return Verdict::Closed;
        }
        if meter.exhausted() {
            return Verdict::Unfinished;
        }
        self.relaxation.store_levels(node);
        if let Some(verdict) = self.without_a_bound(node) {
            return verdict;
        }
        if node.bounding == Bounding::Rides && node.depth == 0 && self.is_worth_searching(node) {
            leave_rides(node);
            return Verdict::Unfinished;
        }
        let (group, question) = branching::choose(node, &self.relaxation, &self.leanings, self.quotas);
        Verdict::Split(group, question)
    }

    /// The verdict on a node that has one pattern or none.
    fn without_a_bound(&self, node: &mut Node) -> Option<Verdict> {
        if !node.propagate(self.quotas) {
            return Some(Verdict::Closed);
        }
        node.is_settled().then(|| node.pattern(self.instance).map_or(Verdict::Closed, Verdict::Pattern))
    }

    /// Sets up the relaxation, and says whether even the cheapest rides do not beat the incumbent.
    fn can_only_tie(&mut self, node: &Node, upper: f64) -> bool {
        let tie = if self.relaxation.costing.counts_stops() { 0.0 } else { TIE };
        self.relaxation.reset(node, upper) > 1.0 - NEARLY_TIED
            && least_score(self.instance, self.relaxation.slots, node) >= upper * (1.0 - tie)
    }

    fn is_worth_searching(&self, node: &Node) -> bool {
        let open = node.groups.iter().map(|group| group.open().len()).max().unwrap_or(0);
        let trains: usize = node.groups.iter().filter(|group| !group.is_settled()).map(|group| group.trains).sum();
        let gap = 1.0 - node.bound / self.relaxation.upper;
        let is_in_reach = open <= QUICKLY_SEARCHED || (open <= MOST_SEARCHED && gap * (trains as f64) < PROVABLE_GAP);
        self.tactics.may_search && self.relaxation.costing.counts_stops() && is_in_reach
    }
}

fn leave_rides(node: &mut Node) {
    node.bounding = Bounding::FirstSets;
    node.groups.iter_mut().for_each(|group| group.tolls = None);
}
