//! The travellers' costs and the trains' loads at given prices, for many destinations at once.
//!
//! It goes backwards along the line as the scorer does, noting every choice, and then forwards with the travellers.
//! A choice between journeys that differ by less than the *tie width* is shared between them. So the loads change
//! smoothly with the prices, and two trains that are equally fast share their passengers at no price at all.

use super::lanes::{Aligned, LANES, Lanes, NEVER, ONLY, each, total};
use super::platforms::Platforms;
use super::scorer::{Block, BlockCost, Scorer};
use super::task::Task;
use crate::problem::MAX_TRAINS;
use crate::support::simd::{higher, lower, vectorised};

/// What travellers do at one train's stop, by destination.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Choices {
    /// Those who plan ahead and board it, as shares of all trips.
    planning: Lanes,
    /// The share of those on the platform who board it, and of those on board who change to another train.
    boarding: Lanes,
    changing: Lanes,
}

/// Every table here is by station, and then has room for each train.
pub(super) struct Assignment {
    /// By train: the prices of all the sections that it has run so far.
    pub paid: Vec<f32>,
    pub costs: Vec<BlockCost>,
    /// By train: those on board as it leaves, as shares of all trips.
    riders: Vec<Aligned>,
    /// By the position of the stop on the platform.
    choices: Vec<Choices>,
    trains: usize,
    with_changes: bool,
    headway: f32,
    tie_width: f32,
}

impl Assignment {
    pub fn new(task: &Task, scorer: &Scorer, tie_width: f32) -> Self {
        let cells = task.stations() * task.trains();
        Self {
            paid: vec![0.0; cells],
            costs: scorer.blank_costs(task),
            riders: vec![Aligned([0.0; LANES]); cells],
            choices: vec![Choices::default(); cells],
            trains: task.trains(),
            with_changes: task.changes.is_some(),
            headway: task.headway as f32,
            tie_width: tie_width.min(task.headway as f32),
        }
    }

    /// Works out the costs and the loads for the prices in `paid`. Every trip must have a journey.
    pub fn assign(&mut self, scorer: &Scorer, platforms: &Platforms) {
        assign_blocks(self, &scorer.blocks, platforms);
    }

    /// Letting a train go costs at least a headway. Up to that width, everyone boards the best train of the cycle.
    pub fn set_tie_width(&mut self, seconds: f32) {
        self.tie_width = seconds.min(self.headway);
    }

    pub fn tie_width(&self) -> f32 {
        self.tie_width
    }

    /// The share of all trips that is on a train as it leaves one of its stops.
    #[inline]
    pub fn load(&self, cell: usize) -> f32 {
        total(&self.riders[cell].0)
    }

    #[inline(always)]
    fn assign_for<const N: usize>(&mut self, blocks: &[Block], platforms: &Platforms) {
        for (number, block) in blocks.iter().enumerate() {
            self.choose::<N>(number, block, platforms);
            // The first block reaches the end of the line, and so writes over every load of the last assignment.
            self.ride::<N>(block, platforms, number == 0);
        }
    }

    #[inline(always)]
    fn choose<const N: usize>(&mut self, number: usize, block: &Block, platforms: &Platforms) {
        let (trains, sharpness) = (self.trains, 1.0 / self.tie_width);
        // By train, the arrivals on its own clock, prices included; by departure, the seconds from boarding it, and
        // from being on the platform as it leaves.
        let mut arrivals = [Aligned([NEVER; LANES]); N];
        let (mut by_boarding, mut from_platform) = (arrivals, arrivals);
        let mut by_destination = [0.0; LANES];
        for stop in platforms.at(block.last).1 {
            let (train, here) = (usize::from(stop.train), &ONLY[block.last - block.first].0);
            let arrival = stop.arrival + self.paid[block.last * trains + train];
            arrivals[train % N].0 = each(|lane| here[lane] + arrival);
        }
        for (station, travellers) in block.by_origin.iter().enumerate().rev() {
            let (platform, stops) = platforms.at(station);
            let (paid, choices) =
                (&self.paid[station * trains..][..trains], &mut self.choices[station * trains..][..stops.len()]);
            let leaving = &stops[..platform.leaving];

            let (mut shortest, mut best) = ([NEVER; LANES], [NEVER; LANES]);
            for (position, stop) in leaving.iter().enumerate().rev() {
                let train = usize::from(stop.train);
                let departure = stop.departure + paid[train];
                let own = each(|lane| arrivals[train % N].0[lane] - departure);
                shortest = each(|lane| lower(shortest[lane], own[lane]));
                best = each(|lane| lower(best[lane] + stop.gap_after, own[lane]));
                by_boarding[position % N].0 = own;
            }
            // Those who plan ahead weigh each journey by how near it is to the shortest.
            let (mut mean, mut weights, mut longer) =
                ([platform.wait; LANES], [f32::MIN_POSITIVE; LANES], [0.0; LANES]);
            for (position, (stop, choices)) in leaving.iter().zip(&mut *choices).enumerate().rev() {
                let own = &by_boarding[position % N].0;
                (best, choices.boarding) = choose_between(own, &each(|lane| best[lane] + stop.gap_after), sharpness);
                mean = each(|lane| mean[lane] + stop.share_before * best[lane]);
                from_platform[position % N].0 = best;
                let behind = each(|lane| own[lane] - shortest[lane]);
                let weight = each(|lane| higher(1.0 - sharpness * behind[lane], 0.0));
                weights = each(|lane| weights[lane] + weight[lane]);
                longer = each(|lane| longer[lane] + weight[lane] * behind[lane]);
                choices.planning = weight;
            }
            let by_weight = each(|lane| travellers.planning[lane] / weights[lane]);
            for choices in &mut choices[..leaving.len()] {
                choices.planning = each(|lane| choices.planning[lane] * by_weight[lane]);
            }

            let cost = each(|lane| {
                let non_stop = travellers.non_stop[lane];
                let planned = travellers.planning[lane] * (shortest[lane] - non_stop) + by_weight[lane] * longer[lane];
                planned + travellers.random[lane] * (mean[lane] - non_stop)
            });
            by_destination = each(|lane| by_destination[lane] + cost[lane]);
            if let Some(origin) = self.costs[number].by_origin.get_mut(station) {
                *origin = total(&std::hint::black_box(cost));
            }

            let here = &ONLY[station.checked_sub(block.first).unwrap_or(LANES)].0;
            for (stop, choices) in stops.iter().zip(choices) {
                let train = usize::from(stop.train);
                let mut onward = arrivals[train % N].0;
                if self.with_changes && !leaving.is_empty() {
                    let (waiting, change_at) =
                        (&from_platform[usize::from(stop.change_to) % N].0, stop.change_at + paid[train]);
                    (onward, choices.changing) =
                        choose_between(&each(|lane| waiting[lane] + change_at), &onward, sharpness);
                }
                let arrival = stop.arrival + paid[train];
                arrivals[train % N].0 = each(|lane| lower(onward[lane], here[lane] + arrival));
            }
        }
        self.costs[number].by_destination = by_destination;
    }

