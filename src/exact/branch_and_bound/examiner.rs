//! Examining one node: close it, or narrow it and say how to split it.

use super::branching::{self, Leaning};
use super::losses::least_score;
use super::node::{Bounding, Group, Node, Split};
use super::relaxation::Relaxation;
use super::rides::RideBound;
use super::scorer::Scorer;
use super::sets::SetBound;
use super::slots::Slots;
use super::tactics::Tactics;
use crate::exact::incumbent::Incumbent;
use crate::problem::{Instance, Quota, Stops};
use crate::support::meter::Meter;

/// The least score is worked out exactly when its `f32` estimate is this near the incumbent's.
const NEARLY_TIED: f32 = 1e-3;
/// Under the passenger model, scores that differ by less than this share are the same but for rounding.
const TIE: f64 = 1e-13;
/// Setting up a node is a unit of work for each slot, and one for this many quotas.
const QUOTAS_IN_A_UNIT: usize = 4;

pub(super) enum Verdict {
    /// Nothing that is left in the node beats the incumbent and the goal.
    Closed,
    Split(Split),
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
    scorer: Scorer<'a>,
}

impl<'a> Examiner<'a> {
    pub fn new(instance: &'a Instance, slots: &'a Slots, quotas: &'a [Quota], tactics: Tactics) -> Self {
        let relaxation = Relaxation::new(instance, slots);
        let (by_sets, by_rides) = (SetBound::new(tactics), RideBound::default());
        Self {
            instance,
            quotas,
            tactics,
            relaxation,
            by_sets,
            by_rides,
            leanings: Vec::new(),
            scorer: Scorer::new(instance),
        }
    }

    /// Looks only for patterns that beat both `best` and `goal`. Any better pattern that it meets is offered to `best`.
    pub fn examine(&mut self, node: &mut Node, goal: f64, best: &mut Incumbent, meter: &mut Meter) -> Verdict {
        let upper = best.z;
        self.relaxation.goal = goal;
        meter.spend((self.relaxation.slots.all.len() + self.quotas.len() / QUOTAS_IN_A_UNIT + 1) as u64);
        if self.is_down_to_one(node, best) {
            return Verdict::Closed;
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
                let visit = &mut |trains: &[Stops]| self.scorer.offer(trains, best);
                self.by_sets.tighten(node, &mut self.relaxation, &mut self.leanings, visit, meter)
            }
        };
        if !is_open {
            return Verdict::Closed;
        }
        if meter.exhausted() {
            return Verdict::Unfinished;
        }
        self.relaxation.store_levels(node);
        if self.is_down_to_one(node, best) {
            return Verdict::Closed;
        }
        if node.depth == 0 && self.changes_bounding(node) {
            return Verdict::Unfinished;
        }
        Verdict::Split(branching::choose(node, &self.relaxation, &self.leanings, self.quotas))
    }

    /// Whether the node has one pattern or none. That one is offered to `best`.
    fn is_down_to_one(&self, node: &mut Node, best: &mut Incumbent) -> bool {
        if !node.propagate(self.quotas) {
            return true;
        }
        if let Some(pattern) = node.is_settled().then(|| node.pattern(self.instance)).flatten() {
            best.offer(self.instance, pattern);
        }
        node.is_settled()
    }

    /// Sets up the relaxation, and says whether even the cheapest rides do not beat the incumbent.
    fn can_only_tie(&mut self, node: &Node, upper: f64) -> bool {
        let tie = if self.relaxation.costing.counts_stops() { 0.0 } else { TIE };
        self.relaxation.reset(node, upper) > 1.0 - NEARLY_TIED
            && least_score(self.instance, self.relaxation.slots, node) >= upper * (1.0 - tie)
    }

    /// After its bound by rides, the root tries stop sets if they can be searched. It goes back to rides if they
    /// are slow to search and leave no hope of a proof.
    fn changes_bounding(&self, node: &mut Node) -> bool {
        let open = node.groups.iter().map(|group| group.open().len()).max().unwrap_or(0);
        let trains: usize = node.groups.iter().filter(|group| !group.is_settled()).map(|group| group.trains).sum();
        let gap = 1.0 - node.bound / self.relaxation.upper;
        let can_search = self.relaxation.costing.counts_stops() && open <= self.tactics.most_searched;
        if node.bounding == Bounding::Rides && node.root_bound.is_none() && can_search {
            leave_rides(node);
            return true;
        }
        let is_slow = open > self.tactics.quickly_searched && node.root_bound.is_none();
        if node.bounding == Bounding::Sets && is_slow && gap * trains as f64 > self.tactics.provable_gap {
            (node.bounding, node.root_bound, node.bound) = (Bounding::Rides, Some(node.bound), 0.0);
            return true;
        }
        false
    }
}

fn leave_rides(node: &mut Node) {
    node.bounding = Bounding::FirstSets;
    node.groups.iter_mut().for_each(|group| group.tolls = None);
}
