//! What the readers of all workbook formats share: a sheet being filled, and the list of sheets.

use super::values::Value;
use crate::input::table::grid::{Grid, GridBuilder, cell_name};
use crate::input::table::labels::UNCALCULATED;
use crate::support::error::Result;
use crate::support::message::Setting;
use crate::support::text::count;

pub(super) trait Workbook {
    fn read(&mut self, tab: &Tab) -> Result<Sheet>;
}

/// A sheet as the workbook lists it.
pub(super) struct Tab {
    pub name: String,
    pub is_visible: bool,
    /// Where its cells are, as its format's reader counts.
    pub at: usize,
}

/// Takes cells in reading order. Rows and columns count from 0.
pub(super) struct Sheet {
    builder: GridBuilder,
    /// The row last declared hidden, until a cell of it is met, and how many hidden rows have cells.
    hidden_row: Option<usize>,
    hidden_rows: usize,
    /// The first formula whose 0 may only stand in for a result, and how many there are.
    doubtful: Option<(String, usize)>,
}

impl Sheet {
    /// `held` is the memory that the workbook takes.
    pub fn new(held: usize) -> Self {
        Self { builder: GridBuilder::beside(held), hidden_row: None, hidden_rows: 0, doubtful: None }
    }

    pub fn put(&mut self, row: usize, column: usize, value: &Value) -> Result<()> {
        let (text, is_typed) = match value {
            Value::Text("") => return Ok(()),
            Value::Text(text) => (*text, false),
            Value::Number(number) => (&*number.to_string(), true),
            Value::Date(days) => (&*super::values::date_text(*days), false),
            Value::Uncalculated => (UNCALCULATED, false),
        };
        self.hidden_rows += usize::from(self.hidden_row.take() == Some(row));
        self.builder.push(row.saturating_add(1), column, text, is_typed)
    }

    /// Call it before the row's cells are put.
    pub fn hide(&mut self, row: usize) {
        self.hidden_row = Some(row);
    }

    /// Libraries that write formulas without calculating them store a 0.
    pub fn doubt(&mut self, row: usize, column: usize) {
        self.doubtful.get_or_insert_with(|| (cell_name(row.saturating_add(1), column), 0)).1 += 1;
    }

    pub fn merge(&mut self, column: usize, first_row: usize, last_row: usize) -> Result<()> {
        let number = |row: usize| u32::try_from(row).unwrap_or(u32::MAX).saturating_add(1);
        self.builder.merge(column as u32, number(first_row), number(last_row))
    }

    /// The cells, and remarks on them.
    pub fn finish(self) -> (Grid, Vec<String>) {
        let mut remarks = Vec::new();
        if self.hidden_rows > 0 {
            let rows = count(self.hidden_rows, "hidden row");
            remarks.push(format!("{rows} counted like any other; {} picks rows of a list", Setting("where")));
        }
        if let Some((first, formulas)) = self.doubtful {
            remarks.push(format!(
                "warning: the formula in {first} is stored as 0 and may never have been calculated ({} in all); \
                 open the workbook in a spreadsheet program, recalculate it and save it",
                count(formulas, "such cell")
            ));
        }
        (self.builder.finish(), remarks)
    }
}
