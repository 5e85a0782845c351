//! Telling a matrix from a long list, and finding where a matrix's labels are.
//!
//! A matrix gives itself away by a row whose labels come again down a column below it.

use std::collections::{HashMap, HashSet};

use super::TableOptions;
use super::grid::{Cell, Grid, Row};
use super::list;
use super::numbers::{is_dash, is_number};
use crate::input::names::key;
use crate::support::error::{Result, bail};

/// How far down a header is looked for.
pub(super) const TOP_ROWS: usize = 60;
/// More rows than any matrix within the limit on cells has.
const LABEL_ROWS: usize = 6000;

pub(super) enum Layout {
    Matrix(Frame),
    /// A square of numbers with no row labels.
    Bare {
        first_row: usize,
    },
    List,
}

/// Where a matrix's labels are.
pub(super) struct Frame {
    /// The index of the row of column labels, and the column of row labels.
    pub header: usize,
    pub labels: usize,
    /// 1 where the header lacks its corner cell, and so stands one column too far left.
    pub shift: usize,
    /// Every row that could be the header, such as one of codes beside one of names.
    pub headers: Vec<usize>,
}

struct Candidate {
    header: usize,
    labels: usize,
    shared: usize,
    wanted: usize,
    is_text: bool,
}

pub(super) fn find(grid: &Grid, options: &TableOptions) -> Result<Layout> {
    if grid.len() == 0 {
        bail!("the table is empty");
    }
    if !options.columns.is_empty() {
        return Ok(Layout::List);
    }
    let candidates = candidates(grid, &options.stations);
    let most = candidates.iter().map(|candidate| candidate.shared).max().unwrap_or(0);
    let strong = candidates.iter().filter(|candidate| 4 * candidate.shared >= 3 * most);
    let best = strong.clone().min_by_key(|c| (std::cmp::Reverse((c.wanted, c.is_text, c.shared)), c.header));
    let has_list_header = list::header(grid).is_some();
    if let Some(&Candidate { header, labels, .. }) = best.filter(|best| best.is_text || !has_list_header) {
        let headers = strong.map(|candidate| candidate.header).collect();
        return Ok(Layout::Matrix(Frame { header, labels, shift: shift(grid, header, labels), headers }));
    }
    if has_list_header {
        return Ok(Layout::List);
    }
    if let Some(first_row) = bare_square(grid) {
        return Ok(Layout::Bare { first_row });
    }
    // Too few labels are shared to tell, but an empty corner still marks a matrix.
    let corner = |&header: &usize| {
        let (top, next) = (grid.row(header), grid.row(header + 1));
        top.first().column == next.first().column + 1
            && next.cells().skip(1).all(|cell| is_number(cell) || is_dash(cell.text))
    };
    Ok(match (0..grid.len().min(TOP_ROWS) - 1).find(corner) {
        Some(header) => {
            Layout::Matrix(Frame { header, labels: grid.row(header + 1).first().column, shift: 0, headers: vec![] })
        }
        None => Layout::List,
    })
}

/// A column that holds a matrix's row labels although trips stand to its left.
pub(super) fn misplaced_labels(grid: &Grid) -> Option<usize> {
    if list::header(grid).is_some() || !candidates(grid, &[]).is_empty() {
        return None;
    }
    (0..grid.len().min(TOP_ROWS)).find_map(|header| {
        let names: HashSet<String> =
            grid.row(header).cells().filter(|&cell| !is_number(cell)).map(|cell| key(cell.text)).collect();
        let is_named = |cell: &Cell| !is_dash(cell.text) && names.contains(&key(cell.text));
        let column = grid.rows(header + 1).next()?.cells().find(is_named)?.column;
        let labels = grid.rows(header + 1).take(LABEL_ROWS).filter_map(|row| row.get(column)).filter(is_named);
        let labels: Vec<String> = labels.map(|cell| key(cell.text)).collect();
        let distinct = labels.iter().collect::<HashSet<_>>().len();
        (distinct == labels.len() && distinct > 2 && 2 * distinct > names.len()).then_some(column)
    })
}

