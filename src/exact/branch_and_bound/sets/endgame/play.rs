//! Setting up an endgame, and its depth-first search.
#![allow(clippy::needless_range_loop, reason = "fixed-length index loops are what vectorises")]

use super::choices::{Choices, Fall, Rest, Units, highest};
use super::stage::Stage;
use crate::exact::branch_and_bound::lanes::{Chunk, WIDTH, each, one_chunk_at_a_time};
use crate::exact::branch_and_bound::node::Node;
use crate::exact::branch_and_bound::relaxation::{MARGIN, Offer, Relaxation};
use crate::exact::branch_and_bound::sets::candidates::Candidates;
use crate::exact::branch_and_bound::sets::pricing::{self, BLOCK, Pricer};
use crate::exact::branch_and_bound::sets::table::Block;
use crate::exact::branch_and_bound::travellers::{Planning, Random, Travellers};
use crate::problem::Stops;
use crate::support::simd::{sixteen_bits, vectorised};

/// The highest gain is this many units, which leaves room in 16 bits for the rounding of each term.
const UNITS_IN_A_GAIN: f64 = 50_000.0;
/// Scales are lowered by this share, which covers the rounding of the few `f32` operations on a cost.
const SCALE_MARGIN: f64 = 1e-6;
/// Gains smaller than this share of Z would make the scales too large for `f32`.
const LEAST_GAIN: f64 = 1e-6;
/// Work is counted in terms times blocks. Giving a train its stops takes as long as this many besides its own, and
/// scoring a pattern as long as this many for each chunk of slots.
const MOVE_TERMS: usize = 150;
const SCORING_TERMS: usize = 100;
/// Filling in a term takes as long as using it this many times.
const FILLING_TERMS: usize = 16;
/// The terms times blocks in one unit of a meter's work.
const TERMS_IN_A_UNIT: usize = 50;
/// An endgame is given up after this many terms times blocks, which take as long as examining a few nodes.
const MOST_WORK: usize = 150_000;

#[derive(Default)]
pub(in crate::exact::branch_and_bound::sets) struct Endgame {
    choices: Vec<Choices>,
    stages: Vec<Stage>,
    /// One unit, as a share of the incumbent's Z.
    unit: f64,
    /// By slot, the units in one unit of cost.
    scales: Vec<Chunk>,
    /// By slot, the surcharge that the node's bound already has.
    surcharges: Vec<Chunk>,
    /// The stops of the trains that have theirs.
    chosen: Vec<Stops>,
    /// In terms times blocks.
    work: usize,
    /// The costs by slot of the sets that have been tried, one after another.
    rows: Vec<Units>,
    // Scratch.
    rides: Vec<Chunk>,
    fallen: Vec<u16>,
    falls: Vec<Fall>,
    gains: Vec<f32>,
}

impl Endgame {
    /// The work of the last play, in a meter's units.
    pub fn work(&self) -> u64 {
        (self.work / TERMS_IN_A_UNIT) as u64
    }

    /// Shows `visit` every combination of the sets that may beat the incumbent, unless that is too much work.
    /// Returns whether it got through them. The sets must be priced at the present levels.
    pub fn play(
        &mut self,
        node: &Node,
        relaxation: &Relaxation,
        groups: &mut [Candidates],
        pricer: &mut Pricer,
        visit: &mut dyn FnMut(&[Stops]),
    ) -> bool {
        self.work = 0;
        self.set_up(node, relaxation, groups, pricer);
        if !open(self, 0) {
            return true;
        }
        // The sets of highest gain take longest. They go first, each with a part of the work, so that it fails early.
        let (sets, set_up) = (std::mem::take(&mut self.stages[0].next_sets), self.work);
        sets.iter().enumerate().all(|(tried, &set)| {
            let share = ((tried + 1) as f32 / sets.len() as f32).sqrt();
            self.try_set(0, set, relaxation, set_up + (share * MOST_WORK as f32) as usize, visit)
        })
    }

    fn set_up(&mut self, node: &Node, relaxation: &Relaxation, groups: &mut [Candidates], pricer: &mut Pricer) {
        let unit = groups.iter().fold(LEAST_GAIN, |highest, group| highest.max(group.ceiling)) / UNITS_IN_A_GAIN;
        let trains: usize = node.groups.iter().map(|group| group.trains).sum();
        self.choices.resize_with(self.choices.len().max(groups.len()), Choices::default);
        self.stages.resize_with(trains + 1, Stage::default);
        self.stages.iter_mut().for_each(|stage| stage.rests.resize_with(groups.len(), Rest::default));
        self.unit = unit;
        self.rows.clear();
        set_levels(self, node, relaxation, unit);
        self.stages[0].headways.begin(relaxation);
        for (g, (group, offer)) in groups.iter_mut().zip(&relaxation.offers).enumerate() {
            let choices = &mut self.choices[g];
            group.sets_by_gain(&mut choices.sets);
            choices.row_starts.clear();
            choices.row_starts.resize(choices.sets.len(), None);
            choices.fixed_gains.clear();
            choices.fixed_gains.resize(choices.sets.len().div_ceil(BLOCK), Block([0; BLOCK]));
            if !offer.terms[Random::KIND].is_empty() {
                let terms = [&[][..], &offer.terms[Random::KIND]];
                self.work += pricing::price(pricer, &choices.sets, terms, offer, &relaxation.levels, &mut self.gains);
                let per_gain = pricing::lift(offer) / unit;
                for (set, &gain) in self.gains.iter().enumerate() {
                    choices.fixed_gains[set / BLOCK].0[set % BLOCK] = (f64::from(gain) * per_gain) as u16 + 1;
                }
            }
            fill_costs(self, g, offer, relaxation, pricer);
            self.stages[0].rests[g].trains = node.groups[g].trains;
        }
    }

