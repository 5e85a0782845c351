//! The cells of a sheet or a text table. Empty cells and rows take no room.

use std::ops::Range;

use crate::input::names::is_blank;
use crate::support::error::{Result, bail};

const MOST_ROWS: usize = 5_000_000;
const MOST_CELLS: usize = 25_000_000;
const MOST_TEXT: usize = 1 << 30;

#[derive(Default)]
pub(super) struct Grid {
    text: String,
    cells: Vec<Stored>,
    rows: Vec<StoredRow>,
    /// Whether the format makes a decimal point the rule, as commas between the cells do.
    pub point_is_usual: bool,
    /// The file's column that [`Grid::move_to_front`] made the first.
    moved: usize,
}

struct Stored {
    column: u32,
    text: Range<u32>,
    is_typed: bool,
}

struct StoredRow {
    number: u32,
    fields: Option<u32>,
    cells: Range<u32>,
}

#[derive(Clone, Copy)]
pub(super) struct Cell<'a> {
    grid: &'a Grid,
    /// The row as an editor shows it, from 1, and the column from 0.
    pub row: usize,
    pub column: usize,
    pub text: &'a str,
    /// A workbook stored it as a number, so `text` is in Rust's notation whatever the locale.
    pub is_typed: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    grid: &'a Grid,
    cells: &'a [Stored],
    pub number: usize,
    /// In a text table, its fields, empty ones included.
    pub fields: Option<usize>,
}

impl Grid {
    /// Adds a cell. Cells come in reading order.
    pub fn push(&mut self, row: usize, column: usize, text: &str, is_typed: bool) -> Result<()> {
        let text = text.trim_matches(is_blank);
        if text.is_empty() {
            return Ok(());
        }
        if self.rows.len() > MOST_ROWS || self.cells.len() >= MOST_CELLS || self.text.len() + text.len() > MOST_TEXT {
            bail!("the table is over the limit of {MOST_ROWS} rows or {MOST_CELLS} cells");
        }
        let (cell, start) = (self.cells.len() as u32, self.text.len() as u32);
        let last =
            self.rows.last().zip(self.cells.last()).map(|(row, cell)| (row.number as usize, cell.column as usize));
        if last >= Some((row, column)) {
            bail!("the sheet is damaged: the cells of row {row} are out of order");
        }
        match self.rows.last_mut() {
            Some(last) if last.number as usize == row => last.cells.end += 1,
            _ => self.rows.push(StoredRow { number: row as u32, fields: None, cells: cell..cell + 1 }),
        }
        self.text.push_str(text);
        self.cells.push(Stored { column: column as u32, text: start..self.text.len() as u32, is_typed });
        Ok(())
    }

    /// Notes how many fields a line of text had.
    pub fn end_line(&mut self, row: usize, fields: usize) {
        if let Some(last) = self.rows.last_mut().filter(|last| last.number as usize == row) {
            last.fields = Some(fields as u32);
        }
    }

    /// Makes a column the first. Messages still name the file's own columns.
    pub fn move_to_front(&mut self, column: usize) {
        self.moved = column;
        let column = column as u32;
        for cell in &mut self.cells {
            cell.column = if cell.column == column { 0 } else { cell.column + u32::from(cell.column < column) };
        }
        for row in &self.rows {
            self.cells[row.cells.start as usize..row.cells.end as usize].sort_by_key(|cell| cell.column);
        }
    }

    /// `row 3, column 4 (D3)`.
    pub fn place(&self, row: usize, column: usize) -> String {
        let column = if column == 0 { self.moved } else { column - usize::from(column <= self.moved) };
        let letters = std::iter::successors(Some(column), |&rest| (rest / 26).checked_sub(1));
        let letters: Vec<char> = letters.map(|rest| char::from(b'A' + (rest % 26) as u8)).collect();
        format!("row {row}, column {} ({}{row})", column + 1, letters.iter().rev().collect::<String>())
    }

    /// The number of rows that are not empty.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn row(&self, index: usize) -> Row<'_> {
        let row = &self.rows[index];
        let cells = &self.cells[row.cells.start as usize..row.cells.end as usize];
        Row { grid: self, cells, number: row.number as usize, fields: row.fields.map(|fields| fields as usize) }
    }

    pub fn rows(&self, from: usize) -> impl Iterator<Item = Row<'_>> + Clone {
        (from..self.len()).map(|index| self.row(index))
    }
}

impl<'a> Row<'a> {
    pub fn len(self) -> usize {
        self.cells.len()
    }

    pub fn cells(self) -> impl Iterator<Item = Cell<'a>> + Clone {
        self.cells.iter().map(move |stored| self.cell(stored))
    }

    pub fn first(self) -> Cell<'a> {
        self.cell(&self.cells[0])
    }

    pub fn get(self, column: usize) -> Option<Cell<'a>> {
        let found = self.cells.binary_search_by_key(&column, |stored| stored.column as usize).ok()?;
        Some(self.cell(&self.cells[found]))
    }

    pub fn is_comment(self) -> bool {
        self.first().text.starts_with('#')
    }

    fn cell(self, stored: &Stored) -> Cell<'a> {
        let text = &self.grid.text[stored.text.start as usize..stored.text.end as usize];
        Cell { grid: self.grid, row: self.number, column: stored.column as usize, text, is_typed: stored.is_typed }
    }
}

impl Cell<'_> {
    pub fn place(self) -> String {
        self.grid.place(self.row, self.column)
    }
}
