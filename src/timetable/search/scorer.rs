//! The cost of a schedule, for many destinations at once.
//!
//! It goes backwards along the line. For each train it keeps the earliest arrival at every destination for
//! someone who is on that train beyond the station in hand. At a station, the departures then give every
//! journey from there, and a change is just another way to leave the station.
//!
//! Destinations do not depend on each other. They are taken in blocks, and a block that lies wholly before a
//! change keeps its cost.

use super::lanes::{Aligned, LANES, Lanes, NEVER, ONLY, TOO_LATE, each};
use super::platforms::Platforms;
use super::task::Task;
use crate::problem::{MAX_TRAINS, pair_index};
use crate::support::simd::{higher, lower, vectorised};

/// The travellers from one origin to a block of destinations, as shares of all trips.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Travellers {
    pub planning: Lanes,
    pub random: Lanes,
    /// The time of a journey without intermediate stops.
    pub non_stop: Lanes,
    /// 1 where there are any.
    any: Lanes,
}

/// Up to [`LANES`] neighbouring destinations.
pub(super) struct Block {
    pub first: usize,
    pub last: usize,
    pub by_origin: Vec<Travellers>,
}

/// What the travellers to one block pay, in seconds for each trip of the whole line.
#[derive(Clone, Default)]
pub(super) struct BlockCost {
    pub by_destination: Lanes,
    /// Filled only under a limit on each station's loss.
    pub by_origin: Vec<f32>,
    unserved_pairs: f32,
}

impl BlockCost {
    pub fn copy(&mut self, other: &Self) {
        (self.by_destination, self.unserved_pairs) = (other.by_destination, other.unserved_pairs);
        self.by_origin.clone_from(&other.by_origin);
    }
}

/// A schedule's cost, and how far it is from being acceptable.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cost {
    /// The mean seconds that a trip takes beyond the non-stop time.
    pub seconds: f64,
    pub unserved_pairs: f64,
    /// The seconds by which stations lose more than they may, added up.
    pub excess_loss: f64,
}

pub(super) struct Scorer {
    pub blocks: Vec<Block>,
    pub all_trips: f64,
}

impl Scorer {
    pub fn new(task: &Task) -> Self {
        let (setup, stations) = (task.setup, task.stations());
        let all_trips = setup.demand.by_pair().iter().sum::<f64>().max(f64::MIN_POSITIVE);
        // Blocks are cut from the far end, so that the one that is not full is the one with the fewest origins.
        let block = |last: usize| {
            let first = last.saturating_sub(LANES - 1).max(1);
            let mut by_origin = vec![Travellers::default(); last];
            for (origin, travellers) in by_origin.iter_mut().enumerate() {
                for destination in first.max(origin + 1)..=last {
                    let (lane, pair) = (destination - first, pair_index(stations, origin, destination));
                    let trips = setup.demand.by_pair()[pair];
                    travellers.planning[lane] = (trips / all_trips * (1.0 - setup.gammas[pair])) as f32;
                    travellers.random[lane] = (trips / all_trips * setup.gammas[pair]) as f32;
                    travellers.non_stop[lane] = (setup.slowing[origin] + setup.slowing[destination]) as f32;
                    travellers.any[lane] = f32::from(trips > 0.0);
                }
            }
            Block { first, last, by_origin }
        };
        Self { blocks: (1..stations).rev().step_by(LANES).map(block).collect(), all_trips }
    }

    pub fn blank_costs(&self, task: &Task) -> Vec<BlockCost> {
        let origins = |block: &Block| if task.loss_limit.is_some() { block.last } else { 0 };
        self.blocks
            .iter()
            .map(|block| BlockCost { by_origin: vec![0.0; origins(block)], ..BlockCost::default() })
            .collect()
    }

    /// The cost, rescoring only the blocks that reach `first_changed` or beyond.
    pub fn score(&self, task: &Task, platforms: &Platforms, first_changed: usize, costs: &mut [BlockCost]) -> Cost {
        for (block, paid) in self.blocks.iter().zip(&mut *costs).filter(|(block, _)| block.last >= first_changed) {
            score_block(block, platforms, task.trains(), task.setup.changes.is_some(), paid);
        }
        self.add_up(task, costs)
    }

