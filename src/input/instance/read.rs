//! From an instance file to a scenario.

use std::path::{Path, PathBuf};

use toml::Value;

use super::keys::{File, LineKeys, PassengerKeys, PublishedKeys, RuleKeys, TimetableKeys};
use super::values::{self, number, numbers, word};
use super::write::FORMAT;
use crate::cost::total_cost;
use crate::input::decode::{decode, read_bytes};
use crate::input::names;
use crate::input::table::{self, TableOptions};
use crate::problem::{
    Calendar, Demand, Gamma, Model, ModelOptions, Passenger, Pattern, Published, Rule, Scenario, check_name,
};
use crate::support::calendar::Day;
use crate::support::error::{Cause, Error, InFile, Result, bail};
use crate::support::message::{Message, Setting};
use crate::support::text::{clip, printable, quoted};

/// Far more than 128 stations need, even with a gamma for each pair.
const MOST_MEGABYTES: u64 = 16;

pub(in crate::input) fn read(path: &Path, options: &TableOptions) -> Result<Scenario> {
    let bytes = read_bytes(path, MOST_MEGABYTES)?;
    // An error in the demand table names that file after this one.
    from_bytes(path, &bytes, options).in_file(path)
}

/// A scenario that has only its demand, and its file's name.
pub(in crate::input) fn named_after(path: &Path, demand: Demand) -> Scenario {
    let mut scenario = Scenario::new(printable(&path.file_stem().unwrap_or_default().to_string_lossy()), demand);
    scenario.path = Some(path.to_owned());
    scenario
}

fn from_bytes(path: &Path, bytes: &[u8], options: &TableOptions) -> Result<Scenario> {
    let encoding = options.encoding.as_deref().filter(|_| std::str::from_utf8(bytes).is_err());
    let (text, inferred) = decode(bytes, encoding)?;
    let file = parse(&text)?;
    let options = options.clone().or(file.table.clone());
    let (demand, mut remarks) = read_demand(path, &file, options.clone())?;
    if let Some(encoding) = inferred {
        remarks.push(format!("{} is not UTF-8, and was read as {encoding}", path.display()).into());
    }

    let mut scenario = named_after(path, demand);
    scenario.remarks = remarks;
    if let Some(family) = &file.family {
        check_name("the family", family)?;
    }
    read_trains(&mut scenario, &file)?;
    scenario.name = file.name.unwrap_or(scenario.name);
    check_name("the instance", &scenario.name)?;
    scenario.family = file.family;
    if let Some(run_effort) = file.run_effort {
        scenario.set_run_effort(run_effort)?;
    }
    let demand_notes = options.demand_note().map(str::to_owned).into_iter().chain(file.demand_note.map(note));
    scenario.notes.demand = demand_notes.reduce(|estimate, own| format!("{estimate} {own}"));
    scenario.notes.today = file.today_note.map(note);
    scenario.model = read_model(file.passenger)?;
    read_line(&mut scenario, file.line)?;
    read_rules(&mut scenario, file.rules)?;
    read_timing(&mut scenario, file.timetable)?;
    scenario.published = file.published.map(|keys| read_published(keys, scenario.today())).transpose()?;
    Ok(scenario)
}

fn parse(text: &str) -> Result<File> {
    let malformed = |error: toml::de::Error| {
        let before = &text[..error.span().map_or(0, |span| text.floor_char_boundary(span.start))];
        let (line, column) = (before.split('\n').count(), before.chars().rev().take_while(|&c| c != '\n').count() + 1);
        let shown = quoted(text.lines().nth(line - 1).unwrap_or_default().trim());
        let fault = printable(&clip(error.message(), 300));
        Error::new(Cause::Malformed, format!("line {line}, column {column}, in {shown}: {fault}"))
            .at(line, Some(column))
    };
    // The format is read first, so that a newer file is named as such whatever keys it has.
    match text.parse::<toml::Table>().map_err(malformed)?.get("format") {
        Some(Value::Integer(FORMAT)) => toml::from_str(text).map_err(malformed),
        Some(other) => {
            bail!(Cause::UnsupportedFormat => "format = {other}, but this version of stopbench reads format {FORMAT}")
        }
        None => bail!(Cause::Missing => "the key `format` is missing; an instance starts with format = {FORMAT}"),
    }
}

fn note(text: String) -> String {
    printable(&names::tidy(&text))
}

