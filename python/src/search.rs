//! The library's `Search`, lent to Python for the length of one run.
//!
//! Python may keep an object for ever, and the search is only borrowed. So the Python object holds just the number
//! of its run, and the borrow sits in a scoped thread-local. Each method looks there, and raises if it finds
//! another run or none. The methods also check all that the library would panic on.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use pyo3::exceptions::{PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use scoped_tls_hkt::{ReborrowMut, scoped_thread_local};
use stopbench::MAX_GROUP;

use crate::arrays;
use crate::error::stoppable;
use crate::instance::Instance;
use crate::stops::{Pattern, Stops, check_position};

/// Hides the search's own lifetime, since the thread-local can name only one.
trait Lender {
    fn lend(&mut self, borrower: &mut dyn FnMut(&mut stopbench::Search));
}

impl Lender for stopbench::Search<'_> {
    fn lend(&mut self, borrower: &mut dyn FnMut(&mut stopbench::Search)) {
        borrower(self);
    }
}

struct Loan<'a> {
    run: Run,
    search: &'a mut (dyn Lender + 'a),
}

impl<'a> ReborrowMut<'a> for Loan<'_> {
    type Result = Loan<'a>;

    fn reborrow_mut(&'a mut self) -> Loan<'a> {
        Loan { run: self.run, search: self.search }
    }
}

scoped_thread_local!(static mut LOAN: for<'a> Loan<'a>);

/// A number that no other run in this process has.
#[derive(Clone, Copy, PartialEq)]
struct Run(u64);

impl Run {
    fn next() -> Self {
        static RUNS: AtomicU64 = AtomicU64::new(0);
        Self(RUNS.fetch_add(1, Ordering::Relaxed))
    }

    /// Calls `work` with this run's search. `work` must not call Python, which could come back here.
    fn with<T>(self, work: impl FnOnce(&mut stopbench::Search) -> T) -> PyResult<T> {
        let (mut work, mut result) = (Some(work), None);
        if LOAN.is_set() {
            LOAN.with(|loan| {
                if loan.run == self {
                    loan.search.lend(&mut |search| result = work.take().map(|work| stoppable(|| work(search))));
                }
            });
        }
        let advice = "a search can be used only during its own run, and on the thread that called the heuristic";
        result.unwrap_or_else(|| Err(PyRuntimeError::new_err(advice)))
    }
}

/// One run of a heuristic.
///
/// It holds a *current* pattern, at first `instance().fullest()`, scores moves from it, and remembers the best
/// pattern that was ever current. Scoring uses up the budget, by one price list for all heuristics: a move is
/// charged for the pairs of stations that it touches.
/// A move that leaves too few trains at a station or on a pair, against a rule, scores infinity.
#[pyclass(frozen, module = "stopbench")]
pub struct Search {
    run: Run,
    instance: Py<Instance>,
    rng: Py<Rng>,
    /// Whether there is a move that may be accepted.
    has_trial: AtomicBool,
}

impl Search {
    /// Calls `work` with a Python object that stands for `search` until `work` returns.
    pub fn lend<T>(py: Python, search: &mut stopbench::Search, work: impl FnOnce(Self) -> PyResult<T>) -> PyResult<T> {
        let run = Run::next();
        let instance = Py::new(py, Instance::new(py, search.instance())?)?;
        let object = Self { run, instance, rng: Py::new(py, Rng(run))?, has_trial: AtomicBool::new(false) };
        LOAN.set(Loan { run, search }, || work(object))
    }

    fn checked(&self, changes: Vec<(usize, Stops)>) -> PyResult<Vec<(usize, stopbench::Stops)>> {
        let instance = self.instance.get();
        for &(train, Stops(stops)) in &changes {
            let freedom = instance.inner.freedom(instance.train(train)?);
            if let Some(station) = (stops ^ freedom.nearest(stops)).iter().next() {
                return Err(no_choice(train, station));
            }
        }
        Ok(changes.into_iter().map(|(train, stops)| (train, stops.0)).collect())
    }

    /// The pattern, if its trains are the problem's and in the problem's order.
    fn checked_pattern(&self, pattern: &Bound<PyAny>) -> PyResult<stopbench::Pattern> {
        let instance = &self.instance.get().inner;
        let pattern = Pattern::from_any(pattern, instance.stations())?;
        let (given, wanted) = ((pattern.trains().len(), pattern.stations()), (instance.trains(), instance.stations()));
        if given != wanted {
            let message = format!("the pattern's trains and stations are {given:?}, but the problem's are {wanted:?}");
            return Err(PyValueError::new_err(message));
        }
        self.checked(pattern.trains().iter().copied().map(Stops).enumerate().collect())?;
        Ok(pattern)
    }

