//! Solving and planning one line. Their data go to Python as JSON.

use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;
use serde_json::{Value, json};
use stopbench::{Fairness, Planner, Proposal};

use crate::call::Call;
use crate::error::Result;
use crate::heuristic::Registry;
use crate::scenario::Scenario;

/// What a search may spend, from a dictionary that has every key.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Budget {
    pub seed: u64,
    pub effort: f64,
    pub time_limit: Option<Duration>,
}

/// A method with its settings.
#[pyclass(frozen, module = "stopbench._core")]
pub struct Solver {
    inner: stopbench::Solver,
    has_python: bool,
}

#[pymethods]
impl Solver {
    #[new]
    fn new(registry: &Registry, method: &str, budget: Budget) -> Result<Self> {
        let solver = stopbench::Solver::new(&registry.inner, method)?.seed(budget.seed).effort(budget.effort)?;
        let inner = budget.time_limit.into_iter().fold(solver, stopbench::Solver::time_limit);
        Ok(Self { inner, has_python: registry.has_python })
    }

    /// The score as `eval --json` gives it, what is known of its quality, and the stop chart.
    fn solve(&self, py: Python, call: &Call, scenario: &Scenario) -> Result<(String, String, String)> {
        let (scenario, instance) = (&scenario.0, scenario.0.instance()?);
        let solution = call.run_heuristics(py, self.has_python, |control| self.inner.solve_with(&instance, control))?;
        let quality = json!({
            "proven": solution.proven,
            "lower_bound": solution.lower_bound,
            "gap": solution.gap(),
            "cut_short": solution.cut_short,
        });
        let pattern = &solution.pattern;
        Ok((scenario.score_as_json(pattern)?, quality.to_string(), scenario.score_as_text(pattern)?))
    }
}

/// What `plan` finds.
#[pyclass(frozen, module = "stopbench._core")]
pub struct Study {
    inner: stopbench::Study,
    stations: Vec<String>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct PlanSettings {
    gammas: Vec<f64>,
    timetables: bool,
    bounds: bool,
    out: Option<PathBuf>,
}

#[pymethods]
impl Study {
    #[new]
    fn new(py: Python, call: &Call, scenario: &Scenario, solver: &Solver, settings: PlanSettings) -> Result<Self> {
        let planner = Planner::new(solver.inner.clone()).gammas(&settings.gammas);
        let planner = planner.timetables(settings.timetables).bounds(settings.bounds);
        planner.check(&scenario.0)?;
        settings.out.iter().try_for_each(stopbench::Study::prepare_folder)?;
        let inner = call.run_heuristics(py, solver.has_python, |control| planner.run_with(&scenario.0, control))?;
        Ok(Self { inner, stations: scenario.0.line().stations().to_vec() })
    }

    fn json(&self) -> String {
        let proposals = &self.inner.proposals;
        json!({
            "stations": self.stations,
            "baseline": self.inner.baseline.to_string(),
            "proposals": proposals.iter().map(proposal_json).collect::<Value>(),
            "fairness": proposals.iter().map(|one| fairness_json(&one.fairness, &self.stations)).collect::<Value>(),
        })
        .to_string()
    }

    fn text(&self) -> String {
        self.inner.to_string()
    }

    fn chart(&self) -> String {
        self.inner.stop_chart()
    }

    fn write(&self, py: Python, call: &Call, folder: PathBuf) -> Result<()> {
        call.run(py, |_| stopbench::Study::prepare_folder(&folder).and_then(|()| self.inner.write(&folder)))
    }
}

fn proposal_json(proposal: &Proposal) -> Value {
    let timed = proposal.timed.as_ref().and_then(|timed| timed.as_ref().ok());
    json!({
        "gamma": proposal.gamma.parse::<f64>().map_or_else(|_| json!(proposal.gamma), Value::from),
        "z": proposal.solution.z,
        "z_baseline": proposal.baseline_z,
        "gain_percent": proposal.gain(),
        "timetable_gain_percent": proposal.timetable_gain(),
        "worse_off_percent": proposal.fairness.worse_off(),
        "proven": proposal.solution.proven,
        "lower_bound": proposal.solution.lower_bound,
        "z_without_rules": proposal.z_without_rules,
        "fleet": timed.map(|timed| timed.sets),
        "baseline_fleet": timed.map(|timed| timed.baseline_sets),
        "train_hours": timed.map(|timed| timed.train_hours),
        "baseline_train_hours": timed.map(|timed| timed.baseline_train_hours),
        "crowded_gain_percent": timed.and_then(|timed| timed.under_crowding?.gain()),
        "pattern": proposal.solution.pattern.to_string(),
    })
}

/// For each station: its name, its trips, and the minutes a trip and the hours in all that it saves.
fn fairness_json(fairness: &Fairness, stations: &[String]) -> Value {
    let row = |(at, name)| json!([name, fairness.trips(at), fairness.minutes(at), fairness.hours(at)]);
    stations.iter().enumerate().map(row).collect()
}