/// The demand table that an instance file names, if it can be read and names one.
pub(crate) fn demand_table_of(path: &Path) -> Option<PathBuf> {
    let (text, _) = decode(&read_bytes(path, MOST_MEGABYTES).ok()?, None).ok()?;
    Some(beside(path, parse(&text).ok()?.demand.as_str()?))
}

fn beside(instance: &Path, table: &str) -> PathBuf {
    instance.with_file_name("").join(table.replace('\\', "/"))
}

/// Without the key `stations`, the line is that of the matrix, unless the options give one.
fn read_demand(path: &Path, file: &File, mut options: TableOptions) -> Result<(Demand, Vec<Message>)> {
    if let Some(stations) = &file.stations {
        if !options.stations.is_empty() {
            bail!("an instance lists its own stations; {} is for demand tables", Setting("stations"));
        }
        options.stations = stations.iter().map(|name| word("stations", name)).collect::<Result<_>>()?;
        Demand::check_stations(&options.stations)?;
    }
    if let Value::String(table) = &file.demand {
        return table::read(&beside(path, table), &options);
    }
    let matrix = numbers("demand", &file.demand)?;
    if options.stations.is_empty() {
        options.stations = (1..=matrix.len()).map(|number| number.to_string()).collect();
    }
    Demand::check_stations(&options.stations)?;
    options.inline_demand(&options.stations, &matrix)
}

fn read_trains(scenario: &mut Scenario, file: &File) -> Result<()> {
    let Ok(trains) = usize::try_from(file.trains) else { bail!("trains = {} is negative", file.trains) };
    scenario.set_trains(trains)?;
    if let Some(ends) = &file.ends {
        if ends.len() != trains {
            bail!("`ends` has {} pairs of stations, but trains = {trains}", ends.len());
        }
        let station = |name| values::station("ends", name, scenario.line().stations());
        let ends = ends.iter().map(|(a, b)| Ok((station(a)?, station(b)?))).collect::<Result<Vec<_>>>()?;
        scenario.set_ends(&ends)?;
    }
    let Some(today) = &file.today else { return Ok(()) };
    let strings: Option<Vec<&str>> = match today {
        Value::Array(trains) => trains.iter().map(Value::as_str).collect(),
        other => other.as_str().map(|pattern| vec![pattern]),
    };
    let Some(strings) = strings else { bail!("`today` must be a list of quoted 0/1 strings, one a train") };
    let mut set_today = || {
        let today: Pattern = strings.join(",").parse()?;
        scenario.set_today(today.clone())?;
        // Without an all-stop train, today's trips may rely on changes, which a timetable allows.
        if file.rules.no_all_stop { Ok(()) } else { total_cost(scenario.demand(), &Model::default(), &today).map(drop) }
    };
    set_today().map_err(|error| error.about("today"))
}

fn read_model(keys: PassengerKeys) -> Result<ModelOptions> {
    let PassengerKeys { gamma, cycle, stop_loss, overtake_loss } = keys;
    let model = gamma.map(|gamma| match number(&gamma) {
        Some(share) => Passenger::for_line(share),
        None => Passenger::from_matrix(&numbers("gamma", &gamma)?),
    });
    let options = ModelOptions { gamma: model.transpose()?.map(|model| model.gamma), cycle, stop_loss, overtake_loss };
    options.passenger(Gamma::Line(0.0))?;
    Ok(options)
}

fn read_line(scenario: &mut Scenario, keys: LineKeys) -> Result<()> {
    let line = scenario.line_mut();
    if let Some(seconds) = keys.run_times {
        line.set_run_times(&seconds)?;
    }
    if let Some(tracks) = keys.tracks {
        for (station, tracks) in values::by_station("tracks", &tracks, line.stations())? {
            line.set_tracks(station, values::whole("tracks", tracks)?)?;
        }
    }
    if let Some(losses) = keys.stop_losses {
        for (station, minutes) in values::by_station("stop_losses", &losses, line.stations())? {
            line.set_stop_loss(station, minutes)?;
        }
    }
    if let Some(places) = keys.coordinates {
        line.set_coordinates(&places)?;
    }
    (line.run_times_note, line.tracks_note) = (keys.run_times_note.map(note), keys.tracks_note.map(note));
    Ok(())
}

