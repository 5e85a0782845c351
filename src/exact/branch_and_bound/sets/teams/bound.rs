//! The rounds of the bound by teams. Each tunes the terms on the cores, and then prices all the stop sets.

use fearless_simd::{Simd, dispatch};

use super::fees::Fees;
use super::setting::Setting;
use super::table::{MOST_STOPS, Marks};
use super::terms::Terms;
use crate::exact::branch_and_bound::lanes::{Chunk, WIDTH, each};
use crate::exact::branch_and_bound::node::{Group, Node, Teams};
use crate::exact::branch_and_bound::relaxation::Relaxation;
use crate::exact::branch_and_bound::sets::candidates::Candidates;
use crate::exact::branch_and_bound::slots::{Slots, UNSERVED};
use crate::exact::branch_and_bound::travellers::{Random, Travellers};
use crate::support::meter::Meter;
use crate::support::simd::vector_level;

/// The first bound on a branch starts from a guess, so it gets many rounds and long steps.
const FIRST_ROUNDS: usize = 16;
const FIRST_STEP: f32 = 1.0;
/// Any other starts near its best terms.
const ROUNDS: usize = 4;
const STEP: f32 = 0.4;
/// Each round begins with a step that is this share of the last one's.
const ROUND_DECAY: f32 = 0.85;
/// The steps in a round, and the share of its length that each leaves to the next.
const STEPS: usize = 16;
const STEP_DECAY: f32 = 0.89;
/// As in the ordinary ascent, steps aim no further than `REACH` and then `OVERSHOOT` further, and they end once the
/// bound is `CLEARANCE` past the target.
const REACH: f64 = 0.003;
const OVERSHOOT: f64 = 0.003;
const CLEARANCE: f64 = 0.0003;
/// A node is split without more rounds when even the cores alone leave this share of its room open.
const HOPELESS: f64 = 0.7;
/// A branch gives up this bound when it leaves this share of the ordinary bound's room. A first bound has so many
/// rounds to do better.
const USELESS: f64 = 0.8;
const ROUNDS_ON_TRIAL: usize = 3;
/// In one unit of work: the fees of a row for one size of team, and the lookups in a core and in a list. The rest of a
/// step is worth so many rows for each chunk of slots.
const FEES_IN_A_UNIT: usize = 7;
const CORE_LOOKUPS_IN_A_UNIT: usize = 14;
const LIST_LOOKUPS_IN_A_UNIT: usize = 7;
const ROWS_PER_CHUNK: usize = 4;
/// Setting up a row is so many units.
const ROW_WORK: usize = 4;
/// The bound is not used where rounding could take more than this from it, as it can with very uneven demand.
const MOST_MARGIN: f64 = 1e-3;
/// No step is longer than this many cycles, however flat the bound is.
const LONGEST_STEP: f32 = 10.0;
/// In the first guess at a slot's rides, the cheapest counts as this share of a train, in case no train serves it.
const CHEAPEST_IN_A_GUESS: f32 = 0.01;

/// Where a round's steps are going, and how long the first is, as a share of the one that would get there.
#[derive(Clone, Copy)]
struct Aim {
    target: f64,
    step: f32,
}

/// One group that has a choice.
#[derive(Default)]
struct Side {
    group: usize,
    trains: usize,
    fees: Fees,
}

#[derive(Default)]
pub(in crate::exact::branch_and_bound::sets) struct TeamBound {
    setting: Setting,
    terms: Terms,
    /// The values of the terms at which the cores gave the highest bound.
    best: Vec<Chunk>,
    /// Those from `sides_in_use` on are left from earlier nodes.
    sides: Vec<Side>,
    sides_in_use: usize,
    marks: Box<Marks>,
    earnings: Vec<i32>,
}

impl TeamBound {
    /// Whether the node can have this bound. Until each train's number of stops is decided, the losses are too
    /// uncertain for it to pay.
    pub fn suits(node: &Node, relaxation: &Relaxation, groups: &[Candidates]) -> bool {
        let has_few_stops = |group: &Group| group.is_fixed || group.most <= MOST_STOPS;
        !relaxation.levels[Random::KIND].values.is_empty()
            && groups.iter().all(|group| group.is_listed)
            && node.groups.iter().all(|group| group.fewest == group.most && has_few_stops(group))
    }

