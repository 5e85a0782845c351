//! An import from a generated feed of ten million stop times, beside merely unpacking and splitting the same file:
//! `cargo bench --bench feed`.

use std::error::Error;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::time::Instant;

use stopbench::Import;
use zip::write::SimpleFileOptions;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// A national network: each route has its own stations, and each trip calls at all of them or skips every third.
const ROUTES: usize = 2000;
const STATIONS_A_ROUTE: usize = 30;
const TRIPS_A_ROUTE: usize = 200;

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let feed = folder.path().join("feed.zip");
    write_feed(&feed)?;

    let started = Instant::now();
    let mut archive = zip::ZipArchive::new(File::open(&feed)?)?;
    let mut reader = csv::Reader::from_reader(archive.by_name("stop_times.txt")?);
    let (mut record, mut rows) = (csv::ByteRecord::new(), 0);
    while reader.read_byte_record(&mut record)? {
        rows += 1;
    }
    let reading = started.elapsed().as_secs_f64();

    let started = Instant::now();
    let last = format!("Station 7-{}", STATIONS_A_ROUTE - 1);
    let imported = Import::new("Station 7-0", &last, "2031-03-04", "07:00")?.run(&feed)?;
    let importing = started.elapsed().as_secs_f64();
    assert!(imported.toml.contains("trains = 12"));
    println!(
        "{rows} stop times: split in {reading:.1} s, imported in {importing:.1} s, ratio {:.1}",
        importing / reading
    );
    // Only Linux has this file.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status
        .lines()
        .filter_map(|line| line.strip_prefix("VmHWM:"))
        .for_each(|peak| println!("peak memory: {}", peak.trim()));
    Ok(())
}

fn write_feed(path: &Path) -> Result<()> {
    let mut archive = zip::ZipWriter::new(File::create(path)?);
    let mut file = |name: &str, header: &str, rows: &dyn Fn(&mut dyn Write) -> std::io::Result<()>| -> Result<()> {
        archive.start_file(name, SimpleFileOptions::default().compression_level(Some(1)))?;
        let mut text = BufWriter::with_capacity(1 << 16, &mut archive);
        writeln!(text, "{header}")?;
        rows(&mut text)?;
        Ok(text.flush()?)
    };
    let each = |count: usize| (0..ROUTES).flat_map(move |route| (0..count).map(move |item| (route, item)));

    file("agency.txt", "agency_name,agency_url,agency_timezone", &|out| writeln!(out, "Rail,https://example.org,UTC"))?;
    file("calendar_dates.txt", "service_id,date,exception_type", &|out| writeln!(out, "day,20310304,1"))?;
    file("routes.txt", "route_id,route_short_name,route_type", &|out| {
        (0..ROUTES).try_for_each(|route| writeln!(out, "{route},R{route},2"))
    })?;
    file("stops.txt", "stop_id,stop_name,stop_lat,stop_lon", &|out| {
        each(STATIONS_A_ROUTE).try_for_each(|(route, stop)| {
            writeln!(out, "{route}-{stop},Station {route}-{stop},{},{}", route as f64 / 100.0, stop as f64 / 20.0)
        })
    })?;
    file("trips.txt", "route_id,service_id,trip_id", &|out| {
        each(TRIPS_A_ROUTE).try_for_each(|(route, trip)| writeln!(out, "{route},day,trip-{route}-{trip}"))
    })?;
    file("stop_times.txt", "trip_id,arrival_time,departure_time,stop_id,stop_sequence", &|out| {
        each(TRIPS_A_ROUTE).try_for_each(|(route, trip)| write_trip(out, route, trip))
    })?;
    archive.finish()?;
    Ok(())
}

/// Trips leave every five minutes from 05:00. A section takes three minutes, and a stop one more.
fn write_trip(out: &mut dyn Write, route: usize, trip: usize) -> std::io::Result<()> {
    let stops = (0..STATIONS_A_ROUTE).filter(|stop| trip.is_multiple_of(2) || stop % 3 != 1);
    for (call, stop) in stops.enumerate() {
        let minute = 300 + 5 * trip + 3 * stop + call;
        let time = format!("{:02}:{:02}:00", minute / 60, minute % 60);
        writeln!(out, "trip-{route}-{trip},{time},{time},{route}-{stop},{call}")?;
    }
    Ok(())
}
