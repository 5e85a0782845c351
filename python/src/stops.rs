//! One train's stops, and every train's.

use pyo3::exceptions::{PyIndexError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyList, PyString};
use stopbench::MAX_STATIONS;

use crate::arrays;
use crate::error::Result;

/// Refuses a train or a station that is not one of `count`.
pub fn check_position(what: &str, position: usize, count: usize) -> PyResult<usize> {
    if position >= count {
        return Err(PyIndexError::new_err(format!("there is no {what} {position}; there are {count}, counted from 0")));
    }
    Ok(position)
}

fn on_any_line(station: usize) -> PyResult<usize> {
    check_position("station", station, MAX_STATIONS)
}

/// The stations where one train stops, counted from 0: an unchangeable set, as in `Stops([0, 2, 4])`.
///
/// It has `len`, `in`, iteration in line order, and the set operations `|`, `&`, `^` and `-`.
#[pyclass(frozen, eq, hash, from_py_object, module = "stopbench")]
#[derive(Clone, Copy, PartialEq, Hash)]
pub struct Stops(pub stopbench::Stops);

#[pymethods]
impl Stops {
    #[new]
    #[pyo3(signature = (stations = None))]
    fn new(stations: Option<&Bound<PyAny>>) -> PyResult<Self> {
        let Some(stations) = stations else { return Ok(Self(stopbench::Stops::default())) };
        if stations.is_instance_of::<PyString>() {
            return Err(PyTypeError::new_err("Stops takes the stations' positions, as in Stops([0, 2, 4])"));
        }
        stations.try_iter()?.map(|station| on_any_line(station?.extract()?)).collect::<PyResult<_>>().map(Self)
    }

    /// Every station before `station`.
    #[staticmethod]
    fn before(station: usize) -> Self {
        Self(stopbench::Stops::before(station))
    }

    /// Whether the train stops at `station`.
    fn contains(&self, station: isize) -> bool {
        station.try_into().is_ok_and(|station| self.0.contains(station))
    }

    /// These stops with `station` set to a stop or a pass.
    fn with_(&self, station: usize, stop: bool) -> PyResult<Self> {
        Ok(Self(self.0.with(on_any_line(station)?, stop)))
    }

    /// These stops with `station` switched between a stop and a pass.
    fn toggled(&self, station: usize) -> PyResult<Self> {
        Ok(Self(self.0.toggled(on_any_line(station)?)))
    }

    /// The number of stops strictly between stations `r` and `s`.
    fn between(&self, r: usize, s: usize) -> PyResult<usize> {
        Ok(self.0.between(on_any_line(r)?, s))
    }

    /// Every station from the first stop to the last.
    fn span(&self) -> Self {
        Self(self.0.span())
    }

    /// The first and the last stop alone.
    fn ends(&self) -> Self {
        Self(self.0.ends())
    }

    /// Every station strictly between the ends.
    fn inner(&self) -> Self {
        Self(self.0.inner())
    }

    fn __contains__(&self, station: isize) -> bool {
        self.contains(station)
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        PyList::new(py, Vec::from_iter(self.0.iter()))?.try_iter()
    }

    fn __or__(&self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    fn __and__(&self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    fn __xor__(&self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }

    fn __sub__(&self, other: Self) -> Self {
        Self(self.0 - other.0)
    }

    fn __getnewargs__(&self) -> (Vec<usize>,) {
        (self.0.iter().collect(),)
    }

    fn __repr__(&self) -> String {
        format!("Stops({:?})", Vec::from_iter(self.0.iter()))
    }
}

/// Where each train stops, on a line of `stations` stations. It cannot be changed, and prints as `10001,11111`.
#[pyclass(frozen, eq, hash, module = "stopbench")]
#[derive(PartialEq, Hash)]
pub struct Pattern(pub stopbench::Pattern);

#[pymethods]
impl Pattern {
    #[new]
    fn new(stations: usize, trains: Vec<Stops>) -> PyResult<Self> {
        on_any_line(stations.saturating_sub(1))?;
        for station in trains.iter().filter_map(|stops| stops.0.iter().last()) {
            check_position("station", station, stations)?;
        }
        Ok(Self(stopbench::Pattern::new(stations, trains.iter().map(|stops| stops.0).collect())))
    }

    /// Reads one 0/1 string a train, with commas between them.
    #[staticmethod]
    fn parse(text: &str) -> Result<Self> {
        Ok(Self(text.parse()?))
    }

    /// Reads a row of 0s and 1s, or of truth values, for each train.
    #[staticmethod]
    fn from_array(rows: &Bound<PyAny>) -> PyResult<Self> {
        let converted = rows.py().import("stopbench._arguments")?.call_method1("pattern_of_rows", (rows,))?;
        Ok(Self(converted.cast::<Self>()?.get().0.clone()))
    }

    /// A new NumPy array of trains by stations, with 1 for a stop and 0 otherwise.
    fn to_array<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let trains = self.0.trains();
        arrays::of_marks(py, (trains.len(), self.0.stations()), |train, station| trains[train].contains(station))
    }

    #[pyo3(signature = (dtype = None, copy = None))]
    fn __array__<'py>(
        &self,
        py: Python<'py>,
        dtype: Option<Bound<'py, PyAny>>,
        copy: Option<bool>,
    ) -> PyResult<Bound<'py, PyAny>> {
        if copy == Some(false) {
            return Err(PyValueError::new_err("a pattern's array is always a copy"));
        }
        let array = self.to_array(py)?;
        dtype.map_or(Ok(array.clone()), |dtype| array.call_method1("astype", (dtype,)))
    }

    /// The length of the line.
    fn stations(&self) -> usize {
        self.0.stations()
    }

    /// Each train's stops.
    fn trains(&self) -> Vec<Stops> {
        self.0.trains().iter().copied().map(Stops).collect()
    }

    fn __getnewargs__(&self) -> (usize, Vec<Stops>) {
        (self.stations(), self.trains())
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self) -> String {
        format!("Pattern.parse('{}')", self.0)
    }
}

impl Pattern {
    /// A pattern in any of the forms that the package takes, such as a list of 0/1 strings.
    pub fn from_any(value: &Bound<PyAny>, stations: usize) -> PyResult<stopbench::Pattern> {
        if let Ok(pattern) = value.cast::<Self>() {
            return Ok(pattern.get().0.clone());
        }
        let converted = value.py().import("stopbench._arguments")?.call_method1("as_pattern", (value, stations))?;
        Ok(converted.cast::<Self>()?.get().0.clone())
    }
}
