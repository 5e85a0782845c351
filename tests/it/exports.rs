//! The files that `timetable` writes for other tools. `scripts/check_exports.mjs` tries them in those tools.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::sandbox::{Sandbox, assert_says};

const DAY: i64 = 86_400;
/// Flags, with their cycle, start and turning time in minutes. They have short ends, a train that runs on as another,
/// times past midnight, and cycles that do not divide an hour or a day.
const CASES: [(&str, [i64; 3]); 4] = [
    ("--pattern 11111,10101,10001", [60, 0, 10]),
    ("--trains 4 --ends A:E,A:B,D:E,B:D --run-times 300,2000,900,250", [30, 23 * 60 + 50, 4]),
    ("--trains 2 --ends A:C,C:E --no-all-stop --run-times 311,407,4000,95", [35, 7 * 60 + 3, 0]),
    ("--ends A:E,B:E,A:D --run-times 700", [150, 6 * 60, 45]),
];

/// A station, an arrival and a departure.
type Times = (usize, i64, i64);
type Stops = Vec<Times>;

struct Written {
    sandbox: Sandbox,
    answer: Value,
}

fn write(flags: &str, [cycle, start, turn_time]: [i64; 3]) -> Written {
    let sandbox = Sandbox::new();
    let keys = format!(
        "trains = 3\n[timetable]\nturn_time = {turn_time}\n[line]\ncoordinates = [[0,0],[0,1],[0,2],[0,3],[0,4]]"
    );
    sandbox.instance("line.toml", &keys);
    let times = format!("--cycle {cycle} --start {}:{:02}", start / 60, start % 60);
    let answer = sandbox.json(&format!("timetable line.toml --effort 0.02 {times} {flags}"));
    Written { sandbox, answer }
}

struct Trip {
    block: String,
    is_back: bool,
    train: usize,
    stops: Stops,
}

impl Written {
    /// Each train's calls as the command prints them, with whether it stops.
    fn trains(&self) -> Vec<Vec<(bool, Times)>> {
        let call = |call: &Value| {
            let station = "ABCDE".find(call["station"].as_str().unwrap()).unwrap();
            (call["stop"] == true, (station, call["arrival"].as_i64().unwrap(), call["departure"].as_i64().unwrap()))
        };
        list(&self.answer["timetable"]).iter().map(|calls| list(calls).iter().map(call).collect()).collect()
    }

    fn feed_rows(&self, name: &str) -> Vec<BTreeMap<String, String>> {
        let mut zip =
            zip::ZipArchive::new(std::fs::File::open(self.sandbox.path("timetable/gtfs.zip")).unwrap()).unwrap();
        csv::Reader::from_reader(zip.by_name(name).unwrap()).deserialize().map(Result::unwrap).collect()
    }

    /// The feed's trips in the order of their departures.
    fn trips(&self) -> Vec<Trip> {
        let seconds = |time: &str| time.split(':').fold(0, |sum, part| 60 * sum + part.parse::<i64>().unwrap());
        let mut stops: BTreeMap<String, Stops> = BTreeMap::new();
        for row in self.feed_rows("stop_times.txt") {
            let station = row["stop_id"][1..].parse::<usize>().unwrap() - 1;
            let stop = (station, seconds(&row["arrival_time"]), seconds(&row["departure_time"]));
            stops.entry(row["trip_id"].clone()).or_default().push(stop);
        }
        let trip = |row: BTreeMap<String, String>| Trip {
            block: row["block_id"].clone(),
            is_back: row["direction_id"] == "1",
            train: row["trip_id"].split('-').nth(1).unwrap().parse::<usize>().unwrap() - 1,
            stops: stops.remove(&row["trip_id"]).unwrap(),
        };
        let mut trips: Vec<Trip> = self.feed_rows("trips.txt").into_iter().map(trip).collect();
        trips.sort_by_key(|trip| trip.stops[0].2);
        trips
    }

    fn oud(&self) -> String {
        let bytes = std::fs::read(self.sandbox.path("timetable/timetable.oud")).unwrap();
        encoding_rs::SHIFT_JIS.decode_without_bom_handling_and_without_replacement(&bytes).unwrap().into_owned()
    }

