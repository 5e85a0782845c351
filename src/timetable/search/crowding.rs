//! The cost of a schedule under crowding, as near as a move needs it.
//!
//! The unknowns are the *overloads*: the riders beyond the seats, as a share of them, on each train's leg from one stop
//! to the next. They set the prices, the prices set the loads, and at equilibrium the loads give the same overloads
//! back. A move starts from the overloads of the draft before it and takes projected Barzilai-Borwein steps.
//!
//! Riders on a leg that is fuller than its price says are charged the rest, as if none of them would go elsewhere. So a
//! cost that has not settled errs on the high side, and the annealing cannot profit from stopping early.

use super::assignment::Assignment;
use super::energy::Energy;
use super::platforms::Platforms;
use super::scorer::{Cost, Scorer};
use super::task::Task;
use crate::problem::Stops;
use crate::support::simd::higher;

/// The prices have settled once they are within this share of the cost for each second of the tie width. That is about
/// a fiftieth of the error that the tie width itself brings.
const TOLERANCE: f64 = 1e-5;
/// A move is given up if it would fail even when only this share of its undercharge remains at equilibrium.
const LEAST_REMAINING: f64 = 0.03;
/// The first step moves the prices by at most this share of the tie width, and each later one by at most this many
/// times the one before. The loads change only within a tie width, so longer steps would jump to and fro across it.
const FIRST_REACH: f32 = 0.3;
const REACH_GROWTH: f32 = 3.0;

/// When to stop looking for the equilibrium.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    /// An energy above this is of no use.
    pub limit: f64,
    /// The most assignments.
    pub passes: usize,
}

impl Patience {
    /// For a draft with no near neighbour to start from, and for one whose tie width has only just changed.
    pub const AFRESH: Self = Self { limit: f64::INFINITY, passes: 60 };
    pub const AGAIN: Self = Self { limit: f64::INFINITY, passes: 18 };

    /// For a move. Most need one assignment or two, and with at most three the results were worse.
    pub fn up_to(limit: f64) -> Self {
        Self { limit, passes: 6 }
    }
}

/// One train from one stop to the next.
#[derive(Clone, Copy, Default)]
struct Leg {
    train: usize,
    from: usize,
    to: usize,
    /// Its price at an overload of 1.
    full_price: f32,
    /// The seats, as a share of all trips.
    seats: f32,
    overload: f32,
    /// By how much the load is above what the overload stands for, as a share of the seats.
    excess: f32,
    /// The last change of the overload, and the overload that gave the least cost so far.
    step: f32,
    best: f32,
}

/// How far some prices are from those of their own loads, in seconds for each trip.
#[derive(Default)]
struct Imbalance {
    undercharged: f32,
    overcharged: f32,
    /// The length of the next step that the last one suggests.
    step_length: f32,
}

pub(super) struct Crowding {
    assignment: Assignment,
    legs: Vec<Leg>,
    /// By train: its seats, as a share of all trips.
    seats: Vec<f32>,
    /// By section: its price at an overload of 1.
    full_prices: Vec<f32>,
    passes: u64,
}

impl Crowding {
    pub fn new(task: &Task, scorer: &Scorer, tie_width: f32) -> Self {
        let setup = task.setup;
        Self {
            assignment: Assignment::new(task, scorer, tie_width),
            legs: Vec::new(),
            seats: (0..task.trains()).map(|train| (setup.capacity(train) / scorer.all_trips).min(2.0) as f32).collect(),
            full_prices: setup.run_times.iter().map(|&time| (setup.crowding * time as f64) as f32).collect(),
            passes: 0,
        }
    }

    /// Returns whether that changes it.
    pub fn set_tie_width(&mut self, seconds: f32) -> bool {
        let before = self.assignment.tie_width();
        self.assignment.set_tie_width(seconds);
        self.assignment.tie_width() != before
    }