    fn set_has_trial(&self, has_trial: bool) {
        self.has_trial.store(has_trial, Ordering::Relaxed);
    }
}

/// A move as Python gives it, with an error that says how to write one.
fn as_changes(changes: &Bound<PyAny>) -> PyResult<Vec<(usize, Stops)>> {
    changes.extract().map_err(|cause: PyErr| {
        let cause = cause.value(changes.py());
        PyTypeError::new_err(format!("a move is written [(train, stops), ...], where stops is a Stops: {cause}"))
    })
}

fn no_choice(train: usize, station: usize) -> PyErr {
    PyValueError::new_err(format!("train {train} has no choice at station {station}"))
}

#[pymethods]
impl Search {
    /// The problem.
    fn instance(&self) -> &Py<Instance> {
        &self.instance
    }

    /// The run's generator. Use no other, or results will not repeat.
    fn rng(&self) -> &Py<Rng> {
        &self.rng
    }

    /// Whether it is time to return: the work or the time is used up, or the call was cancelled.
    fn exhausted(&self) -> PyResult<bool> {
        self.run.with(|search| search.exhausted())
    }

    /// The share of the budget that is used, from 0 to 1.
    fn progress(&self) -> PyResult<f64> {
        self.run.with(|search| search.progress())
    }

    /// The units of work that the run has spent.
    fn work(&self) -> PyResult<f64> {
        self.run.with(|search| search.work())
    }

    /// Counts work that the heuristic did by itself, in units.
    fn spend(&self, work: u64) -> PyResult<()> {
        self.run.with(|search| search.spend(work))
    }

    /// The same in the ticks of the price list, which are about a nanosecond of compiled code each.
    fn spend_ticks(&self, ticks: u64) -> PyResult<()> {
        self.run.with(|search| search.spend_ticks(ticks))
    }

    /// Z of the current pattern.
    fn z(&self) -> PyResult<f64> {
        self.run.with(|search| search.z())
    }

    /// A train's stops in the current pattern.
    fn stops(&self, train: usize) -> PyResult<Stops> {
        self.instance.get().train(train)?;
        self.run.with(|search| Stops(search.stops(train)))
    }

    /// The current pattern.
    fn pattern(&self) -> PyResult<Pattern> {
        self.run.with(|search| Pattern(search.pattern()))
    }

    /// The best pattern that has been current.
    fn best(&self) -> PyResult<Pattern> {
        self.run.with(|search| Pattern(search.best()))
    }

    /// Z of `best()`.
    fn best_z(&self) -> PyResult<f64> {
        self.run.with(|search| search.best_z())
    }

    /// A valid pattern in which each free stop is a fair coin, with any further stops that the rules need.
    fn random_pattern(&self) -> PyResult<Pattern> {
        self.run.with(|search| Pattern(search.random_pattern()))
    }

    /// `pattern`, with stops added at random where the rules ask for more trains.
    fn with_required_stops(&self, pattern: &Bound<PyAny>) -> PyResult<Pattern> {
        let pattern = self.checked_pattern(pattern)?;
        self.run.with(|search| Pattern(search.with_required_stops(pattern)))
    }

    /// Makes `pattern` the current one and returns its Z. Its trains must be in the problem's order.
    fn set(&self, pattern: &Bound<PyAny>) -> PyResult<f64> {
        let pattern = self.checked_pattern(pattern)?;
        self.run.with(|search| search.set(&pattern)).inspect(|_| self.set_has_trial(true))
    }

    /// Z if each of these trains had these stops, given as `[(train, stops), ...]`.
    /// The current pattern stays until `accept()`.
    fn try_move(&self, changes: &Bound<PyAny>) -> PyResult<f64> {
        let changes = self.checked(as_changes(changes)?)?;
        self.run.with(|search| search.try_move(&changes)).inspect(|_| self.set_has_trial(true))
    }

    /// `try_move` for a move that is of interest only if its Z is at most `limit`; otherwise `None`.
    /// Under the passenger model most moves are turned down on an estimate, at half the price or far less.
    fn try_move_within(&self, changes: &Bound<PyAny>, limit: f64) -> PyResult<Option<f64>> {
        let changes = self.checked(as_changes(changes)?)?;
        self.run.with(|search| search.try_move_within(&changes, limit)).inspect(|z| self.set_has_trial(z.is_some()))
    }

