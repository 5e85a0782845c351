//! Adding up the trips between the line's stations, and accounting for all the others.

use super::grid::Cell;
use super::numbers::NOT_AVAILABLE;
use super::options::{Decimal, TableOptions, TripDirection};
use super::stations::{Listing, Selection};
use crate::input::names::tidy;
use crate::problem::{Demand, pairs};
use crate::support::error::{Error, Result, bail};
use crate::support::message::{Message, Setting};
use crate::support::text::{count, nearest, number, quoted, some_of};

/// Names off the line are compared with those on it, up to this many.
const MOST_COMPARED: usize = 2000;
/// A name that is this like a station's may be a misspelling of it: one wrong letter in four.
const LEAST_LIKENESS: f64 = 0.75;

/// A line's demand, and remarks on how it was read. The first remark is the summary.
pub(super) type Reading = (Demand, Vec<String>);

/// Takes trips between a table's stations, which it knows by their positions in `names`.
pub(super) struct Tally<'a> {
    names: &'a [&'a str],
    selection: Selection,
    direction: TripDirection,
    /// By origin and destination on the line.
    matrix: Vec<Vec<f64>>,
    is_given: Vec<Vec<bool>>,
    repeats: usize,
    off_line: f64,
    diagonal: f64,
    first_unreadable: Option<Error>,
    /// The place of the first `NA` on the line, and how many there are.
    not_available: Option<(String, usize)>,
}

impl<'a> Tally<'a> {
    pub fn new(names: &'a [&'a str], listing: Listing, options: &TableOptions) -> Result<Self> {
        let selection = Selection::new(names, listing, options)?;
        let stations = selection.stations.len();
        Ok(Self {
            names,
            selection,
            direction: options.direction.unwrap_or_default(),
            matrix: vec![vec![0.0; stations]; stations],
            is_given: vec![vec![false; stations]; stations],
            repeats: 0,
            off_line: 0.0,
            diagonal: 0.0,
            first_unreadable: None,
            not_available: None,
        })
    }

    /// A station's position on the line.
    pub fn position(&self, station: usize) -> Option<usize> {
        self.selection.positions[station]
    }

    /// The positions of two different stations of the line.
    pub fn on_line(&self, from: usize, to: usize) -> Option<(usize, usize)> {
        self.position(from).zip(self.position(to)).filter(|(r, s)| r != s)
    }

    pub fn add(&mut self, from: usize, to: usize, trips: f64) {
        match (self.position(from), self.position(to)) {
            (Some(r), Some(s)) if r != s => {
                self.matrix[r][s] += trips;
                self.repeats += usize::from(std::mem::replace(&mut self.is_given[r][s], true));
            }
            (Some(_), Some(_)) => self.diagonal += trips,
            _ => self.off_line += trips,
        }
    }

    /// Adds the trips in a cell.
    pub fn add_cell(&mut self, from: usize, to: usize, cell: Cell, decimal: Decimal) -> Result<()> {
        if cell.text == NOT_AVAILABLE && self.on_line(from, to).is_some() {
            self.not_available.get_or_insert_with(|| (cell.place(), 0)).1 += 1;
        }
        match decimal.trips(cell) {
            Some(trips) => self.add(from, to, trips),
            None => self.unreadable(from, to, || decimal.unreadable(cell))?,
        }
        Ok(())
    }

    /// Trips that cannot be read are an error on the line, and only a remark off it.
    pub fn unreadable(&mut self, from: usize, to: usize, error: impl FnOnce() -> Error) -> Result<()> {
        if self.on_line(from, to).is_some() {
            let (from, to) = (quoted(self.names[from]), quoted(self.names[to]));
            return Err(error().adding(format_args!(" (from {from} to {to})")));
        }
        if from != to {
            self.first_unreadable.get_or_insert_with(error);
        }
        Ok(())
    }

    /// Keeps the remark on pairs that are listed more than once from being made, where that is as expected.
    pub fn expect_repeats(&mut self) {
        self.repeats = 0;
    }

    /// `kind` says what the table is, such as "a matrix". The reader's own remarks go last.
    pub fn finish(self, kind: &str, own_remarks: Vec<String>) -> Result<Reading> {
        let stations = &self.selection.stations;
        let (demand, about_direction) = directed_demand(stations, &self.matrix, self.direction)?;
        let (first, last) = (&stations[0], &stations[stations.len() - 1]);
        let total = passengers(demand.by_pair().iter().sum());
        let mut remarks = vec![format!("{kind}; {} stations from {first} to {last}, {total} trips", stations.len())];
        remarks.extend(self.selection.remarks.iter().cloned());
        remarks.extend(self.about_other_stations());
        if self.diagonal > 0.0 {
            remarks.push(format!("left out {} trips that start and end at one station", number(self.diagonal)));
        }
        if let Some(error) = &self.first_unreadable {
            remarks.push(format!("off the line, and so left out: {}", error.message().marked()));
        }
        if let Some((place, cells)) = &self.not_available {
            remarks.push(format!("took NA as no trips in {}, the first at {place}", count(*cells, "cell")));
        }
        if self.repeats > 0 {
            remarks.push(format!("added up {} for pairs already listed", count(self.repeats, "row")));
        }
        if self.direction == TripDirection::Both && is_symmetric(&self.matrix) {
            let direction = Setting("direction");
            remarks.push(format!(
                "the two directions are equal throughout, and were added; {direction} forward takes one"
            ));
        }
        remarks.extend(own_remarks);
        remarks.extend(about_direction);
        Ok((demand, remarks))
    }

    fn about_other_stations(&self) -> Vec<String> {
        let off_line = self.names.iter().zip(&self.selection.positions).filter(|(_, position)| position.is_none());
        let others: Vec<&str> = off_line.map(|(name, _)| *name).collect();
        if others.is_empty() {
            return Vec::new();
        }
        let (trips, stations) = (passengers(self.off_line), count(others.len(), "other station"));
        let mut remarks = vec![format!("left out {trips} trips to or from {stations}: {}", some_of(&others, 8))];
        let lookalikes: Vec<String> =
            others.iter().take(MOST_COMPARED).filter_map(|name| self.lookalike(name)).collect();
        if !lookalikes.is_empty() {
            remarks.push(format!("check the spelling of these, which were left out: {}", some_of(&lookalikes, 6)));
        }
        remarks
    }

    /// Codes are all alike, so only names without digits are compared.
    fn lookalike(&self, name: &str) -> Option<String> {
        if name.contains(|c: char| c.is_ascii_digit()) {
            return None;
        }
        let name = tidy(name);
        let (near, likeness) = nearest(&name, self.selection.stations.iter().map(String::as_str))?;
        (likeness >= LEAST_LIKENESS).then(|| format!("{} (like {})", quoted(&name), quoted(near)))
    }
}

