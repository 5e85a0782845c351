//! The search through the nodes, on every core.
//!
//! It goes in rounds. Each takes a batch of open nodes and dives into each, against the
//! incumbent as it stood when the round began. So the result, and the pattern chosen among equal optima, do not
//! depend on the number of threads.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::dive::{DIVE, Dive, Manner};
use super::examiner::Examiner;
use super::frontier::Frontier;
use super::node::Node;
use super::pace::{Pace, Round};
use super::relaxation::Relaxation;
use super::slots::Slots;
use super::tactics::Tactics;
use crate::exact::bracket::Bracket;
use crate::exact::costing::Costing;
use crate::exact::counting_bound::counting_bound;
use crate::exact::incumbent::{Incumbent, better_of_two};
use crate::problem::{Instance, Pattern, Quota, Stops};
use crate::search::{Budget, ONE_PROBLEM_EFFORT};
use crate::support::control::Progress;
use crate::support::meter::Meter;

/// The dives in a round. With many more than there are cores, few cores wait at its end.
const BATCH: u64 = 64;
/// A dive leaves for later the nodes whose bound is above this share of the gap, so that the gap closes steadily.
const DIVE_HEIGHT: f64 = 0.25;
/// The heuristic is due one unit of work for this many of the search's, which is about a twentieth of the time.
const WORK_PER_HEURISTIC_WORK: f64 = 300.0;
/// It runs again when it is due this many times its last effort.
const EFFORT_GROWTH: f64 = 3.0;
/// A run may take this share of the time that is left, so that the bound gets its turn.
const HEURISTIC_TIME_SHARE: f64 = 0.4;
/// Longer runs than this seldom find more.
const MOST_EFFORT: f64 = 2.0 * ONE_PROBLEM_EFFORT;

/// The seed and the effort of the heuristic's last run.
pub(in crate::exact) struct LastRun {
    pub seed: u64,
    pub effort: f64,
}

pub(in crate::exact) struct Tree<'a> {
    instance: &'a Instance,
    start: Pattern,
    tactics: Tactics,
}

/// A search under way.
struct Searching<'a> {
    instance: &'a Instance,
    examiners: Examiners<'a>,
    best: Incumbent,
    open: Frontier,
    most_bytes: usize,
    pace: Pace,
}

/// Lends examiners to the dives. An examiner remembers nothing that matters, but its tables are slow to allocate.
struct Examiners<'a> {
    make: &'a (dyn Fn() -> Examiner<'a> + Sync),
    idle: Mutex<Vec<Examiner<'a>>>,
}

impl<'a> Examiners<'a> {
    fn lend<T>(&self, job: impl FnOnce(&mut Examiner<'a>) -> T) -> T {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let spare = idle().pop();
        let mut examiner = spare.unwrap_or_else(self.make);
        let outcome = job(&mut examiner);
        idle().push(examiner);
        outcome
    }
}

impl<'a> Tree<'a> {
    /// `start` must be a valid pattern.
    pub fn new(instance: &'a Instance, start: Pattern) -> Self {
        Self { instance, start, tactics: Tactics::default() }
    }

    #[cfg(test)]
    pub fn with_tactics(self, tactics: Tactics) -> Self {
        Self { tactics, ..self }
    }

    /// Searches until the proof or the end of `meter`. Given the heuristic's last run, it runs that again, ever
    /// longer, as the proof proves harder.
    pub fn search(self, heuristic: Option<LastRun>, meter: Meter) -> Bracket {
        let Self { instance, start, tactics } = self;
        let (slots, quotas) = (Slots::new(instance), instance.quotas().iter().collect::<Vec<_>>());
        let mut open = Frontier::default();
        open.add(root(instance, &slots, &quotas, &start));
        let make = || Examiner::new(instance, &slots, &quotas, tactics);
        let examiners = Examiners { make: &make, idle: Mutex::default() };
        let (best, most_bytes) = (Incumbent::new(instance, start), tactics.most_bytes);
        Searching { instance, examiners, best, open, most_bytes, pace: Pace::new(tactics.patience) }
            .run(heuristic, meter)
    }
}

impl Searching<'_> {
    fn run(mut self, mut heuristic: Option<LastRun>, mut meter: Meter) -> Bracket {
        self.report(&meter);
        meter.look();
        while !self.open.is_empty() && !meter.exhausted() {
            let upper = self.best.z;
            self.round(&mut meter);
            if let Some(last) = heuristic.as_mut().filter(|_| !self.open.is_empty() && !meter.exhausted()) {
                self.rerun_if_due(last, &meter);
            }
            if self.best.z < upper {
                self.open.close_from(self.best.z);
            }
            self.report(&meter);
        }
        let lower_bound = self.lower_bound();
        Bracket::new(self.instance, self.best.pattern, lower_bound)
    }

