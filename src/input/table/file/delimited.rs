//! Text tables: commas, semicolons, tabs, bars or spaces between the cells.
//!
//! The `csv` crate holds a whole record at a time, and knows no padding before a quote, so fields are split here.

use crate::input::table::grid::{Grid, GridBuilder};
use crate::input::table::labels::{is_comment, is_error_value};
use crate::input::table::limits::LONGEST_CELL;
use crate::support::error::{Cause, Error, Result};

/// The separator is detected from this many lines, within this many bytes.
const SAMPLE_LINES: usize = 300;
const SAMPLE_BYTES: usize = 1 << 20;

/// `least_fields` is how many fields a row of the table must have, which tells the separator.
pub(in crate::input::table) fn split_into_cells(text: String, least_fields: usize) -> Result<Grid> {
    let declared = declared_separator(&text);
    let separator = declared.unwrap_or_else(|| detect_separator(&text, least_fields));
    let mut scanner = Scanner { separator, at: 0, line: 1, field: Vec::new() };
    if declared.is_some() {
        (scanner.at, scanner.line) = (text.find('\n').map_or(text.len(), |end| end + 1), 2);
    }
    let mut builder = GridBuilder::over(text);
    while scanner.at < builder.source().len() {
        let (row, mut column, mut is_last) = (scanner.line, 0, false);
        while !is_last {
            is_last = scanner.read_field(builder.source())?;
            if !scanner.field.is_empty() {
                builder.push(row, column, without_text_marks(&String::from_utf8_lossy(&scanner.field)), false)?;
            }
            column += 1;
        }
        builder.end_row(row, column);
    }
    let mut grid = builder.finish();
    (grid.point_is_usual, grid.is_spaced) = (separator == b',', separator == b' ');
    Ok(grid)
}

/// `="007"` and `'007` are how spreadsheets are made to keep text as text.
fn without_text_marks(field: &str) -> &str {
    let formula = field.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    let apostrophe = field.strip_prefix('\'').filter(|rest| rest.starts_with(|c: char| !c.is_alphabetic()));
    formula.or(apostrophe).unwrap_or(field)
}

struct Scanner {
    separator: u8,
    /// The next byte to read, and its line.
    at: usize,
    line: usize,
    /// The field last read, without its quotes.
    field: Vec<u8>,
}

impl Scanner {
    /// Reads a field and what ends it. Returns whether it is the last of its row.
    fn read_field(&mut self, text: &[u8]) -> Result<bool> {
        self.field.clear();
        self.skip_padding(text);
        if text.get(self.at) == Some(&b'"') {
            self.read_quoted(text)?;
        }
        let rest = &text[self.at..];
        let length = rest.iter().position(|&byte| byte == self.separator || byte == b'\n').unwrap_or(rest.len());
        self.keep(rest[..length].trim_ascii_end());
        self.at += length;
        if self.separator == b' ' {
            self.skip_padding(text);
        }
        let is_last = matches!(text.get(self.at), None | Some(b'\n'));
        if is_last || self.separator != b' ' {
            self.at += 1;
        }
        self.line += usize::from(is_last);
        Ok(is_last)
    }

    fn skip_padding(&mut self, text: &[u8]) {
        while text.get(self.at).is_some_and(|&byte| byte == b' ' || (byte == b'\t' && self.separator != b'\t')) {
            self.at += 1;
        }
    }

    fn read_quoted(&mut self, text: &[u8]) -> Result<()> {
        let (first_line, mut separators) = (self.line, 0);
        loop {
            self.at += 1;
            match text[self.at..] {
                [b'"', b'"', ..] => self.at += 1,
                [b'"', ..] => {
                    self.at += 1;
                    return Ok(());
                }
                // A heading may run over a few lines, but not a cell that has swallowed whole rows.
                [b'\n', ..] if self.line == first_line || separators <= 1 => {
                    (self.line, separators) = (self.line + 1, 0)
                }
                [] | [b'\n', ..] => {
                    let message = format!("row {first_line} opens a quotation mark that is never closed");
                    return Err(Error::new(Cause::Malformed, message).at(first_line, None));
                }
                [byte, ..] => separators += usize::from(byte == self.separator),
            }
            self.keep(&text[self.at..=self.at]);
        }
    }

    /// Keeps enough of a field for the grid to see that it is too long.
    fn keep(&mut self, bytes: &[u8]) {
        let room = 2 * LONGEST_CELL - self.field.len();
        let kept = &bytes[..bytes.len().min(room)];
        self.field.extend_from_slice(kept);
    }
}

/// A first line such as `sep=;` is Excel's own way of naming the separator.
fn declared_separator(text: &str) -> Option<u8> {
    match text.lines().next()?.trim_matches('"').strip_prefix("sep=")?.as_bytes() {
        &[separator] => Some(separator),
        _ => None,
    }
}

/// Commas also stand inside numbers and names, so any other separator that splits most lines goes first.
fn detect_separator(text: &str, least_fields: usize) -> u8 {
    const SEPARATORS: [u8; 4] = *b"\t;|,";
    let all_lines = text[..text.floor_char_boundary(SAMPLE_BYTES)].lines();
    let mut lines: Vec<&str> = all_lines.clone().filter(|line| !is_comment_line(line)).take(SAMPLE_LINES).collect();
    if lines.iter().all(|line| line.trim().is_empty()) {
        lines = all_lines.take(SAMPLE_LINES).collect();
    }
    let sample = lines.join("\n");
    let split = SEPARATORS.map(|separator| lines_split(&sample, separator, least_fields));
    let most = split.into_iter().max().unwrap_or(0);
    if let Some((separator, _)) = SEPARATORS.into_iter().zip(split).find(|&(_, lines)| lines > 0 && 2 * lines >= most) {
        return separator;
    }
    let words = |line: &str| line.split(' ').filter(|word| !word.is_empty()).count();
    let is_spaced = lines.iter().filter(|line| words(line) >= least_fields).count() >= 2;
    SEPARATORS.into_iter().find(|separator| !is_spaced && sample.as_bytes().contains(separator)).unwrap_or(b' ')
}

fn is_comment_line(line: &str) -> bool {
    let first = line.trim_start().split([' ', '\t', ';', '|', ',']).next().unwrap_or_default();
    is_comment(first) && !is_error_value(first)
}

/// How many lines a separator splits into enough fields.
fn lines_split(sample: &str, separator: u8, least_fields: usize) -> usize {
    // A tab after a comma is padding.
    let is_padding = |record: &csv::ByteRecord| separator == b'\t' && matches!(record[0].last(), Some(b',' | b';'));
    let mut reader = csv::ReaderBuilder::new();
    let reader = reader.has_headers(false).flexible(true).delimiter(separator).from_reader(sample.as_bytes());
    reader.into_byte_records().flatten().filter(|record| record.len() >= least_fields && !is_padding(record)).count()
}
