//! The steps of the bound by rides.

use super::grid::{Grid, MOMENTUM, Square};
use super::train::{Scales, Scratch, Train};
use crate::exact::branch_and_bound::branching::Leaning;
use crate::exact::branch_and_bound::lanes::{WIDTH, each, rounding};
use crate::exact::branch_and_bound::node::{Group, Node};
use crate::exact::branch_and_bound::relaxation::{MARGIN, Relaxation};
use crate::exact::branch_and_bound::travellers::{ByKind, Planning, Random, Travellers};
use crate::support::meter::Meter;
use crate::support::simd::vectorised;

/// At full length, a step moves a planner's level by this many stops for each train too few or too many.
const PLANNING_STEP: f32 = 0.45;
/// The same for a water level, whose slopes are gentler.
const RANDOM_STEP: f32 = 0.3;
/// And a toll by this many times what a stop is worth, for each ride too many.
const RANK_TOLL_STEP: f32 = 0.5;
const PAIR_TOLL_STEP: f32 = 0.5;
/// A light pair's chain can profit from the tolls of heavy ones, so its own tolls must be able to match them. A
/// destination's scale gets this share of the line's mean, and a pair's this share of its destination's.
const MEAN_IN_RANK_SCALE: f32 = 1.0;
const RANK_IN_PAIR_SCALE: f32 = 2.0;
/// To one who turns up at random, one train's stop is worth about this share of what it is to a planner.
const RANDOM_WORTH: f32 = 0.4;
/// The root starts at full length, and takes this many steps for each station.
const ROOT_STEPS_PER_STATION: usize = 60;
/// A child starts near its best levels and tolls, so it takes fewer and shorter steps.
const STEPS: usize = 60;
const FIRST_LENGTH: f32 = 0.2;
/// Steps shrink to this share of full length. What is left of their zigzag is lost from the bound.
const LAST_LENGTH: f32 = 0.01;
/// The chunks of rewards in one unit of work, and how many the rest of a train's step is worth for each station.
const CHUNKS_IN_A_UNIT: usize = 16;
const CHUNKS_PER_STATION: usize = 40;
/// The roundings in Σ weight × level, besides one for each chunk.
const SUM_ROUNDINGS: usize = 8;

#[derive(Default)]
pub(in crate::exact::branch_and_bound) struct RideBound {
    scratch: Scratch,
}

/// The levels and the tolls of one node, on the move.
struct Tuning {
    square: Square,
    grids: ByKind<Grid>,
    /// By group; `None` for one that can gain nothing.
    trains: Vec<Option<Train>>,
    scales: Scales,
    loss: f32,
    per_cycle: f32,
}

impl RideBound {
    /// Raises the node's bound, and narrows its groups' numbers of stops. Returns whether it is still open.
    pub fn tighten(
        &mut self,
        node: &mut Node,
        relaxation: &mut Relaxation,
        leanings: &mut Vec<Leaning>,
        meter: &mut Meter,
    ) -> bool {
        let mut tuning = Tuning::new(node, relaxation);
        let (planned, mut length) = match node.depth {
            0 => (ROOT_STEPS_PER_STATION * relaxation.stations, 1.0),
            _ => (STEPS, FIRST_LENGTH),
        };
        leanings.resize(node.groups.len(), Leaning::default());
        let (cutoff, mut steps, mut decay) = (relaxation.cutoff(), planned, 1.0);
        let (mut room, mut taken) = (f64::INFINITY, 0);
        while taken < steps && !meter.exhausted() {
            taken += 1;
            // Later steps are nearer the best levels, so they say more about the best mix of stops.
            let share = (2 * taken) as f32 / (steps * (steps + 1)) as f32;
            let bound = step(&mut tuning, node, &mut self.scratch, length, leanings, share);
            let work = tuning.work(std::mem::take(&mut self.scratch.work));
            meter.spend(work);
            room = cutoff - bound;
            if room < 0.0 {
                return false;
            }
            node.bound = node.bound.max(bound * relaxation.upper);
            if taken == 1 {
                // The bound comes from the last and shortest steps, so a root hurries to them if work is short.
                if node.depth == 0 {
                    steps = planned.min((meter.left() / work) as usize).max(1);
                }
                decay = libm::powf(LAST_LENGTH / length, 1.0 / steps as f32);
            }
            length *= decay;
        }
        if !meter.exhausted() {
            tuning.store(node, relaxation, leanings, room);
        }
        true
    }
}

