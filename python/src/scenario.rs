//! A line with its demand, trains, rules and times, as the keyword arguments build it.

use std::path::PathBuf;

use pyo3::prelude::*;
use stopbench::{Demand, ModelOptions, Rule, TableOptions};

use crate::call::Call;
use crate::error::{InputError, Result, spelt};
use crate::stops::Pattern;

/// The passenger model's settings, from a dictionary that has every key.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Model {
    gamma: Option<f64>,
    cycle: Option<f64>,
    stop_loss: Option<f64>,
    overtake_loss: Option<f64>,
}

impl Model {
    pub fn laid_over(&self, options: ModelOptions) -> ModelOptions {
        let options = self.gamma.into_iter().fold(options, ModelOptions::gamma);
        let options = self.cycle.into_iter().fold(options, ModelOptions::cycle);
        let options = self.stop_loss.into_iter().fold(options, ModelOptions::stop_loss);
        self.overtake_loss.into_iter().fold(options, ModelOptions::overtake_loss)
    }
}

/// Rules to add, with stations and trains counted from 0.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Rules {
    must_stop: Vec<usize>,
    min_trains: Vec<(usize, usize)>,
    min_direct: Vec<(usize, usize, usize)>,
    train_stops: Vec<(usize, usize)>,
    train_passes: Vec<(usize, usize)>,
    keep_today: Vec<usize>,
    no_all_stop: bool,
}

/// Settings that replace the instance's where they are given.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Timing {
    max_loss: Option<f64>,
    dwell: Option<f64>,
    headway: Option<f64>,
    change_time: Option<f64>,
    change_penalty: Option<f64>,
    no_changes: bool,
    start: Option<u32>,
    seats: Option<Vec<f64>>,
    demand_cycles: Option<f64>,
    crowding: Option<f64>,
    max_dwell: Option<f64>,
    turn_time: Option<f64>,
    fleet: Option<usize>,
    turn_at: Vec<usize>,
    run_times: Option<Vec<u32>>,
    /// Stations with their tracks.
    tracks: Vec<(usize, usize)>,
}

/// From JSON with the keys of an instance file's `[table]`.
pub fn table_options(json: &str) -> PyResult<TableOptions> {
    // By way of a value, so that an error names no place in a text that the user never saw.
    let options = serde_json::from_str(json).and_then(serde_json::from_value);
    options.map_err(|cause| InputError::new_err(cause.to_string()))
}

/// All that is known of a line.
#[pyclass(module = "stopbench._core")]
pub struct Scenario(pub stopbench::Scenario);

#[pymethods]
impl Scenario {
    #[new]
    fn new(name: String, stations: Vec<String>, matrix: Vec<Vec<f64>>) -> Result<Self> {
        Ok(Self(stopbench::Scenario::new(name, Demand::new(stations, &matrix)?)))
    }

    #[staticmethod]
    fn read(py: Python, call: &Call, path: PathBuf, stations: Vec<String>, options: &str) -> Result<Self> {
        let mut options = table_options(options)?;
        options.stations = stations;
        call.run(py, |_| stopbench::Scenario::read(&path, &options)).map(Self)
    }

    fn stations(&self) -> &[String] {
        self.0.line().stations()
    }

    fn station(&self, name: &str) -> Result<usize> {
        Ok(self.0.station(name)?)
    }

    fn remarks(&self) -> Vec<String> {
        self.0.remarks.iter().map(spelt).collect()
    }

    fn seats(&self) -> Vec<f64> {
        self.0.timing.seats.clone()
    }

    fn has_max_loss(&self) -> bool {
        self.0.max_loss.is_some()
    }

    fn set_name(&mut self, name: String) {
        self.0.name = name;
    }

    fn set_run_effort(&mut self, run_effort: f64) -> Result<()> {
        Ok(self.0.set_run_effort(run_effort)?)
    }

    fn set_trains(&mut self, trains: usize) -> Result<()> {
        Ok(self.0.set_trains(trains)?)
    }

    fn set_ends(&mut self, ends: Vec<(usize, usize)>) -> Result<()> {
        Ok(self.0.set_ends(&ends)?)
    }

    fn set_today(&mut self, today: &Pattern) -> Result<()> {
        Ok(self.0.set_today(today.0.clone())?)
    }

    /// Selects the cost model. Times without a gamma are refused.
    fn set_model(&mut self, model: Model) -> Result<()> {
        Ok(self.0.model.apply(&model.laid_over(ModelOptions::default()))?)
    }

    /// For a plan or a timetable, which have a gamma even where none is given.
    fn set_times(&mut self, model: Model) {
        self.0.model = model.laid_over(self.0.model.clone());
    }

    fn add_rules(&mut self, given: Rules) {
        let rules = &mut self.0.rules;
        rules.extend(given.must_stop.into_iter().map(|station| Rule::MustStop { station }));
        rules.extend(given.min_trains.into_iter().map(|(station, trains)| Rule::MinTrains { station, trains }));
        rules.extend(given.min_direct.into_iter().map(|(from, to, trains)| Rule::MinDirect { from, to, trains }));
        rules.extend(given.train_stops.into_iter().map(|(train, station)| Rule::TrainStops { train, station }));
        rules.extend(given.train_passes.into_iter().map(|(train, station)| Rule::TrainPasses { train, station }));
        rules.extend(given.no_all_stop.then_some(Rule::NoAllStop));
        self.0.keep_today.extend(given.keep_today);
    }

    fn set_timing(&mut self, given: Timing) -> Result<()> {
        self.0.max_loss = given.max_loss.or(self.0.max_loss);
        let timing = &mut self.0.timing;
        timing.dwell = given.dwell.or(timing.dwell);
        timing.headway = given.headway.or(timing.headway);
        timing.change_time = given.change_time.or(timing.change_time);
        timing.change_penalty = given.change_penalty.or(timing.change_penalty);
        timing.no_changes |= given.no_changes;
        timing.start = given.start.or(timing.start);
        timing.demand_cycles = given.demand_cycles.or(timing.demand_cycles);
        timing.crowding = given.crowding.or(timing.crowding);
        timing.max_dwell = given.max_dwell.or(timing.max_dwell);
        timing.turn_time = given.turn_time.or(timing.turn_time);
        timing.fleet = given.fleet.or(timing.fleet);
        timing.turn_at.extend(given.turn_at);
        if let Some(seats) = given.seats {
            timing.seats = seats;
        }
        if let Some(seconds) = given.run_times {
            self.0.line_mut().set_run_times(&seconds)?;
        }
        for (station, tracks) in given.tracks {
            self.0.line_mut().set_tracks(station, tracks)?;
        }
        Ok(())
    }

    fn score(&self, pattern: &Pattern) -> Result<f64> {
        Ok(self.0.score(&pattern.0)?)
    }
}