    fn lower_bound(&self) -> f64 {
        let bound = self.open.lowest_bound().min(self.best.z);
        if Costing::of(self.instance).is_whole { bound.ceil() } else { bound }
    }

    fn report(&self, meter: &Meter) {
        let problem = self.instance.name().to_owned();
        meter.control().report(Progress::Bound { problem, z: self.best.z, lower_bound: self.lower_bound() });
    }

    fn round(&mut self, meter: &mut Meter) {
        let lowest = self.open.next().map_or(0.0, |node| node.bound);
        let gap = self.best.z - lowest;
        let Round { manner, nodes, work } = if self.open.bytes() > self.most_bytes {
            self.pace.next_round(self.open.len(), gap, meter)
        } else {
            Round { manner: Manner::Split { highest_bound: lowest + DIVE_HEIGHT * gap }, nodes: BATCH, work: u64::MAX }
        };
        // Near the end of the counted work, fewer dives get a whole share each.
        let dives = (meter.left() / DIVE).clamp(1, nodes) as usize;
        let batch: Vec<Node> = std::iter::from_fn(|| self.open.take()).take(dives).collect();
        let share = meter.part(work.min(meter.left() / batch.len() as u64));
        let dive = |node| self.examiners.lend(|examiner| Dive::new(examiner, node, manner, &self.best, share.clone()));
        let dives: Vec<Dive> = batch.into_par_iter().with_max_len(1).map(dive).collect();
        meter.spend(dives.iter().map(|dive| dive.work).sum());
        self.pace.note(&dives, meter);
        for dive in dives {
            if dive.best.z < self.best.z {
                self.best = dive.best;
            }
            dive.open.into_iter().for_each(|node| self.open.add(node));
        }
        meter.look();
    }

    fn rerun_if_due(&mut self, last: &mut LastRun, meter: &Meter) {
        let standard_run = Budget::default().meter(self.instance, false).left().max(1) as f64;
        // Where no proof will come, the pattern should be as good as the heuristic's alone.
        let least = if self.open.is_far_from_a_proof() { ONE_PROBLEM_EFFORT } else { 0.0 };
        let effort = (meter.spent() as f64 / WORK_PER_HEURISTIC_WORK / standard_run).clamp(least, MOST_EFFORT);
        if effort > EFFORT_GROWTH * last.effort {
            *last = LastRun { seed: last.seed.wrapping_add(2), effort };
            self.best
                .offer(self.instance, better_of_two(self.instance, last.seed, effort, meter, HEURISTIC_TIME_SHARE));
        }
    }
}

/// The node of all patterns. Its levels and its cores come from `start`.
fn root(instance: &Instance, slots: &Slots, quotas: &[Quota], start: &Pattern) -> Node {
    let mut root = Node::root(instance, useful_stations(instance, slots, quotas), counting_bound(instance));
    root.levels = Relaxation::first_levels(instance, slots, start);
    for group in &mut root.groups {
        group.core = Some(start.trains().iter().copied().filter(|&stops| group.allows(stops)).collect());
    }
    root
}

/// The stations at which a stop that no rule fixes can be part of an optimum.
fn useful_stations(instance: &Instance, slots: &Slots, quotas: &[Quota]) -> Stops {
    if !Costing::of(instance).counts_stops() {
        // Even a stop that nobody uses slows a train, which then overtakes the others less.
        return Stops::before(instance.stations());
    }
    let with_trips: Stops = slots.all.iter().flat_map(|slot| [slot.r, slot.s]).collect();
    quotas.iter().fold(with_trips, |useful, quota| useful | quota.stations)
}
