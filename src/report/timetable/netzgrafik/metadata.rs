//! The lists of a Netzgrafik file to which its trains refer: categories, frequencies and days.

use serde_json::{Value, json};

use super::minutes::{at_most, nearest};
use crate::report::timetable::export::CATEGORIES;
use crate::support::text::number;
use crate::timetable::Setup;

/// For each category, the editor's own names for a colour: black and red.
const COLOURS: [&str; 2] = ["S", "EC"];
/// The editor counts on its own frequencies for the trains that a planner adds. Each is a cycle in seconds, and the
/// hour in which a train first leaves.
const EDITORS_FREQUENCIES: [(i64, usize); 6] = [(900, 0), (1200, 0), (1800, 0), (3600, 0), (7200, 0), (7200, 1)];
/// The editor cannot forbid changes, so it gets a penalty that no direct journey loses to: a week, in seconds.
const PROHIBITIVE_PENALTY: i64 = 7 * 86_400;

pub(super) struct Frequencies {
    cycle: i64,
    all: Vec<(i64, usize)>,
}

impl Frequencies {
    pub fn new(cycle: i64) -> Self {
        let own = (0..(cycle as usize).div_ceil(3600)).map(|hour| (cycle, hour));
        let all = EDITORS_FREQUENCIES.into_iter().chain(own.filter(|own| !EDITORS_FREQUENCIES.contains(own)));
        Self { cycle, all: all.collect() }
    }

    /// The frequency of a train that first leaves in this hour of the day.
    pub fn id(&self, first_hour: usize) -> usize {
        self.all.iter().position(|&own| own == (self.cycle, first_hour)).expect("a train first leaves within a cycle")
    }
}

pub(super) fn metadata(setup: &Setup, frequencies: &Frequencies) -> Value {
    let headway = nearest(setup.headway as f64);
    let category = |(id, (name, colour)): (usize, (&str, &str))| {
        json!({
            "id": id,
            "order": id,
            "name": name,
            "shortName": &name[..1],
            "colorRef": colour,
            "fachCategory": "HaltezeitUncategorized",
            "minimalTurnaroundTime": nearest(setup.turn_time as f64),
            "nodeHeadwayStop": headway,
            "nodeHeadwayNonStop": headway,
            "sectionHeadway": headway,
        })
    };
    let penalty = setup.changes.map_or(PROHIBITIVE_PENALTY, |changes| changes.penalty);
    json!({
        "analyticsSettings": { "originDestinationSettings": { "connectionPenalty": nearest(penalty as f64) } },
        "trainrunCategories": CATEGORIES.into_iter().zip(COLOURS).enumerate().map(category).collect::<Value>(),
        "trainrunFrequencies": frequencies.all.iter().enumerate().map(frequency).collect::<Value>(),
        "trainrunTimeCategories": [{
            "id": 0,
            "order": 0,
            "name": "all day, every day",
            "shortName": "7/24",
            "dayTimeInterval": [],
            "weekday": [1, 2, 3, 4, 5, 6, 7],
            "linePatternRef": "7/24",
        }],
        "netzgrafikColors": [],
    })
}

fn frequency((id, &(cycle, first_hour)): (usize, &(i64, usize))) -> Value {
    let minutes = number((cycle as f64 / 60.0 * 100.0).round() / 100.0);
    // The editor has a kind of line for each of its own cycles. Any other gets the plain one.
    let line = if EDITORS_FREQUENCIES.contains(&(cycle, 0)) { &minutes } else { "60" };
    json!({
        "id": id,
        "order": id,
        "frequency": nearest(cycle as f64),
        "offset": 60 * first_hour,
        "name": format!("every {minutes} minutes, from {first_hour}:00"),
        "shortName": format!("{minutes}{}", "+".repeat(first_hour)),
        "linePatternRef": line,
    })
}

/// A station's least dwell, for each kind of train that the editor knows.
pub(super) fn least_dwells(seconds: i64) -> Value {
    let dwell = json!({ "no_halt": false, "haltezeit": at_most(seconds) });
    ["IPV", "A", "B", "C", "D", "Uncategorized"]
        .into_iter()
        .map(|kind| (format!("Haltezeit{kind}"), dwell.clone()))
        .collect()
}
