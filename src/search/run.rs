//! The state of one run.

use std::sync::Arc;

use super::account::Account;
use super::budget::Budget;
use super::parameters::Settings;
use crate::cost::{Evaluator, MAX_GROUP, prices};
use crate::problem::{Instance, MAX_TRAINS, Pattern, Stops};
use crate::support::control::Control;
use crate::support::rng::Rng;

/// One run of a heuristic.
///
/// It holds a *current* pattern, at first [`Instance::fullest`], scores moves from it without
/// allocating, and remembers the best pattern that was ever current. Scoring uses up the budget, by one
/// price list for all heuristics. A move is charged for the pairs of stations that it touches, so on a long line a
/// shifted stop costs a small part of a unit of work.
///
/// A move that changes a train outside its [choices](Instance::choices) panics, which fails the run. A move that
/// leaves too few trains at a station or on a pair, against a [`Rule`](crate::Rule), scores infinity.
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
    pub(super) evaluator: Evaluator<'a>,
    /// Whether the problem has quotas, and so moves that break a rule.
    has_quotas: bool,
    /// What any move costs besides its rescoring.
    price_of_a_move: u64,
    /// Whether the current pattern breaks a quota, and whether the trial does.
    is_broken: bool,
    trial_is_broken: bool,
    /// Whether the evaluator's trial is a move that may be accepted.
    pub(super) tried: bool,
    /// Z of the last trial, or the estimate on which it was turned down.
    last_z: f64,
    rng: Rng,
    pub(super) account: Arc<Account>,
    /// Whether the account is that of this problem, so that the patterns which are scored count for it.
    is_accounts_problem: bool,
    settings: Settings,
    best: Pattern,
    best_z: f64,
}

impl<'a> Search<'a> {
    /// A run with the default budget and no parameters, for trying a heuristic outside the harness.
    ///
    /// A search that a heuristic makes during its run has no budget of its own, and spends that of the run.
    pub fn new(instance: &'a Instance, seed: u64) -> Self {
        let own = || Account::new(instance, Budget::default().meter(instance, false));
        Self::start(instance, seed, Account::of_this_thread().unwrap_or_else(own), Settings::default())
    }

    /// A run that is a step of some larger work: it has this much work, and ends if that is cancelled.
    pub(crate) fn within(instance: &'a Instance, seed: u64, work: u64, control: &Control) -> Self {
        let meter = Budget::default().meter(instance, true).part(work).under(control);
        Self::start(instance, seed, Account::new(instance, meter), Settings::default())
    }

