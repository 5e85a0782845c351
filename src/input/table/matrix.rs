//! Square and triangular matrices. Rows are matched to columns by name, never by position.

use std::collections::{HashMap, HashSet};

use super::grid::{Cell, Grid, Row};
use super::layout::Frame;
use super::numbers::{Decimal, is_dash, is_number};
use super::{Flows, TableOptions};
use crate::input::names::{is_total, key, tidy};
use crate::support::error::{Result, bail};
use crate::support::text::{quoted, some_of, suggestion};

/// A row or a column that holds trips.
struct Line {
    /// Its number in the file: a row from 1, a column from 0.
    at: usize,
    /// Empty where it has no label.
    name: String,
    key: String,
    is_total: bool,
}

impl Line {
    fn new(at: usize, label: Option<Cell>) -> Self {
        let name = label.map_or_else(String::new, |cell| tidy(cell.text));
        Self { at, key: key(&name), name, is_total: false }
    }
}

const ROWS: usize = 0;
const COLUMNS: usize = 1;

struct Matrix<'a> {
    /// The rows, then the columns.
    sides: [Vec<Line>; 2],
    /// The grid's row for each of the rows.
    body: Vec<Row<'a>>,
    /// Each cell with its position among the rows and among the columns.
    cells: Vec<([usize; 2], Cell<'a>)>,
    wanted: HashSet<String>,
    decimal: Decimal,
}

pub(super) fn read(grid: &Grid, frame: &Frame, options: &TableOptions) -> Result<Flows> {
    let mut matrix = Matrix::gather(grid, frame, options)?;
    matrix.mark_totals();
    let order = matrix.stations(grid, grid.row(frame.header).number, frame.labels)?;
    matrix.check_short_rows()?;

    let mut flows = Flows { is_matrix: true, ..Flows::default() };
    let index: HashMap<&str, usize> =
        order.iter().enumerate().map(|(index, line)| (line.key.as_str(), index)).collect();
    let station_of = matrix.sides.each_ref().map(|lines| -> Vec<_> {
        lines.iter().map(|line| index.get(line.key.as_str()).copied().filter(|_| !line.is_total)).collect()
    });
    flows.names = order.iter().map(|line| line.name.clone()).collect();
    matrix.prefer_wanted_names(&station_of[ROWS], &mut flows.names);
    for &([row, column], cell) in &matrix.cells {
        if let (Some(from), Some(to)) = (station_of[ROWS][row], station_of[COLUMNS][column]) {
            flows.add(from, to, matrix.decimal.trips(cell));
        }
    }
    for ((lines, stations), side) in matrix.sides.iter().zip(&station_of).zip(["row", "column"]) {
        let left_out = lines.iter().zip(stations).filter(|(_, station)| station.is_none()).map(|(line, _)| line);
        let (totals, others): (Vec<&Line>, Vec<&Line>) = left_out.partition(|line| line.is_total);
        for (lines, what) in [(totals, "of totals"), (others, "with no counterpart")] {
            let names: Vec<String> = lines.iter().map(|line| quoted(&line.name)).collect();
            flows
                .remarks
                .extend((!names.is_empty()).then(|| format!("left out the {side} {what}: {}", some_of(&names, 6))));
        }
    }
    if options.stations.is_empty() && !station_of[COLUMNS].iter().flatten().is_sorted() {
        flows.remarks.push("the columns are in another order than the rows; the line follows the rows".to_owned());
    }
    Ok(flows)
}

