//! A part of the search space, and how it is split.
//!
//! Trains that the decisions so far do not tell apart form a *group*. Branching asks how many trains of
//! one group stop at one station, so no pattern is met twice with its trains in another order.

use std::sync::Arc;

use super::slots::Slots;
use crate::problem::{Instance, Stops};

#[derive(Clone)]
pub(super) struct Group {
    pub trains: usize,
    /// Where its trains must stop, their ends included, and where they may.
    pub must: Stops,
    pub may: Stops,
    /// Once they are few enough to list: all the stop sets that can still be part of a better pattern.
    /// Shared with the parent node, so some may lie outside `must` and `may`.
    pub listed: Option<Arc<Vec<Stops>>>,
    /// The most promising stop sets, on which the bound is tuned.
    pub core: Vec<Stops>,
}

impl Group {
    pub fn open(&self) -> Stops {
        self.may - self.must
    }

    pub fn allows(&self, stops: Stops) -> bool {
        (stops - self.open()) == self.must
    }
}

#[derive(Clone)]
pub(super) struct Node {
    pub groups: Vec<Group>,
    /// The multipliers, by slot: see [`super::relaxation`].
    pub levels: Vec<f32>,
    /// No pattern in this node that beats the incumbent scores less.
    pub bound: f64,
    pub depth: usize,
}

impl Node {
    /// The whole space. `incumbent` seeds the multipliers and the cores.
    pub fn root(instance: &Instance, slots: &Slots, incumbent: &crate::Pattern, bound: f64) -> Self {
        // A stop that no trip over two or more sections starts or ends at can only cost.
        let useful: Stops = slots.pairs.iter().flat_map(|&(_, r, s)| [r, s]).collect();
        let useful = instance.quotas().iter().fold(useful, |useful, quota| useful | quota.stations);
        let group = |(freedom, trains): (crate::problem::Freedom, usize)| {
            let core = incumbent.trains().iter().copied().filter(|&stops| freedom.allows(stops)).collect();
            Group { trains, must: freedom.must, may: freedom.nearest(useful), listed: None, core }
        };
        let paid = instance.model().pair_costs(incumbent);
        let levels = slots.pairs.iter().map(|&(pair, ..)| paid[pair].unwrap_or(0.0) as f32 + 0.5).collect();
        Self { groups: instance.alike_trains().into_iter().map(group).collect(), levels, bound, depth: 0 }
    }

    /// One child for each number of the group's trains that stop at the station.
    pub fn children(mut self, group: usize, station: usize) -> impl Iterator<Item = Self> {
        let whole = self.groups.swap_remove(group);
        let count = whole.trains + 1;
        self.depth += 1;
        std::iter::repeat_n((self, whole), count).enumerate().map(move |(stopping, (mut child, whole))| {
            let sides = [(stopping, true), (whole.trains - stopping, false)].into_iter().filter(|side| side.0 > 0);
            for (mut part, (trains, stops)) in std::iter::repeat_n(whole, sides.clone().count()).zip(sides) {
                (part.trains, part.must, part.may) =
                    (trains, part.must.with(station, stops), part.may.with(station, stops));
                child.groups.push(part);
            }
            child
        })
    }

    /// About the memory that the node keeps alive, a shared list counting in part.
    pub fn bytes(&self) -> usize {
        let share = |listed: &Arc<Vec<Stops>>| listed.len() / Arc::strong_count(listed);
        let sets = |group: &Group| group.core.len() + group.listed.as_ref().map_or(0, share);
        4 * self.levels.len() + self.groups.iter().map(|group| 128 + 16 * sets(group)).sum::<usize>()
    }
}
