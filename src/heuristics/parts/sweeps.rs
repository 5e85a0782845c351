//! Annealing for long lines, which spends its work on the moves that stand a chance.
//!
//! A *sweep* goes along the line, and at each decision tries the kinds of move that are due. A move that would have
//! raised Z by many times the temperature then waits for many sweeps, since it will most likely fail again.
//!
//! Demand is uneven, so one temperature would freeze the busy stations while the quiet ones are still random. Each
//! station therefore has its own.

use stopbench::{Instance, Pattern, Search};

use super::metropolis::{allowed_rise, median};
use super::moves::{Draws, Move};
use super::sweep_moves::{KINDS, Kind, Proposer};

/// The least sweeps from one try of a move to the next, in the order of [`KINDS`]. Where the stop rates count, a move
/// that changes one costs far more and is taken less often. Results are not sensitive to a factor of two.
const PERIODS: [f64; KINDS.len()] = [1.3, 3.0, 3.0, 24.0, 1.6, 12.0];
const PERIODS_WITH_STOP_RATES: [f64; KINDS.len()] = [4.0, 2.0, 2.0, 6.0, 3.0, 8.0];
/// A move whose rise is within this many temperatures stands a fair chance, and waits one period.
const FAIR_RISE: f64 = 2.5;
/// For each further temperature it waits this many periods more, up to a limit, because other moves change its rise.
const PERIODS_FOR_A_TEMPERATURE: f64 = 0.7;
const MOST_PERIODS: f64 = 12.0;
/// A station's weight is this power of its trips. It is far below 1, because a stop also delays those who pass.
const WEIGHT_POWER: f64 = 0.25;
/// The least and the greatest weight, so that no station is left out and none takes over.
const WEIGHTS: (f64, f64) = (0.4, 3.0);
/// A cooling needs a hot sweep and a cooler one.
const LEAST_SWEEPS: f64 = 2.0;
/// The stops that are changed to measure the unit of temperature.
const SAMPLE: usize = 100;
/// The work that no call of the search pays for: passing a decision, and drawing a move that does not exist.
const PASSING_TICKS: u64 = 3;
const DRAWING_TICKS: u64 = 15;

/// One train's choice at one station.
struct Decision {
    train: usize,
    station: usize,
    /// For each kind of move, the sweeps that it has still to sit out.
    waits: [u8; KINDS.len()],
}

impl Decision {
    /// Takes a sweep off each wait. Returns a byte for each kind, which is 1 if that is due and otherwise 0.
    #[inline(always)]
    fn count_down(&mut self) -> u64 {
        let mut due = [0; 8];
        for (due, wait) in due.iter_mut().zip(&mut self.waits) {
            (*due, *wait) = (u8::from(*wait == 0), wait.saturating_sub(1));
        }
        u64::from_le_bytes(due)
    }
}

pub(crate) struct Sweeps {
    /// Station by station.
    decisions: Vec<Decision>,
    proposer: Proposer,
    periods: [f64; KINDS.len()],
    /// For each station, the factor on its temperature and on how often its moves are tried.
    weights: Vec<f64>,
    /// The best pattern that a move of this cooling has led to, after its Z.
    best: (f64, Pattern),
}

impl Sweeps {
    pub fn new(instance: &Instance) -> Self {
        let at = |station| {
            let choosing = (0..instance.trains()).filter(move |&train| instance.choices(train).contains(station));
            choosing.map(move |train| Decision { train, station, waits: [0; KINDS.len()] })
        };
        Self {
            decisions: (0..instance.stations()).flat_map(at).collect(),
            proposer: Proposer::new(instance),
            periods: if instance.model().depends_on_stop_rates() { PERIODS_WITH_STOP_RATES } else { PERIODS },
            weights: station_weights(instance),
            best: (f64::INFINITY, instance.fullest()),
        }
    }

    /// The number of stop-or-pass decisions.
    pub fn decisions(&self) -> usize {
        self.decisions.len()
    }

    /// The median change in Z from adding or dropping one stop of the search's current pattern, over a sample.
    pub fn scale(&self, search: &mut Search) -> f64 {
        let mut rises = Vec::new();
        while rises.len() < SAMPLE && !search.exhausted() {
            let Decision { train, station, .. } = self.decisions[search.rng().below(self.decisions.len())];
            rises.push(search.try_move(&[(train, search.stops(train).toggled(station))]) - search.z());
        }
        median(rises)
    }