impl<'a> Matrix<'a> {
    /// Collects the rows and columns that hold trips, leaving out notes and repeated headers.
    fn gather(grid: &'a Grid, frame: &Frame, options: &TableOptions) -> Result<Self> {
        let top = grid.row(frame.header);
        let heading = |column: usize| top.get(column - frame.shift);
        let headings: HashSet<String> =
            top.cells().filter(|cell| cell.column + frame.shift > frame.labels).map(|cell| key(cell.text)).collect();
        let data = |row: Row<'a>| row.cells().filter(|cell| cell.column > frame.labels);
        let same_data = |a: Row<'a>, b: Row<'a>| {
            data(a).map(|cell| (cell.column, cell.text)).eq(data(b).map(|cell| (cell.column, cell.text)))
        };

        let mut body: Vec<Row> = Vec::new();
        for (index, row) in (frame.header + 1..).zip(grid.rows(frame.header + 1)) {
            let is_station = row.get(frame.labels).is_some_and(|cell| headings.contains(&key(cell.text)));
            let is_header = || {
                (body.is_empty() && frame.headers.contains(&index))
                    || (0..=frame.header).any(|above| same_data(grid.row(above), row))
            };
            let is_note = || row.is_comment() || !data(row).any(is_number);
            if is_station || !(is_note() || is_header()) {
                body.push(row);
            }
        }
        let mut rows: Vec<Line> = body.iter().map(|row| Line::new(row.number, row.get(frame.labels))).collect();
        let wanted: HashSet<String> = options.stations.iter().map(|name| key(name)).collect();
        for (line, row) in rows.iter_mut().zip(&body) {
            let mut labels =
                row.cells().take_while(|cell| cell.column <= frame.labels + usize::from(line.key.is_empty()));
            line.is_total = !wanted.contains(&line.key) && labels.any(|cell| is_total(&key(cell.text)));
        }

        // A column counts if it is a station's, or holds a number that is not just a row's code again.
        let labels: HashSet<&str> = rows.iter().map(|line| line.key.as_str()).collect();
        let named =
            top.cells().filter(|cell| labels.contains(key(cell.text).as_str())).map(|cell| cell.column + frame.shift);
        let mut used: std::collections::BTreeSet<usize> = named.filter(|&column| column > frame.labels).collect();
        let first_named = used.first().copied().unwrap_or(0);
        for &row in &body {
            for cell in data(row) {
                let is_code = || {
                    row.cells()
                        .take_while(|code| code.column < first_named)
                        .any(|code| code.column < cell.column && code.text == cell.text)
                };
                let beside_labels =
                    || cell.column < first_named && heading(cell.column).is_none() && frame.headers.len() > 1;
                if !used.contains(&cell.column) && is_number(cell) && !is_code() && !beside_labels() {
                    used.insert(cell.column);
                }
            }
        }
        let column = |&at: &usize| {
            let line = Line::new(at, heading(at));
            let above = (frame.header.saturating_sub(1)..grid.len().min(frame.header + 2))
                .filter_map(|row| grid.row(row).get(at));
            let is_total =
                is_total(&line.key) || (line.key.is_empty() && above.into_iter().any(|cell| is_total(&key(cell.text))));
            Line { is_total: is_total && !wanted.contains(&line.key), ..line }
        };
        let columns: Vec<Line> = used.iter().map(column).collect();
        let position = |cell: Cell| columns.binary_search_by_key(&cell.column, |line| line.at).ok();
        let cells_of =
            |(r, &row): (usize, &Row<'a>)| data(row).filter_map(move |cell| Some(([r, position(cell)?], cell)));
        let cells: Vec<_> = body.iter().enumerate().flat_map(cells_of).collect();
        let decimal = Decimal::of(cells.iter().map(|cell| cell.1), options.decimal, grid.point_is_usual)?;
        Ok(Self { sides: [rows, columns], body, cells, wanted, decimal })
    }

    fn keys(&self, side: usize) -> HashSet<&str> {
        self.sides[side]
            .iter()
            .filter(|line| !line.is_total && !line.key.is_empty())
            .map(|line| line.key.as_str())
            .collect()
    }

    /// Finds totals under any label, by their being the sum of the other rows or columns.
    fn mark_totals(&mut self) {
        let values: Vec<([usize; 2], f64)> = self
            .cells
            .iter()
            .filter(|(at, _)| !self.sides[ROWS][at[ROWS]].is_total && !self.sides[COLUMNS][at[COLUMNS]].is_total)
            .map(|&(at, cell)| (at, self.decimal.trips(cell).unwrap_or(0.0)))
            .collect();
        let is_sum = [ROWS, COLUMNS].map(|side| -> Vec<bool> {
            let (across, others) = (1 - side, self.keys(1 - side));
            let mut sums = vec![0.0; self.sides[across].len()];
            values.iter().for_each(|(at, value)| sums[at[across]] += value);
            let counted = |at: usize| sums[at] > 0.0 && !self.sides[across][at].key.is_empty();
            // A total is half of a sum that includes it. Published totals are rounded apart from their parts.
            let one_sided = |at: usize| !others.contains(self.sides[side][at].key.as_str());
            // For each line, its cells that are such a half, or `None` once one is not.
            let mut halves = vec![Some(0); self.sides[side].len()];
            for &(at, value) in values.iter().filter(|(at, _)| counted(at[across])) {
                let slack = if one_sided(at[side]) { (0.01 * value).min(0.5 * halves.len() as f64) } else { 0.0 };
                let is_half = (sums[at[across]] - 2.0 * value).abs() <= slack + 1e-9 * value;
                halves[at[side]] = halves[at[side]].filter(|_| is_half).map(|count| count + 1);
            }
            // The corner between a row and a column of totals is often left empty. So is a station's
            // diagonal, so a label that stands on both sides gets no such allowance.
            let needed = (0..sums.len()).filter(|&at| counted(at)).count();
            let is_total =
                |at: usize, count: usize| count >= 2 && count + usize::from(needed > 3 && one_sided(at)) >= needed;
            halves.iter().enumerate().map(|(at, halves)| halves.is_some_and(|count| is_total(at, count))).collect()
        });
        let not_sums = [ROWS, COLUMNS].map(|side| -> HashSet<String> {
            self.sides[side]
                .iter()
                .zip(&is_sum[side])
                .filter(|(line, is_sum)| !**is_sum && !line.key.is_empty())
                .map(|(line, _)| line.key.clone())
                .collect()
        });
        for side in [ROWS, COLUMNS] {
            for (line, &is_sum) in self.sides[side].iter_mut().zip(&is_sum[side]) {
                line.is_total |= is_sum && !not_sums[1 - side].contains(&line.key) && !self.wanted.contains(&line.key);
            }
        }
    }

    /// The stations in order. Each must have a row and a column, except at the ends of a triangle.
    fn stations(&self, grid: &Grid, header_row: usize, label_column: usize) -> Result<Vec<&Line>> {
        let label_place = |side, line: &Line| {
            if side == ROWS { grid.place(line.at, label_column) } else { grid.place(header_row, line.at) }
        };
        let lines = [ROWS, COLUMNS]
            .map(|side| -> Vec<&Line> { self.sides[side].iter().filter(|line| !line.is_total).collect() });
        for side in [ROWS, COLUMNS] {
            let mut seen = HashMap::new();
            for &line in &lines[side] {
                if line.key.is_empty() {
                    let cell =
                        self.cells.iter().find(|(at, _)| self.sides[side][at[side]].at == line.at).map(|cell| cell.1);
                    let cell = cell.map_or_else(|| label_place(side, line), Cell::place);
                    bail!("{cell} holds a number, but its {} has no station name", ["row", "column"][side]);
                }
                if let Some(first) = seen.insert(&line.key, line) {
                    let places = format!("{} and {}", label_place(side, first), label_place(side, line));
                    bail!("station {} stands twice, at {places}; keep one table a sheet", quoted(&line.name));
                }
            }
        }
        let keys = [self.keys(ROWS), self.keys(COLUMNS)];
        let is_lone = |side: usize, line: &Line| !keys[1 - side].contains(line.key.as_str());
        let order = [ROWS, COLUMNS].into_iter().find_map(|side| self.triangle(side, &lines, &is_lone));
        let order = order.unwrap_or_else(|| lines[ROWS].iter().copied().filter(|line| !is_lone(ROWS, line)).collect());
        for side in [ROWS, COLUMNS] {
            let matters = |line: &Line| self.wanted.is_empty() || self.wanted.contains(&line.key);
            let unplaced = |line: &&&Line| {
                is_lone(side, line) && matters(line) && !order.iter().any(|placed| placed.key == line.key)
            };
            if let Some(line) = lines[side].iter().find(unplaced) {
                let (own, other) = (["row", "column"][side], ["column", "row"][side]);
                let lone_others =
                    lines[1 - side].iter().filter(|line| is_lone(1 - side, line)).map(|line| line.name.as_str());
                let near = suggestion(&line.name, lone_others);
                let advice = if self.wanted.is_empty() {
                    ". If it is no station, list those that are with --stations"
                } else {
                    ""
                };
                bail!("{} at {} has a {own} but no {other}{near}{advice}", quoted(&line.name), label_place(side, line));
            }
        }
        Ok(order)
    }

    /// A triangle may lack its first station on one side and its last on the other. `side` has the first.
    fn triangle<'s>(
        &self,
        side: usize,
        lines: &[Vec<&'s Line>; 2],
        is_lone: &dyn Fn(usize, &Line) -> bool,
    ) -> Option<Vec<&'s Line>> {
        let (first, last) = (*lines[side].first()?, *lines[1 - side].last()?);
        let (lone_first, lone_last) = (is_lone(side, first), is_lone(1 - side, last));
        // One lone label could as well be a column of distances, so the user must have asked for it.
        let asked = |line: &Line| self.wanted.contains(&line.key);
        if !((lone_first && (lone_last || asked(first))) || (lone_last && asked(last))) {
            return None;
        }
        let order: Vec<&Line> = lines[side].iter().copied().chain(lone_last.then_some(last)).collect();
        if !order[usize::from(lone_first)..]
            .iter()
            .map(|line| &line.key)
            .eq(lines[1 - side].iter().map(|line| &line.key))
        {
            return None;
        }
        let rank: HashMap<&str, usize> =
            order.iter().enumerate().map(|(rank, line)| (line.key.as_str(), rank)).collect();
        let rank_of = |at: [usize; 2], side: usize| rank.get(self.sides[side][at[side]].key.as_str());
        let beyond = |at| rank_of(at, side).zip(rank_of(at, 1 - side)).is_some_and(|(own, other)| own > other);
        self.cells.iter().all(|&(at, cell)| !beyond(at) || self.decimal.trips(cell) == Ok(0.0)).then_some(order)
    }

