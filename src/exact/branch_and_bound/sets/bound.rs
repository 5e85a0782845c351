//! The rounds of the bound by stop sets.

use rayon::prelude::*;

use super::ascent::{Aim, Ascent};
use super::candidates::{Candidates, Prices};
use super::endgame::Endgame;
use super::pricing::{self, Pricer};
use super::teams::TeamBound;
use crate::exact::branch_and_bound::branching::Leaning;
use crate::exact::branch_and_bound::node::{Bounding, Node, Teams};
use crate::exact::branch_and_bound::relaxation::Relaxation;
use crate::exact::branch_and_bound::tactics::Tactics;
use crate::problem::Stops;
use crate::support::meter::Meter;

/// The root's rounds serve the whole tree, so it gets many, with steps that shrink slowly.
const ROOT_ROUNDS: usize = 24;
const ROOT_STEP: f32 = 0.62;
const ROOT_STEP_DECAY: f32 = 0.88;
/// Any other node starts near its best levels.
const ROUNDS: usize = 8;
const STEP: f32 = 0.85;
const STEP_DECAY: f32 = 0.8;
/// An endgame is likely to get through a node that has less room than this, and few stop sets.
const ENDGAME_ROOM: f64 = 0.02;
/// Where one has failed, the next waits until the room is down to this share.
const ENDGAME_RETRY: f64 = 0.6;
/// With less room than this, splitting closes a node sooner than a first bound by teams would.
const TEAM_ROOM: f64 = 0.002;
/// A node is split without more rounds when even the cores alone leave this share of its room open.
const HOPELESS: f64 = 0.75;
/// With less room than this, listing a searched group is likely to succeed, and is tried before the last round.
const NARROW: f64 = 0.002;
/// A quick search is made in every round. Before it, the cores are grown from samples this many times.
const GROWTHS: usize = 4;
/// A dearer search is made only once the samples put the bound this far past the cutoff, so that it is likely to
/// close the node. The ascents aim twice as far.
const SPARE: f64 = 0.0005;
/// The most rounds on samples, and the decay of their steps.
const SAMPLED_ROUNDS: usize = 40;
const SAMPLED_STEP_DECAY: f32 = 0.97;
/// The rounds on samples are given up when this many in a row do not reach the cutoff even on the cores.
const PATIENCE: usize = 8;

pub(in crate::exact::branch_and_bound) struct SetBound {
    tactics: Tactics,
    /// By group. There may be more, left from earlier nodes.
    candidates: Vec<Candidates>,
    ascent: Ascent,
    pricer: Pricer,
    endgame: Endgame,
    teams: TeamBound,
}

impl SetBound {
    pub fn new(tactics: Tactics) -> Self {
        Self {
            tactics,
            candidates: Vec::new(),
            ascent: Ascent::new(),
            pricer: Pricer::new(),
            endgame: Endgame::default(),
            teams: TeamBound::default(),
        }
    }