fn read_rules(scenario: &mut Scenario, keys: RuleKeys) -> Result<()> {
    let stations = scenario.line().stations();
    let station = |key, name: &Value| values::station(key, name, stations);
    let mut rules = Vec::from_iter(keys.no_all_stop.then_some(Rule::NoAllStop));
    for name in &keys.must_stop {
        rules.push(Rule::MustStop { station: station("must_stop", name)? });
    }
    if let Some(least) = &keys.min_trains {
        for (station, trains) in values::by_station("min_trains", least, stations)? {
            rules.push(Rule::MinTrains { station, trains: values::whole("min_trains", trains)? });
        }
    }
    for (from, to, trains) in &keys.min_direct {
        rules.push(Rule::MinDirect {
            from: station("min_direct", from)?,
            to: station("min_direct", to)?,
            trains: *trains,
        });
    }
    for (number, name) in &keys.train_stops {
        rules.push(Rule::TrainStops {
            train: values::train("train_stops", *number)?,
            station: station("train_stops", name)?,
        });
    }
    for (number, name) in &keys.train_passes {
        let train = values::train("train_passes", *number)?;
        rules.push(Rule::TrainPasses { train, station: station("train_passes", name)? });
    }
    scenario.rules = rules;
    scenario.keep_today =
        keys.keep_today.iter().map(|&number| values::train("keep_today", number)).collect::<Result<_>>()?;
    scenario.max_loss = keys.max_loss;
    scenario.checked_max_loss().map(drop)
}

fn read_timing(scenario: &mut Scenario, keys: TimetableKeys) -> Result<()> {
    let turning_station = |name| values::station("turn_at", name, scenario.demand().stations());
    scenario.timing.turn_at = keys.turn_at.iter().map(turning_station).collect::<Result<_>>()?;
    let timing = &mut scenario.timing;
    (timing.crowding, timing.turn_time, timing.fleet) = (keys.crowding, keys.turn_time, keys.fleet);
    timing.max_dwell = keys.max_dwell.map(|minutes| values::limit("max_dwell", &minutes)).transpose()?;
    (timing.dwell, timing.headway, timing.no_changes) = (keys.dwell, keys.headway, keys.no_changes);
    (timing.change_time, timing.change_penalty) = (keys.change_time, keys.change_penalty);
    timing.demand_cycles = keys.demand_cycles;
    timing.start = keys.start.map(|start| values::time_of_day("start", &start)).transpose()?.map(|start| start as u32);
    if let Some(seats) = keys.seats {
        let each = seats.as_array().map_or_else(|| vec![number(&seats)], |seats| seats.iter().map(number).collect());
        let Some(seats) = each.into_iter().collect() else { bail!("`seats` must be a number, or one for each train") };
        timing.seats = seats;
        timing.seats_note = keys.seats_note.map(|text| (timing.seats.clone(), note(text)));
    }
    let date = keys.date.map(|date| date.parse::<Day>()).transpose().map_err(|error| error.about("date"))?;
    scenario.calendar = Calendar { date, timezone: keys.timezone.map(note) };
    Ok(())
}

/// Each train's times are one string, with a time for each of its stops, or an arrival and a departure as `a/d`.
fn read_published(keys: PublishedKeys, today: Option<&Pattern>) -> Result<Published> {
    let Some(today) = today else {
        bail!(Cause::Missing => "[published] holds the times of `today`, which is missing")
    };
    let trains = today.trains().len();
    if keys.names.len() != trains || keys.times.len() != trains {
        bail!("[published] needs a name and a string of times for each of the {trains} trains of `today`");
    }
    let mut published = Published { names: Vec::new(), times: Vec::new() };
    for ((name, times), stops) in keys.names.iter().zip(&keys.times).zip(today.trains()) {
        let name = word("names", name)?;
        check_name("a published train", &name)?;
        let call = |call: &str| {
            let (arrival, departure) = call.split_once('/').unwrap_or((call, call));
            Ok((values::time_of_day("times", arrival)?, values::time_of_day("times", departure)?))
        };
        let times: Vec<(i64, i64)> = times.split_whitespace().map(call).collect::<Result<_>>()?;
        if times.len() != stops.len() {
            bail!("[published] has {} times for train {name}, but `today` gives it {} stops", times.len(), stops.len());
        }
        if !times.iter().flat_map(|&(arrival, departure)| [arrival, departure]).is_sorted() {
            bail!("[published] has times for train {name} that go backwards; after midnight, write 24:05");
        }
        published.names.push(name);
        published.times.push(times);
    }
    Ok(published)
}