    /// A short line of text has lost a cell, and nothing says which, unless the matrix ends at its diagonal.
    fn check_short_rows(&self) -> Result<()> {
        let labels = self.keys(ROWS);
        let columns = || self.sides[COLUMNS].iter().filter(|line| !line.is_total);
        let Some(needed) = columns().rfind(|line| {
            self.wanted.is_empty() || labels.contains(line.key.as_str()) || self.wanted.contains(&line.key)
        }) else {
            return Ok(());
        };
        let diagonal: HashMap<&str, usize> = columns().map(|line| (line.key.as_str(), line.at)).collect();
        let rows = || self.sides[ROWS].iter().zip(&self.body).filter(|(line, _)| !line.is_total);
        let ends_at_diagonal = |(line, row): (&Line, &Row)| {
            diagonal
                .get(line.key.as_str())
                .is_none_or(|&at| row.fields.is_some_and(|fields| fields == at || fields == at + 1))
        };
        let has_trips =
            |row: &Row| row.cells().skip(1).any(|cell| is_number(cell) && cell.text != "0" && !is_dash(cell.text));
        match rows().find(|(_, row)| row.fields.is_some_and(|fields| fields <= needed.at) && has_trips(row)) {
            Some((line, row)) if !rows().all(ends_at_diagonal) => bail!(
                "row {} ({}) has {} cells where the header has {}; write 0, a dash or an empty cell for none",
                row.number,
                line.name,
                row.fields.unwrap_or(0),
                needed.at + 1
            ),
            _ => Ok(()),
        }
    }

