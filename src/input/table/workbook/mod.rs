//! One sheet of an xlsx, xlsb, xls or ods workbook.
//!
//! Each format's reader streams a sheet's cells into a `Sheet`. The usual crate for this, calamine, holds whole xls
//! and ods workbooks as dense ranges, and every shared string and style without a limit, so a file of a few kilobytes
//! can take gigabytes. It also does not show hidden rows. The tests hold these readers to it.

mod choose;
mod damage;
mod ods;
mod package;
mod sheet;
#[cfg(test)]
mod tests;
mod values;
mod xls;
mod xlsb;
mod xlsx;

pub(super) use choose::read_sheet;
