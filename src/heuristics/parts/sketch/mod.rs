//! A pattern scored station by station, in single precision, so that a local move costs little on a long line.
//!
//! A move changes the stops on a trip only if the trip begins or ends at one of a few stations. A shifted stop, for
//! instance, rescores two stations' trips, where [`Search`](crate::Search) rescores the whole line's. The sketch's
//! scores only steer a walk, and what the walk finds is scored again exactly.
//!
//! `table.rs` holds the scores under either model. Under stop counts, `tally.rs` mostly can, and is twice as fast.

mod side_effects;
mod table;
mod tally;
#[cfg(test)]
mod tests;

use fearless_simd::{Level, Simd, dispatch};

use self::side_effects::{Added, SideEffects};
use self::table::Table;
use self::tally::Tally;
use crate::cost::stop_losses;
use crate::problem::{Instance, MAX_TRAINS, Passenger, Stops};
use crate::support::simd::vector_level;

/// What a move costs apart from its rescoring, and what each train's loss at a stop costs to work out. Both are in
/// the nanoseconds of [`unit_cost`](crate::search::unit_cost).
const MOVE_COST: u64 = 35;
const LOSS_COST: u64 = 14;
/// The minutes of a cycle or a stop for which single precision is safe. Any real line's are far within them.
const SAFE_MINUTES: std::ops::Range<f64> = 1e-2..1e4;

pub(crate) struct Sketch<'a> {
    instance: &'a Instance,
    /// Without it, a stop costs 1 and nobody waits.
    passenger: Option<&'a Passenger>,
    level: Level,
    /// Where there is a tally, it does the work of the table.
    tally: Option<Tally>,
    table: Table,
    side_effects: SideEffects,
}

impl<'a> Sketch<'a> {
    /// `None` if single precision cannot hold the problem's times. It holds no pattern until [`Sketch::set`].
    pub fn new(instance: &'a Instance) -> Option<Self> {
        let passenger = instance.model().sketched_times();
        let is_safe = passenger.is_none_or(|model| {
            let left_of_cycle = model.cycle - model.overtake_loss * (instance.trains() - 1) as f64;
            let greatest_loss = model.stop_loss * model.cycle / left_of_cycle;
            [model.cycle, model.stop_loss, greatest_loss].iter().all(|minutes| SAFE_MINUTES.contains(minutes))
        });
        is_safe.then(|| Self {
            instance,
            passenger,
            level: vector_level(),
            tally: passenger.is_none().then(|| Tally::new(instance)).flatten(),
            table: Table::new(instance, passenger),
            side_effects: SideEffects::new(instance.trains()),
        })
    }

    pub fn counts_stops(&self) -> bool {
        self.passenger.is_none()
    }

    pub fn trains(&self) -> &[Stops] {
        self.tally.as_ref().map_or(self.table.trains(), Tally::trains)
    }

    pub fn set(&mut self, trains: &[Stops]) {
        if let Some(tally) = &mut self.tally {
            return dispatch!(self.level, simd => tally.set(simd, trains));
        }
        let line = Stops::before(self.instance.stations());
        dispatch!(self.level, simd => {
            for (train, &stops) in trains.iter().enumerate() {
                self.table.set_train(simd, train, stops);
            }
            self.set_losses();
            self.table.rescore(simd, line);
        });
        self.table.keep(line);
        self.side_effects.clear();
    }

    /// Makes a move of one train or two if Z rises by no more than `most`, and returns that rise.
    ///
    /// It also turns down a move that breaks a rule or touches more than `reach` stations, and now and then, on a
    /// guess, a good one that changes the losses at a stop.
    #[inline(always)]
    pub fn move_within(&mut self, changes: &[(usize, Stops)], reach: usize, most: f64) -> Option<f64> {
        let touched = self.touched_by(changes);
        if touched.len() > reach || !(self.instance.quotas().is_empty() || self.keeps_quotas(changes)) {
            return None;
        }
        match &mut self.tally {
            Some(tally) => dispatch!(self.level, simd => tally.move_within(simd, changes, touched, most)),
            None => dispatch!(self.level, simd => self.move_with(simd, changes, touched, most)),
        }
    }

