//! A timetable for programs and spreadsheets.

use serde_json::{Value, json};

use super::wording::verdict;
use crate::input::TIMETABLE_FORMAT;
use crate::problem::Scenario;
use crate::report::table::{Table, exact};
use crate::support::clock;
use crate::timetable::{Assessment, Call, Setup, Timetable, TimetableStudy};

/// `timetable.csv`: a row for each train and station, which `Scenario::read_timetable` reads back.
pub(super) fn csv(study: &TimetableStudy) -> Vec<u8> {
    timetable_csv(&study.scenario, &study.setup, &study.proposal)
}

pub(super) fn timetable_csv(scenario: &Scenario, setup: &Setup, timed: &Assessment) -> Vec<u8> {
    let timetable = &timed.timetable;
    let mut table = Table::new("")
        .text(["train", "station", "stop"])
        .numbers(["arrival", "departure", "load", "format"])
        .text(["note"]);
    let note = scenario.notes.demand.as_ref().map_or_else(String::new, |note| format!("Demand: {note}"));
    for ((name, calls), loads) in timetable.names().iter().zip(timetable.trains()).zip(timed.loads_a_cycle(setup)) {
        for call in calls {
            let place =
                [name.clone(), setup.names()[call.station].clone(), if call.stops { "yes" } else { "no" }.to_owned()];
            let times = [call.arrival, call.departure].map(|time| clock::full(setup.start + time));
            let load = exact((loads.get(call.station).unwrap_or(&0.0) * 10.0).round() / 10.0);
            table.row(place.into_iter().chain(times).chain([load, TIMETABLE_FORMAT.to_owned(), note.clone()]));
        }
    }
    table.csv()
}

pub(super) fn calls_json(names: &[String], timetable: &Timetable) -> Value {
    let call = |&Call { station, stops, arrival, departure }: &Call| json!({ "station": names[station], "stop": stops, "arrival": arrival, "departure": departure });
    timetable.trains().iter().map(|calls| calls.iter().map(call).collect::<Value>()).collect()
}

pub(crate) fn assessment_json(scenario: &Scenario, setup: &Setup, timed: &Assessment) -> Value {
    let mut json = json!({
        "z": timed.z,
        "fleet": timed.circulation.sets,
        "train_hours": timed.circulation.train_hours,
        "loads": timed.loads_a_cycle(setup),
        "pattern": timed.timetable.pattern().strings(),
        "stations": setup.names(),
        "run_times": setup.run_times,
        "run_times_assumed": scenario.line().run_times().is_none(),
        "trains": timed.timetable.names(),
        "timetable": calls_json(setup.names(), &timed.timetable),
        "conflicts": timed.conflicts.iter().map(ToString::to_string).collect::<Vec<_>>(),
        "model": setup.label(),
    });
    if let Some(note) = &scenario.notes.demand {
        json["demand_note"] = json!(note);
    }
    json
}

impl TimetableStudy {
    /// The study as one JSON object, as docs/formats.md describes it.
    pub fn to_json(&self) -> String {
        let mut json = assessment_json(&self.scenario, &self.setup, &self.proposal);
        json["z_baseline"] = json!(self.baseline.as_ref().map(|baseline| baseline.z));
        json["baseline_fleet"] = json!(self.baseline.as_ref().map(|baseline| baseline.circulation.sets));
        json["baseline_train_hours"] = json!(self.baseline.as_ref().map(|baseline| baseline.circulation.train_hours));
        json["under_crowding"] = json!(self.under_crowding.map(|crowded| {
            json!({ "z": crowded.z, "z_baseline": crowded.baseline_z, "gain_percent": crowded.gain() })
        }));
        json["dwell_lifted"] = json!(self.is_dwell_lifted);
        json["z_published"] = json!(self.published.as_ref().map(|published| published.z));
        json["published_loads"] = json!(self.published.as_ref().map(|published| published.loads_a_cycle(&self.setup)));
        json["worse_than_published"] = json!(self.is_worse_than_published());
        json["verdict"] = json!(verdict(self));
        json["baseline_trains"] = json!(self.baseline.as_ref().map(|timed| timed.timetable.names()));
        json["baseline"] = json!(if self.scenario.today().is_some() { "today" } else { "all-stop" });
        json["baseline_timetable"] =
            json!(self.baseline.as_ref().map(|timed| calls_json(self.setup.names(), &timed.timetable)));
        (json["gain_percent"], json["cut_short"]) = (json!(self.gain()), json!(self.cut_short));
        json.to_string()
    }
}
