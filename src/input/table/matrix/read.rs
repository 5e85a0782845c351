//! Reading a matrix with labels along its top and its side.

use std::collections::HashMap;

use super::bands::{Band, BySide, Frame, Matrix, Side};
use super::{order, totals};
use crate::input::names::key;
use crate::input::table::grid::{Cell, Grid};
use crate::input::table::numbers::is_number;
use crate::input::table::options::TableOptions;
use crate::input::table::stations::Listing;
use crate::input::table::tally::{Reading, Tally};
use crate::support::error::{Cause, Error, Result};
use crate::support::text::{quoted, some_of};

/// For each band, the number of its station.
type Stations = BySide<Vec<Option<usize>>>;

pub(in crate::input::table) fn read(grid: &Grid, frame: &Frame, options: &TableOptions) -> Result<Reading> {
    let mut matrix = Matrix::gather(grid, frame, options)?;
    totals::mark_totals(&mut matrix);
    let order = order::stations(&matrix)?;
    check_short_rows(&matrix)?;

    let numbers: HashMap<&str, usize> = order.iter().enumerate().map(|(at, band)| (band.key.as_str(), at)).collect();
    let station_of = |band: &Band| numbers.get(band.key.as_str()).copied().filter(|_| !band.is_total);
    let stations: Stations = BySide::new(|side| matrix.bands[side].iter().map(station_of).collect());
    let mut names: Vec<&str> = order.iter().map(|band| band.name).collect();
    prefer_wanted_names(&matrix, &stations, &mut names);

    let mut tally = Tally::new(&names, Listing::Ordered, options)?;
    for (at, cell) in matrix.cells() {
        if let [Some(from), Some(to)] = Side::BOTH.map(|side| stations[side][at[side]]) {
            tally.add_cell(from, to, cell, matrix.decimal)?;
        }
    }
    tally.finish("a matrix", remarks(&matrix, &stations))
}

fn remarks(matrix: &Matrix, stations: &Stations) -> Vec<String> {
    let mut remarks = Vec::new();
    for side in Side::BOTH {
        for (is_total, what) in [(true, "of totals"), (false, "with no counterpart")] {
            let bands = matrix.bands[side].iter().zip(&stations[side]);
            let left_out = bands.filter(|(band, station)| station.is_none() && band.is_total == is_total);
            let names: Vec<String> = left_out.map(|(band, _)| quoted(band.name)).collect();
            if !names.is_empty() {
                remarks.push(format!("left out the {} {what}: {}", side.noun(), some_of(&names, 6)));
            }
        }
    }
    if let Some(cell) = matrix.first_number_beside() {
        remarks.push(format!("left out the numbers to the right of the matrix, the first at {}", cell.place()));
    }
    if matrix.wanted.is_empty() && !stations[Side::Columns].iter().flatten().is_sorted() {
        remarks.push("the columns are in another order than the rows; the line follows the rows".to_owned());
    }
    remarks
}

/// A short line of text has lost a cell, and nothing says which, unless the matrix ends at its diagonal.
fn check_short_rows(matrix: &Matrix) -> Result<()> {
    let row_keys = matrix.keys(Side::Rows);
    let is_needed = |band: &&Band| matrix.wanted.is_empty() || band.is_wanted || row_keys.contains(band.key.as_str());
    let Some(last_column) = matrix.parts(Side::Columns).rfind(is_needed) else { return Ok(()) };
    let needed = last_column.at + 1;

    let diagonal: HashMap<&str, usize> = matrix.parts(Side::Columns).map(|band| (band.key.as_str(), band.at)).collect();
    let ends_at_diagonal = |band: &Band| match (diagonal.get(band.key.as_str()), matrix.grid.row(band.at).fields()) {
        (Some(&column), Some(fields)) => fields == column || fields == column + 1,
        _ => true,
    };
    if matrix.parts(Side::Rows).all(ends_at_diagonal) {
        return Ok(());
    }
    for band in matrix.parts(Side::Rows) {
        let row = matrix.grid.row(band.at);
        let Some(fields) = row.fields().filter(|&fields| fields < needed) else { continue };
        if row.cells().skip(1).any(|cell| is_number(cell) && cell.text != "0") {
            let message = format!(
                "row {} ({}) has {fields} cells where the header has {needed}; write 0, a dash or an empty cell for none",
                row.number,
                some_of(&[band.name], 1),
            );
            return Err(Error::new(Cause::Malformed, message).at(row.number, None));
        }
    }
    Ok(())
}

/// Where the header has codes and the rows a name beside each, the user may go by those names.
fn prefer_wanted_names<'a>(matrix: &Matrix<'a>, stations: &Stations, names: &mut [&'a str]) {
    let first_trips = matrix.parts(Side::Columns).next().map_or(0, |band| band.at);
    let row_keys = matrix.keys(Side::Rows);
    let is_other_name = |cell: &Cell| matrix.wanted.has(cell.text) && !row_keys.contains(key(cell.text).as_str());
    for (band, station) in matrix.bands[Side::Rows].iter().zip(&stations[Side::Rows]) {
        let mut labels = matrix.grid.row(band.at).cells().take_while(|cell| cell.column < first_trips);
        if let (Some(label), &Some(station)) = (labels.find(is_other_name), station) {
            names[station] = label.text;
        }
    }
}
