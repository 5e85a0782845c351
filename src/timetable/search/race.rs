//! Many short runs, of which the better ones go on.
//!
//! The order of the trains round the cycle, and which of them are the fast ones, are hard to change once a run has
//! cooled. So the first round starts from many orders, and the middle rounds perturb the best drafts into others.
//! Each run has its own seed and its own share of the work, so the threads change nothing.

use rayon::prelude::*;

use super::annealer::{Annealer, Cooling};
use super::draft::Draft;
use super::ends;
use super::energy::{Energy, Fault};
use super::perturb::perturb;
use super::scorer::Scorer;
use super::task::Task;
use crate::problem::{Freedom, Pattern};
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
/// The run after a perturbation has this many moves for each call of a train at a station, and this many more for each
/// choice of stopping. Runs of under half that length, and longer ones, both did slightly worse.
const MOVES_AFTER_PERTURBING_A_CALL: usize = 25;
const MOVES_AFTER_PERTURBING_A_CHOICE: usize = 70;

/// A draft with its times.
pub(in crate::timetable) type Finalist = (Draft, Timetable);

/// Searches until `meter` ends. The first runs start from these stops in turn, and `known` joins the population.
/// Gives the acceptable drafts of the last round, the best first, or else what is wrong with the best.
pub(in crate::timetable) fn race(
    task: &Task,
    starts: &[Pattern],
    known: Option<Draft>,
    seed: u64,
    meter: &Meter,
) -> Result<Vec<Finalist>, Fault> {
    let scorer = Scorer::new(task);
    let runner = |round: &Round, run: usize| {
        let (hot, mut cold, longest_shift) = (round.hot, round.cold, task.cycle / round.shifts_a_cycle);
        if task.setup.crowding > 0.0 && round.perturbs {
            cold *= super::crowding::knob("COLD", 0.2);
        }
        let tie_width = [super::crowding::knob("TA", 4.0), super::crowding::knob("TB", 1.0)][(run + run / 2) % 2];
        Runner { task, scorer: &scorer, cooling: Cooling { hot, cold, longest_shift, tie_width } }
    };
    let mut population: Vec<(Energy, Draft)> =
        known.into_iter().map(|draft| runner(&ROUNDS[0], 0).judge(draft)).collect();
    let mut share_left = 1.0;
    for (number, round) in ROUNDS.iter().enumerate() {
        population.truncate(round.survivors);
        let work = (meter.left() as f64 * round.share / round.runs as f64) as u64;
        // Under a time limit, the runs that share a thread share the round's time.
        let in_turn = round.runs.div_ceil(rayon::current_num_threads()) as f64;
        let time = meter.time_left().map(|left| left.mul_f64((round.share / share_left).min(1.0) / in_turn));
        let run = |run: usize| {
            let mut rng = Rng::new(Digest::default().whole(seed).whole(number as u64).whole(run as u64).seed());
            let draft = match number {
                0 => {
                    let draft = spread_out(task, &starts[run % starts.len()], &mut rng);
                    ends::fitted(task, draft, (run / starts.len()).min(2), &mut rng)
                }
                _ => population[run % population.len()].1.clone(),
            };
            let runner = runner(round, run);
            let mut own = Meter::new(work, time, u64::MAX).under(meter.control());
            own.look();
            if round.perturbs {
                runner.perturb_and_anneal(population[run % population.len()].clone(), &mut rng, own)
            } else {
                runner.anneal(draft, &mut rng, &mut own)
            }
        };
        let finished: Vec<(Energy, Draft)> = (0..round.runs).into_par_iter().with_max_len(1).map(run).collect();
        population.extend(finished);
        population.sort_by(|a, b| a.0.rank(&b.0));
        population.dedup_by(|a, b| a.0.value == b.0.value);
        share_left -= round.share;
        if std::env::var("TRACE").is_ok() {
            let z = |d: &Draft| {
                crate::timetable::Assessment::new(task.setup, runner(round, 0).timetable(d)).map_or(0.0, |t| t.z)
            };
            let st: Vec<u64> =
                super::crowding::STATS.iter().map(|s| s.swap(0, std::sync::atomic::Ordering::Relaxed)).collect();
            eprintln!(
                "{number} {st:?} {:?}",
                population
                    .iter()
                    .take(4)
                    .map(|(e, d)| ((e.value * scorer.all_trips / 60.0) as u64, z(d) as u64))
                    .collect::<Vec<_>>()
            );
        }
    }
    if let Some(fault) = population[0].0.fault {
        return Err(fault);
    }
    let (runner, acceptable) =
        (runner(&ROUNDS[0], 0), population.into_iter().filter(|(energy, _)| energy.fault.is_none()));
    Ok(acceptable.map(|(_, draft)| (draft.clone(), runner.timetable(&draft))).collect())
}

