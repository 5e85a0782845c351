//! Grouping a table's counts into runs: one train in one direction, or all trains together.

use std::collections::{HashMap, HashSet};

use super::columns::{Columns, CountColumns};
use crate::input::table::dictionary::Dictionary;
use crate::input::table::grid::{Cell, Grid, Row};
use crate::input::table::labels::{is_error_value, is_total, may_be_total};
use crate::input::table::list::{Body, Header, has_word};
use crate::input::table::options::{Decimal, TableOptions};
use crate::input::table::stations::Wanted;
use crate::support::error::{Cause, Result, bail};
use crate::support::message::Setting;
use crate::support::text::{count, quoted};

/// Headings of a column that says which train or direction a row is of.
const ONE_WAY: &str = "train* trip tripid run direction* dir bound zug* richtung sens sentido 列車* 方向* 上下*";
/// More rows than this would take too much memory, and are far more than a year of a line's trains.
const MOST_ROWS: usize = 2_000_000;
/// The columns that may tell the runs apart are looked for among the first few.
const MOST_COLUMNS: usize = 64;
/// A value such as "All day" is a total if it has at least this share of the other values' boardings.
const LEAST_TOTAL_SHARE: f64 = 0.98;

#[derive(Clone, Copy)]
pub(super) struct Count {
    /// Its number among the table's stations.
    pub station: usize,
    pub boardings: f64,
    pub alightings: f64,
}

pub(super) struct Run {
    /// The first of its rows in the file.
    pub row: usize,
    /// In the order of the rows.
    pub counts: Vec<Count>,
}

pub(super) struct Runs<'a> {
    pub stations: Dictionary<'a>,
    pub runs: Vec<Run>,
    /// The columns that tell the runs apart.
    pub labels: Vec<usize>,
    /// Whether the table says that each run goes one way.
    pub are_one_way: bool,
    pub remarks: Vec<String>,
}

pub(super) struct Table<'t, 'a> {
    pub grid: &'a Grid,
    pub header: &'t Header<'a>,
    pub body: &'t Body<'a>,
    pub columns: &'t Columns,
}

/// A row of counts, by its index in the grid, and its station.
#[derive(Clone, Copy)]
struct Record {
    row: usize,
    station: usize,
}