    /// Raises the node's bound, and narrows its groups. Returns whether it is still open. Any pattern that
    /// is ruled out although it may beat the incumbent is shown to `visit`.
    pub fn tighten(
        &mut self,
        node: &mut Node,
        relaxation: &mut Relaxation,
        leanings: &mut Vec<Leaning>,
        visit: &mut dyn FnMut(&[Stops]),
        meter: &mut Meter,
    ) -> bool {
        self.candidates.resize_with(self.candidates.len().max(node.groups.len()), Candidates::default);
        let groups = &mut self.candidates[..node.groups.len()];
        if !groups
            .iter_mut()
            .zip(&node.groups)
            .all(|(candidates, group)| candidates.load(group, self.tactics.most_listed))
        {
            return false;
        }
        let Self { tactics, ascent, pricer, .. } = self;
        let mut rounds = Rounds { tactics: *tactics, node, relaxation, groups, ascent, pricer, meter };
        let mut room = None;
        if !rounds.needs_only_teams() {
            if !rounds.run() || rounds.finish(&mut self.endgame, visit) {
                return false;
            }
            room = Some(rounds.room());
        }
        if rounds.decide_on_teams() && !self.teams.tighten(node, relaxation, groups, room, meter) {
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
    tactics: Tactics,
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
        if self.node.bounding == Bounding::FirstSets {
            self.price();
            self.renew_cores();
        }
        let searched = self.groups.iter().zip(&self.node.groups).filter(|(candidates, _)| !candidates.is_listed);
        match searched.map(|(_, group)| group.open().len()).max() {
            None => self.price_in_every_round(0),
            Some(open) if open <= self.tactics.quickly_searched => self.price_in_every_round(GROWTHS),
            Some(_) => self.search_only_to_close(),
        }
    }

    fn sets(&self) -> usize {
        self.groups.iter().map(Candidates::len).sum()
    }

    fn needs_only_teams(&self) -> bool {
        matches!(self.node.teams, Teams::InUse(_)) && self.sets() > 2 * self.tactics.team_sets
    }

    /// Returns whether the node is to have the bound by teams. Once its stop sets are few, its branch gives that up.
    fn decide_on_teams(&mut self) -> bool {
        if !TeamBound::suits(self.node, self.relaxation, self.groups) || self.meter.exhausted() {
            return false;
        }
        if self.sets() <= self.tactics.team_sets {
            self.node.teams = Teams::GivenUp;
        }
        match self.node.teams {
            Teams::Untried => self.relaxation.cutoff() - self.node.bound / self.relaxation.upper > TEAM_ROOM,
            Teams::InUse(_) => true,
            Teams::GivenUp => false,
        }
    }

    /// Tries an endgame if the node is ready for one. Returns whether that closed it.
    fn finish(&mut self, endgame: &mut Endgame, visit: &mut dyn FnMut(&[Stops])) -> bool {
        let room = self.room();
        let most_room = self.node.failed_endgame.map_or(ENDGAME_ROOM, |room| ENDGAME_RETRY * room);
        let has_few_sets = self.groups.iter().all(|group| group.is_listed) && self.sets() < self.tactics.endgame_sets;
        if room > most_room || !has_few_sets || self.meter.exhausted() {
            return false;
        }
        let is_closed = endgame.play(self.node, self.relaxation, self.groups, self.pricer, visit);
        self.meter.spend(endgame.work());
        self.node.failed_endgame = Some(room);
        is_closed
    }

    fn price_in_every_round(&mut self, growths: usize) -> bool {
        let (cutoff, is_root) = (self.relaxation.cutoff(), self.node.depth == 0);
        let (rounds, step, decay) =
            if is_root { (ROOT_ROUNDS, ROOT_STEP, ROOT_STEP_DECAY) } else { (ROUNDS, STEP, STEP_DECAY) };
        let mut aim = Aim { target: cutoff as f32, step, is_far: is_root };
        for round in 1..=rounds {
            for _ in 0..growths {
                self.ascend(aim);
                self.price();
                self.renew_cores();
            }
            let on_cores = self.ascend(aim);
            self.price();
            let Some(room) = self.true_room() else { break };
            if room < 0.0 {
                return false;
            }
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

    /// A node that is going to be split does not need a true bound, except that the root's is reported.
    fn search_only_to_close(&mut self) -> bool {
        let (cutoff, is_root) = (self.relaxation.cutoff(), self.node.depth == 0);
        let mut aim = Aim { target: (cutoff + 2.0 * SPARE) as f32, step: STEP, is_far: false };
        let mut failures = 0;
        for round in 1..=SAMPLED_ROUNDS {
            failures = if self.ascend(aim) < cutoff + SPARE { failures + 1 } else { 0 };
            self.price();
            let is_last = round == SAMPLED_ROUNDS || (!is_root && failures == PATIENCE);
            let spare = self.bound() - cutoff;
            let is_worthwhile = spare > SPARE || (is_last && (is_root || spare > -NARROW));
            if is_worthwhile && let Some(room) = self.true_room() {
                if room < 0.0 {
                    return false;
                }
                self.drop_hopeless(room, is_last && is_root);
            }
            if is_last || self.meter.exhausted() {
                break;
            }
            self.renew_cores();
            aim.step *= SAMPLED_STEP_DECAY;
        }
        true
    }

    fn ascend(&mut self, aim: Aim) -> f64 {
        let (bound, work) = self.ascent.run(self.node, self.relaxation, self.groups, &mut self.pricer.clocks, aim);
        self.meter.spend(work);
        bound
    }

    fn renew_cores(&mut self) {
        for (candidates, group) in self.groups.iter_mut().zip(&self.node.groups) {
            candidates.renew_core(group.trains);
        }
    }

    fn price(&mut self) {
        (0..self.groups.len()).for_each(|g| self.price_group(g));
    }

    fn price_group(&mut self, g: usize) {
        let (offer, levels) = (&self.relaxation.offers[g], &self.relaxation.levels);
        let mut prices = Prices { offer, levels, pricer: self.pricer, meter: self.meter };
        self.groups[g].price(&self.node.groups[g], &mut prices);
    }

    /// The bound from the present ceilings.
    fn bound(&self) -> f64 {
        let gains = self.groups.iter().zip(&self.node.groups).map(|(own, group)| own.ceiling * group.trains as f64);
        self.relaxation.base(self.node) - gains.sum::<f64>()
    }

    fn room(&self) -> f64 {
        self.relaxation.cutoff() - self.bound()
    }

    /// After pricing, raises the node's bound to the one over all the stop sets, and returns the room that this
    /// leaves; `None` if the meter runs out first.
    fn true_room(&mut self) -> Option<f64> {
        self.search()?;
        let bound = self.bound();
        self.node.bound = self.node.bound.max(bound * self.relaxation.upper);
        Some(self.relaxation.cutoff() - bound)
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
        for g in 0..self.groups.len() {
            if self.groups[g].is_listed {
                self.groups[g].drop_hopeless(room, pricing::lift(&self.relaxation.offers[g]));
            } else if (is_last || room < NARROW) && self.groups[g].try_listing(room, self.meter) {
                self.price_group(g);
            }
        }
    }
}