    /// The work since it was last taken, in moves. An assignment takes about as long as one.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.passes)
    }

    /// Lays out the legs of these stops, each with the mean of its sections' overloads.
    pub fn start(&mut self, task: &Task, stops: &[Stops], overloads: &[f32]) {
        self.legs.clear();
        for (train, (&stops, overloads)) in stops.iter().zip(overloads.chunks(task.stations())).enumerate() {
            let mut from = stops.first();
            for to in stops.iter().skip(1) {
                let (mut full_price, mut price) = (f32::MIN_POSITIVE, 0.0);
                for (own, overload) in self.full_prices[from..to].iter().zip(&overloads[from..to]) {
                    (full_price, price) = (full_price + own, price + own * overload);
                }
                let (seats, overload) = (self.seats[train], price / full_price);
                self.legs.push(Leg { train, from, to, full_price, seats, overload, best: overload, ..Leg::default() });
                from = to;
            }
        }
    }

    /// Writes the best overloads that were found, by train and then section.
    pub fn write_overloads(&self, overloads: &mut [f32]) {
        let stations = self.full_prices.len() + 1;
        for leg in &self.legs {
            overloads[leg.train * stations..][leg.from..leg.to].fill(leg.best);
        }
    }

    /// The least energy found on the way to the equilibrium.
    pub fn settle(
        &mut self,
        task: &Task,
        scorer: &Scorer,
        platforms: &Platforms,
        Patience { limit, passes }: Patience,
        energy_of: impl Fn(Cost) -> Energy,
    ) -> Energy {
        let mut best = Energy { value: f64::INFINITY, fault: None };
        let mut reach = FIRST_REACH * self.assignment.tie_width();
        for _ in 0..passes {
            self.assign(scorer, platforms);
            let (cost, imbalance) = (scorer.add_up(task, &self.assignment.costs), self.imbalance());
            let (undercharged, overcharged) = (f64::from(imbalance.undercharged), f64::from(imbalance.overcharged));
            let energy = energy_of(Cost { seconds: cost.seconds + undercharged, ..cost });
            if energy.value < best.value {
                best = energy;
                self.legs.iter_mut().for_each(|leg| leg.best = leg.overload);
            }
            // What the prices may still rise by, in seconds for each trip, if the move is to be taken.
            let slack = limit - (energy.value - undercharged - overcharged);
            if undercharged + overcharged <= TOLERANCE * cost.seconds * f64::from(self.assignment.tie_width())
                || slack < LEAST_REMAINING * undercharged
            {
                break;
            }
            reach = REACH_GROWTH * self.step(imbalance.step_length, reach.min(slack as f32));
        }
        best
    }

    /// Moves each overload by a share of its excess, but the prices by no more than `reach`. Returns how far they moved.
    /// Both are in seconds for each trip.
    fn step(&mut self, length: f32, reach: f32) -> f32 {
        let moving = self.legs.iter().filter(|leg| leg.excess > 0.0 || leg.overload > 0.0);
        let length = length.min(reach / moving.map(|leg| leg.seats * leg.full_price * leg.excess.abs()).sum::<f32>());
        let mut moved = 0.0;
        for leg in &mut self.legs {
            leg.step = higher(length * leg.excess, -leg.overload);
            leg.overload += leg.step;
            moved += leg.seats * leg.full_price * leg.step.abs();
        }
        moved
    }

    fn assign(&mut self, scorer: &Scorer, platforms: &Platforms) {
        let (paid, trains) = (&mut self.assignment.paid, self.seats.len());
        // Nothing is ever written for a train's first station, so it has paid nothing there.
        for leg in &self.legs {
            paid[leg.to * trains + leg.train] = paid[leg.from * trains + leg.train] + leg.full_price * leg.overload;
        }
        self.assignment.assign(scorer, platforms);
        self.passes += 1;
    }

    /// Compares each leg's load with its price.
    fn imbalance(&mut self) -> Imbalance {
        let (mut imbalance, trains) = (Imbalance::default(), self.seats.len());
        let (mut stepped, mut answered) = (0.0, 0.0);
        for leg in &mut self.legs {
            let load = self.assignment.load(leg.from * trains + leg.train);
            let excess = load / leg.seats - 1.0 - leg.overload;
            let owed = load * leg.full_price * higher(excess, -leg.overload);
            imbalance.undercharged += higher(owed, 0.0);
            imbalance.overcharged += higher(-owed, 0.0);
            let weighted_step = leg.seats * leg.full_price * leg.step;
            stepped += weighted_step * leg.step;
            answered += weighted_step * (leg.excess - excess);
            leg.excess = excess;
        }
        // The excess falls by at least the step, even if nobody changes train.
        imbalance.step_length = if answered > stepped { stepped / answered } else { 1.0 };
        imbalance
    }
}