    pub fn add_up(&self, task: &Task, costs: &[BlockCost]) -> Cost {
        let mut cost = Cost::default();
        for paid in costs {
            cost.seconds += paid.by_destination.iter().map(|&seconds| f64::from(seconds)).sum::<f64>();
            cost.unserved_pairs += f64::from(paid.unserved_pairs);
        }
        let Some(limit) = &task.loss_limit else { return cost };
        for (station, (allowed, trips)) in limit.allowed.iter().zip(&limit.trips).enumerate().filter(|at| *at.1.1 > 0.0)
        {
            let mut paid = 0.0;
            for (block, costs) in self.blocks.iter().zip(costs) {
                paid += costs.by_origin.get(station).copied().unwrap_or(0.0);
                if (block.first..=block.last).contains(&station) {
                    paid += costs.by_destination[station - block.first];
                }
            }
            cost.excess_loss += ((f64::from(paid) * self.all_trips - 60.0 * allowed) / trips).max(0.0);
        }
        cost
    }
}

vectorised! {
    fn score_block(block: &Block, platforms: &Platforms, trains: usize, with_changes: bool, paid: &mut BlockCost) {
        // Most lines have few trains, and clearing the room for 32 would take as long as a short line's score.
        if trains <= 8 {
            score_block_for::<8>(block, platforms, with_changes, paid);
        } else {
            score_block_for::<MAX_TRAINS>(block, platforms, with_changes, paid);
        }
    }
}

#[inline(always)]
fn score_block_for<const N: usize>(block: &Block, platforms: &Platforms, with_changes: bool, paid: &mut BlockCost) {
    // By train, the earliest arrivals on its own clock; by departure, the seconds for someone on the platform then.
    let mut arrivals = [Aligned([NEVER; LANES]); N];
    let mut from_platform = [Aligned([NEVER; LANES]); N];
    let (mut by_destination, mut unserved) = ([0.0; LANES], [0.0; LANES]);
    for stop in platforms.at(block.last).1 {
        let here = &ONLY[block.last - block.first].0;
        arrivals[usize::from(stop.train) % N].0 = each(|lane| here[lane] + stop.arrival);
    }
    for (station, travellers) in block.by_origin.iter().enumerate().rev() {
        let (platform, stops) = platforms.at(station);
        let leaving = &stops[..platform.leaving];
        // Each departure or a later one of this cycle is best; then the same with the next cycle's.
        let (mut shortest, mut best) = ([NEVER; LANES], [NEVER; LANES]);
        for stop in leaving.iter().rev() {
            let arrivals = &arrivals[usize::from(stop.train) % N].0;
            shortest = each(|lane| lower(shortest[lane], arrivals[lane] - stop.departure));
            best = each(|lane| lower(best[lane] + stop.gap_after, arrivals[lane] - stop.departure));
        }
        let mut mean = [platform.wait; LANES];
        for (position, stop) in leaving.iter().enumerate().rev() {
            let arrivals = &arrivals[usize::from(stop.train) % N].0;
            best = each(|lane| lower(best[lane] + stop.gap_after, arrivals[lane] - stop.departure));
            mean = each(|lane| mean[lane] + stop.share_before * best[lane]);
            from_platform[position % N].0 = best;
        }

        let Travellers { planning, random, non_stop, any } = travellers;
        let cost = each(|lane| {
            let cost =
                planning[lane] * (shortest[lane] - non_stop[lane]) + random[lane] * (mean[lane] - non_stop[lane]);
            if shortest[lane] < TOO_LATE { cost } else { 0.0 }
        });
        by_destination = each(|lane| by_destination[lane] + cost[lane]);
        unserved = each(|lane| unserved[lane] + if shortest[lane] < TOO_LATE { 0.0 } else { any[lane] });
        if let Some(origin) = paid.by_origin.get_mut(station) {
            *origin = std::hint::black_box(cost).iter().sum();
        }

        let here = &ONLY[station.checked_sub(block.first).unwrap_or(LANES)].0;
        let can_change = with_changes && !leaving.is_empty();
        for stop in stops {
            let mut earliest =
                each(|lane| lower(arrivals[usize::from(stop.train) % N].0[lane], here[lane] + stop.arrival));
            if can_change {
                let onward = &from_platform[usize::from(stop.change_to) % N].0;
                earliest = each(|lane| lower(earliest[lane], onward[lane] + stop.change_at));
            }
            arrivals[usize::from(stop.train) % N].0 = earliest;
        }
    }
    paid.by_destination = each(|lane| higher(by_destination[lane], 0.0));
    paid.unserved_pairs = std::hint::black_box(unserved).iter().sum();
}
