//! The keys of an instance file. Values that can take several forms are read in `values.rs`.

use serde::Deserialize;
use toml::Value;

use crate::input::table::TableOptions;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct File {
    #[serde(rename = "format")]
    _format: i64,
    pub name: Option<String>,
    pub family: Option<String>,
    pub stations: Option<Vec<Value>>,
    pub trains: i64,
    pub run_effort: Option<f64>,
    pub ends: Option<Vec<(Value, Value)>>,
    pub today: Option<Value>,
    pub today_note: Option<String>,
    pub demand: Value,
    pub demand_note: Option<String>,
    #[serde(default)]
    pub table: TableOptions,
    #[serde(default)]
    pub passenger: PassengerKeys,
    #[serde(default)]
    pub line: LineKeys,
    #[serde(default)]
    pub rules: RuleKeys,
    #[serde(default)]
    pub timetable: TimetableKeys,
    pub published: Option<PublishedKeys>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct PassengerKeys {
    pub gamma: Option<Value>,
    pub cycle: Option<f64>,
    pub stop_loss: Option<f64>,
    pub overtake_loss: Option<f64>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct LineKeys {
    pub run_times: Option<Vec<u32>>,
    pub run_times_note: Option<String>,
    pub tracks: Option<Value>,
    pub tracks_note: Option<String>,
    pub stop_losses: Option<Value>,
    pub coordinates: Option<Vec<(f64, f64)>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct RuleKeys {
    pub must_stop: Vec<Value>,
    pub min_trains: Option<Value>,
    pub min_direct: Vec<(Value, Value, usize)>,
    pub train_stops: Vec<(usize, Value)>,
    pub train_passes: Vec<(usize, Value)>,
    pub keep_today: Vec<usize>,
    pub no_all_stop: bool,
    pub max_loss: Option<f64>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct TimetableKeys {
    pub dwell: Option<f64>,
    pub headway: Option<f64>,
    pub change_time: Option<f64>,
    pub change_penalty: Option<f64>,
    pub no_changes: bool,
    pub start: Option<String>,
    pub date: Option<String>,
    pub timezone: Option<String>,
    pub seats: Option<Value>,
    pub seats_note: Option<String>,
    pub demand_cycles: Option<f64>,
    pub crowding: Option<f64>,
    pub max_dwell: Option<Value>,
    pub turn_time: Option<f64>,
    pub fleet: Option<usize>,
    pub turn_at: Vec<Value>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct PublishedKeys {
    pub names: Vec<Value>,
    pub times: Vec<String>,
}
