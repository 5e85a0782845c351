//! What keeps a damaged workbook from doing harm.

use crate::input::table::limits::over_limit;
use crate::support::error::{Cause, Error, Result};
use crate::support::text::{clip, printable};

/// More sheets, parts or cell formats than a spreadsheet program allows.
pub(super) const MOST_ITEMS: usize = 100_000;

pub(super) fn damaged(cause: impl std::fmt::Display) -> Error {
    let cause = printable(&clip(&cause.to_string(), 200));
    let message = format!("the workbook cannot be read; it may be damaged or protected by a password ({cause})");
    Error::new(Cause::Malformed, message)
}

/// Adds to a list that a damaged file could make endless.
pub(super) fn add_item<T>(items: &mut Vec<T>, item: T) -> Result<()> {
    if items.len() >= MOST_ITEMS {
        return Err(over_limit(MOST_ITEMS, "sheets, parts or formats"));
    }
    items.push(item);
    Ok(())
}
