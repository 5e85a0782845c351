//! Values of an instance file that can be written in several ways.

use toml::Value;

use crate::input::{names, station_words};
use crate::support::clock;
use crate::support::error::{Result, bail};
use crate::support::text::{clip, quoted};

/// A name, which may be written as a bare code.
pub(super) fn word(key: &str, value: &Value) -> Result<String> {
    match value {
        Value::String(name) => Ok(names::tidy(name)),
        Value::Integer(code) => Ok(code.to_string()),
        _ => bail!("`{key}` holds {}, which is not a name", clip(&value.to_string(), 40)),
    }
}

pub(super) fn number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|whole| whole as f64))
}

/// A number, or `"none"` for infinity.
pub(super) fn limit(key: &str, value: &Value) -> Result<f64> {
    match number(value) {
        Some(limit) => Ok(limit),
        None if value.as_str().is_some_and(|word| word.eq_ignore_ascii_case("none")) => Ok(f64::INFINITY),
        None => bail!("`{key}` holds {}, which is neither a number nor \"none\"", clip(&value.to_string(), 40)),
    }
}

pub(super) fn numbers(key: &str, matrix: &Value) -> Result<Vec<Vec<f64>>> {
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

/// The station that a value names.
pub(super) fn station(key: &str, value: &Value, stations: &[String]) -> Result<usize> {
    station_words::find(&word(key, value)?, stations).map_err(|error| error.about(key))
}

/// A number for some stations: one for all, a list with one for each, a list of pairs of a station and its
/// number, or a table by station, in which `default` stands for all that are not named.
pub(super) fn by_station(key: &str, value: &Value, stations: &[String]) -> Result<Vec<(usize, f64)>> {
    let read = |value: &Value| match number(value) {
        Some(number) => Ok(number),
        None => bail!("`{key}` holds {}, which is not a number", clip(&value.to_string(), 40)),
    };
    let for_all = |value| (0..stations.len()).map(|station| Ok((station, read(value)?))).collect::<Result<Vec<_>>>();
    match value {
        Value::Table(table) => {
            let mut values = table.get("default").map_or(Ok(Vec::new()), for_all)?;
            for (name, value) in table.iter().filter(|(name, _)| *name != "default") {
                let station = station(key, &name.as_str().into(), stations)?;
                values.retain(|&(other, _)| other != station);
                values.push((station, read(value)?));
            }
            Ok(values)
        }
        Value::Array(list) if list.iter().all(Value::is_array) => {
            let pair = |pair: &Value| match pair.as_array().map(Vec::as_slice) {
                Some([name, value]) => Ok((station(key, name, stations)?, read(value)?)),
                _ => bail!("`{key}` holds {}, which is not a station and a number", clip(&pair.to_string(), 40)),
            };
            list.iter().map(pair).collect()
        }
        Value::Array(list) if list.len() != stations.len() => {
            bail!("`{key}` has {} values for {} stations", list.len(), stations.len())
        }
        Value::Array(list) => list.iter().enumerate().map(|(station, value)| Ok((station, read(value)?))).collect(),
        value => for_all(value),
    }
}

pub(super) fn whole(key: &str, value: f64) -> Result<usize> {
    if !(value >= 0.0 && value.fract() == 0.0) {
        bail!("`{key}` holds {value}, which is not a whole number");
    }
    Ok(value as usize)
}

/// A train's position, from its number in the file.
pub(super) fn train(key: &str, number: usize) -> Result<usize> {
    match number.checked_sub(1) {
        Some(train) => Ok(train),
        None => bail!("`{key}` names train 0; trains are counted from 1"),
    }
}

pub(super) fn time_of_day(key: &str, text: &str) -> Result<i64> {
    match clock::parse(text) {
        Some(seconds) => Ok(seconds),
        None => bail!("`{key}` holds {}, which is not a time such as 06:30", quoted(text)),
    }
}
