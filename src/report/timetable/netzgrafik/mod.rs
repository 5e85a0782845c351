//! A timetable as a file of the Netzgrafik-Editor, in which SBB and others plan regular timetables.
//!
//! Start at `export` below. A station is a node there, and a train with its mirror image is a trainrun, which has a
//! section between each two nodes. A section ends in a port of each node, and a transition joins a train's two ports.
//! `minutes.rs` puts the times on the editor's clock, and `metadata.rs` has the lists to which the trainruns refer.

mod metadata;
mod minutes;

use serde_json::{Value, json};
use unicode_width::UnicodeWidthChar;

use self::metadata::Frequencies;
use self::minutes::{EditorClock, TrainTimes};
use super::export::{self, Export};
use crate::support::error::Result;
use crate::timetable::{Circulation, Setup, TimetableStudy};

/// The title of the file's note, by which a file that stopbench wrote is known.
pub(super) const SIGNATURE: &str = "Written by stopbench";
/// In the editor's pixels. The distance leaves room for a section's four times and its train's name.
const NODE_WIDTH: usize = 96;
const NODE_DISTANCE: usize = 480;
/// The editor's numbers for the sides of a node.
const LEFT: usize = 2;
const RIGHT: usize = 3;

pub(super) fn export(study: &TimetableStudy, circulation: &Circulation) -> Result<Export> {
    let (setup, timetable) = (&study.setup, &study.proposal.timetable);
    let clock = EditorClock::new(setup, timetable, circulation)?;
    let remarks: Vec<String> = clock.remark().into_iter().collect();
    let frequencies = Frequencies::new(setup.cycle);
    let (mut trainruns, mut sections) = (Vec::new(), Vec::new());
    for (train, (name, calls)) in timetable.names().iter().zip(timetable.trains()).enumerate() {
        let own = clock.of_train(calls);
        trainruns.push(json!({
            "id": train,
            "name": name,
            "categoryId": export::category(calls),
            "frequencyId": frequencies.id(own.first_hour),
            "trainrunTimeCategoryId": 0,
            "labelIds": [],
            "direction": "round_trip",
        }));
        sections.extend((0..calls.len() - 1).map(|index| section(setup, train, calls[index].station, &own, index)));
    }
    let codes = short_codes(setup.names());
    let resource = |station: usize| json!({ "id": station + 1, "capacity": 2 * setup.tracks[station] });
    let file = json!({
        "nodes": codes.iter().enumerate().map(|(station, code)| node(study, station, code)).collect::<Value>(),
        "trainrunSections": sections,
        "trainruns": trainruns,
        "resources": (0..setup.stations()).map(resource).collect::<Value>(),
        "metadata": metadata::metadata(setup, &frequencies),
        "freeFloatingTexts": [note(&study.scenario.name, &export::notes(study, circulation, &remarks))],
        "labels": [],
        "labelGroups": [],
        "filterData": { "filterSettings": [] },
    });
    Ok(Export { bytes: format!("{file}\n").into_bytes(), remarks })
}

/// The id of a train's section from this station to the next.
fn section_id(setup: &Setup, train: usize, station: usize) -> usize {
    train * setup.stations() + station
}

/// The id of the port by which a section leaves its first node, or enters its second.
fn port_id(section: usize, side: usize) -> usize {
    2 * section + usize::from(side == LEFT)
}

fn node(study: &TimetableStudy, station: usize, code: &str) -> Value {
    let (setup, timetable) = (&study.setup, &study.proposal.timetable);
    let mut ports = Vec::new();
    for (side, from) in [(LEFT, station.checked_sub(1)), (RIGHT, Some(station))] {
        let Some(from) = from else { continue };
        for (place, (train, ..)) in timetable.runs_on(from).enumerate() {
            let section = section_id(setup, train, from);
            let id = port_id(section, side);
            ports.push(
                json!({ "id": id, "trainrunSectionId": section, "positionIndex": place, "positionAlignment": side }),
            );
        }
    }
    let mut transitions = Vec::new();
    for (train, call) in timetable.calls_at(station) {
        let calls = &timetable.trains()[train];
        if calls[0].station < station && station < calls[calls.len() - 1].station {
            let onward = section_id(setup, train, station);
            let (enters, leaves) = (port_id(onward - 1, LEFT), port_id(onward, RIGHT));
            transitions
                .push(json!({ "id": onward, "port1Id": enters, "port2Id": leaves, "isNonStopTransit": !call.stops }));
        }
    }
    json!({
        "id": station,
        "betriebspunktName": code,
        "fullName": setup.names()[station],
        "positionX": station * NODE_DISTANCE,
        "positionY": 0,
        "ports": ports,
        "transitions": transitions,
        "connections": [],
        "resourceId": station + 1,
        "perronkanten": 2 * setup.tracks[station],
        "connectionTime": minutes::at_most(setup.changes.map_or(0, |changes| changes.least_time)),
        "trainrunCategoryHaltezeiten": metadata::least_dwells(setup.dwells[station]),
        "symmetryAxis": null,
        "warnings": null,
        "labelIds": [],
    })
}