/// Trips as a remark shows them. The decimals of a large number, which estimates have, tell the reader nothing.
fn passengers(trips: f64) -> String {
    number(if (100.0..1e15).contains(&trips) { (trips * 1e3).round() / 1e3 } else { trips })
}

fn is_symmetric(matrix: &[Vec<f64>]) -> bool {
    matrix.iter().flatten().any(|&trips| trips > 0.0) && pairs(matrix.len()).all(|(r, s)| matrix[r][s] == matrix[s][r])
}

/// The demand in one or both triangles of a matrix, with remarks on what that leaves out.
fn directed_demand(stations: &[String], matrix: &[Vec<f64>], direction: TripDirection) -> Result<Reading> {
    // The whole matrix is checked, whichever part of it is used.
    let mut demand = Demand::new(stations, matrix)?;
    let mut remarks = Vec::new();
    if direction != TripDirection::Both {
        let is_forward = direction == TripDirection::Forward;
        let mut kept = matrix.to_vec();
        let mut left_out = 0.0;
        for (r, s) in pairs(stations.len()) {
            left_out += std::mem::take(if is_forward { &mut kept[s][r] } else { &mut kept[r][s] });
        }
        demand = Demand::new(stations, &kept)?;
        let end = &stations[if is_forward { stations.len() - 1 } else { 0 }];
        remarks.push(format!("took the trips towards {end}, and left out {} the other way", passengers(left_out)));
    }
    if demand.by_pair().iter().all(|&trips| trips == 0.0) {
        remarks.push("warning: there are no trips between the line's stations, so every pattern scores 0".to_owned());
    }
    Ok((demand, remarks))
}

impl TableOptions {
    /// The demand of a matrix that an instance file holds itself. Of these options, only the direction applies.
    pub(crate) fn inline_demand(&self, stations: &[String], matrix: &[Vec<f64>]) -> Result<(Demand, Vec<Message>)> {
        // `columns` is passed over here, as it always has been.
        if let Some(key) = (Self { columns: Vec::new(), ..self.clone() }).list_setting() {
            bail!("{} is for a demand table, and this instance holds its own matrix", Setting(key));
        }
        let (demand, remarks) = directed_demand(stations, matrix, self.direction.unwrap_or_default())?;
        Ok((demand, remarks.into_iter().map(Message::from).collect()))
    }
}
