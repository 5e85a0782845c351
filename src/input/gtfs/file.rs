//! The instance file that an import writes, with what it says of itself.

use std::ops::Range;
use std::path::PathBuf;

use super::cycle::Train;
use super::fit::Fit;
use super::geography::Point;
use crate::input::instance::{FORMAT, list, matrix, text};
use crate::input::table::{self, TableOptions};
use crate::problem::{Demand, Pattern, Stops, pairs};
use crate::support::calendar::Day;
use crate::support::clock;
use crate::support::error::Result;
use crate::support::message::{Message, Setting};
use crate::support::text::{count, fixed, number, printable, some_of};

/// All that the feed says of the line.
pub(super) struct Findings {
    pub agency: String,
    pub timezone: Option<String>,
    pub date: Day,
    pub window: Range<i64>,
    pub routes: Vec<String>,
    pub stations: Vec<String>,
    pub coordinates: Option<Vec<Point>>,
    pub trains: Vec<Train>,
    /// The faster train, the slower, and the station.
    pub overtakings: Vec<(usize, usize, usize)>,
    pub fit: Fit,
}

const PLACEHOLDER: &str =
    "a placeholder of one trip between every two stations that a train joins today, not observed trips.";

/// The file's text. Its notes are added to the remarks too.
pub(super) fn compose(
    found: &Findings,
    table: Option<&(PathBuf, TableOptions)>,
    remarks: &mut Vec<Message>,
) -> Result<String> {
    let Findings { stations, trains, fit, window, .. } = found;
    let today = Pattern::new(stations.len(), trains.iter().map(|train| train.stops).collect());
    remarks.splice(0..0, summary(found).into_iter().map(Message::from));
    let (demand, demand_note) = demand(found, &today, table, remarks)?;
    let (first, last) = (&stations[0], &stations[stations.len() - 1]);
    let title = if found.agency.is_empty() {
        format!("{first} to {last}")
    } else {
        format!("{}: {first} to {last}", found.agency)
    };
    let today_note = format!("the published trains that start from {} on {}.", clock::short(window.start), found.date);

    let mut file = format!(
        "# Imported from a GTFS feed, whose licence applies to these times.\nformat = {FORMAT}\nname = {}\n",
        text(&title)
    );
    file += &format!("stations = {}\n", lines(stations.iter().map(|name| (text(name), String::new()))));
    file += &format!("trains = {}\ntoday_note = {}\n", trains.len(), text(&today_note));
    let commented = |(stops, train): (&String, &Train)| (text(stops), train.name.clone());
    file += &format!("today = {}\n", lines(today.strings().iter().zip(trains).map(commented)));
    file += &format!("demand_note = {}\ndemand = {}\n", text(&demand_note), matrix(&demand));

    file += &format!("\n[passenger]\ncycle = {}\n", minutes((window.end - window.start) as f64));
    file += &format!("stop_loss = {}  # {}\n", minutes(fit.stop_loss), stop_loss_note(fit));
    file += &line(found);
    if !today.has_all_stop_train() {
        file +=
            "\n[rules]\nno_all_stop = true  # None of today's trains stops everywhere, so no proposed train must.\n";
        remarks.push("none of today's trains stops everywhere, so the instance has no_all_stop = true".into());
    }
    file += &timetable(found);
    let times = trains.iter().map(|train| (text(&published_times(train)), String::new()));
    let names: Vec<String> = trains.iter().map(|train| train.name.clone()).collect();
    Ok(file + &format!("\n[published]\nnames = {}\ntimes = {}\n", list(&names), lines(times)))
}

fn summary(found: &Findings) -> Vec<String> {
    let Findings { stations, trains, fit, window, .. } = found;
    let names = |is_such: &dyn Fn(&Train) -> bool| -> Vec<&str> {
        trains.iter().filter(|train| is_such(train)).map(|train| train.name.as_str()).collect()
    };
    let mut lines = vec![
        format!("the line has {} stations, from {} to {}", stations.len(), stations[0], stations[stations.len() - 1]),
        format!(
            "took {} from {} until {} on {}: {}, of the routes {}",
            count(trains.len(), "train"),
            clock::short(window.start),
            clock::short(window.end),
            found.date,
            some_of(&names(&|_| true), 12),
            some_of(&found.routes, 8)
        ),
        format!("the stop loss is {} min: {}", fixed(fit.stop_loss / 60.0, 1), stop_loss_note(fit)),
        format!("tracks and headway are defaults, which a feed does not give. {}", overtaking_note(found)),
    ];
    let served = trains.iter().fold(Stops::default(), |served, train| served | train.stops);
    let unserved: Vec<&str> =
        (0..stations.len()).filter(|&at| !served.contains(at)).map(|at| stations[at].as_str()).collect();
    let notes = [
        ("cut to the line, since they also run beyond it", names(&|train| train.is_cut)),
        ("times were interpolated at the untimed stops of", names(&|train| train.has_untimed_stops)),
        ("no train of this cycle stops at", unserved),
    ];
    lines.extend(
        notes
            .iter()
            .filter(|(_, names)| !names.is_empty())
            .map(|(note, names)| format!("{note}: {}", some_of(names, 8))),
    );
    if found.coordinates.is_none() {
        lines.push(
            "some stations have no coordinates, so a timetable for this line cannot be written as GTFS".to_owned(),
        );
    }
    lines
}

