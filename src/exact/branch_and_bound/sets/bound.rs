//! The rounds of the bound by stop sets.

use rayon::prelude::*;

use super::ascent::{Aim, Ascent};
use super::candidates::Candidates;
use super::pricing::{self, Pricer};
use crate::exact::branch_and_bound::branching::Leaning;
use crate::exact::branch_and_bound::node::{Bounding, Node};
use crate::exact::branch_and_bound::relaxation::Relaxation;
use crate::support::meter::Meter;

/// The root's rounds serve the whole tree, so it gets many, with steps that shrink slowly.
const ROOT_ROUNDS: usize = 24;
const ROOT_STEP: f32 = 0.62;
const ROOT_STEP_DECAY: f32 = 0.88;
/// Any other node starts near its best levels.
const ROUNDS: usize = 8;
const STEP: f32 = 0.85;
const STEP_DECAY: f32 = 0.8;
/// A node is split without more rounds when even the cores alone leave this share of its room open.
const HOPELESS: f64 = 0.75;
/// With less room than this, listing a searched group is likely to succeed, and is tried before the last round.
const NARROW: f64 = 0.002;
/// Before each search, the cores are grown once for this many of the open stations squared. A longer line's search
/// is dearer, and its cores are further from complete.
const SQUARED_STATIONS_PER_GROWTH: usize = 32;

pub(in crate::exact::branch_and_bound) struct SetBound {
    most_listed: f64,
    /// By group. There may be more, left from earlier nodes.
    candidates: Vec<Candidates>,
    ascent: Ascent,
    pricer: Pricer,
}

impl SetBound {
    pub fn new(most_listed: f64) -> Self {
        Self { most_listed, candidates: Vec::new(), ascent: Ascent::new(), pricer: Pricer::new() }
    }

    /// Raises the node's bound, and narrows its groups. Returns whether it is still open.
    pub fn tighten(
        &mut self,
        node: &mut Node,
        relaxation: &mut Relaxation,
        leanings: &mut Vec<Leaning>,
        meter: &mut Meter,
    ) -> bool {
        self.candidates.resize_with(self.candidates.len().max(node.groups.len()), Candidates::default);
        let groups = &mut self.candidates[..node.groups.len()];
        if !groups.iter_mut().zip(&node.groups).all(|(candidates, group)| candidates.load(group, self.most_listed)) {
            return false;
        }
        let mut rounds = Rounds { node, relaxation, groups, ascent: &mut self.ascent, pricer: &mut self.pricer, meter };
        if !rounds.run() {
            return false;
        }
        if !meter.exhausted() {
            for (candidates, group) in self.candidates.iter().zip(&mut node.groups) {
                candidates.store(group);
                let mut leaning = candidates.leaning();
                group.must.iter().for_each(|station| leaning.stopping[station] = 1.0);
                leanings.push(leaning);
            }
            node.bounding = Bounding::Sets;
        }
        true
    }
}

/// Everything that the rounds on one node work with.
struct Rounds<'a, 'b> {
    node: &'a mut Node,
    relaxation: &'a mut Relaxation<'b>,
    groups: &'a mut [Candidates],
    ascent: &'a mut Ascent,
    pricer: &'a mut Pricer,
    meter: &'a mut Meter,
}

impl Rounds<'_, '_> {
    /// Returns whether the node is still open.
    fn run(&mut self) -> bool {
        let (cutoff, is_root) = (self.relaxation.cutoff(), self.node.depth == 0);
        let (rounds, step, decay) =
            if is_root { (ROOT_ROUNDS, ROOT_STEP, ROOT_STEP_DECAY) } else { (ROUNDS, STEP, STEP_DECAY) };
        let mut aim = Aim { target: cutoff as f32, step, is_far: is_root };
        if self.node.bounding == Bounding::FirstSets {
            self.renew_cores_from_samples();
        }
        for round in 1..=rounds {
            self.grow_cores(aim);
            let on_cores = self.ascend(aim);
            let Some(bound) = self.true_bound() else { break };
            let room = cutoff - bound;
            if room < 0.0 {
                return false;
            }
            self.node.bound = self.node.bound.max(bound * self.relaxation.upper);
            let is_last = round == rounds || (!is_root && cutoff - on_cores > HOPELESS * room);
            self.drop_hopeless(room, is_last);
            if is_last || self.meter.exhausted() {
                break;
            }
            self.renew_cores();
            aim.step *= decay;
        }
        true
    }

    fn ascend(&mut self, aim: Aim) -> f64 {
        let (bound, work) = self.ascent.run(self.node, self.relaxation, self.groups, &mut self.pricer.clocks, aim);
        self.meter.spend(work);
        bound
    }

    /// Searching a group that is not listed is dear, so its core is first grown from the neighbours of its sets.
    fn grow_cores(&mut self, aim: Aim) {
        if self.groups.iter().all(|candidates| candidates.is_listed) {
            return;
        }
        let open = self.node.groups.iter().map(|group| group.open().len()).max().unwrap_or(0);
        for _ in 0..open * open / SQUARED_STATIONS_PER_GROWTH {
            if self.meter.exhausted() {
                return;
            }
            self.ascend(aim);
            self.renew_cores_from_samples();
        }
    }

    fn renew_cores_from_samples(&mut self) {
        self.price_samples();
        self.renew_cores();
    }

    fn renew_cores(&mut self) {
        for (candidates, group) in self.groups.iter_mut().zip(&self.node.groups) {
            candidates.renew_core(group.trains);
        }
    }

    fn price_samples(&mut self) {
        for (g, (candidates, group)) in self.groups.iter_mut().zip(&self.node.groups).enumerate() {
            if !candidates.is_listed {
                candidates.explore(group);
            }
            candidates.price(g, self.relaxation, self.pricer, self.meter);
        }
    }

    /// The bound over all the stop sets; `None` if the meter runs out first.
    fn true_bound(&mut self) -> Option<f64> {
        self.price_samples();
        self.search()?;
        let gains = self.groups.iter().zip(&self.node.groups).map(|(own, group)| own.ceiling * group.trains as f64);
        Some(self.relaxation.base(self.node) - gains.sum::<f64>())
    }

    /// Finds the ceilings of the groups that are not listed, side by side.
    fn search(&mut self) -> Option<()> {
        let searched = self.groups.iter_mut().zip(&self.node.groups).filter(|(candidates, _)| !candidates.is_listed);
        let searched: Vec<_> = searched.collect();
        if searched.is_empty() {
            return Some(());
        }
        let (relaxation, share) = (&*self.relaxation, self.meter.part(self.meter.left()));
        let outcomes: Vec<(Option<()>, u64)> = searched
            .into_par_iter()
            .map(|(candidates, group)| {
                let mut meter = share.clone();
                (candidates.search(group, relaxation, &mut meter), meter.spent())
            })
            .collect();
        outcomes.iter().for_each(|&(_, work)| self.meter.spend(work));
        self.meter.look();
        outcomes.into_iter().try_for_each(|(outcome, _)| outcome)
    }

    fn drop_hopeless(&mut self, room: f64, is_last: bool) {
        for (g, candidates) in self.groups.iter_mut().enumerate() {
            if candidates.is_listed {
                candidates.drop_hopeless(room, pricing::lift(&self.relaxation.offers[g]));
            } else if (is_last || room < NARROW) && candidates.try_listing(room, self.meter) {
                candidates.price(g, self.relaxation, self.pricer, self.meter);
            }
        }
    }
}