impl<'a> Table<'_, 'a> {
    pub fn runs(&self, options: &TableOptions) -> Result<Runs<'a>> {
        let (mut stations, mut remarks) = (Dictionary::default(), Vec::new());
        let mut records = self.records(&mut stations, &Wanted::new(options), &mut remarks)?;
        let decimal = Decimal::of(self.body.records().flat_map(|row| self.count_cells(row)), self.grid, options)?;
        let labels = self.labels(&records, stations.names.len());
        for &column in labels.iter().filter(|column| !self.body.filtered_columns.contains(column)) {
            remarks.extend(self.leave_out_totals(&mut records, column, decimal));
        }
        let mut runs = Vec::new();
        for group in self.grouped(&records, &labels) {
            self.check_no_station_repeats(&group, &stations)?;
            for &columns in &self.columns.counts {
                let counts = group.iter().map(|&record| self.count(record, columns, decimal));
                runs.push(Run { row: self.grid.row(group[0].row).number, counts: counts.collect::<Result<_>>()? });
            }
        }
        let has_one_way_column = self.header.headings.values().any(|heading| has_word(heading, ONE_WAY));
        let are_one_way = has_one_way_column || self.columns.counts.len() > 1 || !self.columns.labels.is_empty();
        Ok(Runs { stations, runs, labels, are_one_way, remarks })
    }

    fn count_cells(&self, row: Row<'a>) -> impl Iterator<Item = Cell<'a>> {
        let columns = self.columns.counts.iter().flat_map(|pair| [pair.boardings, pair.alightings]);
        columns.filter_map(move |column| row.get(column))
    }

    /// The rows that hold a station's counts.
    fn records(
        &self,
        stations: &mut Dictionary<'a>,
        wanted: &Wanted,
        remarks: &mut Vec<String>,
    ) -> Result<Vec<Record>> {
        let (mut records, mut totals, mut notes) = (Vec::new(), 0, 0);
        for row in self.body.kept() {
            let has_counts = self.count_cells(row).next().is_some();
            match row.label(self.columns.station) {
                Some(cell) if is_error_value(cell.text) => {
                    return Err(cell.error(Cause::InvalidValue, ", a spreadsheet's error value and no station"));
                }
                Some(cell) if is_total(cell.text) && !wanted.has(cell.text) => totals += 1,
                Some(cell) if !has_counts && self.is_note(row, cell, stations, wanted) => notes += 1,
                Some(cell) => {
                    self.check_width(row)?;
                    records.push(Record { row: row.index, station: stations.add(cell.text)? });
                }
                None if !has_counts => notes += 1,
                None if row.cells().any(|cell| is_total(cell.text)) || row.index + 1 == self.grid.len() => totals += 1,
                None => {
                    let column = self.columns.station;
                    let message =
                        format!("{} is empty; each row needs its station", self.grid.place(row.number, column));
                    return Err(self.grid.error_at(row.number, column, Cause::Missing, message));
                }
            }
        }
        if records.len() > MOST_ROWS {
            bail!(Cause::OverLimit => "the table is over the limit of {MOST_ROWS} rows of counts");
        }
        for (rows, what) in [(totals, "totals"), (notes, "notes")].into_iter().filter(|(rows, _)| *rows > 0) {
            remarks.push(format!("left out {} of {what}", count(rows, "row")));
        }
        Ok(records)
    }

    /// A row without counts is a station at which nobody was counted, unless it is a line of text on its own.
    fn is_note(&self, row: Row, cell: Cell, stations: &Dictionary, wanted: &Wanted) -> bool {
        let is_known = wanted.has(cell.text) || stations.find(cell.text).is_some();
        let is_among_the_counts = self.grid.rows(row.index + 1).take(MOST_COLUMNS).any(|row| row.len() > 1);
        !is_known && row.len() == 1 && !(is_among_the_counts && row.fields().is_none_or(|fields| fields > 1))
    }

    /// A row of text with too few or too many fields has its counts in the wrong columns.
    fn check_width(&self, row: Row) -> Result<()> {
        let Some(fields) = row.fields() else { return Ok(()) };
        self.header.check_width(row)?;
        let last = self.columns.counts.iter().map(|pair| pair.boardings.max(pair.alightings)).max().unwrap_or(0);
        if fields <= last {
            let message = format!("{} is missing; the row ends before its counts", self.grid.place(row.number, last));
            return Err(self.grid.error_at(row.number, last, Cause::Missing, message));
        }
        Ok(())
    }

    fn count(&self, record: Record, columns: CountColumns, decimal: Decimal) -> Result<Count> {
        let passengers = |column: usize| match self.grid.row(record.row).get(column) {
            Some(cell) => decimal.trips(cell).ok_or_else(|| decimal.unreadable(cell)),
            None => Ok(0.0),
        };
        let (boardings, alightings) = (passengers(columns.boardings)?, passengers(columns.alightings)?);
        Ok(Count { station: record.station, boardings, alightings })
    }

    fn value(&self, record: &Record, column: usize) -> &'a str {
        self.grid.row(record.row).text(column)
    }

    /// The columns that tell the runs apart. Those that are headed as a train or a direction come first. Others,
    /// such as the day, are added while a run still has a station twice.
    fn labels(&self, records: &[Record], stations: usize) -> Vec<usize> {
        let Columns { station, counts, labels } = self.columns;
        let is_used = |column: usize| {
            column == *station || counts.iter().any(|pair| [pair.boardings, pair.alightings].contains(&column))
        };
        let mut candidates: Vec<(bool, usize, usize)> = Vec::new();
        for column in (0..=self.header.last_column()).take(MOST_COLUMNS).filter(|&column| !is_used(column)) {
            let pairs: HashSet<_> = records.iter().map(|record| (self.value(record, column), record.station)).collect();
            let values = pairs.iter().map(|(value, _)| value).collect::<HashSet<_>>().len();
            // A train calls at two stations at least, and a day's rows name most of them. A load or a time does not.
            let is_headed = has_word(self.header.heading(column), ONE_WAY);
            let least_stations = if is_headed { 2 } else { stations.div_ceil(2).max(2) };
            if pairs.len() >= values * least_stations {
                candidates.push((!is_headed, values, column));
            }
        }
        candidates.sort_unstable();
        let mut labels = labels.clone();
        let mut repeats = self.repeats(records, &labels);
        for (.., column) in candidates {
            let with_column = [&labels[..], &[column]].concat();
            let fewer = if repeats > 0 { self.repeats(records, &with_column) } else { 0 };
            if fewer < repeats {
                (labels, repeats) = (with_column, fewer);
            }
        }
        labels
    }

    /// How many rows name a station that their run has already.
    fn repeats(&self, records: &[Record], labels: &[usize]) -> usize {
        let different = |group: &Vec<Record>| group.iter().map(|record| record.station).collect::<HashSet<_>>().len();
        records.len() - self.grouped(records, labels).iter().map(different).sum::<usize>()
    }

    fn grouped(&self, records: &[Record], labels: &[usize]) -> Vec<Vec<Record>> {
        let (mut numbers, mut groups) = (HashMap::new(), Vec::<Vec<Record>>::new());
        for record in records {
            let label: Vec<&str> = labels.iter().map(|&column| self.value(record, column)).collect();
            let number = *numbers.entry(label).or_insert(groups.len());
            groups.resize_with(groups.len().max(number + 1), Vec::new);
            groups[number].push(*record);
        }
        groups
    }

    /// Removes the rows whose value in this column stands for all the others, and says so.
    fn leave_out_totals(&self, records: &mut Vec<Record>, column: usize, decimal: Decimal) -> Option<String> {
        let mut boardings: HashMap<&str, f64> = HashMap::new();
        for &record in records.iter() {
            let counts = self.columns.counts.iter().filter_map(|&columns| self.count(record, columns, decimal).ok());
            *boardings.entry(self.value(&record, column)).or_default() +=
                counts.map(|count| count.boardings).sum::<f64>();
        }
        let all: f64 = boardings.values().sum();
        let is_sum = |value: &str| {
            is_total(value) || (may_be_total(value) && boardings[value] >= LEAST_TOTAL_SHARE * (all - boardings[value]))
        };
        let total = boardings.keys().copied().filter(|value| is_sum(value)).min()?;
        if boardings.keys().all(|value| is_sum(value)) {
            return None;
        }
        let before = records.len();
        records.retain(|record| !is_sum(self.value(record, column)));
        let rows = count(before - records.len(), "row");
        Some(format!("left out {rows} of totals, such as {} in {}", quoted(total), self.header.shown(column)))
    }

    fn check_no_station_repeats(&self, group: &[Record], stations: &Dictionary) -> Result<()> {
        let mut seen = HashMap::new();
        for record in group {
            let row = self.grid.row(record.row).number;
            if let Some(first) = seen.insert(record.station, row) {
                let message = format!(
                    "rows {first} and {row} both count {}, and no column shows that they are of different trains or \
                     directions; add such a column, or name it fourth in {}",
                    quoted(stations.names[record.station]),
                    Setting("columns")
                );
                return Err(self.grid.error_at(row, self.columns.station, Cause::Ambiguous, message));
            }
        }
        Ok(())
    }
}
