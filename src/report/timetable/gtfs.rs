//! A timetable as a GTFS feed. The other direction is its mirror image in time, and each train set is a block.

use std::io::{Cursor, Write};
use std::path::Path;

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::service::{self, ServiceHours};
use crate::support::clock;
use crate::support::error::{Cause, Error, Result};
use crate::timetable::{Circulation, TimetableStudy};

/// The zip's comment, by which a feed that stopbench wrote is known.
const COMMENT: &str = "Written by stopbench";
/// The reference needs an address for the agency and the publisher. This one is reserved for examples.
const PLACEHOLDER_URL: &str = "https://example.com";
/// The feed runs daily, from the instance's date or else from the first of these, until the second.
const FIRST_DAY: &str = "20000101";
const LAST_DAY: &str = "20991231";

/// Whether this file is a feed that stopbench wrote.
pub(super) fn is_ours(path: &Path) -> bool {
    let archive = std::fs::File::open(path).ok().and_then(|file| ZipArchive::new(file).ok());
    archive.is_some_and(|archive| archive.comment() == COMMENT.as_bytes())
}

type Rows = Vec<Vec<String>>;

fn row<const N: usize>(values: [&str; N]) -> Vec<String> {
    values.map(str::to_owned).to_vec()
}

pub(super) fn zip(
    study: &TimetableStudy,
    circulation: &Circulation,
    coordinates: &[(f64, f64)],
    hours: ServiceHours,
) -> Result<Vec<u8>> {
    let (scenario, names) = (&study.scenario, study.setup.names());
    let timezone = scenario.calendar.timezone.as_deref().unwrap_or("Etc/UTC");
    let first_day = scenario.calendar.date.map_or(FIRST_DAY.to_owned(), |date| date.compact());
    let last_day = LAST_DAY.max(&first_day);
    let mut stops = vec![row(["stop_id", "stop_name", "stop_lat", "stop_lon"])];
    for (station, (name, (north, east))) in names.iter().zip(coordinates).enumerate() {
        stops.push(row([&stop_id(station), name, &format!("{north:.6}"), &format!("{east:.6}")]));
    }
    let (trips, stop_times) = trips(study, circulation, hours)?;
    let weekdays = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
    let route = format!("{} - {}", names[0], names[names.len() - 1]);
    let files: [(&str, Rows); 7] = [
        (
            "agency.txt",
            vec![
                row(["agency_id", "agency_name", "agency_url", "agency_timezone"]),
                row(["proposal", &format!("Proposal for {}", scenario.name), PLACEHOLDER_URL, timezone]),
            ],
        ),
        ("stops.txt", stops),
        (
            "routes.txt",
            vec![
                row(["route_id", "agency_id", "route_long_name", "route_type"]),
                row(["line", "proposal", &route, "2"]),
            ],
        ),
        (
            "calendar.txt",
            vec![
                [row(["service_id"]), row(weekdays), row(["start_date", "end_date"])].concat(),
                [row(["daily"]), row(["1"; 7]), row([&first_day, last_day])].concat(),
            ],
        ),
        ("trips.txt", trips),
        ("stop_times.txt", stop_times),
        (
            "feed_info.txt",
            vec![
                row([
                    "feed_publisher_name",
                    "feed_publisher_url",
                    "feed_lang",
                    "feed_start_date",
                    "feed_end_date",
                    "feed_version",
                ]),
                row(["stopbench", PLACEHOLDER_URL, "en", &first_day, last_day, env!("CARGO_PKG_VERSION")]),
            ],
        ),
    ];
    pack(files).map_err(|cause| Error::new(Cause::Io(cause.kind()), format!("the feed could not be packed: {cause}")))
}

fn stop_id(station: usize) -> String {
    format!("s{}", station + 1)
}

/// `trips.txt` and `stop_times.txt`.
fn trips(study: &TimetableStudy, circulation: &Circulation, hours: ServiceHours) -> Result<(Rows, Rows)> {
    let setup = &study.setup;
    let mut trips = vec![row([
        "route_id",
        "service_id",
        "trip_id",
        "trip_short_name",
        "trip_headsign",
        "direction_id",
        "block_id",
    ])];
    let mut stop_times = vec![row(["trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence"])];
    let mut runs = service::runs(study, circulation, hours.span(study))?;
    runs.sort_by_key(|run| (run.train.is_mirrored, run.train.train));
    for (count, run) in runs.chunk_by(|a, b| a.train == b.train).flat_map(|of_a_train| (1..).zip(of_a_train)) {
        let (name, calls) = (&study.proposal.timetable.names()[run.train.train], run.calls(study, circulation));
        let (direction, word) = if run.train.is_mirrored { ("1", "back") } else { ("0", "out") };
        let (id, headsign) = (format!("{word}-{name}-{count}"), &setup.names()[calls[calls.len() - 1].station]);
        // A number is for one trip a day, so the train's other runs have it only as part of their id.
        let starts = service::nominal_start(study, run.train, calls[0]);
        let is_todays_run = !run.train.is_mirrored && (setup.start..setup.start + setup.cycle).contains(&starts);
        let number = if is_todays_run && study.scenario.published.is_some() { name } else { &id };
        trips.push(row(["line", "daily", &id, number, headsign, direction, &format!("set-{}", run.set + 1)]));
        for (sequence, call) in (1..).zip(calls.iter().filter(|call| call.stops)) {
            let [arrival, departure] = [call.arrival, call.departure].map(clock::full);
            stop_times.push(row([&id, &arrival, &departure, &stop_id(call.station), &format!("{sequence}")]));
        }
    }
    Ok((trips, stop_times))
}

fn pack(files: [(&str, Rows); 7]) -> std::io::Result<Vec<u8>> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    // With a fixed date, the same timetable gives the same bytes.
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Deflated)
        .last_modified_time(zip::DateTime::default());
    zip.set_comment(COMMENT)?;
    for (name, rows) in files {
        let mut writer = csv::Writer::from_writer(Vec::new());
        rows.iter().try_for_each(|row| writer.write_record(row))?;
        zip.start_file(name, options)?;
        zip.write_all(&writer.into_inner().map_err(|failure| failure.into_error())?)?;
    }
    Ok(zip.finish()?.into_inner())
}
