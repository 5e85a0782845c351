//! What the harness hands a heuristic: the problem, a generator, a budget and move evaluation.

mod budget;
mod parameters;
mod trace;
mod whole_train;

pub(crate) use budget::{Budget, ONE_PROBLEM_EFFORT, unit_cost};
pub use parameters::Parameter;
pub(crate) use parameters::Settings;
pub(crate) use trace::Trace;

use crate::cost::{Evaluator, MAX_GROUP};
use crate::problem::{Instance, Model, Pattern, Stops};
use crate::support::meter::Meter;
use crate::support::rng::Rng;

/// One run of a heuristic.
///
/// It holds a *current* pattern, at first [`Instance::all_stop`], scores moves from it without
/// allocating, and remembers the best pattern that was ever current. Scoring uses up the budget: one
/// unit of work is about one pattern scored.
///
/// A move that shifts a train's ends or changes the all-stop train panics, which fails the run.
///
/// ```
/// use stopbench::{Demand, Instance, Search};
/// let trips = [vec![0.0, 1.0, 10.0], vec![0.0, 0.0, 2.0], vec![0.0; 3]];
/// let instance = Instance::new("small", Demand::new(["A", "B", "C"], &trips)?, 2)?;
/// let mut search = Search::new(&instance, 1);
/// let skip_b = search.stops(0).toggled(1);
/// if search.try_move(&[(0, skip_b)]) < search.z() {
///     search.accept();
/// }
/// assert_eq!(search.best().to_string(), "101,111");
/// # Ok::<(), stopbench::Error>(())
/// ```
pub struct Search<'a> {
    instance: &'a Instance,
    /// For each train, the stations where it has a choice.
    choices: Vec<Stops>,
    evaluator: Evaluator<'a>,
    /// Whether the evaluator's trial is a move that may be accepted.
    tried: bool,
    estimates: u64,
    unspent_cost: u64,
    rng: Rng,
    meter: Meter,
    settings: Settings,
    best: Pattern,
    best_z: f64,
    trace: Trace,
}

impl<'a> Search<'a> {
    /// A run with the default budget and no parameters, for trying a heuristic outside the harness.
    pub fn new(instance: &'a Instance, seed: u64) -> Self {
        Self::start(instance, seed, Budget::default().meter(instance, false), Settings::default())
    }

    pub(crate) fn start(instance: &'a Instance, seed: u64, meter: Meter, settings: Settings) -> Self {
        let evaluator = Evaluator::new(instance);
        Self {
            instance,
            choices: (0..instance.trains()).map(|train| instance.choices(train)).collect(),
            tried: false,
            estimates: 0,
            unspent_cost: 0,
            rng: Rng::new(seed),
            meter,
            settings,
            best: instance.all_stop(),
            best_z: evaluator.z(),
            trace: Trace::default(),
            evaluator,
        }
    }