    /// The work done since the last call, in the nanoseconds of [`unit_cost`](crate::search::unit_cost).
    pub fn take_cost(&mut self) -> u64 {
        std::mem::take(&mut self.table.cost) + self.tally.as_mut().map_or(0, Tally::take_cost)
    }

    #[inline(always)]
    fn move_with<S: Simd>(&mut self, simd: S, changes: &[(usize, Stops)], touched: Stops, most: f64) -> Option<f64> {
        let (mut undo, mut added) = ([(0, Stops::default()); 2], [(0, 0); 2]);
        for (place, &(train, new)) in changes.iter().enumerate() {
            let old = self.trains()[train];
            (undo[place], added[place]) = ((train, old), (train, new.len() as i32 - old.len() as i32));
            self.table.set_train(simd, train, new);
        }
        self.table.cost += MOVE_COST;
        let near = self.table.rescore(simd, touched);
        let rise = if self.passenger.is_some() && added.iter().any(|&(_, stops)| stops != 0) {
            self.move_with_losses(simd, added, near, most)
        } else if near <= most {
            self.table.keep(touched);
            Some(near)
        } else {
            None
        };
        if rise.is_none() {
            for &(train, old) in &undo[..changes.len()] {
                self.table.set_train(simd, train, old);
            }
        }
        rise
    }

    /// Decides on a trial that adds so many stops to these trains, and raises Z by `near` at the old losses.
    #[inline(always)]
    fn move_with_losses<S: Simd>(&mut self, simd: S, added: Added, near: f64, most: f64) -> Option<f64> {
        if self.side_effects.least(added).is_some_and(|side_effect| near + side_effect > most) {
            return None;
        }
        let (old_losses, line) = (self.table.losses, Stops::before(self.instance.stations()));
        self.set_losses();
        let rise = self.table.rescore(simd, line);
        if rise > most {
            self.side_effects.note(added, rise - near);
            self.table.losses = old_losses;
            return None;
        }
        self.side_effects.clear();
        self.table.keep(line);
        Some(rise)
    }

    /// Stations at one of which begins or ends every trip that the move gives other trains or other stops.
    #[inline(always)]
    fn touched_by(&self, changes: &[(usize, Stops)]) -> Stops {
        let (mut changed, mut stops, mut keeps_counts) = (Stops::default(), Stops::default(), true);
        for &(train, new) in changes {
            let old = self.trains()[train];
            (changed, stops) = (changed | (old ^ new), stops | old | new);
            keeps_counts &= old.len() == new.len();
        }
        if keeps_counts {
            return changed.span() & stops;
        }
        // A trip right across the change has one end on either side of it, so the side with fewer stops will do.
        let (left, right) = (stops & Stops::before(changed.last() + 1), stops - Stops::before(changed.first()));
        if left.len() < right.len() { left } else { right }
    }

    fn keeps_quotas(&mut self, changes: &[(usize, Stops)]) -> bool {
        let mut trains = [Stops::default(); MAX_TRAINS];
        let trains = &mut trains[..self.instance.trains()];
        trains.copy_from_slice(self.trains());
        let mut dropped = Stops::default();
        for &(train, stops) in changes {
            dropped = dropped | (trains[train] - stops);
            trains[train] = stops;
        }
        self.table.cost += MOVE_COST;
        self.instance.quotas().hold_at(dropped, trains)
    }

    fn set_losses(&mut self) {
        if let Some(model) = self.passenger {
            self.table.losses = stop_losses(model, self.trains()).map(|loss| loss as f32);
            self.table.cost += LOSS_COST * self.trains().len() as u64;
        }
    }
}
