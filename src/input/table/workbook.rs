//! One sheet of an xlsx, xls, xlsb or ods workbook.

use std::io::Cursor;

use calamine::{Data, Reader, SheetType, SheetVisible, Sheets};

use super::grid::Grid;
use crate::input::names::key;
use crate::support::error::{Error, Result, bail};
use crate::support::text::{quoted, some_of, suggestion};

/// By content, since files are often saved under the wrong extension.
pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::Invalid(format!("the workbook cannot be read; it may be damaged or protected by a password ({cause})"))
}

/// The named sheet, or else the first visible one that holds a table, with a remark on which it was.
pub(super) fn read(bytes: &[u8], wanted: Option<&str>) -> Result<(Grid, Vec<String>)> {
    // The reader trusts some of a file's offsets.
    crate::support::guard::catch(|| read_sheet(bytes, wanted))
        .unwrap_or_else(|_| Err(damaged("its records are inconsistent")))
}

fn read_sheet(bytes: &[u8], wanted: Option<&str>) -> Result<(Grid, Vec<String>)> {
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(damaged)?;
    let sheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let (names, visible): (Vec<String>, Vec<bool>) =
        sheets.map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible)).unzip();
    let all = some_of(&names, 12);
    let candidates: Vec<&String> = match wanted {
        Some(wanted) => {
            match names.iter().find(|name| *name == wanted).or(names.iter().find(|name| key(name) == key(wanted))) {
                Some(name) => vec![name],
                None => {
                    let near = suggestion(wanted, names.iter().map(String::as_str));
                    bail!("there is no sheet {}{near}. The sheets are {all}", quoted(wanted))
                }
            }
        }
        None => names.iter().zip(visible).filter(|(_, visible)| *visible).map(|(name, _)| name).collect(),
    };
    for name in candidates {
        let grid = to_grid(&mut workbook, name)?;
        // A cover sheet has no row of three cells.
        if wanted.is_some() || names.len() == 1 || grid.rows(0).any(|row| row.len() >= 3) {
            let others = if wanted.is_none() && names.len() > 1 {
                format!("; --sheet picks among {all}")
            } else {
                String::new()
            };
            return Ok((grid, vec![format!("the sheet is {}{others}", quoted(name))]));
        }
    }
    bail!("no sheet holds a table; --sheet picks among {all}")
}

fn to_grid(workbook: &mut Sheets<Cursor<&[u8]>>, name: &str) -> Result<Grid> {
    let mut grid = Grid::default();
    let mut push = |row: u32, column: u32, value: &Data| {
        let (text, is_typed) = match value {
            Data::Float(_) | Data::Int(_) => (value.to_string(), true),
            Data::DateTime(_) => (format!("the date {value}"), false),
            _ => (value.to_string(), false),
        };
        grid.push(row as usize + 1, column as usize, &text, is_typed)
    };
    if let Sheets::Xlsx(workbook) = workbook {
        // Cell by cell: as one range, a stray cell in the far corner would ask for all the memory there is.
        let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell_with_formula().map_err(damaged)? {
            let value = match (Data::from(cell.value), cell.formula) {
                (Data::Empty, Some(formula)) => Data::String(format!("={formula}, with no saved value")),
                (value, _) => value,
            };
            push(cell.pos.0, cell.pos.1, &value)?;
        }
    } else {
        let range = workbook.worksheet_range(name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            push(top + row as u32, left + column as u32, value)?;
        }
    }
    Ok(grid)
}