    /// Gives the next train this set, and goes through the choices of the trains after it. Returns whether it got
    /// through them.
    fn try_set(
        &mut self,
        depth: usize,
        set: usize,
        relaxation: &Relaxation,
        most_work: usize,
        visit: &mut dyn FnMut(&[Stops]),
    ) -> bool {
        self.chosen.truncate(depth);
        self.chosen.push(self.choices[self.stages[depth].next_group].sets[set]);
        if !give_stops(self, depth, set, relaxation) {
            return self.work <= most_work;
        }
        if self.chosen.len() + 1 == self.stages.len() {
            self.work += SCORING_TERMS * relaxation.slots.chunks();
            visit(&self.chosen);
        }
        while let Some(next) = self.stages[depth + 1].next_sets.pop() {
            if !self.try_set(depth + 1, next, relaxation, most_work, visit) {
                return false;
            }
        }
        true
    }
}

/// At most `scale` × `cost`.
#[inline(always)]
fn units(scale: f32, cost: f32) -> u16 {
    sixteen_bits(scale * cost - 0.5)
}

vectorised! {
    fn set_levels(endgame: &mut Endgame, node: &Node, relaxation: &Relaxation, unit: f64) {
        let (planning, first) = (&relaxation.levels[Planning::KIND], &mut endgame.stages[0]);
        let per_weight = ((1.0 - SCALE_MARGIN) / unit) as f32;
        let mut above_cheapest = [0.0; WIDTH];
        endgame.scales.clear();
        first.levels.clear();
        first.assured.clear();
        for (chunk, (weights, values)) in planning.weights.iter().zip(&planning.values).enumerate() {
            let (cheapest, assured) = (planning.lowest[chunk], planning.highest[chunk]);
            let scales = each(|i| weights[i] * per_weight);
            endgame.scales.push(scales);
            first.levels.push(each(|i| units(scales[i], values[i] - cheapest[i])));
            first.assured.push(each(|i| units(scales[i], assured[i] - cheapest[i])));
            let above = each(|i| f64::from(values[i]) - f64::from(cheapest[i]));
            above_cheapest = each(|i| above_cheapest[i] + f64::from(weights[i]) * above[i]);
        }
        let paid = relaxation.base(node) - above_cheapest.iter().sum::<f64>() * (1.0 + MARGIN);
        first.allowance = ((relaxation.cutoff() - paid) / unit) as i64 + 1;
        let random = &relaxation.levels[Random::KIND];
        endgame.surcharges.clear();
        for (breaks, &values) in random.breaks.iter().zip(&random.values) {
            endgame.surcharges.push(breaks.surcharge(values).0);
        }
        endgame.rides.resize(relaxation.slots.chunks(), [0.0; WIDTH]);
        endgame.fallen.resize(endgame.scales.len(), 0);
        endgame.falls.resize(endgame.scales.len() * WIDTH, Fall::default());
    }
}

