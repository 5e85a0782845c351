//! The instance file: TOML, format 1.

use std::path::Path;

use serde::Deserialize;
use toml::Value;

use super::decode::{decode, read_bytes};
use super::{ModelOptions, Source, TableOptions, names, table};
use crate::problem::{Demand, Gamma, Instance, Notes, Passenger, check_name};
use crate::support::error::{Error, InFile, Result, bail};
use crate::support::text::{clip, printable, quoted};

const FORMAT: i64 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "format")]
    _format: i64,
    name: Option<String>,
    family: Option<String>,
    stations: Vec<Value>,
    trains: i64,
    ends: Option<Vec<(Value, Value)>>,
    today: Option<Value>,
    today_note: Option<String>,
    demand: Value,
    demand_note: Option<String>,
    #[serde(default)]
    table: TableOptions,
    #[serde(default)]
    passenger: PassengerKeys,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct PassengerKeys {
    gamma: Option<Value>,
    cycle: Option<f64>,
    stop_loss: Option<f64>,
    overtake_loss: Option<f64>,
}

pub(super) fn read(path: &Path, flags: &TableOptions) -> Result<Source> {
    let bytes = read_bytes(path, 16)?;
    // An error in the demand table names that file after this one.
    parse(path, &bytes, flags).in_file(path)
}

fn parse(path: &Path, bytes: &[u8], flags: &TableOptions) -> Result<Source> {
    let (text, inferred) = decode(bytes, flags.encoding.as_deref().filter(|_| std::str::from_utf8(bytes).is_err()))?;
    let malformed = |error: toml::de::Error| {
        let before = &text[..error.span().map_or(0, |span| text.floor_char_boundary(span.start))];
        let (line, column) = (before.split('\n').count(), before.chars().rev().take_while(|&c| c != '\n').count() + 1);
        let shown = quoted(text.lines().nth(line - 1).unwrap_or_default().trim());
        Error::Invalid(format!("line {line}, column {column}, in {shown}: {}", printable(&clip(error.message(), 300))))
    };
    // The format is read first, so that a newer file is named as such whatever keys it has.
    match text.parse::<toml::Table>().map_err(malformed)?.get("format") {
        Some(Value::Integer(FORMAT)) => {}
        Some(other) => bail!("format = {other}, but this version of stopbench reads format {FORMAT}"),
        None => bail!("the key `format` is missing; an instance starts with format = {FORMAT}"),
    }
    let file: File = toml::from_str(&text).map_err(malformed)?;
    if !flags.stations.is_empty() {
        bail!("an instance lists its own stations; --stations is for demand tables");
    }
    let stations = file.stations.iter().map(|name| word("stations", name)).collect::<Result<Vec<_>>>()?;
    Demand::check_stations(&stations)?;
    let (demand, mut remarks) = match &file.demand {
        Value::String(table) => {
            let mut options = flags.clone().or(file.table);
            options.stations = stations;
            table::read(&path.with_file_name("").join(table.replace('\\', "/")), &options)?
        }
        matrix => (Demand::new(stations, &numbers("demand", matrix)?)?, Vec::new()),
    };
    remarks
        .extend(inferred.map(|encoding| format!("{} is not UTF-8, and was read as {encoding}", path.display()).into()));

    let mut source = Source { remarks, ..Source::new(path, demand) };
    source.name = file.name.unwrap_or(source.name);
    if let Some(family) = &file.family {
        check_name("the family", family)?;
    }
    source.family = file.family;
    let tidy = |note: String| printable(&names::tidy(&note));
    source.notes = Notes { demand: file.demand_note.map(tidy), today: file.today_note.map(tidy) };
    let Ok(trains) = usize::try_from(file.trains) else { bail!("trains = {} is negative", file.trains) };
    source.set_trains(trains)?;
    if let Some(ends) = file.ends {
        if ends.len() != trains {
            bail!("`ends` has {} pairs of stations, but trains = {trains}", ends.len());
        }
        let ends = ends.iter().map(|(a, b)| Ok((word("ends", a)?, word("ends", b)?))).collect::<Result<Vec<_>>>()?;
        source.set_ends(&ends).map_err(|cause| Error::Invalid(format!("ends: {cause}")))?;
    }
    if let Some(today) = file.today {
        let trains: Option<Vec<&str>> = match &today {
            Value::Array(trains) => trains.iter().map(Value::as_str).collect(),
            other => other.as_str().map(|pattern| vec![pattern]),
        };
        let Some(trains) = trains else { bail!("`today` must be a list of quoted 0/1 strings, one a train") };
        let set = trains.join(",").parse().and_then(|today| source.set_today(today));
        set.map_err(|cause| Error::Invalid(format!("today: {cause}")))?;
    }
    let PassengerKeys { gamma, cycle, stop_loss, overtake_loss } = file.passenger;
    let gamma = gamma.map(|gamma| match number(&gamma) {
        Some(share) => Passenger::new(share),
        None => Passenger::by_pair(&numbers("gamma", &gamma)?),
    });
    source.model = ModelOptions { gamma: gamma.transpose()?.map(|model| model.gamma), cycle, stop_loss, overtake_loss };
    source.model.passenger(Gamma::Line(0.0))?;
    Ok(source)
}

/// A name, which may be written as a bare code.
fn word(key: &str, value: &Value) -> Result<String> {
    match value {
        Value::String(name) => Ok(names::tidy(name)),
        Value::Integer(code) => Ok(code.to_string()),
        _ => bail!("`{key}` holds {}, which is not a name", clip(&value.to_string(), 40)),
    }
}

fn number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|whole| whole as f64))
}

fn numbers(key: &str, matrix: &Value) -> Result<Vec<Vec<f64>>> {
    let Some(rows) = matrix.as_array() else { bail!("`{key}` must be a square matrix: a list of rows of numbers") };
    let row = |(r, row): (usize, &Value)| {
        let Some(row) = row.as_array() else { bail!("{key} row {r} must be a list of numbers") };
        let cell = |(s, cell): (usize, &Value)| match number(cell) {
            Some(value) => Ok(value),
            None => bail!("{key} row {r}, column {s} is {}, not a number", clip(&cell.to_string(), 40)),
        };
        (1..).zip(row).map(cell).collect()
    };
    (1..).zip(rows).map(row).collect()
}

/// The file of a generated instance: whole demand, and trains that all run the whole line.
pub(crate) fn to_toml(instance: &Instance) -> String {
    let text = |text: &str| Value::from(text).to_string();
    let stations: Vec<String> = instance.demand().stations().iter().map(|name| text(name)).collect();
    let matrix = instance.demand().matrix();
    let width = matrix.iter().flatten().map(|trips| trips.to_string().len()).max().unwrap_or(1);
    let row = |row: &Vec<f64>| row.iter().map(|trips| format!("{trips:width$}")).collect::<Vec<_>>().join(", ");
    let rows: String = matrix.iter().map(|values| format!("  [{}],\n", row(values))).collect();
    let family = instance.family.as_ref().map_or_else(String::new, |family| format!("family = {}\n", text(family)));
    format!(
        "format = {FORMAT}\nname = {}\n{family}stations = [{}]\ntrains = {}\ndemand = [\n{rows}]\n",
        text(instance.name()),
        stations.join(", "),
        instance.trains()
    )
}