    #[inline(always)]
    fn ride<const N: usize>(&mut self, block: &Block, platforms: &Platforms, is_first: bool) {
        let trains = self.trains;
        // By train, those on board; by departure, those who have come to the platform since the one before.
        let mut aboard = [Aligned([0.0; LANES]); N];
        let mut coming = aboard;
        for (station, travellers) in block.by_origin.iter().enumerate() {
            let (platform, stops) = platforms.at(station);
            let (choices, riders) =
                (&self.choices[station * trains..][..stops.len()], &mut self.riders[station * trains..][..trains]);
            let leaving = &stops[..platform.leaving];
            for (position, stop) in leaving.iter().enumerate() {
                coming[position % N].0 = each(|lane| stop.share_before * travellers.random[lane]);
            }
            let here = &ONLY[station.checked_sub(block.first).unwrap_or(LANES)].0;
            for (stop, choices) in stops.iter().zip(choices) {
                let aboard = &mut aboard[usize::from(stop.train) % N].0;
                let going_on = each(|lane| lower(aboard[lane], here[lane]));
                let changing = each(|lane| going_on[lane] * choices.changing[lane]);
                *aboard = each(|lane| going_on[lane] - changing[lane]);
                let coming = &mut coming[usize::from(stop.change_to) % N].0;
                *coming = each(|lane| coming[lane] + changing[lane]);
            }
            // A first round of the cycle finds who is left waiting at its end.
            let mut waiting = [0.0; LANES];
            for (position, choices) in choices[..leaving.len()].iter().enumerate() {
                waiting = each(|lane| (waiting[lane] + coming[position % N].0[lane]) * (1.0 - choices.boarding[lane]));
            }
            for (position, (stop, choices)) in leaving.iter().zip(choices).enumerate() {
                let present = each(|lane| waiting[lane] + coming[position % N].0[lane]);
                let boarding = each(|lane| present[lane] * choices.boarding[lane]);
                waiting = each(|lane| present[lane] - boarding[lane]);
                let train = usize::from(stop.train);
                let own = each(|lane| aboard[train % N].0[lane] + boarding[lane] + choices.planning[lane]);
                aboard[train % N].0 = own;
                riders[train].0 = if is_first { own } else { each(|lane| riders[train].0[lane] + own[lane]) };
            }
        }
    }
}

vectorised! {
    fn assign_blocks(assignment: &mut Assignment, blocks: &[Block], platforms: &Platforms) {
        if assignment.trains <= 8 {
            assignment.assign_for::<8>(blocks, platforms);
        } else {
            assignment.assign_for::<MAX_TRAINS>(blocks, platforms);
        }
    }
}

/// The mean cost of those who choose between two ways, and the share that takes the first.
#[inline(always)]
fn choose_between(first: &Lanes, second: &Lanes, sharpness: f32) -> (Lanes, Lanes) {
    let lead = each(|lane| second[lane] - first[lane]);
    let share = each(|lane| lower(higher(0.5 + 0.5 * sharpness * lead[lane], 0.0), 1.0));
    (each(|lane| lower(first[lane], second[lane]) + lead[lane].abs() * lower(share[lane], 1.0 - share[lane])), share)
}