/// The section that leaves `station`, which is the train's call number `index`.
fn section(setup: &Setup, train: usize, station: usize, times: &TrainTimes, index: usize) -> Value {
    let (id, source, target) = (section_id(setup, train, station), times.departures[index], times.arrivals[index + 1]);
    let time = |minutes: f64| json!({ "time": minutes, "consecutiveTime": 0, "lock": false, "warning": null, "timeFormatter": null });
    let travel_time = minutes::nearest(target) - minutes::nearest(source);
    let point = |x: usize| json!({ "x": x, "y": 0 });
    let (left, right) = (station * NODE_DISTANCE + NODE_WIDTH, (station + 1) * NODE_DISTANCE);
    let text_positions: Value = (0..8).map(|text| (text.to_string(), point(left))).collect();
    json!({
        "id": id,
        "trainrunId": train,
        "sourceNodeId": station,
        "sourcePortId": port_id(id, RIGHT),
        "targetNodeId": station + 1,
        "targetPortId": port_id(id, LEFT),
        "sourceSymmetry": times.is_symmetric(),
        "targetSymmetry": times.is_symmetric(),
        "sourceDeparture": time(minutes::of_hour(source)),
        "targetArrival": time(minutes::of_hour(target)),
        "targetDeparture": time(times.mirrored(target)),
        "sourceArrival": time(times.mirrored(source)),
        "travelTime": time(travel_time),
        "backwardTravelTime": time(travel_time),
        "numberOfStops": 0,
        "resourceId": 0,
        "specificTrainrunSectionFrequencyId": null,
        "warnings": [],
        // The editor lays out the path afresh, but without one it imports no train.
        "path": { "path": ([left, left, right, right].map(point)), "textPositions": text_positions },
    })
}

/// A box of text above the first stations. The editor reads its text as HTML.
fn note(line: &str, notes: &[String]) -> Value {
    let paragraph = |text: &str| format!("<p>{}</p>", text.replace('&', "&amp;").replace('<', "&lt;"));
    let text: String = [line].into_iter().chain(notes.iter().map(String::as_str)).map(paragraph).collect();
    json!({
        "id": 0,
        "x": 0,
        "y": -320,
        "width": 3 * NODE_DISTANCE,
        "height": 256,
        "title": SIGNATURE,
        "text": text,
        "backgroundColor": "#ffffff",
        "textColor": "#000000",
        "labelIds": [],
    })
}

/// A code for each station that fits its box. The editor takes two nodes with one code for the same.
fn short_codes(names: &[String]) -> Vec<String> {
    let mut codes: Vec<String> = Vec::new();
    for letters in names.iter().map(|name| code_letters(name)) {
        let numbered = (2..).map(|number| format!("{letters}{number}"));
        let free = [letters.clone()].into_iter().chain(numbered).find(|code| !codes.contains(code));
        codes.push(free.expect("the numbers do not end"));
    }
    codes
}

/// The initials of a name's words, and then as much of the last word as there is room for.
fn code_letters(name: &str) -> String {
    /// As wide as this many Latin letters.
    const ROOM: usize = 4;
    let name = name.to_uppercase();
    let words: Vec<&str> = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let Some((last, others)) = words.split_last() else { return "X".to_owned() };
    let mut used = 0;
    let fits = |letter: &char| {
        used += letter.width().unwrap_or(1);
        used <= ROOM
    };
    others.iter().filter_map(|word| word.chars().next()).chain(last.chars()).take_while(fits).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_station_has_a_short_code_of_its_own() {
        let names =
            ["Newark", "Newark2", "Newa 2", "San Jose", "London Kings Cross", "新大阪", "新大宮", "<>", "X", "Zürich"];
        let codes = ["NEWA", "NEWA2", "N2", "SJOS", "LKCR", "新大", "新大2", "X", "X2", "ZÜRI"];
        assert_eq!(short_codes(&names.map(String::from)), codes);
    }
}