    /// Z for every single change of a stop, as a NumPy array of trains by stations. It costs what `try_move` would for
    /// each in turn. A value is infinity where the train has no choice, and where the flip breaks a rule. If the budget
    /// ends on the way, the remaining flips are not scored and get the largest finite number.
    fn try_flips<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let scores = self.run.with(|search| search.try_flips())?;
        self.set_has_trial(false);
        arrays::of_reals(py, &scores, self.instance.get().inner.stations())
    }

    /// Switches one train between a stop and a pass at one station, and returns the new Z. It is `try_move` and
    /// `accept` in one call, at their price.
    fn flip(&self, train: usize, station: usize) -> PyResult<f64> {
        let instance = self.instance.get();
        if !instance.inner.choices(instance.train(train)?).contains(station) {
            return Err(no_choice(train, station));
        }
        let flip = |search: &mut stopbench::Search| {
            search.try_move(&[(train, search.stops(train).toggled(station))]);
            search.accept();
            search.z()
        };
        self.run.with(flip).inspect(|_| self.set_has_trial(true))
    }

    /// About what Z the last move that was tried would give, even if `try_move_within` turned it down. Asking is free.
    fn last_estimate(&self) -> PyResult<f64> {
        self.run.with(|search| search.last_estimate())
    }

    /// The stations whose trips this move would have rescored, to which its price is about in proportion.
    /// Asking is free.
    fn stations_touched(&self, changes: &Bound<PyAny>) -> PyResult<usize> {
        let changes = self.checked(as_changes(changes)?)?;
        self.run.with(|search| search.stations_touched(&changes))
    }

    /// Whether `try_train` can find a train's best stops without listing them all.
    fn searches_whole_trains(&self) -> PyResult<bool> {
        self.run.with(|search| search.searches_whole_trains())
    }

    /// Stop sets of `train` from `must` to `may`, each with its Z. The best sets are among them if they improve on
    /// the current pattern, unless the budget ends first.
    fn try_train(&self, train: usize, must: Stops, may: Stops) -> PyResult<Vec<(Stops, f64)>> {
        self.checked(vec![(train, must), (train, may)])?;
        if !(must.0 - may.0).is_empty() {
            return Err(PyValueError::new_err("may must hold every station of must"));
        }
        let mut scored = Vec::new();
        self.run.with(|search| search.try_train(train, must.0, may.0, |stops, z| scored.push((Stops(stops), z))))?;
        self.set_has_trial(false);
        Ok(scored)
    }

    /// Makes the move given to the last `try_move`.
    fn accept(&self) -> PyResult<()> {
        let has_trial = self.has_trial.load(Ordering::Relaxed);
        let accepted = self.run.with(|search| has_trial.then(|| search.accept()))?;
        accepted.ok_or_else(|| PyRuntimeError::new_err("accept must follow try_move"))
    }

    /// Z for every combination of these trains' stops at one station. Bit `k` of a position in the list says
    /// whether `trains[k]` stops. Under stop counts they are scored together, for far less than one at a time.
    fn try_station(&self, station: usize, trains: Vec<usize>) -> PyResult<Vec<f64>> {
        let instance = self.instance.get();
        check_position("station", station, instance.inner.stations())?;
        if trains.len() > MAX_GROUP {
            return Err(PyValueError::new_err(format!("at most {MAX_GROUP} trains can be scored together")));
        }
        for (position, &train) in trains.iter().enumerate() {
            if !instance.inner.choices(instance.train(train)?).contains(station) {
                return Err(no_choice(train, station));
            }
            if trains[..position].contains(&train) {
                return Err(PyValueError::new_err(format!("train {train} is given twice")));
            }
        }
        let mut scores = vec![0.0; 1 << trains.len()];
        self.run.with(|search| search.try_station(station, &trains, &mut scores))?;
        self.set_has_trial(false);
        Ok(scores)
    }
}

/// A run's generator, whose output is the same on every machine and the same as in Rust.
#[pyclass(frozen, module = "stopbench")]
pub struct Rng(Run);

#[pymethods]
impl Rng {
    /// 64 random bits, for instance to seed a generator of another kind.
    fn bits(&self) -> PyResult<u64> {
        self.0.with(|search| search.rng().bits())
    }

    /// A whole number from 0 to `n` - 1.
    fn below(&self, n: usize) -> PyResult<usize> {
        if n == 0 {
            return Err(PyValueError::new_err("there is nothing to draw from"));
        }
        self.0.with(|search| search.rng().below(n))
    }

    /// A number from 0 up to, but not including, 1.
    fn unit(&self) -> PyResult<f64> {
        self.0.with(|search| search.rng().unit())
    }

    /// One of the items of a sequence, or one of the stations of a `Stops`.
    fn pick<'py>(&self, items: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let position = self.below(items.len()?)?;
        match items.cast::<Stops>() {
            Ok(stops) => Ok(stops.get().0.iter().nth(position).into_pyobject(items.py())?),
            Err(_) => items.get_item(position),
        }
    }
}