    /// Raises the node's bound, and drops the sets that cannot help. Returns whether it is still open.
    /// `ordinary_room` is what the ordinary bound has just left, if the node has had that.
    pub fn tighten(
        &mut self,
        node: &mut Node,
        relaxation: &Relaxation,
        groups: &mut [Candidates],
        ordinary_room: Option<f64>,
        meter: &mut Meter,
    ) -> bool {
        let useless_room = ordinary_room.map_or(f64::INFINITY, |room| USELESS * room);
        dispatch!(vector_level(), simd => self.rounds(simd, node, relaxation, groups, useless_room, meter))
    }

    #[inline(always)]
    fn rounds<S: Simd>(
        &mut self,
        simd: S,
        node: &mut Node,
        relaxation: &Relaxation,
        groups: &mut [Candidates],
        useless_room: f64,
        meter: &mut Meter,
    ) -> bool {
        let inherited = std::mem::replace(&mut node.teams, Teams::GivenUp);
        self.setting.set_up(node, relaxation);
        if self.setting.margin > MOST_MARGIN || self.setting.margin.is_nan() {
            return true;
        }
        self.set_up(node, &inherited, relaxation, groups);
        meter.spend(self.sides[..self.sides_in_use].iter().map(|side| (ROW_WORK * side.fees.rows()) as u64).sum());
        let (cutoff, is_first) = (relaxation.cutoff(), matches!(inherited, Teams::Untried));
        let (rounds, step) = if is_first { (FIRST_ROUNDS, FIRST_STEP) } else { (ROUNDS, STEP) };
        let mut aim = Aim { target: cutoff, step };
        for round in 1..=rounds {
            let room_on_cores = cutoff - self.ascend(simd, relaxation.slots, groups, aim, meter);
            let bound = self.price(simd, groups, meter);
            node.bound = node.bound.max(bound * relaxation.upper);
            let room = cutoff - bound;
            if room < 0.0 {
                return false;
            }
            let sides = &self.sides[..self.sides_in_use];
            sides.iter().for_each(|side| groups[side.group].drop_hopeless(room, Candidates::LIFT_OF_EARNINGS));
            if room_on_cores > useless_room && (!is_first || round >= ROUNDS_ON_TRIAL) {
                return true;
            }
            if round == rounds || (!is_first && room_on_cores > HOPELESS * room) || meter.exhausted() {
                break;
            }
            sides.iter().for_each(|side| groups[side.group].renew_core(side.trains));
            aim.step *= ROUND_DECAY;
        }
        node.teams = Teams::InUse(self.best[..].into());
        true
    }

    #[inline(always)]
    fn set_up(&mut self, node: &Node, inherited: &Teams, relaxation: &Relaxation, groups: &[Candidates]) {
        self.sides.resize_with(self.sides.len().max(groups.len()), Side::default);
        self.sides_in_use = 0;
        for (g, group) in node.groups.iter().enumerate().filter(|(_, group)| !group.is_fixed) {
            let side = &mut self.sides[self.sides_in_use];
            (side.group, side.trains) = (g, group.trains);
            side.fees.set_up(group, relaxation.offers[g].least_loss(group), relaxation.slots, &self.setting);
            self.sides_in_use += 1;
        }
        self.best.clear();
        match inherited {
            Teams::InUse(values) => self.best.extend_from_slice(values),
            Teams::Untried | Teams::GivenUp => {
                self.terms.guess(&self.mean_rides(relaxation, groups), relaxation, &self.setting);
                self.best.extend_from_slice(&self.terms.values);
            }
        }
    }

