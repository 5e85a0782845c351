//! Parallel branch and bound for the stop-count model.
//!
//! The search goes in rounds. Each takes a batch of open nodes and dives into each for a fixed amount of
//! work, against the incumbent as it stood when the round began. So the result, and the pattern chosen
//! among equal optima, do not depend on the number of threads.

use rayon::prelude::*;

use super::bound::{Bounder, LISTED_STATIONS, Verdict};
use super::node::Node;
use super::slots::Slots;
use crate::exact::bracket::Bracket;
use crate::exact::counting_bound::counting_bound;
use crate::exact::incumbent::{Incumbent, good_pattern};
use crate::problem::{Instance, Pattern};
use crate::search::{Budget, ONE_PROBLEM_EFFORT};
use crate::support::control::Progress;
use crate::support::meter::Meter;

const BATCH: usize = 64;
/// The work in one dive: some ten milliseconds.
const DIVE: u64 = 250_000;
/// Past this much memory in open nodes, the deepest go first, which adds few.
const MOST_BYTES: usize = 300 << 20;

/// The seed and the effort of the heuristic's last run.
pub(in crate::exact) struct Heuristic {
    pub seed: u64,
    pub effort: f64,
}

pub(in crate::exact) struct Tree<'a> {
    instance: &'a Instance,
    slots: Slots,
    best: Incumbent,
    open: Vec<Node>,
    listed_stations: usize,
}

impl<'a> Tree<'a> {
    pub fn new(instance: &'a Instance, pattern: Pattern) -> Self {
        let slots = Slots::new(instance);
        let root = Node::root(instance, &slots, &pattern, counting_bound(instance));
        Self {
            instance,
            slots,
            best: Incumbent::new(instance, pattern),
            open: vec![root],
            listed_stations: LISTED_STATIONS,
        }
    }

    #[cfg(test)]
    pub fn listing(self, listed_stations: usize) -> Self {
        Self { listed_stations, ..self }
    }

    /// Searches until the proof or the end of `meter`. Given a seed and the effort already spent on the
    /// heuristic, it runs that again, ever longer, as the proof proves harder.
    pub fn search(mut self, mut heuristic: Option<Heuristic>, mut meter: Meter) -> Bracket {
        let (control, problem) = (meter.control().clone(), self.instance.name());
        let watch = |z, lower_bound| control.report(Progress::Bound { problem: problem.to_owned(), z, lower_bound });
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
            if let Some(Heuristic { seed, effort }) =
                heuristic.as_mut().filter(|last| due > 3.0 * last.effort && !self.open.is_empty())
            {
                (*seed, *effort) = (seed.wrapping_add(2), due);
                let run = |seed| good_pattern(self.instance, seed, due, &meter, 1.0);
                let (a, b) = rayon::join(|| run(*seed), || run(!*seed));
                self.best.offer(self.instance, a);
                self.best.offer(self.instance, b);
            }
            self.open.retain(|node| node.bound < self.best.z);
            watch(self.best.z, self.lower_bound());
        }
        let lower_bound = self.lower_bound();
        Bracket::new(self.instance, self.best.pattern, lower_bound)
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
                Verdict::Pattern(free) => {
                    if let Some(pattern) = self.instance.completed(free) {
                        best.offer(self.instance, pattern);
                    }
                }
                Verdict::Branch { group, station } => stack.extend(node.children(group, station)),
                Verdict::Unfinished => stack.push(node),
            }
        }
        (best, stack, meter)
    }
}
