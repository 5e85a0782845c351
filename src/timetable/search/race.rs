//! Many short runs, of which the better ones go on.
//!
//! The order of the trains round the cycle, and which of them are the fast ones, are hard to change once a run has
//! cooled. So the first round starts from many orders, and the middle rounds perturb the best drafts into others.
//! Each run has its own seed and its own share of the work, so the threads change nothing.

use rayon::prelude::*;

use super::annealer::Cooling;
use super::draft::Draft;
use super::ends;
use super::energy::Fault;
use super::runner::{Judged, Runner};
use super::task::Task;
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
    /// Whether each run is a series of perturbations, each annealed briefly, in place of one long cooling.
    perturbs: bool,
}

/// Tuned on generated lines. The first round must be hot enough for trains to change places, and the last one only
/// settles the seconds. With long runs in place of perturbing, results were about half a percent worse.
const ROUNDS: [Round; 6] = [
    Round { survivors: 1, runs: 8, share: 0.16, hot: 8e-3, cold: 5e-4, shifts_a_cycle: 1, perturbs: false },
    Round { survivors: 4, runs: 4, share: 0.2, hot: 3e-3, cold: 3e-4, shifts_a_cycle: 1, perturbs: true },
    Round { survivors: 2, runs: 4, share: 0.2, hot: 3e-3, cold: 3e-4, shifts_a_cycle: 1, perturbs: true },
    Round { survivors: 2, runs: 4, share: 0.2, hot: 3e-3, cold: 3e-4, shifts_a_cycle: 1, perturbs: true },
    Round { survivors: 2, runs: 2, share: 0.2, hot: 1.5e-3, cold: 1e-4, shifts_a_cycle: 1, perturbs: false },
    Round { survivors: 2, runs: 2, share: 0.04, hot: 5e-5, cold: 1e-8, shifts_a_cycle: 16, perturbs: false },
];
/// Under crowding, runs take turns at these tie widths, as multiples of the temperature. A wide one makes the cost
/// smooth, and a narrow one finds the timetables in which equally fast trains share their passengers unevenly.
const TIE_WIDTHS: [f64; 4] = [4.0, 1.0, 1.0, 4.0];
/// Where the ends are free, the first runs keep those of their starts, and the later ones make up to this many changes.
const MOST_FIRST_CHANGES: usize = 2;

/// Searches until `meter` ends. The first runs start from these stops in turn, and `known` joins the population.
/// Gives the acceptable drafts of the last round with their times, the best first, or else what is wrong with the best.
pub(in crate::timetable) fn race(
    task: &Task,
    starts: &[Pattern],
    known: Option<Draft>,
    seed: u64,
    meter: &Meter,
) -> Result<Vec<(Draft, Timetable)>, Fault> {
    let runner = Runner::new(task);
    let mut population: Vec<Judged> = known.into_iter().map(|draft| runner.judge(draft)).collect();
    let mut share_left = 1.0;
    for (number, round) in ROUNDS.iter().enumerate() {
        population.truncate(round.survivors);
        let work = (meter.left() as f64 * round.share / round.runs as f64) as u64;
        // Under a time limit, the runs that share a thread share the round's time.
        let in_turn = round.runs.div_ceil(rayon::current_num_threads()) as f64;
        let time = meter.time_left().map(|left| left.mul_f64((round.share / share_left).min(1.0) / in_turn));
        let run = |run: usize| {
            let rng = &mut Rng::new(Digest::default().whole(seed).whole(number as u64).whole(run as u64).seed());
            let (longest_shift, tie_width) = (task.cycle / round.shifts_a_cycle, TIE_WIDTHS[run % TIE_WIDTHS.len()]);
            let cooling = Cooling { hot: round.hot, cold: round.cold, longest_shift, tie_width };
            let own = &mut Meter::new(work, time, u64::MAX).under(meter.control());
            own.look();
            if number == 0 {
                let draft = spread_out(task, &starts[run % starts.len()], rng);
                let draft = ends::fitted(task, draft, (run / starts.len()).min(MOST_FIRST_CHANGES), rng);
                return runner.anneal(draft, cooling, rng, own);
            }
            let survivor = population[run % population.len()].clone();
            if round.perturbs {
                runner.perturb_and_anneal(survivor, cooling, rng, own)
            } else {
                runner.anneal(survivor.1, cooling, rng, own)
            }
        };
        let finished: Vec<Judged> = (0..round.runs).into_par_iter().with_max_len(1).map(run).collect();
        population.extend(finished);
        population.sort_by(|a, b| a.0.rank(&b.0));
        population.dedup_by(|a, b| a.0.value == b.0.value);
        share_left -= round.share;
    }
    if let Some(fault) = population[0].0.fault {
        return Err(fault);
    }
    let acceptable = population.into_iter().filter(|(energy, _)| energy.fault.is_none());
    Ok(acceptable.map(|(_, draft)| (draft.clone(), runner.timetable(&draft))).collect())
}

/// A draft with these stops, whose trains leave at even intervals in a random order.
pub(super) fn spread_out(task: &Task, pattern: &Pattern, rng: &mut Rng) -> Draft {
    let trains = pattern.trains().len();
    let mut departures: Vec<i32> =
        (0..trains).map(|place| (place as i64 * task.setup.cycle / trains as i64) as i32).collect();
    for last in 1..trains {
        departures.swap(last, rng.below(last + 1));
    }
    Draft::new(task, pattern.trains(), departures)
}