    fn netzgrafik(&self) -> Value {
        serde_json::from_str(&self.sandbox.read("timetable/netzgrafik.json")).unwrap()
    }
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// Checks that each block can be run by one set, and counts the blocks.
fn count_blocks(trips: &[Trip], turn_time: i64) -> usize {
    let mut ends = BTreeMap::new();
    for trip in trips {
        if let Some((station, arrival, _)) = ends.insert(&trip.block, trip.stops[trip.stops.len() - 1]) {
            assert_eq!(station, trip.stops[0].0, "{} runs empty", trip.block);
            assert!(trip.stops[0].2 >= arrival + 60 * turn_time, "{} has no time to turn", trip.block);
        }
    }
    ends.len()
}

#[test]
fn every_file_has_the_same_trains_and_the_feed_a_block_for_each_set() {
    for (flags, minutes @ [cycle, start, turn_time]) in CASES {
        let written = write(flags, minutes);
        let trips = written.trips();
        let fleet = count_blocks(&trips, turn_time);
        for file in ["diagram-both.svg", "timetable.html"] {
            assert_says(&written.sandbox.read(&format!("timetable/{file}")), &[&format!("with {fleet} sets")]);
        }
        let mirror = feeds_mirror(&written, &trips, 60 * cycle, 60 * start);
        assert_oud_has(&written, &trips);
        assert_netzgrafik_is_joined_up(&written);
        assert_netzgrafiks_times(&written, 60 * cycle, 60 * start, mirror);
    }
}

/// Checks the feed's times against the timetable's, and gives what a time of day and its mirror image add up to.
fn feeds_mirror(written: &Written, trips: &[Trip], cycle: i64, start: i64) -> i64 {
    let (trains, mut mirrors) = (written.trains(), BTreeSet::new());
    for trip in trips {
        let mut own: Stops = trains[trip.train].iter().filter(|call| call.0).map(|call| call.1).collect();
        if trip.is_back {
            own = own.iter().rev().map(|&(station, arrival, departure)| (station, -departure, -arrival)).collect();
        }
        let later = trip.stops[0].2 - own[0].2;
        let shifted = own.iter().map(|&(station, arrival, departure)| (station, arrival + later, departure + later));
        assert_eq!(trip.stops, shifted.collect::<Stops>());
        if trip.is_back {
            mirrors.insert((later + start).rem_euclid(cycle));
        } else {
            assert_eq!((later - start) % cycle, 0);
        }
    }
    assert_eq!(mirrors.len(), 1);
    mirrors.pop_first().unwrap()
}

fn assert_oud_has(written: &Written, trips: &[Trip]) {
    let seconds =
        |time: &str| time.parse::<i64>().map(|time| time / 10_000 * 3600 + time / 100 % 100 * 60 + time % 100);
    let mut found = BTreeSet::new();
    for train in written.oud().split("\r\nRessya.\r\n").skip(1) {
        let keys: BTreeMap<&str, &str> = train.split("\r\n").filter_map(|line| line.split_once('=')).collect();
        let stop = |(place, entry): (usize, &str)| {
            let times: Vec<i64> = entry.strip_prefix("1;")?.split('/').flat_map(seconds).collect();
            Some((if keys["Houkou"] == "Nobori" { 4 - place } else { place }, times[0], times[times.len() - 1]))
        };
        let stops: Stops = keys["EkiJikoku"].split(',').enumerate().filter_map(stop).collect();
        found.insert((keys["Bikou"].replace(' ', "-"), stops));
    }
    let on_the_clock = |&(station, arrival, departure): &Times| (station, arrival % DAY, departure % DAY);
    assert_eq!(
        found,
        trips.iter().map(|trip| (trip.block.clone(), trip.stops.iter().map(on_the_clock).collect())).collect()
    );
}

fn sections_of(file: &Value, train: usize) -> Vec<&Value> {
    list(&file["trainrunSections"]).iter().filter(|section| section["trainrunId"] == train).collect()
}

fn assert_netzgrafik_is_joined_up(written: &Written) {
    let file = written.netzgrafik();
    let count = |key: &str| list(&file["nodes"]).iter().map(|node| list(&node[key]).len()).sum::<usize>();
    let sections = list(&file["trainrunSections"]).len();
    assert_eq!([count("ports"), count("transitions")], [2 * sections, sections - written.trains().len()]);
    for (train, calls) in written.trains().iter().enumerate() {
        let sections = sections_of(&file, train);
        for (section, two) in sections.iter().zip(calls.windows(2)) {
            assert!(!list(&section["path"]["path"]).is_empty());
            for (end, (_, (station, ..))) in ["source", "target"].into_iter().zip(two) {
                let is_own = |port: &Value| {
                    port["id"] == section[format!("{end}PortId")] && port["trainrunSectionId"] == section["id"]
                };
                assert!(
                    section[format!("{end}NodeId")] == *station
                        && list(&file["nodes"][station]["ports"]).iter().any(is_own)
                );
            }
        }
        for (two, (stops, (station, ..))) in sections.windows(2).zip(&calls[1..]) {
            let joins =
                |way: &&Value| way["port1Id"] == two[0]["targetPortId"] && way["port2Id"] == two[1]["sourcePortId"];
            assert_eq!(
                list(&file["nodes"][station]["transitions"]).iter().find(joins).unwrap()["isNonStopTransit"],
                !stops
            );
        }
    }
}

fn assert_netzgrafiks_times(written: &Written, cycle: i64, start: i64, mirror: i64) {
    let (file, cycle) = (written.netzgrafik(), cycle as f64);
    let is_multiple = |seconds: f64, of: f64| (seconds + 1e-6).rem_euclid(of) < 2e-6;
    let seconds = |section: &Value, key: &str| 60.0 * section[key]["time"].as_f64().unwrap();
    let shift = if cycle > 3600.0 { mirror as f64 / 2.0 } else { 0.0 };
    assert_eq!(written.sandbox.read("timetable/timetable.html").contains("earlier than in timetable.csv"), shift > 0.0);
    for (train, calls) in written.trains().iter().enumerate() {
        let sections = sections_of(&file, train);
        let frequency = &file["metadata"]["trainrunFrequencies"]
            [file["trainruns"][train]["frequencyId"].as_u64().unwrap() as usize];
        assert_eq!(frequency["frequency"], cycle / 60.0);
        let leaves = 60.0 * frequency["offset"].as_f64().unwrap() + seconds(sections[0], "sourceDeparture");
        let later = leaves - calls[0].1.2 as f64;
        assert!(is_multiple(later + shift - start as f64, cycle));
        let sum = seconds(sections[0], "sourceDeparture") + seconds(sections[0], "sourceArrival");
        // The hours of the other direction are the editor's to choose, so only a cycle that divides them can be checked.
        assert!(!is_multiple(3600.0, cycle) || is_multiple(sum - mirror as f64, cycle));
        for (section, two) in sections.iter().zip(calls.windows(2)) {
            let (departure, arrival) = (two[0].1.2 as f64 + later, two[1].1.1 as f64 + later);
            let times = [
                ("sourceDeparture", departure),
                ("targetArrival", arrival),
                ("targetDeparture", sum - arrival),
                ("sourceArrival", sum - departure),
            ];
            assert!(
                times.into_iter().all(|(key, time)| is_multiple(seconds(section, key) - time, 3600.0)),
                "{section}"
            );
            assert!((seconds(section, "travelTime") - (arrival - departure)).abs() < 1e-6);
            assert_eq!(section["sourceSymmetry"], is_multiple(sum, 3600.0));
        }
    }
}

#[test]
fn a_block_has_no_gap_where_the_hours_begin_or_end() {
    let (flags, minutes @ [.., turn_time]) = CASES[1];
    for hours in ["06:00-06:20", "06:10-07:25", "00:00-02:00"] {
        assert!(count_blocks(&write(&format!("{flags} --hours {hours}"), minutes).trips(), turn_time) > 0);
    }
}

#[test]
fn oudia_gets_only_one_day_and_says_so() {
    let written = write("--trains 2 --hours 04:00-40:00", [60, 0, 10]);
    assert_eq!([written.trips().len(), written.oud().matches("\nRessya.").count()], [36 * 4, 24 * 4]);
    for text in [written.oud(), written.sandbox.read("timetable/timetable.html")] {
        assert_says(&text, &["no train starts after 28:00"]);
    }
}

#[test]
fn names_stay_text_in_the_files_for_other_tools() {
    let sandbox = Sandbox::new();
    sandbox.instance("line.toml", "trains = 2\ndemand_note = \"<img>\\n.\\nRosen.\"");
    let names = "['St. A=1, B.', 'Zürich', '東京', '서울', 'Zürich HB']";
    sandbox.write("line.toml", sandbox.read("line.toml").replace("['A','B','C','D','E']", names));
    let written = Written { answer: sandbox.json("timetable line.toml --effort 0.02"), sandbox };
    let (oud, netzgrafik) = (written.oud(), written.netzgrafik());
    let stations: Vec<&str> = oud.split("\r\n").filter_map(|line| line.strip_prefix("Ekimei=")).collect();
    assert_eq!(stations, ["St. A=1, B.", "Zurich", "東京", "?? (4)", "Zurich HB"]);
    assert_eq!((oud.matches("\nRosen.").count(), oud.matches('\n').count()), (1, oud.matches("\r\n").count()));
    assert_says(&written.sandbox.read("timetable/timetable.html"), &["In timetable.oud, Shift_JIS cannot hold"]);
    let full_names: Value = list(&netzgrafik["nodes"]).iter().map(|node| node["fullName"].clone()).collect();
    assert_eq!(full_names, written.answer["stations"]);
    assert_says(netzgrafik["freeFloatingTexts"][0]["text"].as_str().unwrap(), &["&lt;img>"]);
}

#[test]
fn a_file_that_cannot_hold_the_timetable_is_left_out_and_no_earlier_one_stays() {
    let sandbox = Sandbox::new();
    let files = ["netzgrafik.json", "timetable.oud"].map(|name| sandbox.path("timetable").join(name));
    let too_slow =
        "timetable five.csv --trains 1 --effort 0.02 --cycle 120 --dwell 60 --stop-loss 61 --run-times 86400";
    sandbox.ok("timetable five.csv --trains 1 --effort 0.02");
    assert!(files.iter().all(|file| file.exists()));
    sandbox.ok(too_slow);
    assert!(files.iter().all(|file| !file.exists()));
    let page = sandbox.read("timetable/timetable.html");
    assert_says(&page, &["There is no netzgrafik.json: train 1 stands at B", "There is no timetable.oud"]);
    files.iter().for_each(|file| std::fs::write(file, "my own").unwrap());
    sandbox.ok(too_slow);
    assert!(files.iter().all(|file| file.exists()));
}
