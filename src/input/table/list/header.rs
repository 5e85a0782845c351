//! Finding a list's header, and its columns by name.

use std::collections::BTreeMap;

use super::headings::{End, end};
use crate::input::names::key;
use crate::input::table::grid::{Grid, Row};
use crate::input::table::labels::without_comment_mark;
use crate::input::table::numbers::{is_amount, is_digits, is_number};
use crate::input::table::options::TableOptions;
use crate::input::table::stations::Wanted;
use crate::support::error::{Cause, Result, bail};
use crate::support::message::Setting;
use crate::support::text::{quoted, suggestion};

/// How far down a header is looked for.
pub(crate) const TOP_ROWS: usize = 60;
/// A wider row of words is more likely a matrix's stations than a list's headings.
const WIDEST_HEADER: usize = 64;

pub(in crate::input::table) struct Header<'a> {
    /// The row of headings, if there is one.
    pub row: Option<Row<'a>>,
    /// The index of the first row after the titles and the header.
    pub start: usize,
    /// Each of the table's columns with its heading, which is empty where there is no header.
    pub headings: BTreeMap<usize, &'a str>,
}

/// Whether a row above the numbers names an origin and a destination column.
pub(in crate::input::table) fn has_header(grid: &Grid) -> bool {
    row_naming_ends(grid, 3).is_some()
}

impl<'a> Header<'a> {
    pub fn find(grid: &'a Grid, options: &TableOptions) -> Result<Self> {
        let least_cells = if options.count_rows { 2 } else { 3 };
        let first = first_with_numbers(grid);
        let named = row_with_given_names(grid, options).or_else(|| row_naming_ends(grid, least_cells));
        let wanted = Wanted::new(options);
        // Stations can have names such as Start Point and West End.
        if let Some(row) = named.filter(|row| row.cells().filter(|cell| wanted.has(cell.text)).count() < 2) {
            return Ok(Self::at(grid, row));
        }
        if options.count_rows {
            return Self::of_single_trips(grid, &wanted);
        }
        let Some(first) = first else {
            bail!(
                Cause::Malformed =>
                "found neither a matrix with station names along its top and side, nor rows of origin, destination \
                 and trips. If each row is one trip, give {}", Setting("count_rows")
            );
        };
        let above = (0..first.index).rev().map(|index| grid.row(index));
        let header = above.into_iter().find(|row| row.len() >= first.len() && !row.is_comment());
        Ok(header.map_or_else(|| Self::absent(first), |row| Self::at(grid, row)))
    }

    /// Where rows need hold no number, the first is a header only if none of its cells comes again below.
    fn of_single_trips(grid: &'a Grid, wanted: &Wanted) -> Result<Self> {
        let rows = || grid.rows(0).take(TOP_ROWS).filter(|row| row.len() >= 2 && !row.is_comment());
        let Some(first) = rows().next() else {
            bail!(Cause::Malformed => "found no rows with an origin and a destination");
        };
        let comes_again =
            |text: &str| rows().skip(1).any(|row| row.cells().take(WIDEST_HEADER).any(|cell| cell.text == text));
        let is_data = first
            .cells()
            .take(WIDEST_HEADER)
            .any(|cell| is_number(cell) || wanted.has(cell.text) || comes_again(cell.text));
        Ok(if is_data { Self::absent(first) } else { Self::at(grid, first) })
    }

    pub fn at(grid: &'a Grid, row: Row<'a>) -> Self {
        let shift = usize::from(starts_with_lone_mark(grid, row));
        let mut headings: BTreeMap<_, _> =
            row.cells().skip(shift).map(|cell| (cell.column - shift, cell.text)).collect();
        if let Some(first) = headings.values_mut().next().filter(|first| !without_comment_mark(first).is_empty()) {
            *first = without_comment_mark(first);
        }
        Self { row: Some(row), start: row.index + 1, headings }
    }

    pub fn absent(first: Row<'a>) -> Self {
        Self { row: None, start: first.index, headings: first.cells().map(|cell| (cell.column, "")).collect() }
    }

