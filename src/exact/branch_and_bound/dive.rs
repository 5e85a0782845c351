//! One thread's work on one open node: going depth first through the nodes below it.

use super::examiner::{Examiner, Verdict};
use super::node::{Bounding, Node};
use crate::exact::incumbent::Incumbent;
use crate::support::meter::Meter;

/// The work in a dive that splits: some ten milliseconds.
pub(super) const DIVE: u64 = 250_000;
/// A lift closes its node if that would be left with less than this many lifts to go.
const LAST_LIFTS: f64 = 2.0;

#[derive(Clone, Copy)]
pub(super) enum Manner {
    /// Goes into the nodes whose bound is at most this, for a fixed amount of work, and leaves the rest open.
    Split { highest_bound: f64 },
    /// Goes through all the patterns that may score less than the node's bound and this much more, and leaves only
    /// the node itself, with that bound.
    Lift { rise: f64 },
}

/// What one dive leaves.
pub(super) struct Dive {
    pub best: Incumbent,
    pub open: Vec<Node>,
    pub work: u64,
    /// If it has lifted a node a step further than an earlier lift did, the work of that one.
    pub earlier_lift: Option<u64>,
}

impl Dive {
    pub fn new(examiner: &mut Examiner, node: Node, manner: Manner, best: &Incumbent, mut meter: Meter) -> Self {
        let mut dive = Self { best: best.clone(), open: Vec::new(), work: 0, earlier_lift: None };
        meter.look();
        match manner {
            Manner::Split { highest_bound } => dive.split(examiner, node, highest_bound, &mut meter),
            Manner::Lift { rise } => dive.lift(examiner, node, rise, &mut meter),
        }
        Self { work: meter.spent(), ..dive }
    }

    fn split(&mut self, examiner: &mut Examiner, node: Node, highest_bound: f64, meter: &mut Meter) {
        let mut stack = vec![node];
        while let Some(mut node) = stack.pop_if(|_| meter.spent() < DIVE && !meter.exhausted()) {
            let verdict = examiner.examine(&mut node, f64::INFINITY, &mut self.best, meter);
            // A node bounded by rides is dear, and seldom closes, so its children wait their turn.
            let is_next = node.bound <= highest_bound && node.bounding != Bounding::Rides;
            match verdict {
                Verdict::Closed => {}
                Verdict::Split(split) if is_next => node.split(split, &mut stack),
                Verdict::Split(split) => node.split(split, &mut self.open),
                Verdict::Unfinished => self.open.push(node),
            }
        }
        self.open.append(&mut stack);
    }

    fn lift(&mut self, examiner: &mut Examiner, mut node: Node, rise: f64, meter: &mut Meter) {
        let goal = if node.bound + LAST_LIFTS * rise < self.best.z { node.bound + rise } else { f64::INFINITY };
        // What is ruled out below the goal may still be needed for a higher one, so the work is done on a copy.
        let mut stack = vec![node.clone()];
        while let Some(mut part) = stack.pop_if(|_| !meter.exhausted()) {
            match examiner.examine(&mut part, goal, &mut self.best, meter) {
                Verdict::Closed => {}
                Verdict::Split(split) => part.split(split, &mut stack),
                Verdict::Unfinished => stack.push(part),
            }
        }
        node.bound = stack.iter().map(|part| part.bound).fold(goal, f64::min);
        if node.bound < self.best.z {
            if stack.is_empty() {
                self.earlier_lift = node.last_lift.replace(meter.spent());
            }
            self.open.push(node);
        }
    }
}