    /// The problem.
    pub fn instance(&self) -> &'a Instance {
        self.instance
    }

    /// The run's generator. Use no other, or results will not repeat.
    pub fn rng(&mut self) -> &mut Rng {
        &mut self.rng
    }

    /// The value of a [`Parameter::choice`]. Panics if the heuristic declares none of that name.
    pub fn choice(&self, name: &str) -> &'static str {
        self.settings.choice(name)
    }

    /// The value of a [`Parameter::number`]. Panics if the heuristic declares none of that name.
    pub fn number(&self, name: &str) -> f64 {
        self.settings.number(name)
    }

    /// Whether it is time to return: the work or the time is used up, or the user pressed Ctrl-C.
    pub fn exhausted(&self) -> bool {
        self.meter.exhausted()
    }

    /// The share of the budget that is used, from 0 to 1.
    pub fn progress(&self) -> f64 {
        self.meter.progress()
    }

    /// Counts work that the heuristic did by itself.
    pub fn spend(&mut self, work: u64) {
        self.meter.spend(work);
    }

    /// Z of the current pattern.
    pub fn z(&self) -> f64 {
        self.evaluator.z()
    }

    /// A train's stops in the current pattern.
    pub fn stops(&self, train: usize) -> Stops {
        self.evaluator.trains()[train]
    }

    /// The current pattern.
    pub fn pattern(&self) -> Pattern {
        Pattern::new(self.instance.stations(), self.evaluator.trains().to_vec())
    }

    /// The best pattern that has been current.
    pub fn best(&self) -> Pattern {
        self.best.clone()
    }

    /// Z of [`Search::best`].
    pub fn best_z(&self) -> f64 {
        self.best_z
    }

    /// A valid pattern in which each free stop is a fair coin.
    pub fn random_pattern(&mut self) -> Pattern {
        self.instance.pattern(|_| Stops(u128::from(self.rng.bits()) | u128::from(self.rng.bits()) << 64))
    }

    /// Makes `pattern` the current one and returns its Z. Its trains must be in the problem's order.
    pub fn set(&mut self, pattern: &Pattern) -> f64 {
        assert_eq!(pattern.trains().len(), self.instance.trains(), "the pattern has the wrong number of trains");
        self.try_changes(pattern.trains().iter().copied().enumerate());
        self.accept();
        self.z()
    }

    /// Z if each of these trains had these stops. The current pattern stays until [`Search::accept`].
    pub fn try_move(&mut self, changes: &[(usize, Stops)]) -> f64 {
        self.try_changes(changes.iter().copied())
    }

    /// [`Search::try_move`] for a move that is of interest only if its Z is at most `limit`. A Z that is
    /// returned is exact. Under the passenger model most moves are turned down on an estimate, at a third
    /// of the cost, and now and then so is one that is just within the limit.
    pub fn try_move_within(&mut self, changes: &[(usize, Stops)], limit: f64) -> Option<f64> {
        self.set_trial(changes.iter().copied());
        if self.evaluator.estimates() {
            self.estimates += 1;
            self.meter.spend(u64::from(self.estimates.is_multiple_of(3)));
            if self.evaluator.estimate_trial() > limit + 1e-5 * self.z() {
                return None;
            }
            // For measuring the estimate afresh once the move is made.
            self.meter.spend(1);
        }
        Some(self.score_trial()).filter(|&z| z <= limit)
    }

    fn try_changes(&mut self, changes: impl Iterator<Item = (usize, Stops)> + Clone) -> f64 {
        self.set_trial(changes);
        self.score_trial()
    }

    fn set_trial(&mut self, changes: impl Iterator<Item = (usize, Stops)> + Clone) {
        for (train, stops) in changes.clone() {
            let forbidden = (stops ^ self.stops(train)) - self.choices[train];
            assert!(forbidden.is_empty(), "train {train} has no choice at station {}", forbidden.first());
        }
        self.tried = false;
        self.evaluator.set_trial(changes);
    }

    fn score_trial(&mut self) -> f64 {
        self.meter.spend(1);
        self.tried = true;
        self.evaluator.score_trial()
    }

    /// Makes the move given to the last [`Search::try_move`].
    pub fn accept(&mut self) {
        assert!(self.tried, "accept must follow try_move");
        self.evaluator.accept();
        if self.z() < self.best_z {
            self.best_z = self.z();
            self.best.trains_mut().copy_from_slice(self.evaluator.trains());
            self.trace.record(self.meter.spent(), self.best_z);
        }
    }

    /// Fills `scores` with Z for every combination of these trains' stops at one station. Bit `k` of a
    /// position says whether `trains[k]` stops, so `scores` needs 2^`trains.len()` places.
    ///
    /// Under stop counts this costs about as much as ten single moves. At most [`MAX_GROUP`] trains can
    /// be given, and each must have a choice at the station.
    pub fn try_station(&mut self, station: usize, trains: &[usize], scores: &mut [f64]) {
        assert!(trains.len() <= MAX_GROUP, "at most {MAX_GROUP} trains can be scored together");
        assert_eq!(scores.len(), 1 << trains.len(), "scores needs one place for each combination");
        for (k, train) in trains.iter().enumerate() {
            assert!(self.choices[*train].contains(station), "train {train} has no choice at station {station}");
            assert!(!trains[..k].contains(train), "train {train} is given twice");
        }
        let combinations = scores.len() as u64;
        self.meter.spend(match self.instance.model() {
            Model::StopCount => combinations.min(8 + combinations / 16),
            Model::Passenger(_) => combinations,
        });
        self.tried = false;
        self.evaluator.try_station(station, trains, scores);
    }

    /// Counts work whose cost does not depend on the model, in the nanoseconds of [`unit_cost`].
    pub(crate) fn spend_cost(&mut self, cost: u64) {
        let unit = unit_cost(self.instance) as u64;
        self.meter.spend((self.unspent_cost + cost) / unit);
        self.unspent_cost = (self.unspent_cost + cost) % unit;
    }

    pub(crate) fn choices(&self, train: usize) -> Stops {
        self.choices[train]
    }

    pub(crate) fn meter(&self) -> &Meter {
        &self.meter
    }

    pub(crate) fn into_trace(self) -> Trace {
        self.trace
    }
}