vectorised! {
    /// Tabulates one group's rides, and works out its gains at the first stage.
    fn fill_costs(endgame: &mut Endgame, g: usize, offer: &Offer, relaxation: &Relaxation, pricer: &mut Pricer) {
        let (choices, first) = (&mut endgame.choices[g], &mut endgame.stages[0]);
        let (terms, blocks, chunks) = (&offer.terms[Planning::KIND], choices.fixed_gains.len(), endgame.scales.len());
        let (levels, scales) = (first.levels.as_flattened(), endgame.scales.as_flattened());
        choices.columns = terms.len();
        choices.costs.resize(choices.costs.len().max(blocks * terms.len()), Block([0; BLOCK]));
        let rest = &mut first.rests[g];
        (rest.first_set, rest.blocks) = (0, blocks);
        rest.gains.clone_from(&choices.fixed_gains);
        let stations = choices.sets.iter().fold(Stops::default(), |any, &stops| any | stops);
        let stations = Stops::before(stations.last().max(terms.iter().fold(0, |last, term| last.max(term.s.into()))) + 1);
        for (block, sets) in choices.sets.chunks(BLOCK).enumerate().filter(|_| !terms.is_empty()) {
            pricer.clocks.set(sets, stations, &offer.losses);
            let mut gains = rest.gains[block].0;
            for (term, costs) in terms.iter().zip(&mut choices.costs[block * terms.len()..]) {
                let (slot, rides) = (usize::from(term.slot), pricer.clocks.rides(term.r, term.s));
                let (scale, cheapest, level) = (scales[slot], relaxation.cheapest.as_flattened()[slot], levels[slot]);
                for lane in 0..BLOCK {
                    costs.0[lane] = units(scale, rides[lane] - cheapest);
                    gains[lane] += level.saturating_sub(costs.0[lane]);
                }
            }
            rest.gains[block].0 = gains;
        }
        rest.highest = highest(&rest.gains);

        choices.gaining.clear();
        choices.gaining.resize(chunks, 0);
        choices.column_of_slot.resize(chunks * WIDTH, 0);
        choices.cheapest.clear();
        choices.cheapest.resize(chunks, [u16::MAX; WIDTH]);
        for (column, term) in terms.iter().enumerate() {
            let mut least = [u16::MAX; BLOCK];
            for block in 0..blocks {
                one_chunk_at_a_time();
                let costs = &choices.costs[block * terms.len() + column].0;
                for lane in 0..BLOCK {
                    least[lane] = least[lane].min(costs[lane]);
                }
            }
            let (slot, cheapest) = (usize::from(term.slot), least.into_iter().fold(u16::MAX, u16::min));
            choices.cheapest.as_flattened_mut()[slot] = cheapest;
            choices.gaining[slot / WIDTH] |= u16::from(cheapest < levels[slot]) << (slot % WIDTH);
            choices.column_of_slot[slot] = column as u16;
        }
        endgame.work += FILLING_TERMS * blocks * terms.len();
    }
}

vectorised! {
    /// Whether a stage that is filled in has any room. If so, it is made ready for its next train.
    fn open(endgame: &mut Endgame, depth: usize) -> bool {
        let stage = &mut endgame.stages[depth];
        stage.find_offers(&endgame.choices, None);
        let paid = stage.levels.as_flattened().iter().zip(stage.on_offer.as_flattened()).map(|(level, ride)| i64::from(*level.max(ride)));
        let room = stage.allowance + stage.highest_gains() - paid.sum::<i64>();
        if room >= 0 {
            stage.choose_group(room, &endgame.choices);
        }
        room >= 0
    }
}

vectorised! {
    /// Fills in the next stage, in which one more train of the next group has this set. Returns whether it has room.
    fn give_stops(endgame: &mut Endgame, depth: usize, set: usize, relaxation: &Relaxation) -> bool {
        let Endgame { choices, stages, scales, surcharges, unit, rows, rides, fallen, falls, work, .. } = endgame;
        let [before, after] = stages.get_disjoint_mut([depth, depth + 1]).expect("there is a stage after each train");
        let (group, own) = (before.next_group, &mut choices[before.next_group]);
        *work += MOVE_TERMS;

        let stops = own.sets[set];
        let has_random = !relaxation.levels[Random::KIND].values.is_empty();
        if has_random || own.row_starts[set].is_none() {
            relaxation.slots.ride_costs(stops, relaxation.offers[group].losses[stops.len()], rides);
        }
        if own.row_starts[set].is_none() {
            own.row_starts[set] = Some(rows.len() as u32);
            for ((scales, rides), cheapest) in scales.iter().zip(&*rides).zip(&relaxation.cheapest) {
                rows.push(each(|i| units(scales[i], rides[i] - cheapest[i])));
            }
        }
        let paid = after.lower_levels(before, &rows[own.row_starts[set].unwrap_or(0) as usize..][..scales.len()], fallen);
        after.allowance = before.allowance + i64::from(own.fixed_gains[set / BLOCK].0[set % BLOCK]);
        for (after, before) in after.rests.iter_mut().zip(&before.rests) {
            (after.trains, after.first_set, after.blocks, after.highest) = (before.trains, before.first_set, before.blocks, before.highest);
        }
        after.rests[group].trains -= 1;
        after.rests[group].first_set = set;

        let mut room = after.allowance + after.highest_gains() - paid;
        if room >= 0 && has_random {
            *work += MOVE_TERMS;
            let left = after.rests.iter().map(|rest| rest.trains);
            room -= (after.headways.add_train(&before.headways, rides, left, surcharges, relaxation) / *unit) as i64;
        }
        for (g, choices) in choices[..before.rests.len()].iter().enumerate() {
            if room < 0 {
                return false;
            }
            if after.rests[g].trains > 0 {
                let falls = choices.falls(fallen, &before.levels, &after.levels, falls);
                let rest = &mut after.rests[g];
                *work += falls.len() * (rest.blocks - rest.first_set / BLOCK + 2);
                rest.lose(&before.rests[g], choices, falls);
                room -= rest.trains as i64 * i64::from(before.rests[g].highest - rest.highest);
            }
        }
        if room >= 0 {
            after.choose_group(room, choices);
        }
        room >= 0
    }
}
