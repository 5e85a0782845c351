//! A workbook's values: shared strings, dates, and the binary formats' numbers.

use std::collections::HashMap;

use super::damage::{MOST_ITEMS, damaged};
use crate::input::table::limits::{LONGEST_CELL, over_limit};
use crate::support::error::Result;

/// A million rows with several different names each take less than this.
const MOST_SHARED_BYTES: usize = 200 << 20;

#[derive(Clone, Copy)]
pub(super) enum Value<'a> {
    Text(&'a str),
    Number(f64),
    /// Days since 30 December 1899.
    Date(f64),
    /// A formula with no stored result.
    Uncalculated,
}

impl Value<'_> {
    pub fn truth(is_true: bool) -> Self {
        Self::Text(if is_true { "true" } else { "false" })
    }

    /// An error value by its code in the binary formats.
    pub fn error(code: u8) -> Self {
        Self::Text(match code {
            0x00 => "#NULL!",
            0x07 => "#DIV/0!",
            0x0f => "#VALUE!",
            0x17 => "#REF!",
            0x1d => "#NAME?",
            0x24 => "#NUM!",
            _ => "#N/A",
        })
    }
}

/// Appends as much as lets the grid see that a cell is too long.
pub(super) fn append(text: &mut String, more: &str) {
    text.push_str(&more[..more.floor_char_boundary((2 * LONGEST_CELL).saturating_sub(text.len()))]);
}

/// The texts that cells refer to by number, packed into one string.
#[derive(Default)]
pub(super) struct SharedStrings {
    text: String,
    ends: Vec<u32>,
}

impl SharedStrings {
    pub fn push(&mut self, text: &str) -> Result<()> {
        if self.bytes() > MOST_SHARED_BYTES {
            return Err(over_limit(MOST_SHARED_BYTES >> 20, "MB of different texts"));
        }
        self.text.push_str(&text[..text.floor_char_boundary(2 * LONGEST_CELL)]);
        self.ends.push(self.text.len() as u32);
        Ok(())
    }

    pub fn get(&self, index: usize) -> Result<Value<'_>> {
        let end = *self.ends.get(index).ok_or_else(|| damaged("a cell refers to a text that is missing"))?;
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        Ok(Value::Text(&self.text[start as usize..end as usize]))
    }

    pub fn bytes(&self) -> usize {
        self.text.len() + size_of_val(&self.ends[..])
    }
}

/// Which cell formats show a number as a date or a time.
#[derive(Default)]
pub(super) struct Formats {
    is_date: HashMap<u16, bool>,
    /// The number format of each cell format.
    pub of_cells: Vec<u16>,
    pub counts_from_1904: bool,
}

impl Formats {
    pub fn define(&mut self, id: u16, code: &str) {
        self.is_date.insert(id, shows_date(code));
    }

    pub fn add_cell_format(&mut self, id: u16) {
        if self.of_cells.len() < 10 * MOST_ITEMS {
            self.of_cells.push(id);
        }
    }

    pub fn number(&self, number: f64, cell_format: usize) -> Value<'static> {
        const DAYS_TO_1904: f64 = 1462.0;
        let is_built_in_date = |id: &u16| matches!(id, 14..=22 | 45..=47);
        let is_date = |id: &u16| self.is_date.get(id).copied().unwrap_or_else(|| is_built_in_date(id));
        match self.of_cells.get(cell_format).is_some_and(is_date) {
            true if self.counts_from_1904 && number >= 1.0 => Value::Date(number + DAYS_TO_1904),
            true => Value::Date(number),
            false => Value::Number(number),
        }
    }
}

/// Whether a number format has a letter for a part of a date, outside its quotes, escapes and brackets.
fn shows_date(code: &str) -> bool {
    let mut chars = code.chars().map(|c| c.to_ascii_lowercase());
    while let Some(c) = chars.next() {
        match c {
            '"' => drop(chars.find(|&c| c == '"')),
            '[' => drop(chars.find(|&c| c == ']')),
            '\\' | '_' | '*' => drop(chars.next()),
            ';' => return false,
            'd' | 'm' | 'y' | 'h' | 's' => return !code.eq_ignore_ascii_case("standard"),
            _ => {}
        }
    }
    false
}

/// `2031-05-06`, `08:30` or both, so that a filter can name it.
pub(super) fn date_text(days: f64) -> String {
    const JULIAN_DAY_ZERO: i64 = 2_415_019;
    const SECONDS_A_DAY: i64 = 86_400;
    let seconds = (days * SECONDS_A_DAY as f64).round() as i64;
    let (day, time) = (seconds.div_euclid(SECONDS_A_DAY), seconds.rem_euclid(SECONDS_A_DAY));
    let mut clock = format!("{:02}:{:02}", time / 3600, time / 60 % 60);
    if time % 60 != 0 {
        clock += &format!(":{:02}", time % 60);
    }
    match i32::try_from(day + JULIAN_DAY_ZERO).ok().and_then(|day| time::Date::from_julian_day(day).ok()) {
        Some(_) if day == 0 => clock,
        Some(date) if time == 0 => date.to_string(),
        Some(date) => format!("{date} {clock}"),
        None => format!("the date {days}"),
    }
}

/// Reads the little-endian fields of a binary record.
pub(super) struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    pub fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        self.0.split_off(..length).ok_or_else(|| damaged("a record is cut short"))
    }

    /// An unsigned number of this many bytes.
    pub fn int(&mut self, bytes: usize) -> Result<usize> {
        Ok(self.take(bytes)?.iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte)))
    }

    pub fn float(&mut self) -> Result<f64> {
        Ok(f64::from_le_bytes(self.take(8)?.try_into().expect("eight bytes were taken")))
    }

    /// An "RK" number: 30 bits of a float or an integer, with a flag for which, and one for hundredths.
    pub fn short_number(&mut self) -> Result<f64> {
        let bits = self.int(4)? as u32;
        let number =
            if bits & 2 != 0 { f64::from(bits as i32 >> 2) } else { f64::from_bits(u64::from(bits & !3) << 32) };
        Ok(if bits & 1 != 0 { number / 100.0 } else { number })
    }
}