impl Tuning {
    fn new(node: &Node, relaxation: &Relaxation) -> Self {
        let square = Square::new(relaxation.stations);
        let grids = relaxation.levels.each_ref().map(|levels| Grid::new(square, relaxation.slots, levels));
        let mut trains = Vec::new();
        for (group, offer) in node.groups.iter().zip(&relaxation.offers) {
            let can_gain = !grids[Random::KIND].is_empty() || !offer.terms[Planning::KIND].is_empty();
            trains.push(can_gain.then(|| Train::new(square, group, offer.least_loss(group))));
        }
        let loss = relaxation.costing.least_loss as f32;
        let scales = scales(square, &grids, loss);
        Self { square, grids, trains, scales, loss, per_cycle: 1.0 / relaxation.costing.cycle as f32 }
    }

    fn work(&self, rewards: usize) -> u64 {
        let rest = self.trains.iter().flatten().count() * self.square.stations * CHUNKS_PER_STATION;
        ((rewards + rest) / CHUNKS_IN_A_UNIT) as u64 + 1
    }

    /// Hands the levels and the tolls on to the node's children. `room` is what the last step left.
    fn store(&self, node: &mut Node, relaxation: &mut Relaxation, leanings: &mut [Leaning], room: f64) {
        for (grid, levels) in self.grids.iter().zip(&mut relaxation.levels) {
            grid.copy_values_to(self.square, relaxation.slots, levels);
        }
        for ((train, group), leaning) in self.trains.iter().zip(&mut node.groups).zip(leanings) {
            group.must.iter().for_each(|station| leaning.stopping[station] = 1.0);
            if let Some(train) = train {
                group.tolls = Some(train.tolls());
                drop_hopeless_counts(group, &train.gains, room);
            }
        }
    }
}

/// A number of stops whose gain is more than `room` below the highest would lift the bound past the cutoff.
fn drop_hopeless_counts(group: &mut Group, gains: &[f32], room: f64) {
    let floor = f64::from(gains.iter().copied().fold(f32::MIN, f32::max)) - room - MARGIN;
    let is_hopeless = |gain: &&f32| f64::from(**gain) < floor;
    group.fewest += gains.iter().take_while(is_hopeless).count();
    group.most -= gains.iter().rev().take_while(is_hopeless).count();
}

fn scales(square: Square, grids: &ByKind<Grid>, loss: f32) -> Scales {
    let mut by_pair = square.zeros();
    for (grid, worth) in grids.iter().zip([loss, RANDOM_WORTH * loss]) {
        for (scales, weights) in by_pair.iter_mut().zip(&grid.levels.weights) {
            *scales = each(|i| scales[i] + worth * weights[i]);
        }
    }
    let rows = by_pair.as_flattened().chunks(square.width * WIDTH).enumerate();
    let mut by_destination: Vec<f32> =
        rows.map(|(origins, row)| row.iter().sum::<f32>() / origins.max(1) as f32).collect();
    let mean = by_destination.iter().sum::<f32>() / square.stations as f32;
    for (scale, row) in by_destination.iter_mut().zip(by_pair.as_flattened_mut().chunks_mut(square.width * WIDTH)) {
        *scale += MEAN_IN_RANK_SCALE * mean;
        row.iter_mut().for_each(|own| *own += RANK_IN_PAIR_SCALE * *scale);
    }
    Scales { by_pair, by_destination }
}

vectorised! {
    /// Returns the bound at the present levels and tolls, and then moves them. The trains' stops make up `share` of
    /// the leanings.
    fn step(tuning: &mut Tuning, node: &Node, scratch: &mut Scratch, length: f32, leanings: &mut [Leaning], share: f32) -> f64 {
        let Tuning { square, grids, trains, scales, loss, per_cycle } = tuning;
        // A direction is a sum over past steps, which this turns into their average.
        let length = length * (1.0 - MOMENTUM);
        let paid = f64::from(grids[Planning::KIND].paid()) + f64::from(grids[Random::KIND].paid());
        let mut bound = paid * (1.0 - rounding(square.chunks() + SUM_ROUNDINGS)) - MARGIN;
        for ((train, group), leaning) in trains.iter_mut().zip(&node.groups).zip(leanings) {
            let Some(train) = train else { continue };
            bound -= group.trains as f64 * train.ceiling(grids, scratch);
            leaning.add(train.follow(group.trains as f32, *per_cycle, grids, scratch), share);
            train.step(length * RANK_TOLL_STEP, length * PAIR_TOLL_STEP, scales);
        }
        grids[Planning::KIND].step(length * PLANNING_STEP * *loss);
        grids[Random::KIND].step(length * RANDOM_STEP * *loss);
        bound
    }
}