    pub fn heading(&self, column: usize) -> &'a str {
        self.headings.get(&column).copied().unwrap_or_default()
    }

    pub fn last_column(&self) -> usize {
        self.headings.keys().next_back().copied().unwrap_or(0)
    }

    /// A number beyond the last column is the rest of one that a separator split. In a workbook, one that stands
    /// apart belongs to another table.
    pub fn check_width(&self, row: Row) -> Result<()> {
        let last = self.last_column();
        let beyond = row.cells().rev().take_while(|cell| cell.column > last);
        match beyond.filter(|&cell| is_number(cell) && (row.fields().is_some() || cell.column == last + 1)).last() {
            Some(cell) => Err(cell.error(
                Cause::Malformed,
                ", beyond the table's last column; a number with a separator in it needs quotes",
            )),
            None => Ok(()),
        }
    }

    /// The column with this heading, or else with this number from 1. The name comes from `setting`.
    pub fn column(&self, name: &str, setting: &'static str) -> Result<usize> {
        let wanted = [key(name), key(without_comment_mark(name))];
        let by_heading =
            self.headings.iter().find(|(_, heading)| !heading.is_empty() && wanted.contains(&key(heading)));
        let by_number = name.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        if let Some(column) = by_heading.map(|(&column, _)| column).or(by_number.filter(|&at| at <= self.last_column()))
        {
            return Ok(column);
        }
        let known = || self.headings.values().copied().filter(|heading| !heading.is_empty());
        let advice = match self.row {
            Some(_) => suggestion(name, known()),
            None => format!("; the table has no header, so give a number from 1 to {}", self.last_column() + 1),
        };
        bail!(Cause::unknown(name, known()) => "{}: there is no column {}{advice}", Setting(setting), quoted(name))
    }

    /// A column as a sentence names it.
    pub fn shown(&self, column: usize) -> String {
        match self.heading(column) {
            "" => format!("column {}", column + 1),
            heading => quoted(heading),
        }
    }

    /// A column as it can be typed in a command without quotes.
    pub fn typed(&self, column: usize) -> String {
        let heading = self.heading(column);
        let is_plain = heading.chars().all(|c| c.is_alphanumeric() || c == '_');
        let is_own = is_plain && self.column(heading, "").is_ok_and(|found| found == column);
        if is_own { heading.to_owned() } else { (column + 1).to_string() }
    }
}

fn first_with_numbers(grid: &Grid) -> Option<Row<'_>> {
    let has_numbers = |row: &Row| row.len() >= 3 && row.cells().any(is_amount);
    let rows = || grid.rows(0).take(TOP_ROWS).filter(has_numbers);
    // Every row starts like a comment where the first column holds labels such as #12.
    rows().find(|row| !row.is_comment()).or_else(|| rows().next().filter(|_| grid.row(grid.len() - 1).is_comment()))
}

/// The row that holds all the headings that the user named.
pub(in crate::input::table) fn row_with_given_names<'a>(grid: &'a Grid, options: &TableOptions) -> Option<Row<'a>> {
    let names = options.columns.iter().chain(options.filters.iter().map(|filter| &filter.column));
    let keys: Vec<String> = names.filter(|name| !is_digits(name)).map(|name| key(without_comment_mark(name))).collect();
    let holds = |row: Row, name: &String| row.cells().any(|cell| key(without_comment_mark(cell.text)) == *name);
    let fits = |row: &Row| row.len() >= 2 && !is_prose(grid, *row) && keys.iter().all(|name| holds(*row, name));
    grid.rows(0).take(TOP_ROWS).find(fits).filter(|_| !keys.is_empty())
}

fn row_naming_ends(grid: &Grid, least_cells: usize) -> Option<Row<'_>> {
    let first = first_with_numbers(grid);
    let names = |row: Row, wanted| row.cells().any(|cell| end(cell.text) == Some(wanted));
    let is_header = |row: &Row| {
        (least_cells..=WIDEST_HEADER).contains(&row.len())
            && first.is_none_or(|first| first.len() <= row.len() + 1)
            && !row.cells().any(is_number)
            && !is_prose(grid, *row)
            && names(*row, End::Origin)
            && names(*row, End::Destination)
    };
    let mut above = (0..first.map_or(TOP_ROWS, |first| first.index).min(grid.len() - 1)).map(|index| grid.row(index));
    if first.is_some() { above.rfind(is_header) } else { above.find(is_header) }
}

/// The fields of the first row below that is no comment.
fn fields_below(grid: &Grid, row: Row) -> Option<usize> {
    grid.rows(row.index + 1).take(TOP_ROWS).find(|row| !row.is_comment())?.fields()
}

/// Whether a header is one field too long because its comment mark stands apart, as in `# from to trips`.
fn starts_with_lone_mark(grid: &Grid, row: Row) -> bool {
    let is_one_too_long = fields_below(grid, row).is_some_and(|below| row.fields() == Some(below + 1));
    without_comment_mark(row.first().text).is_empty() && row.first().column == 0 && is_one_too_long
}

/// Between spaces, each word of a comment is a cell. It is a header only if it has one for each column.
fn is_prose(grid: &Grid, row: Row) -> bool {
    let words = row.len() - usize::from(without_comment_mark(row.first().text).is_empty());
    grid.is_spaced && row.is_comment() && fields_below(grid, row) != Some(words)
}