    /// Where the header has codes and the rows a name beside each, the user may go by those names.
    fn prefer_wanted_names(&self, station_of: &[Option<usize>], names: &mut [String]) {
        let first_data = self.sides[COLUMNS].iter().find(|line| !line.is_total).map_or(0, |line| line.at);
        let labelled = self.keys(ROWS);
        for (row, station) in self.body.iter().zip(station_of) {
            let is_alias =
                |cell: &Cell| self.wanted.contains(&key(cell.text)) && !labelled.contains(key(cell.text).as_str());
            if let Some((alias, &station)) =
                row.cells().take_while(|cell| cell.column < first_data).find(is_alias).zip(station.as_ref())
            {
                names[station] = tidy(alias.text);
            }
        }
    }
}

/// A square of numbers, named by the row above it, by the user, or else 1, 2, 3.
pub(super) fn read_bare(grid: &Grid, first_row: usize, options: &TableOptions) -> Result<Flows> {
    let n = grid.len() - first_row;
    let codes: Vec<String> = (1..=n).map(|code| code.to_string()).collect();
    let header = first_row.checked_sub(1).map(|index| grid.row(index)).filter(|row| row.len() == n);
    let (names, remark) = match header {
        Some(header) => {
            (header.cells().map(|cell| tidy(cell.text)).collect(), "its rows are taken to be in the columns' order")
        }
        None if options.stations.len() == n && !options.stations.iter().all(|name| codes.contains(name)) => {
            (options.stations.clone(), "it is taken to be in the order of the stations given")
        }
        None => (codes, "its stations are numbered from 1"),
    };
    let mut flows = Flows {
        names,
        is_matrix: true,
        remarks: vec![format!("the matrix has no row labels; {remark}")],
        ..Flows::default()
    };
    let decimal = Decimal::of(grid.rows(first_row).flat_map(Row::cells), options.decimal, grid.point_is_usual)?;
    for (from, row) in grid.rows(first_row).enumerate() {
        row.cells().for_each(|cell| flows.add(from, cell.column, decimal.trips(cell)));
    }
    Ok(flows)
}
