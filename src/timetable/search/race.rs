//! Many short runs, of which the better ones go on.
//!
//! The order of the trains round the cycle is hard to change once a run has cooled, so a wide field is worth more
//! than a long run. Each run has its own seed and its own share of the work, so the threads change nothing.

use rayon::prelude::*;

use super::draft::Draft;
use super::scorer::Scorer;
use super::task::Task;
use super::walk::{Cooling, Energy, Walk};
use crate::problem::Pattern;
use crate::support::digest::Digest;
use crate::support::meter::Meter;
use crate::support::rng::Rng;
use crate::timetable::times::Timetable;

/// One round of the race.
struct Round {
    /// The best so many drafts go on, and are shared among so many runs.
    survivors: usize,
    runs: usize,
    /// Its share of all the work.
    share: f64,
    /// As shares of the energy.
    hot: f64,
    cold: f64,
    /// Times move by up to the cycle over this.
    shifts_a_cycle: i32,
}

/// Tuned on generated lines. The first round must be hot enough for trains to change places, and the last one only
/// settles the seconds. Cooler middle rounds ended about half a percent worse.
const ROUNDS: [Round; 5] = [
    Round { survivors: usize::MAX, runs: 16, share: 0.3, hot: 8e-3, cold: 1e-3, shifts_a_cycle: 1 },
    Round { survivors: 6, runs: 8, share: 0.25, hot: 4e-3, cold: 7e-4, shifts_a_cycle: 1 },
    Round { survivors: 3, runs: 4, share: 0.25, hot: 3e-3, cold: 3e-4, shifts_a_cycle: 1 },
    Round { survivors: 2, runs: 2, share: 0.14, hot: 1.5e-3, cold: 1e-4, shifts_a_cycle: 1 },
    Round { survivors: 2, runs: 2, share: 0.06, hot: 5e-5, cold: 1e-8, shifts_a_cycle: 16 },
];

/// The best that a race found.
pub(in crate::timetable) struct Found {
    pub draft: Draft,
    /// The times, or else the station at which the trains did not fit.
    pub timetable: Result<Timetable, usize>,
}

/// Searches until `meter` ends. The first runs start from these stops in turn, and `known` joins the field.
pub(in crate::timetable) fn race(
    task: &Task,
    starts: &[Pattern],
    known: Option<Draft>,
    seed: u64,
    meter: &Meter,
) -> Found {
    let scorer = Scorer::new(task);
    let judged = |draft: Draft| Walk::new(task, &scorer, draft).best;
    let mut field: Vec<(Energy, Draft)> = known.into_iter().map(judged).collect();
    let mut share_left = 1.0;
    for (number, round) in ROUNDS.iter().enumerate() {
        field.truncate(round.survivors);
        let cooling = Cooling { hot: round.hot, cold: round.cold, longest_shift: task.cycle / round.shifts_a_cycle };
        let work = (meter.left() as f64 * round.share / round.runs as f64) as u64;
        // Under a time limit, the runs that share a thread share the round's time.
        let in_turn = round.runs.div_ceil(rayon::current_num_threads()) as f64;
        let time = meter.time_left().map(|left| left.mul_f64((round.share / share_left).min(1.0) / in_turn));
        let run = |run: usize| {
            let mut rng = Rng::new(Digest::default().whole(seed).whole(number as u64).whole(run as u64).seed());
            let draft = match number {
                0 => spread_out(task, &starts[run % starts.len()], &mut rng),
                _ => field[run % field.len()].1.clone(),
            };
            let mut walk = Walk::new(task, &scorer, draft);
            let mut own = Meter::new(work, time, u64::MAX).under(meter.control());
            own.look();
            walk.anneal(cooling, &mut rng, &mut own);
            walk.best
        };
        let finished: Vec<(Energy, Draft)> = (0..round.runs).into_par_iter().with_max_len(1).map(run).collect();
        field.extend(finished);
        field.sort_by(|a, b| a.0.rank(&b.0));
        field.dedup_by(|a, b| a.0.value == b.0.value);
        share_left -= round.share;
    }
    let (energy, draft) = field.swap_remove(0);
    let timetable = match energy.overflow {
        Some(station) => Err(station),
        None => Ok(Walk::new(task, &scorer, draft.clone()).schedule().timetable(task)),
    };
    Found { draft, timetable }
}

/// A draft with these stops, whose trains leave at even intervals in a random order.
pub(super) fn spread_out(task: &Task, pattern: &Pattern, rng: &mut Rng) -> Draft {
    let trains = task.trains();
    let mut departures: Vec<i32> =
        (0..trains).map(|place| (place as i64 * task.setup.cycle / trains as i64) as i32).collect();
    for last in 1..trains {
        departures.swap(last, rng.below(last + 1));
    }
    Draft::new(task, pattern.trains(), departures)
}
