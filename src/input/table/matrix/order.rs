//! Pairing a matrix's rows with its columns, which gives the stations in order.

use std::collections::{HashMap, HashSet};

use super::bands::{Band, BySide, Matrix, Side};
use crate::support::error::{Cause, Result};
use crate::support::message::Setting;
use crate::support::text::{quoted, suggestion};

/// The stations in order. Each must have a row and a column, except at the ends of a triangle.
pub(super) fn stations<'m, 'a>(matrix: &'m Matrix<'a>) -> Result<Vec<&'m Band<'a>>> {
    for side in Side::BOTH {
        check_labels(matrix, side)?;
    }
    let pairing = Pairing { matrix, keys: BySide::new(|side| matrix.keys(side)) };
    let triangle = Side::BOTH.into_iter().find_map(|side| pairing.triangle(side));
    let order = triangle
        .unwrap_or_else(|| matrix.parts(Side::Rows).filter(|band| !pairing.is_lone(Side::Rows, band)).collect());
    for side in Side::BOTH {
        pairing.check_none_is_lost(side, &order)?;
    }
    Ok(order)
}

/// Each band needs a label of its own.
fn check_labels(matrix: &Matrix, side: Side) -> Result<()> {
    let grid = matrix.grid;
    let mut seen = HashMap::new();
    for band in matrix.parts(side) {
        let (row, column) = matrix.label_position(side, band);
        if band.key.is_empty() {
            let number = matrix.cells().find(|(at, _)| matrix.bands[side][at[side]].at == band.at);
            let (row, column) = number.map_or((row, column), |(_, cell)| (cell.row, cell.column));
            let message =
                format!("{} holds a number, but its {} has no station name", grid.place(row, column), side.noun());
            return Err(grid.error_at(row, column, Cause::Missing, message));
        }
        if let Some((first_row, first_column)) = seen.insert(&band.key, (row, column)) {
            let places = format!("{} and {}", grid.place(first_row, first_column), grid.place(row, column));
            let message = format!("station {} stands twice, at {places}; keep one table a sheet", quoted(band.name));
            return Err(grid.error_at(row, column, Cause::Ambiguous, message));
        }
    }
    Ok(())
}

struct Pairing<'m, 'a> {
    matrix: &'m Matrix<'a>,
    keys: BySide<HashSet<&'m str>>,
}

impl<'m, 'a> Pairing<'m, 'a> {
    /// Whether the other side has no band with this label.
    fn is_lone(&self, side: Side, band: &Band) -> bool {
        !self.keys[side.other()].contains(band.key.as_str())
    }

    /// A triangle may lack its first station on one side and its last on the other. `side` has the first.
    fn triangle(&self, side: Side) -> Option<Vec<&'m Band<'a>>> {
        let (first, last) = (self.matrix.parts(side).next()?, self.matrix.parts(side.other()).next_back()?);
        let (first_is_lone, last_is_lone) = (self.is_lone(side, first), self.is_lone(side.other(), last));
        // One lone label could as well be a column of distances, so the user must have asked for it.
        if !((first_is_lone && (last_is_lone || first.is_wanted)) || (last_is_lone && last.is_wanted)) {
            return None;
        }
        let order: Vec<&Band> = self.matrix.parts(side).chain(last_is_lone.then_some(last)).collect();
        let expected = order[usize::from(first_is_lone)..].iter().map(|band| &band.key);
        let sides_agree = expected.eq(self.matrix.parts(side.other()).map(|band| &band.key));
        (sides_agree && self.is_empty_beyond_diagonal(side, &order)).then_some(order)
    }

    fn is_empty_beyond_diagonal(&self, side: Side, order: &[&Band]) -> bool {
        let rank: HashMap<&str, usize> =
            order.iter().enumerate().map(|(rank, band)| (band.key.as_str(), rank)).collect();
        let ranks = BySide::new(|side| -> Vec<_> {
            self.matrix.bands[side].iter().map(|band| rank.get(band.key.as_str())).collect()
        });
        self.matrix.cells().all(|(at, cell)| match (ranks[side][at[side]], ranks[side.other()][at[side.other()]]) {
            (Some(own), Some(other)) if own > other => self.matrix.decimal.trips(cell) == Some(0.0),
            _ => true,
        })
    }

    /// A station of the line with a row and no column, or the reverse, would lose half of its trips.
    fn check_none_is_lost(&self, side: Side, order: &[&Band]) -> Result<()> {
        let Matrix { grid, wanted, .. } = self.matrix;
        let placed: HashSet<&str> = order.iter().map(|band| band.key.as_str()).collect();
        let is_lost = |band: &&Band| (wanted.is_empty() || band.is_wanted) && !placed.contains(band.key.as_str());
        let Some(band) = self.matrix.parts(side).find(is_lost) else { return Ok(()) };

        let other = side.other();
        let lone_others = self.matrix.parts(other).filter(|band| self.is_lone(other, band));
        let near = suggestion(band.name, lone_others.map(|band| band.name));
        let (row, column) = self.matrix.label_position(side, band);
        let (name, place) = (quoted(band.name), grid.place(row, column));
        let mut message = format!("{name} at {place} has a {} but no {}{near}", side.noun(), other.noun());
        if wanted.is_empty() {
            message += &format!(". If it is no station, list those that are with {}", Setting("stations"));
        }
        Err(grid.error_at(row, column, Cause::Missing, message))
    }
}