    /// Makes about so many sweeps, while the temperature falls evenly from `hot` to 0. That leaves more of them than a
    /// geometric fall would for the heat at which the trains' main stops are settled.
    pub fn cool(&mut self, search: &mut Search, hot: f64, sweeps: f64) {
        self.run(search, hot, |_, done| done / sweeps.max(LEAST_SWEEPS));
    }

    /// The same over the whole of the budget.
    pub fn cool_to_the_end(&mut self, search: &mut Search, hot: f64) {
        self.run(search, hot, |search, _| search.progress());
    }

    /// Anneals from the search's current pattern, which must keep the rules, and makes the best one met current.
    /// `progress` is told the sweeps made so far, and the cooling ends when it reaches 1.
    fn run(&mut self, search: &mut Search, hot: f64, progress: impl Fn(&Search, f64) -> f64) {
        self.best.0 = f64::INFINITY;
        self.proposer.start_from(search);
        for decision in &mut self.decisions {
            let mut draws = Draws::new(search.rng());
            decision.waits = self.periods.map(|period| draws.below(period.ceil() as usize) as u8);
        }
        let mut done = 0.0;
        while let progress @ ..1.0 = progress(search, done)
            && !search.exhausted()
        {
            sweep(self, search, hot * (1.0 - progress));
            done += 1.0;
        }
        if self.best.0 < search.z() && !search.exhausted() {
            search.set(&self.best.1);
        }
    }

    /// Tries a move of this kind, and returns the sweeps that it then sits out.
    #[inline(always)]
    fn visit(&mut self, search: &mut Search, kind: Kind, (train, station): (usize, usize), temperature: f64) -> u8 {
        let mut draws = Draws::new(search.rng());
        let temperature = temperature * self.weights[station];
        let mut periods = 1.0;
        if let Some(proposal) = self.proposer.draw(search, kind, (train, station), &mut draws) {
            let rise = self.try_move(search, &proposal, allowed_rise(temperature, &mut draws));
            if kind == Kind::Flip {
                self.proposer.note_flip(train, station, rise);
            }
            if temperature > 0.0 {
                periods += PERIODS_FOR_A_TEMPERATURE * (rise / temperature - FAIR_RISE);
            }
        } else {
            search.spend_ticks(DRAWING_TICKS);
        }
        let sweeps = periods.clamp(1.0, MOST_PERIODS) * self.periods[kind as usize] / self.weights[station];
        // Rounded at random. The sweep in which it is next tried is no part of the wait.
        (sweeps + draws.below(16) as f64 / 16.0 - 1.0) as u8
    }

    /// Makes a move if it raises Z by no more than is allowed. Returns the rise that the same change would bring next,
    /// when it either undoes the move or tries it again.
    #[inline(always)]
    fn try_move(&mut self, search: &mut Search, proposal: &Move, allowed_rise: f64) -> f64 {
        let z = search.z();
        if search.try_move_within(proposal.changes(), z + allowed_rise).is_none() {
            return search.last_estimate() - z;
        }
        self.proposer.note_move(search, proposal);
        search.accept();
        self.note_if_best(search);
        z - search.z()
    }

    #[inline(always)]
    fn note_if_best(&mut self, search: &Search) {
        if search.z() < self.best.0 {
            self.best.0 = search.z();
            self.best.1.trains_mut().iter_mut().enumerate().for_each(|(train, stops)| *stops = search.stops(train));
        }
    }
}

/// Drawing a move counts many bits, for which newer processors have instructions.
#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
fn sweep(sweeps: &mut Sweeps, search: &mut Search, temperature: f64) {
    search.spend_ticks(PASSING_TICKS * sweeps.decisions.len() as u64);
    for place in 0..sweeps.decisions.len() {
        let Decision { train, station, .. } = sweeps.decisions[place];
        let mut due = sweeps.decisions[place].count_down();
        while due != 0 && !search.exhausted() {
            let kind = due.trailing_zeros() as usize / 8;
            due &= due - 1;
            sweeps.decisions[place].waits[kind] = sweeps.visit(search, KINDS[kind], (train, station), temperature);
        }
    }
}

/// A power of each station's trips, as a multiple of the median station's.
fn station_weights(instance: &Instance) -> Vec<f64> {
    let stations = 0..instance.stations();
    let trips_at = |station| stations.clone().map(|other| instance.demand().trips(station, other)).sum();
    let trips: Vec<f64> = stations.clone().map(trips_at).collect();
    let usual = median(trips.clone()).max(f64::MIN_POSITIVE);
    trips.iter().map(|trips| libm::pow(trips / usual, WEIGHT_POWER).clamp(WEIGHTS.0, WEIGHTS.1)).collect()
}