    pub(crate) fn start(instance: &'a Instance, seed: u64, account: Arc<Account>, settings: Settings) -> Self {
        let mut evaluator = Evaluator::new(instance);
        // The starting pattern is given for nothing.
        evaluator.take_ticks();
        let has_quotas = !instance.quotas().is_empty();
        Self {
            instance,
            choices: (0..instance.trains()).map(|train| instance.choices(train)).collect(),
            has_quotas,
            price_of_a_move: prices::MOVE + if has_quotas { prices::quotas(instance.trains()) } else { 0 },
            is_broken: false,
            trial_is_broken: false,
            tried: false,
            last_z: evaluator.z(),
            rng: Rng::new(seed),
            is_accounts_problem: std::ptr::eq(instance, account.instance()) || instance == account.instance(),
            account,
            settings,
            best: instance.fullest(),
            best_z: evaluator.z(),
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

    /// Whether it is time to return: the work or the time is used up, or the call was cancelled.
    ///
    /// Nothing that a run finds after that counts. If it goes on scoring far past it, the harness stops it by unwinding.
    #[inline]
    pub fn exhausted(&self) -> bool {
        self.account.exhausted()
    }

    /// The share of the budget that is used, from 0 to 1.
    pub fn progress(&self) -> f64 {
        self.account.progress()
    }

    /// The units of work that the run has spent.
    pub fn work(&self) -> f64 {
        self.account.work()
    }

    /// Counts work that the heuristic did by itself, in units.
    pub fn spend(&mut self, work: u64) {
        self.account.charge_units(work);
    }

    /// The same in the *ticks* of the price list, which are about a nanosecond each, whatever the problem's size.
    pub fn spend_ticks(&mut self, ticks: u64) {
        self.account.charge(ticks);
    }

    /// Z of the current pattern.
    #[inline]
    pub fn z(&self) -> f64 {
        if self.is_broken { f64::INFINITY } else { self.evaluator.z() }
    }

    /// A train's stops in the current pattern.
    #[inline]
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

    /// A valid pattern in which each free stop is a fair coin, with any further stops that the rules need.
    pub fn random_pattern(&mut self) -> Pattern {
        self.account.charge(prices::random_pattern(self.instance.trains()));
        let coins = self.instance.pattern(|_| Stops(u128::from(self.rng.bits()) | u128::from(self.rng.bits()) << 64));
        self.with_required_stops(coins)
    }

    /// `pattern`, with stops added at random where the rules ask for more trains. Without such rules it is
    /// returned as it is. Its trains must be in the problem's order, as [`Instance::pattern`] gives them.
    pub fn with_required_stops(&mut self, mut pattern: Pattern) -> Pattern {
        self.instance.service().meet_quotas(pattern.trains_mut(), |trains| self.rng.pick(trains));
        pattern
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
    /// returned is exact. Under the passenger model most moves are turned down on an estimate, at half the price
    /// or far less, and now and then so is one that changes a train's number of stops and is just within the limit.
    pub fn try_move_within(&mut self, changes: &[(usize, Stops)], limit: f64) -> Option<f64> {
        self.set_trial(changes.iter().copied());
        if !(self.trial_is_broken || self.is_broken)
            && let Some(estimate) = self.evaluator.low_estimate()
            && estimate > limit
        {
            self.last_z = estimate;
            self.account.charge(self.price_of_a_move + self.evaluator.take_ticks());
            return None;
        }
        Some(self.score_trial()).filter(|&z| z <= limit)
    }

    /// About what Z the last move that was tried would give, even if [`Search::try_move_within`] turned it down. It is
    /// then an estimate, which errs on the low side. Asking is free.
    #[inline]
    pub fn last_estimate(&self) -> f64 {
        self.last_z
    }

    /// The stations whose trips this move would have rescored, to which its price is about in proportion. Asking is free.
    ///
    /// If each train keeps its number of stops, they are those from the first change to the last at which a moved train
    /// stops. Otherwise they reach to one end of the line.
    #[inline(always)]
    pub fn stations_touched(&self, changes: &[(usize, Stops)]) -> usize {
        self.evaluator.rows_touched(changes)
    }

    fn try_changes(&mut self, changes: impl Iterator<Item = (usize, Stops)> + Clone) -> f64 {
        self.set_trial(changes);
        self.score_trial()
    }

    #[inline(always)]
    fn set_trial(&mut self, changes: impl Iterator<Item = (usize, Stops)> + Clone) {
        let mut dropped = Stops::default();
        for (train, stops) in changes.clone() {
            dropped = dropped | (self.stops(train) - stops);
            let forbidden = (stops ^ self.stops(train)) - self.choices[train];
            assert!(forbidden.is_empty(), "train {train} has no choice at station {}", forbidden.first());
        }
        self.tried = false;
        self.evaluator.set_trial(changes);
        self.trial_is_broken = self.has_quotas && self.breaks_quota(dropped, self.evaluator.trial());
    }

    /// Whether `trains` break a quota, given the stations where they have fewer stops than the current pattern.
    fn breaks_quota(&self, dropped: Stops, trains: &[Stops]) -> bool {
        let quotas = self.instance.quotas();
        !if self.is_broken { quotas.hold(trains) } else { quotas.hold_at(dropped, trains) }
    }

    #[inline(always)]
    fn score_trial(&mut self) -> f64 {
        self.tried = true;
        let z = if self.trial_is_broken { f64::INFINITY } else { self.evaluator.score_trial() };
        let ticks = self.price_of_a_move + self.evaluator.take_ticks();
        self.charge_for(self.evaluator.trial(), z, ticks);
        self.last_z = z;
        z
    }

    #[inline(always)]
    fn charge_for(&self, trains: &[Stops], z: f64, ticks: u64) {
        self.account.charge_for(trains, if self.is_accounts_problem { z } else { f64::INFINITY }, ticks);
    }

    /// Makes the move given to the last [`Search::try_move`].
    pub fn accept(&mut self) {
        assert!(self.tried, "accept must follow try_move");
        self.evaluator.accept();
        self.is_broken = self.trial_is_broken;
        if self.z() < self.best_z {
            self.best_z = self.z();
            self.best.trains_mut().copy_from_slice(self.evaluator.trains());
        }
        self.account.charge(prices::ACCEPT + self.evaluator.take_ticks());
    }

    /// Fills `scores` with Z for every combination of these trains' stops at one station. Bit `k` of a
    /// position says whether `trains[k]` stops, so `scores` needs 2^`trains.len()` places.
    ///
    /// Under stop counts they are scored together, for far less than one at a time. At most [`MAX_GROUP`] trains can
    /// be given, and each must have a choice at the station.
    pub fn try_station(&mut self, station: usize, trains: &[usize], scores: &mut [f64]) {
        assert!(trains.len() <= MAX_GROUP, "at most {MAX_GROUP} trains can be scored together");
        assert_eq!(scores.len(), 1 << trains.len(), "scores needs one place for each combination");
        for (k, train) in trains.iter().enumerate() {
            assert!(self.choices[*train].contains(station), "train {train} has no choice at station {station}");
            assert!(!trains[..k].contains(train), "train {train} is given twice");
        }
        self.tried = false;
        // The scan works out changes from the current Z, which a pattern that breaks a quota may not have.
        if self.is_broken || self.evaluator.scan_station(station, trains, scores).is_none() {
            return self.try_each_combination(station, trains, scores);
        }
        let mut ticks = self.evaluator.take_ticks();
        if self.has_quotas {
            ticks += scores.len() as u64 * prices::quotas(self.instance.trains());
            for (combination, score) in scores.iter_mut().enumerate() {
                let moved = self.with_combination(station, trains, combination);
                if self.breaks_quota(Stops::from_iter([station]), &moved[..self.instance.trains()]) {
                    *score = f64::INFINITY;
                }
            }
        }
        let best = (0..scores.len()).fold(0, |best, other| if scores[other] < scores[best] { other } else { best });
        self.charge_for(&self.with_combination(station, trains, best)[..self.instance.trains()], scores[best], ticks);
    }

    fn try_each_combination(&mut self, station: usize, trains: &[usize], scores: &mut [f64]) {
        let mut changes = [(0, Stops::default()); MAX_GROUP];
        for (combination, score) in scores.iter_mut().enumerate() {
            for (bit, &train) in trains.iter().enumerate() {
                changes[bit] = (train, self.stops(train).with(station, combination >> bit & 1 == 1));
            }
            *score = self.try_move(&changes[..trains.len()]);
        }
        self.tried = false;
    }

    /// The current trains, with these set to one combination of stops at a station.
    fn with_combination(&self, station: usize, trains: &[usize], combination: usize) -> [Stops; MAX_TRAINS] {
        let mut moved = [Stops::default(); MAX_TRAINS];
        moved[..self.instance.trains()].copy_from_slice(self.evaluator.trains());
        for (bit, &train) in trains.iter().enumerate() {
            moved[train] = moved[train].with(station, combination >> bit & 1 == 1);
        }
        moved
    }

    /// The pattern as it would be after the move that was tried last.
    pub(crate) fn trial(&self) -> Pattern {
        Pattern::new(self.instance.stations(), self.evaluator.trial().to_vec())
    }
}