fn candidates(grid: &Grid, wanted: &[String]) -> Vec<Candidate> {
    let wanted: HashSet<String> = wanted.iter().map(|name| key(name)).collect();
    let mut leftmost: Vec<usize> =
        grid.rows(0).take(2 * TOP_ROWS).flat_map(|row| row.cells().take(4)).map(|cell| cell.column).collect();
    leftmost.sort_unstable();
    leftmost.dedup();
    let mut found = Vec::new();
    for labels in leftmost.into_iter().take(6) {
        let mut rows_of: HashMap<String, Vec<usize>> = HashMap::new();
        for (index, row) in grid.rows(0).take(LABEL_ROWS).enumerate() {
            if let Some(cell) = row.get(labels).filter(|cell| !is_dash(cell.text)) {
                rows_of.entry(key(cell.text)).or_default().push(index);
            }
        }
        for (header, row) in grid.rows(0).take(TOP_ROWS).enumerate() {
            let cells = || row.cells().filter(|cell| cell.column > labels).take(LABEL_ROWS);
            let below = |key: &String| {
                rows_of.get(key).map_or(0, |rows| rows.len() - rows.partition_point(|&row| row <= header))
            };
            let shared: HashSet<String> = cells().map(|cell| key(cell.text)).filter(|key| below(key) > 0).collect();
            let is_text = cells().any(|cell| !is_number(cell) && shared.contains(&key(cell.text)));
            // A list repeats its origins, and a row of trips has a number where the corner would be.
            let repeats = !is_text && row.len() <= 6 && shared.iter().map(below).sum::<usize>() > shared.len();
            let is_data = !is_text && row.get(labels).is_some_and(is_number) && !counts_up(row);
            let is_labelled_data = !is_text && row.cells().any(|cell| cell.column < labels && is_number(cell));
            if shared.len() >= 2 && 2 * shared.len() >= cells().count() && !(repeats || is_data || is_labelled_data) {
                found.push(Candidate {
                    header,
                    labels,
                    shared: shared.len(),
                    wanted: shared.intersection(&wanted).count(),
                    is_text,
                });
            }
        }
    }
    found
}

/// Whether the row is 0, 1, 2, 3 and so on: codes, with a 0 in the corner or no corner at all.
fn counts_up(row: Row) -> bool {
    let first = usize::from(row.first().text == "1");
    row.len() > 3 && row.cells().zip(first..).all(|(cell, code)| cell.text == code.to_string())
}

fn shift(grid: &Grid, header: usize, labels: usize) -> usize {
    let top = grid.row(header);
    let Some((corner, fields)) = top.get(labels).zip(top.fields) else { return 0 };
    let own_row =
        grid.rows(header + 1).find(|row| row.get(labels).is_some_and(|cell| key(cell.text) == key(corner.text)));
    usize::from(own_row.is_some_and(|row| row.fields == Some(fields + 1)))
}

/// Where a table ends in n rows of n numbers. Three rows of three are a list, unless the diagonal is empty.
fn bare_square(grid: &Grid) -> Option<usize> {
    let all_numbers = |row: Row| row.cells().all(|cell| is_number(cell) || is_dash(cell.text));
    let first_row =
        (0..grid.len().min(TOP_ROWS)).find(|&index| grid.row(index).len() > 1 && all_numbers(grid.row(index)))?;
    let n = grid.len() - first_row;
    let square = grid
        .rows(first_row)
        .all(|row| row.fields.unwrap_or(row.len()) == n && row.cells().all(|cell| cell.column < n) && all_numbers(row));
    let hollow = || {
        grid.rows(first_row)
            .enumerate()
            .all(|(i, row)| row.get(i).is_none_or(|cell| cell.text == "0" || is_dash(cell.text)))
    };
    (square && (n != 3 || hollow())).then_some(first_row)
}
