//! Making and checking timetables. Their data go to Python as JSON.

use std::path::PathBuf;

use pyo3::prelude::*;
use serde_json::{Value, json};
use stopbench::{ServiceHours, Timetabler};

use crate::call::Call;
use crate::error::Result;
use crate::scenario::Scenario;
use crate::stops::Pattern;
use crate::studies::Budget;

fn timetabler(budget: &Budget) -> Result<Timetabler> {
    let timetabler = Timetabler::new().seed(budget.seed).effort(budget.effort)?;
    Ok(budget.time_limit.into_iter().fold(timetabler, Timetabler::time_limit))
}

/// What `timetable` finds.
#[pyclass(frozen, module = "stopbench._core")]
pub struct TimetableStudy {
    inner: stopbench::TimetableStudy,
    hours: ServiceHours,
}

#[pymethods]
impl TimetableStudy {
    #[new]
    fn new(
        py: Python,
        call: &Call,
        scenario: &Scenario,
        pattern: Option<&Pattern>,
        budget: Budget,
        hours: Option<&str>,
        out: Option<PathBuf>,
    ) -> Result<Self> {
        let hours = hours.map(str::parse).transpose()?.unwrap_or_default();
        let timetabler = timetabler(&budget)?;
        let timetabler = pattern.map(|pattern| pattern.0.clone()).into_iter().fold(timetabler, Timetabler::pattern);
        timetabler.check(&scenario.0)?;
        out.iter().try_for_each(stopbench::TimetableStudy::prepare_folder)?;
        Ok(Self { inner: call.run(py, |control| timetabler.run_with(&scenario.0, control))?, hours })
    }

    fn json(&self) -> String {
        self.inner.to_json()
    }

    fn loads(&self) -> Vec<Vec<f64>> {
        self.inner.loads()
    }

    fn text(&self) -> String {
        self.inner.to_string()
    }

    fn chart(&self) -> String {
        self.inner.diagram()
    }

    fn chart_of_both_directions(&self) -> String {
        self.inner.diagram_of_both_directions()
    }

    fn write(&self, py: Python, call: &Call, folder: PathBuf) -> Result<Vec<String>> {
        call.run(py, |_| {
            stopbench::TimetableStudy::prepare_folder(&folder)?;
            let remarks = self.inner.write_with_remarks(&folder, self.hours)?;
            Ok(remarks.iter().map(|remark| format!("warning: {remark}")).collect())
        })
    }
}

/// What `tradeoff` finds.
#[pyclass(frozen, module = "stopbench._core")]
pub struct Tradeoff(stopbench::Tradeoff);

#[pymethods]
impl Tradeoff {
    #[new]
    fn new(
        py: Python,
        call: &Call,
        scenario: &Scenario,
        fleets: (usize, usize),
        budget: Budget,
        out: Option<PathBuf>,
    ) -> Result<Self> {
        let (timetabler, fleets) = (timetabler(&budget)?, fleets.0..=fleets.1);
        timetabler.check_tradeoff(&scenario.0, fleets.clone())?;
        out.iter().try_for_each(stopbench::Tradeoff::prepare_folder)?;
        call.run(py, |control| timetabler.tradeoff_with(&scenario.0, fleets, control)).map(Self)
    }

    fn json(&self) -> String {
        self.0.to_json()
    }

    fn text(&self) -> String {
        self.0.to_string()
    }

    fn chart(&self) -> String {
        self.0.chart().unwrap_or_default()
    }

    fn write(&self, py: Python, call: &Call, folder: PathBuf) -> Result<()> {
        call.run(py, |_| stopbench::Tradeoff::prepare_folder(&folder).and_then(|()| self.0.write(&folder)))
    }
}

/// What the plain checker and scorer say of a `timetable.csv`, with the loads of one cycle.
#[pyfunction]
pub fn check_timetable(py: Python, call: &Call, scenario: &Scenario, path: PathBuf) -> Result<String> {
    let scenario = &scenario.0;
    let timed = call.run(py, |_| scenario.assess(scenario.read_timetable(&path)?))?;
    let (names, cycles) = (scenario.line().stations(), scenario.timing.demand_cycles.unwrap_or(1.0));
    let call = |call: &stopbench::Call| {
        let (station, stop) = (&names[call.station], call.stops);
        json!({ "station": station, "stop": stop, "arrival": call.arrival, "departure": call.departure })
    };
    let calls = |calls: &Vec<stopbench::Call>| calls.iter().map(call).collect::<Value>();
    let loads = |loads: &Vec<f64>| loads.iter().map(|trips| trips / cycles).collect::<Value>();
    let facts = json!({
        "z": timed.z,
        "fleet": timed.circulation.sets,
        "train_hours": timed.circulation.train_hours,
        "conflicts": timed.conflicts.iter().map(ToString::to_string).collect::<Value>(),
        "pattern": timed.timetable.pattern().to_string().split(',').collect::<Value>(),
        "stations": names,
        "trains": timed.timetable.names(),
        "timetable": timed.timetable.trains().iter().map(calls).collect::<Value>(),
        "loads": timed.loads.iter().map(loads).collect::<Value>(),
    });
    Ok(facts.to_string())
}
