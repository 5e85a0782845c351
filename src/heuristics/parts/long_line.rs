//! The iterated search on a long line.
//!
//! It first measures how far its budget goes. If that is too little to breed a pool, it makes one slow cooling.
//! Otherwise each round crosses two members of a pool, or gives every train of one a stop more or fewer. The child
//! gets a short trial, and only a promising one gets a whole repair.
//!
//! Every cooling is made of [`Sweeps`]. The numbers below were tuned together on other draws of the suites than those
//! that are reported.

use std::collections::VecDeque;

use stopbench::{Instance, Pattern, Search};

use super::crossover::cross;
use super::pool::Pool;
use super::step::step_all;
use super::sweeps::Sweeps;

/// From this many stations on, this search does better than that for short lines.
pub(crate) const LONG_LINE: usize = 30;
/// The sweeps of the first descent, which measures the cost of a sweep and the unit of temperature.
const MEASURING_SWEEPS: f64 = 5.0;
/// A pool pays once the budget holds this many sweeps times the square of the decisions.
const SWEEPS_FOR_A_POOL: f64 = 1.0 / 48.0;
/// Under stop counts it takes twice as many for each train beyond these, since two members then seldom have trains
/// that match. Under the passenger model the pool still pays, by trying other stop rates.
const TRAINS_THAT_MATCH: usize = 6;
/// The temperatures, in the unit of [`Sweeps::scale`], at which a cooling from a random start begins, and a repair.
/// `HOT` melts the trains' main stops, so it also leads a repair away from a member that was found again.
const HOT: f64 = 0.24;
const WARM: f64 = 0.09;
/// A run that fills the pool has this share of the geometric mean of the decisions and the budget's sweeps. So a larger
/// budget buys both more members and better ones.
const FILLING_SHARE: f64 = 0.05;
/// A run with a budget of hours, which is meant to be cancelled, still has good patterns within seconds.
const MOST_FILLING_SWEEPS: f64 = 1000.0;
/// The lengths of a child's trial and of its repair, against that of a run that fills the pool.
const TRIAL_LENGTH: f64 = 0.07;
const REPAIR_LENGTH: f64 = 0.35;
/// A child is repaired if its trial is among this share of the best of the last so many.
const REPAIRED_SHARE: f64 = 0.4;
const TRIALS_REMEMBERED: usize = 32;
/// The shares of stations at which a random start stops. Under the passenger model the trains soon settle on equal
/// stop rates, which no single move can then change, so the starts must differ in them.
const START_RATES: (f64, f64) = (0.25, 0.8);
/// Of every `ROUNDS` rounds, so many step all trains, each at the best of a few stations. The rest cross two members.
const ROUNDS: usize = 15;
const STEPPING_ROUNDS: usize = 2;
const STATIONS_FOR_A_STEP: usize = 4;

pub(crate) fn search(search: &mut Search) -> Pattern {
    let mut sweeps = Sweeps::new(search.instance());
    let start = search.random_pattern();
    search.set(&start);
    sweeps.cool(search, 0.0, MEASURING_SWEEPS);
    let sweeps_left = MEASURING_SWEEPS * (1.0 / search.progress() - 1.0);
    let scale = sweeps.scale(search);
    if sweeps_left < sweeps_for_a_pool(search.instance(), sweeps.decisions()) {
        sweeps.cool_to_the_end(search, HOT * scale);
    } else {
        evolve(search, sweeps, scale, sweeps_left);
    }
    search.best()
}

fn sweeps_for_a_pool(instance: &Instance, decisions: usize) -> f64 {
    let doublings =
        if instance.model().depends_on_stop_rates() { 0 } else { instance.trains().saturating_sub(TRAINS_THAT_MATCH) };
    SWEEPS_FOR_A_POOL * (decisions as f64).powi(2) * (1u64 << doublings) as f64
}

fn evolve(search: &mut Search, mut sweeps: Sweeps, scale: f64, sweeps_left: f64) {
    let mut pool = Pool::new(sweeps.decisions());
    let filling_sweeps = (FILLING_SHARE * (sweeps_left * sweeps.decisions() as f64).sqrt()).min(MOST_FILLING_SWEEPS);
    let mut cool =
        |search: &mut Search, hot: f64, length: f64| sweeps.cool(search, hot * scale, length * filling_sweeps);
    let (mut trials, mut was_new) = (Trials::default(), true);
    while !search.exhausted() {
        if pool.wants_a_start(search) {
            start_at_random(search);
            cool(search, HOT, 1.0);
        } else {
            let is_bred = breed(search, &pool);
            if is_bred && was_new {
                cool(search, WARM, TRIAL_LENGTH);
                if !trials.is_promising(search.z()) {
                    continue;
                }
            }
            cool(search, if is_bred && was_new { WARM } else { HOT }, REPAIR_LENGTH);
        }
        was_new = pool.take_current(search);
    }
}

fn start_at_random(search: &mut Search) {
    let instance = search.instance();
    let rate = START_RATES.0 + (START_RATES.1 - START_RATES.0) * search.rng().unit();
    let start =
        instance.pattern(|train| instance.choices(train).iter().filter(|_| search.rng().unit() < rate).collect());
    let start = search.with_required_stops(start);
    search.set(&start);
}

/// Makes a child of the pool current. Returns false if that is just a member, because it drew the same one twice.
fn breed(search: &mut Search, pool: &Pool) -> bool {
    let (a, b) = (pool.pick(search.rng()), pool.pick(search.rng()));
    if search.rng().below(ROUNDS) < STEPPING_ROUNDS {
        step_all(search, a, STATIONS_FOR_A_STEP);
    } else if a == b {
        search.set(a);
        return false;
    } else {
        cross(search, a, b);
    }
    true
}

/// The scores of the latest trials.
#[derive(Default)]
struct Trials(VecDeque<f64>);

impl Trials {
    fn is_promising(&mut self, z: f64) -> bool {
        if self.0.len() == TRIALS_REMEMBERED {
            self.0.pop_front();
        }
        self.0.push_back(z);
        self.0.iter().filter(|&&other| other < z).count() as f64 <= REPAIRED_SHARE * self.0.len() as f64
    }
}
