//! Parallel branch and bound for the stop-count model.
//!
//! The search goes in rounds. Each takes a batch of open nodes and dives into each for a fixed amount of
//! work, against the incumbent as it stood when the round began. So the result, and the pattern chosen
//! among equal optima, do not depend on the number of threads.

use std::time::Duration;

use rayon::prelude::*;

use super::bound::{Bounder, LISTED_STATIONS, Verdict};
use super::node::Node;
use super::slots::Slots;
use super::{Proof, floor};
use crate::heuristics::{BEST, Registry};
use crate::problem::{Instance, Pattern};
use crate::search::{Budget, ONE_PROBLEM_EFFORT};
use crate::support::control::Control;
use crate::support::meter::Meter;

const BATCH: usize = 64;
/// The work in one dive: some ten milliseconds.
const DIVE: u64 = 250_000;
/// Past this much memory in open nodes, the deepest go first, which adds few.
const MOST_BYTES: usize = 300 << 20;

/// A good pattern from the strongest heuristic, within this effort and this time.
pub(super) fn search(
    instance: &Instance,
    seed: u64,
    effort: f64,
    time: Option<Duration>,
    control: &Control,
) -> Pattern {
    let meter = Budget { effort, time: None }.meter(instance, false).within(time).under(control);
    let best = Registry::default().entrant(BEST).expect("the best heuristic is built in");
    best.run_on(instance, seed, meter).pattern.unwrap_or_else(|_| instance.all_stop())
}

/// Whether a proof is unlikely in any time that a user would wait.
pub(crate) fn is_long_line(instance: &Instance) -> bool {
    instance.workings().iter().any(|(ends, _)| ends.inner().len() > 22)
}

pub(super) fn solve(instance: &Instance, seed: u64, meter: Meter, watch: &(dyn Fn(f64, f64) + Sync)) -> Proof {
    // Where even the first bound takes long, the pattern must be good before it starts.
    let effort = if is_long_line(instance) { ONE_PROBLEM_EFFORT } else { 0.1 };
    let first = search(instance, seed, effort, meter.time_left().map(|time| time / 2), meter.control());
    Tree::new(instance, first, LISTED_STATIONS).grow(Some((seed, effort)), meter, watch)
}

#[derive(Clone)]
struct Incumbent {
    pattern: Pattern,
    z: f64,
}

impl Incumbent {
    fn offer(&mut self, instance: &Instance, pattern: Pattern) {
        let z = instance.z(&pattern);
        if z < self.z {
            *self = Self { pattern, z };
        }
    }
}

pub(super) struct Tree<'a> {
    instance: &'a Instance,
    slots: Slots,
    best: Incumbent,
    open: Vec<Node>,
    listed_stations: usize,
}

impl<'a> Tree<'a> {
    pub fn new(instance: &'a Instance, pattern: Pattern, listed_stations: usize) -> Self {
        let slots = Slots::new(instance);
        let root = Node::root(instance, &slots, &pattern, floor::lower_bound(instance));
        Self {
            instance,
            slots,
            best: Incumbent { z: instance.z(&pattern), pattern },
            open: vec![root],
            listed_stations,
        }
    }

    /// Searches until the proof or the end of `meter`. Given a seed and the effort already spent on the
    /// heuristic, it runs that again, ever longer, as the proof proves harder.
    pub fn grow(
        mut self,
        mut heuristic: Option<(u64, f64)>,
        mut meter: Meter,
        watch: &(dyn Fn(f64, f64) + Sync),
    ) -> Proof {
        let standard = Budget::default().meter(self.instance, false).left().max(1) as f64;
        watch(self.best.z, self.lower_bound());
        while !self.open.is_empty() && !meter.exhausted() {
            let batch = self.next_batch();
            let share = meter.part(meter.left() / batch.len() as u64);
            let dives: Vec<_> =
                batch.into_par_iter().with_max_len(1).map(|node| self.dive(node, share.clone())).collect();
            let cut_off = dives.iter().any(|dive| dive.2.exhausted());
            for (found, left, used) in dives {
                self.best.offer(self.instance, found.pattern);
                self.open.extend(left);
                meter.spend(used.spent());
            }
            meter.look();
            if cut_off {
                break;
            }
            let due = (meter.spent() as f64 / standard / 48.0).min(2.0 * ONE_PROBLEM_EFFORT);
            if let Some((seed, effort)) =
                heuristic.as_mut().filter(|(_, effort)| due > 3.0 * *effort && !self.open.is_empty())
            {
                (*seed, *effort) = (seed.wrapping_add(2), due);
                let run = |seed| search(self.instance, seed, due, meter.time_left(), meter.control());
                let (a, b) = rayon::join(|| run(*seed), || run(!*seed));
                self.best.offer(self.instance, a);
                self.best.offer(self.instance, b);
            }
            self.open.retain(|node| node.bound < self.best.z);
            watch(self.best.z, self.lower_bound());
        }
        let lower_bound = self.lower_bound();
        let Incumbent { pattern, z } = self.best;
        Proof { pattern, z, lower_bound, proven: lower_bound >= z }
    }

    fn lower_bound(&self) -> f64 {
        let bound = self.open.iter().fold(self.best.z, |bound, node| bound.min(node.bound));
        if self.instance.demand().is_whole() { bound.ceil() } else { bound }
    }

    /// The nodes of lowest bound, which is what closes the gap, while memory allows.
    fn next_batch(&mut self) -> Vec<Node> {
        if self.open.iter().map(Node::bytes).sum::<usize>() < MOST_BYTES {
            self.open.sort_by(|a, b| b.bound.total_cmp(&a.bound));
        } else {
            self.open.sort_by_key(|node| node.depth);
        }
        self.open.split_off(self.open.len().saturating_sub(BATCH))
    }

    /// Depth-first below one node. Returns the best pattern, the nodes still open and the meter.
    fn dive(&self, node: Node, mut meter: Meter) -> (Incumbent, Vec<Node>, Meter) {
        let (mut best, mut stack) = (self.best.clone(), vec![node]);
        let mut bounder = Bounder::new(self.instance, &self.slots, self.listed_stations);
        meter.look();
        while meter.spent() < DIVE && !meter.exhausted() {
            let Some(mut node) = stack.pop() else { break };
            match bounder.examine(&mut node, best.z, &mut meter) {
                Verdict::Closed => {}
                Verdict::Pattern(free) => best.offer(self.instance, self.instance.complete(free)),
                Verdict::Branch { group, station } => stack.extend(node.children(group, station)),
                Verdict::Unfinished => stack.push(node),
            }
        }
        (best, stack, meter)
    }
}
