//! Demand tables as people have them.
//!
//! A file becomes a [`grid::Grid`] of cells; the grid is read as a matrix or as a long list, into
//! [`Flows`]; and the line is picked out of those.

mod delimited;
mod grid;
mod layout;
mod line;
mod list;
mod matrix;
mod numbers;
mod workbook;

use std::path::Path;

pub(crate) use numbers::Decimal;

use super::decode::{decode, read_bytes};
use crate::problem::Demand;
use crate::support::error::{Error, InFile, Result, bail};
use grid::Grid;
use layout::Layout;

const MOST_MEGABYTES: u64 = 256;

/// What the user says about a table.
#[derive(Clone, Debug, Default, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct TableOptions {
    #[serde(skip)]
    pub stations: Vec<String>,
    pub sheet: Option<String>,
    pub encoding: Option<String>,
    pub decimal: Option<Decimal>,
    /// A long list's origin, destination and trips, by heading or number.
    #[serde(deserialize_with = "super::names::deserialize_names")]
    pub columns: Vec<String>,
}

impl TableOptions {
    /// These options, with those of an instance's `[table]` where they are silent.
    pub(crate) fn or(self, file: Self) -> Self {
        Self {
            stations: self.stations,
            sheet: self.sheet.or(file.sheet),
            encoding: self.encoding.or(file.encoding),
            decimal: self.decimal.or(file.decimal),
            columns: if self.columns.is_empty() { file.columns } else { self.columns },
        }
    }
}

/// A table's trips, before a line is picked from it.
#[derive(Default)]
struct Flows {
    /// Every station, as first spelt; for a matrix, in its order.
    names: Vec<String>,
    is_matrix: bool,
    /// From, to and trips.
    trips: Vec<(usize, usize, f64)>,
    /// From, to and what is wrong with the cell.
    unreadable: Vec<(usize, usize, String)>,
    remarks: Vec<String>,
}

impl Flows {
    fn add(&mut self, from: usize, to: usize, trips: Result<f64, String>) {
        match trips {
            Ok(trips) => self.trips.push((from, to, trips)),
            Err(cause) => self.unreadable.push((from, to, cause)),
        }
    }
}

/// The line's demand, and remarks on what was read.
pub(super) fn read(path: &Path, options: &TableOptions) -> Result<(Demand, Vec<crate::Message>)> {
    if !options.stations.is_empty() {
        Demand::check_stations(&options.stations).map_err(|cause| Error::Invalid(format!("--stations: {cause}")))?;
    }
    let bytes = read_bytes(path, MOST_MEGABYTES)?;
    let (mut grid, mut remarks) = to_grid(path, bytes, options).in_file(path)?;
    if let Some(column) = layout::misplaced_labels(&grid).filter(|_| options.columns.is_empty()) {
        grid.move_to_front(column);
    }
    let read_line = || {
        let flows = match layout::find(&grid, options)? {
            Layout::Matrix(frame) => matrix::read(&grid, &frame, options)?,
            Layout::Bare { first_row } => matrix::read_bare(&grid, first_row, options)?,
            Layout::List => list::read(&grid, options)?,
        };
        line::pick(flows, &options.stations)
    };
    // The wrong sheet or encoding may be the cause, so an error says which were used.
    let with_remarks = |cause: Error| remarks.iter().fold(cause, |error, remark| error.adding(format!(" ({remark})")));
    let (demand, about_line) = read_line().map_err(with_remarks).in_file(path)?;
    remarks.splice(0..0, about_line);
    remarks[0] = format!("read {}: {}", path.display(), remarks[0]);
    Ok((demand, remarks.into_iter().map(Into::into).collect()))
}

fn to_grid(path: &Path, bytes: Vec<u8>, options: &TableOptions) -> Result<(Grid, Vec<String>)> {
    if workbook::is_workbook(&bytes) {
        return workbook::read(&bytes, options.sheet.as_deref());
    }
    if options.sheet.is_some() {
        bail!("--sheet is for workbooks, and this is a text file");
    }
    let (text, inferred) = decode(&bytes, options.encoding.as_deref())?;
    drop(bytes);
    let mut grid = delimited::read(&text)?;
    grid.point_is_usual |= path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("giv"));
    let remark = inferred.map(|name| format!("the text was read as {name}; if names look wrong, give --encoding"));
    Ok((grid, remark.into_iter().collect()))
}