fn stop_loss_note(fit: &Fit) -> String {
    match fit.is_fitted {
        true => format!(
            "fitted to {} of that day, with a typical error of {} s a leg",
            count(fit.legs, "leg"),
            fit.error.round()
        ),
        false => "a default, not fitted, since no train skips a station at which another stops".to_owned(),
    }
}

fn overtaking_note(found: &Findings) -> String {
    let sentence = |&(fast, slow, station): &(usize, usize, usize)| {
        format!(
            "{} overtakes {} at or just before {}",
            found.trains[fast].name, found.trains[slow].name, found.stations[station]
        )
    };
    match found.overtakings.iter().map(sentence).collect::<Vec<_>>().join("; ") {
        all if all.is_empty() => "Repeated every cycle, today's trains do not overtake each other.".to_owned(),
        all => format!("Repeated every cycle, {all}."),
    }
}

/// The demand, and the note that says where it comes from.
fn demand(
    found: &Findings,
    today: &Pattern,
    table: Option<&(PathBuf, TableOptions)>,
    remarks: &mut Vec<Message>,
) -> Result<(Demand, String)> {
    let stations = found.stations.len();
    let is_joined = |r: usize, s: usize| today.trains().iter().any(|train| train.contains(r) && train.contains(s));
    let Some((path, options)) = table else {
        remarks.push(format!("the demand is {PLACEHOLDER} Give a table with {}", Setting("demand")).into());
        let row = |r| (0..stations).map(|s| f64::from(r < s && is_joined(r, s))).collect();
        return Ok((
            Demand::new(&found.stations, &(0..stations).map(row).collect::<Vec<_>>())?,
            PLACEHOLDER.to_owned(),
        ));
    };
    let mut options = options.clone();
    options.stations.clone_from(&found.stations);
    let (demand, about_table) = table::read(path, &options)?;
    let has_parts = about_table.iter().any(|remark| remark.settings().contains(&"where"));
    remarks.extend(about_table);
    if options.counts && has_parts && options.filters.is_empty() {
        let names: Vec<&str> = found.trains.iter().map(|train| train.name.as_str()).collect();
        let advice = format!("{} COLUMN={} takes those of this cycle's trains", Setting("where"), names.join(","));
        remarks.push(format!("the demand is that of all the counts; if they are by train, {advice}").into());
    }
    let stranded: f64 = pairs(stations).filter(|&(r, s)| !is_joined(r, s)).map(|(r, s)| demand.trips(r, s)).sum();
    if stranded > 0.0 {
        let consequence = "a timetable serves them by changes where it can, but a plan needs a direct train for each";
        remarks.push(
            format!("warning: {} trips have no direct train in this cycle; {consequence}", number(stranded.round()))
                .into(),
        );
    }
    let name = printable(&path.file_name().unwrap_or_default().to_string_lossy());
    let note = match options.demand_note() {
        Some(estimate) => format!("{estimate} The counts are from {name}."),
        None => format!("from {name}."),
    };
    Ok((demand, note))
}

fn line(found: &Findings) -> String {
    let Findings { stations, fit, .. } = found;
    let how =
        if fit.is_fitted { "fitted to the published times" } else { "the published times less an assumed stop loss" };
    let mut table = format!("\n[line]\nrun_times_note = {}\n", text(&format!("{how}, padding included.")));
    let section = |(seconds, to): (&u32, &String)| (seconds.to_string(), format!("to {to}"));
    table += &format!("run_times = {}\n", lines(fit.run_times.iter().zip(&stations[1..]).map(section)));
    table += &format!("# {}\n", overtaking_note(found));
    table += "tracks_note = \"a default of 2 at every station, since a feed does not give them.\"\ntracks = 2\n";
    if let Some(places) = &found.coordinates {
        let place = |((north, east), name): (&Point, &String)| (format!("[{north:.6}, {east:.6}]"), name.clone());
        table += &format!("coordinates = {}\n", lines(places.iter().zip(stations).map(place)));
    }
    table
}

fn timetable(found: &Findings) -> String {
    let mut table =
        format!("\n[timetable]\ndate = \"{}\"\nstart = \"{}\"\n", found.date, clock::short(found.window.start));
    if let Some(timezone) = &found.timezone {
        table += &format!("timezone = {}\n", text(timezone));
    }
    if found.fit.dwell > 0.0 {
        table += &format!("dwell = {}  # The median of the published dwells.\n", minutes(found.fit.dwell));
    }
    table + "headway = 2  # A default, since a feed does not give it.\n"
}

fn published_times(train: &Train) -> String {
    let call = |&(arrival, departure): &(i64, i64)| match arrival == departure {
        true => clock::short(arrival),
        false => format!("{}/{}", clock::short(arrival), clock::short(departure)),
    };
    train.times.iter().map(call).collect::<Vec<_>>().join(" ")
}

/// Whole seconds as minutes, rounded down so that they do not come back as a second more.
fn minutes(seconds: f64) -> String {
    ((seconds / 60.0 * 1e9 + 1e-3).floor() / 1e9).to_string()
}

/// A list with a value on each line, and any comment after it.
fn lines(values: impl Iterator<Item = (String, String)>) -> String {
    let line = |(value, comment): (String, String)| match comment.is_empty() {
        true => format!("  {value},\n"),
        false => format!("  {value},  # {comment}\n"),
    };
    format!("[\n{}]", values.map(line).collect::<String>())
}
