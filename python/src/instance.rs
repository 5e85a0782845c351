//! The problem, as a heuristic sees it.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use stopbench::Rule;

use crate::arrays;
use crate::error::{Result, stoppable};
use crate::stops::{Pattern, Stops, check_position};

/// One problem: a line's demand, its trains, their rules and the cost model. Trains and stations count from 0.
#[pyclass(frozen, module = "stopbench")]
pub struct Instance {
    pub inner: stopbench::Instance,
    demand: Py<Demand>,
}

impl Instance {
    pub fn new(py: Python, inner: &stopbench::Instance) -> PyResult<Self> {
        Ok(Self { inner: inner.clone(), demand: Py::new(py, Demand(inner.demand().clone()))? })
    }

    pub fn train(&self, train: usize) -> PyResult<usize> {
        check_position("train", train, self.inner.trains())
    }

    /// One of the cost model's settings, or `None` if the model has no such setting.
    fn setting<'py>(&self, py: Python<'py>, key: &str) -> PyResult<Bound<'py, PyAny>> {
        py.import("json")?.call_method1("loads", (self.inner.model_as_json(),))?.call_method1("get", (key,))
    }
}

fn rule_as_dictionary<'py>(py: Python<'py>, rule: &Rule) -> PyResult<Bound<'py, PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("rule", rule.key())?;
    let numbers = match *rule {
        Rule::MustStop { station } => vec![("station", station)],
        Rule::MinTrains { station, trains } => vec![("station", station), ("trains", trains)],
        Rule::MinDirect { from, to, trains } => vec![("from", from), ("to", to), ("trains", trains)],
        Rule::TrainStops { train, station } | Rule::TrainPasses { train, station } => {
            vec![("train", train), ("station", station)]
        }
        Rule::TrainKeeps { train, stops } => {
            fields.set_item("stops", Stops(stops))?;
            vec![("train", train)]
        }
        _ => Vec::new(),
    };
    numbers.into_iter().try_for_each(|(key, number)| fields.set_item(key, number))?;
    Ok(fields)
}

#[pymethods]
impl Instance {
    /// The problem's name.
    fn name(&self) -> &str {
        self.inner.name()
    }

    /// The stations and the trips between them.
    fn demand(&self) -> &Py<Demand> {
        &self.demand
    }

    /// The cost model: "stop-count" or "passenger".
    fn model<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.setting(py, "model")
    }

    /// The share of travellers who turn up at random, or a nested list with one for each pair; `None` under stop counts.
    fn gamma<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.setting(py, "gamma")
    }

    /// The minutes after which the trains repeat; `None` under stop counts.
    fn cycle<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.setting(py, "cycle")
    }

    /// The minutes that a stop costs; `None` under stop counts.
    fn stop_loss<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.setting(py, "stop_loss")
    }

    /// The minutes that being overtaken costs; `None` under stop counts.
    fn overtake_loss<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.setting(py, "overtake_loss")
    }

    /// The service rules, each a dictionary such as `{"rule": "min_trains", "station": 3, "trains": 2}`.
    fn rules<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        self.inner.rules().iter().map(|rule| rule_as_dictionary(py, rule)).collect()
    }

    /// The number of stations.
    fn stations(&self) -> usize {
        self.inner.stations()
    }

    /// The number of trains, the all-stop train included.
    fn trains(&self) -> usize {
        self.inner.trains()
    }

    /// The positions in a pattern of every train but the all-stop one.
    fn free_trains(&self) -> &[usize] {
        self.inner.free_trains()
    }

    /// Where a train must and may stop.
    fn freedom(&self, train: usize) -> PyResult<Freedom> {
        let freedom = self.inner.freedom(self.train(train)?);
        Ok(Freedom { must: Stops(freedom.must), may: Stops(freedom.may) })
    }

    /// A train's two ends.
    fn ends(&self, train: usize) -> PyResult<Stops> {
        Ok(Stops(self.inner.ends(self.train(train)?)))
    }

    /// The stations at which a train may stop or pass. The all-stop train has none.
    fn choices(&self, train: usize) -> PyResult<Stops> {
        Ok(Stops(self.inner.choices(self.train(train)?)))
    }

    /// The pattern in which each free train stops where it must and, where it has a choice, as `stops(train)` says.
    fn pattern(&self, stops: &Bound<PyAny>) -> PyResult<Pattern> {
        let mut wanted = vec![stopbench::Stops::default(); self.inner.trains()];
        for &train in self.inner.free_trains() {
            wanted[train] = stops.call1((train,))?.extract::<Stops>()?.0;
        }
        Ok(Pattern(self.inner.pattern(|train| wanted[train])))
    }

    /// Every train stopping everywhere between its ends: the pattern that scores Z_max.
    fn all_stop(&self) -> Pattern {
        Pattern(self.inner.all_stop())
    }

    /// Every train stopping wherever the rules let it. It is always valid.
    fn fullest(&self) -> Pattern {
        Pattern(self.inner.fullest())
    }

    /// Checks that a pattern answers this problem, and returns it with its trains in the problem's order.
    fn check(&self, pattern: &Bound<PyAny>) -> Result<Pattern> {
        Ok(Pattern(self.inner.check(&Pattern::from_any(pattern, self.inner.stations())?)?))
    }

    /// Z of a pattern, by the plain definitions. During a run it is counted as work, far more than `search.set`.
    fn score(&self, pattern: &Bound<PyAny>) -> Result<f64> {
        let pattern = Pattern::from_any(pattern, self.inner.stations())?;
        Ok(stoppable(|| self.inner.score(&pattern))??)
    }

    /// Whether a train's cost at each stop depends on how often it and the others stop, as in the passenger model.
    fn depends_on_stop_rates(&self) -> bool {
        self.inner.model().depends_on_stop_rates()
    }

    /// Z with every train stopping everywhere between its ends.
    fn z_max(&self) -> f64 {
        self.inner.z_max()
    }
}

/// Whether the score `z` is lower than `than` by more than rounding.
#[pyfunction]
pub fn improves(z: f64, than: f64) -> bool {
    stopbench::improves(z, than)
}

/// Where a train must stop and where it may, given its ends and the rules.
#[pyclass(frozen, get_all, module = "stopbench")]
pub struct Freedom {
    /// The stations where it must stop. The first and the last are its ends.
    must: Stops,
    /// The stations where it may stop, those of `must` included.
    may: Stops,
}

/// A line's stations, in order, and the trips between each two with both directions added.
#[pyclass(frozen, module = "stopbench")]
pub struct Demand(stopbench::Demand);

#[pymethods]
impl Demand {
    /// The stations' names, in line order.
    fn stations(&self) -> &[String] {
        self.0.stations()
    }

    /// A new NumPy array with the trips of each pair above its diagonal and 0 elsewhere, so that each trip is in it once.
    fn matrix<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let stations = self.0.stations().len();
        let row = |r| (0..stations).map(|s| if r < s { self.0.trips(r, s) } else { 0.0 }).collect();
        arrays::of_reals(py, &Vec::from_iter((0..stations).map(row)), stations)
    }

    /// The trips between two stations, in either order; 0 from a station to itself.
    fn trips(&self, r: usize, s: usize) -> PyResult<f64> {
        check_position("station", r.max(s), self.0.stations().len())?;
        Ok(self.0.trips(r, s))
    }
}