    /// By slot, the mean ride of the sets that the ordinary ascent chose.
    fn mean_rides(&self, relaxation: &Relaxation, groups: &[Candidates]) -> Vec<Chunk> {
        let cheapest = |rides: &Chunk| (each(|i| rides[i] * CHEAPEST_IN_A_GUESS), [CHEAPEST_IN_A_GUESS; WIDTH]);
        let mut sums: Vec<(Chunk, Chunk)> = relaxation.cheapest.iter().map(cheapest).collect();
        let mut rides = vec![[0.0; WIDTH]; sums.len()];
        for side in &self.sides[..self.sides_in_use] {
            for (stops, share) in groups[side.group].mix() {
                relaxation.slots.ride_costs(stops, side.fees.loss, &mut rides);
                for ((sum, trains), rides) in sums.iter_mut().zip(&rides) {
                    let serving = each(|i| if rides[i] < UNSERVED { share * side.trains as f32 } else { 0.0 });
                    (*sum, *trains) = (each(|i| sum[i] + serving[i] * rides[i]), each(|i| trains[i] + serving[i]));
                }
            }
        }
        sums.iter().map(|(sum, trains)| each(|i| sum[i] / trains[i])).collect()
    }

    /// Goes back to the best values.
    #[inline(always)]
    fn restart(&mut self) {
        self.terms.values.clone_from(&self.best);
        self.terms.start(&self.setting);
    }

    /// Moves the terms by subgradient steps, and notes how much each set of the cores was used. Returns the bound
    /// reached on the cores.
    #[inline(always)]
    fn ascend<S: Simd>(
        &mut self,
        simd: S,
        slots: &Slots,
        groups: &mut [Candidates],
        aim: Aim,
        meter: &mut Meter,
    ) -> f64 {
        self.restart();
        let Self { setting, terms, sides, marks, .. } = self;
        let (sides, mut work) = (&mut sides[..self.sides_in_use], 0);
        for side in &mut *sides {
            let group = &mut groups[side.group];
            side.fees.set_core(simd, &group.core, marks);
            group.usage.clear();
            group.usage.resize(group.core.len(), 0.0);
            let fees = (side.fees.rows() + ROWS_PER_CHUNK * slots.chunks()) * (setting.free_trains + 1);
            work += fees / FEES_IN_A_UNIT + side.fees.lookups(group.core.len()) / CORE_LOOKUPS_IN_A_UNIT;
        }
        let (mut best, mut length, Aim { target, mut step }) = (f64::MIN, 0.0, aim);
        for taken in 1..=STEPS {
            meter.spend(work as u64);
            let mut bound = terms.advance(length, setting) - setting.margin;
            for side in &mut *sides {
                side.fees.fill(simd, terms, setting);
                let ((set, earnings), group) = (side.fees.best_of_core(simd), &mut groups[side.group]);
                bound -= side.trains as f64 * f64::from(earnings) / f64::from(terms.units);
                // Later steps are nearer the best terms, so they say more about the best mix of sets.
                group.usage[set] += taken as f32;
                terms.note(side.fees.rides_of(set, group.core[set], slots), side.trains as f32, setting);
            }
            if bound > best {
                best = bound;
                self.best.copy_from_slice(&terms.values);
            }
            let norm = terms.turn(setting);
            if bound > target + CLEARANCE || norm == 0.0 {
                break;
            }
            let rise = (target - best).min(REACH) + OVERSHOOT;
            length = (step * rise as f32 / norm).min(LONGEST_STEP * setting.cycle);
            step *= STEP_DECAY;
        }
        best
    }

    /// Prices all the sets at the best terms, and returns the bound.
    #[inline(always)]
    fn price<S: Simd>(&mut self, simd: S, groups: &mut [Candidates], meter: &mut Meter) -> f64 {
        self.restart();
        let mut bound = self.terms.advance(0.0, &self.setting) - self.setting.margin;
        let unit = 1.0 / f64::from(self.terms.units);
        for side in &mut self.sides[..self.sides_in_use] {
            let group = &mut groups[side.group];
            side.fees.fill(simd, &self.terms, &self.setting);
            side.fees.earnings(simd, group.sets(), &mut self.marks, &mut self.earnings);
            bound -= side.trains as f64 * group.take_earnings(&self.earnings, unit);
            meter.spend((side.fees.rows() + side.fees.lookups(group.len()) / LIST_LOOKUPS_IN_A_UNIT) as u64);
        }
        bound
    }
}