/// Makes the runs of one round.
struct Runner<'a> {
    task: &'a Task<'a>,
    scorer: &'a Scorer,
    cooling: Cooling,
}

impl Runner<'_> {
    fn task_for(&self, draft: &Draft) -> Task<'_> {
        ends::task_for(self.task, draft).expect("every draft of a race keeps the rules")
    }

    fn judge(&self, draft: Draft) -> (Energy, Draft) {
        Annealer::new(&self.task_for(&draft), self.scorer, draft).exactly()
    }

    fn timetable(&self, draft: &Draft) -> Timetable {
        let task = self.task_for(draft);
        Annealer::new(&task, self.scorer, draft.clone()).schedule().timetable(&task)
    }

    fn anneal(&self, draft: Draft, rng: &mut Rng, meter: &mut Meter) -> (Energy, Draft) {
        let task = self.task_for(&draft);
        let mut annealer = Annealer::new(&task, self.scorer, draft);
        annealer.anneal(self.cooling, rng, meter);
        self.judge(annealer.best.1)
    }

    /// Perturbs the best draft and anneals from there, again and again, until the meter ends.
    fn perturb_and_anneal(&self, mut best: (Energy, Draft), rng: &mut Rng, mut meter: Meter) -> (Energy, Draft) {
        let moves_for = |freedom: &Freedom| {
            MOVES_AFTER_PERTURBING_A_CALL * freedom.must.span().len()
                + MOVES_AFTER_PERTURBING_A_CHOICE * freedom.choices().len()
        };
        let moves = self.task_for(&best.1).service.freedoms().iter().map(moves_for).sum::<usize>() as u64;
        let moves = (moves as f64
            * super::crowding::knob("LONG", if self.task.setup.crowding > 0.0 { 2.5 } else { 1.0 }))
            as u64;
        while !meter.exhausted() {
            // Perturbing is wasted without a whole run after it. Under a time limit, only a first run shows that one fits.
            let has_time = meter.left() >= moves && (meter.time_left().is_none() || meter.spent() > 0);
            let draft = if has_time { self.perturbed(&best.1, rng) } else { best.1.clone() };
            let mut own = Meter::new(moves.min(meter.left()), meter.time_left(), u64::MAX).under(meter.control());
            let found = self.anneal(draft, rng, &mut own);
            meter.spend(own.spent().max(1));
            meter.look();
            if found.0.rank(&best.0).is_lt() {
                best = found;
            }
        }
        best
    }

    /// Where the ends are free, every other perturbation changes them.
    fn perturbed(&self, draft: &Draft, rng: &mut Rng) -> Draft {
        let moves_ends = self.task.end_choices.is_some() && rng.below(2) == 0;
        moves_ends.then(|| ends::rearranged(self.task, draft, rng)).flatten().unwrap_or_else(|| {
            let mut draft = draft.clone();
            perturb(&self.task_for(&draft), &mut draft, rng);
            draft
        })
    }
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
