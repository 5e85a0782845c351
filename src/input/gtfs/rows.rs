//! One of a feed's CSV files, as a stream of rows.
//!
//! It is read a line at a time. A general CSV reader would let one stray quotation mark swallow the rows after
//! it, and would take the padding that some operators put before a quoted value as part of the value.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read};
use std::ops::Range;

use encoding_rs::WINDOWS_1252;

use crate::input::names::tidy;
use crate::support::error::{Cause, Error, Result, bail};
use crate::support::text::{printable, suggestion};

/// Far longer than any row of a feed. It bounds the memory.
const LONGEST_LINE: usize = 1 << 20;
/// A description may run over a few lines, though the reference forbids it.
const MOST_LINES_IN_A_ROW: usize = 20;

/// The values of one row in the columns that were asked for, trimmed. An absent column is empty.
pub(super) struct Row<'a, const N: usize> {
    /// Its line in the file, from 1.
    pub number: usize,
    pub values: [&'a [u8]; N],
}

/// A value as text. The reference asks for UTF-8, and what is not is mostly Windows-1252.
pub(super) fn text(value: &[u8]) -> Cow<'_, str> {
    std::str::from_utf8(value).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(value).0, Cow::Borrowed)
}

/// A value as a name that any report can show.
pub(super) fn name(value: &[u8]) -> String {
    tidy(&printable(&text(value)))
}

/// A whole number without the `.0` that data tools give it where its column has gaps.
pub(super) fn whole(value: &[u8]) -> &[u8] {
    value.strip_suffix(b".0").unwrap_or(value)
}

pub(super) fn parsed<T: std::str::FromStr>(value: &[u8]) -> Option<T> {
    std::str::from_utf8(whole(value)).ok()?.parse().ok()
}

pub(super) fn unreadable(cause: std::io::Error) -> Error {
    Error::new(Cause::Io(cause.kind()), format!("the file cannot be read: {cause}"))
}

pub(super) struct Rows<R, const N: usize> {
    source: BufReader<R>,
    /// Lines that were read to see whether a quotation closes, and are not part of that row.
    unread: VecDeque<Vec<u8>>,
    may_span_lines: bool,
    number: usize,
    line: Vec<u8>,
    /// The row's values end to end, and where each lies.
    values: Vec<u8>,
    fields: Vec<Range<usize>>,
    columns: [Option<usize>; N],
}

impl<R: Read, const N: usize> Rows<R, N> {
    /// Reads the header. The first `required` of the columns must be in it, unless the file is empty.
    pub fn new(source: R, names: [&str; N], required: usize, may_span_lines: bool) -> Result<Self> {
        let (source, unread) = (BufReader::with_capacity(1 << 16, source), VecDeque::new());
        let (line, values, fields) = (Vec::new(), Vec::new(), Vec::new());
        let mut rows = Self { source, unread, may_span_lines, number: 0, line, values, fields, columns: [None; N] };
        if !rows.advance()? {
            return Ok(rows);
        }
        if rows.line.contains(&0) {
            bail!(Cause::UnsupportedFormat => "the file is not UTF-8, which GTFS asks for; it may be UTF-16");
        }
        let heading = |field: &Range<usize>| name(&rows.values[field.clone()]).to_lowercase();
        let headings: Vec<String> = rows.fields.iter().map(heading).collect();
        rows.columns = names.map(|name| headings.iter().position(|heading| heading == name));
        if let Some(missing) = (0..required).find(|&column| rows.columns[column].is_none()) {
            let near = suggestion(names[missing], headings.iter().map(String::as_str));
            let message =
                format!("row {} should name the column {}, between commas{near}", rows.number, names[missing]);
            return Err(Error::new(Cause::Malformed, message).at(rows.number, None));
        }
        Ok(rows)
    }

    pub fn next(&mut self) -> Result<Option<Row<'_, N>>> {
        if !self.advance()? {
            return Ok(None);
        }
        let field =
            |column: Option<usize>| self.fields.get(column?).map(|field| self.values[field.clone()].trim_ascii());
        Ok(Some(Row { number: self.number, values: self.columns.map(|column| field(column).unwrap_or_default()) }))
    }

    /// Reads and splits the next row that is not blank. Returns whether there is one.
    fn advance(&mut self) -> Result<bool> {
        loop {
            let mut line = std::mem::take(&mut self.line);
            if !self.read_line(&mut line)? {
                return Ok(false);
            }
            self.number += 1;
            if self.number == 1 && line.starts_with("\u{feff}".as_bytes()) {
                line.drain(..3);
            }
            self.line = line;
            if !split(&self.line, &mut self.values, &mut self.fields) && self.may_span_lines {
                self.join_lines()?;
            }
            if self.values.iter().any(|byte| !matches!(byte, b' ' | b'\t' | b',' | 0x1a)) {
                return Ok(true);
            }
        }
    }

    /// Takes in the next lines if the open quotation closes soon, at the end of a value. Otherwise it was a slip,
    /// and ends with its line.
    fn join_lines(&mut self) -> Result<()> {
        let (mut joined, mut taken) = (self.line.clone(), Vec::new());
        let mut next = Vec::new();
        while taken.len() < MOST_LINES_IN_A_ROW && self.read_line(&mut next)? {
            joined.push(b' ');
            joined.extend(&next);
            let quote = next.iter().position(|&byte| byte == b'"');
            let closes = quote.is_some_and(|at| matches!(next.get(at + 1), None | Some(b',')));
            taken.push(std::mem::take(&mut next));
            if closes && split(&joined, &mut self.values, &mut self.fields) {
                self.number += taken.len();
                return Ok(());
            }
            if quote.is_some() {
                break;
            }
        }
        taken.into_iter().rev().for_each(|line| self.unread.push_front(line));
        split(&self.line, &mut self.values, &mut self.fields);
        Ok(())
    }

    /// Reads up to a line end of any kind. Returns whether there was a line.
    fn read_line(&mut self, line: &mut Vec<u8>) -> Result<bool> {
        if let Some(unread) = self.unread.pop_front() {
            *line = unread;
            return Ok(true);
        }
        line.clear();
        loop {
            let buffer = self.source.fill_buf().map_err(unreadable)?;
            if buffer.is_empty() {
                return Ok(!line.is_empty());
            }
            let end = buffer.iter().position(|&byte| matches!(byte, b'\n' | b'\r'));
            line.extend_from_slice(&buffer[..end.unwrap_or(buffer.len())]);
            let (ending, used) = (end.map(|end| buffer[end]), end.map_or(buffer.len(), |end| end + 1));
            self.source.consume(used);
            if line.len() > LONGEST_LINE {
                let message = format!("row {} is over the limit of {LONGEST_LINE} bytes", self.number + 1);
                return Err(Error::new(Cause::OverLimit, message).at(self.number + 1, None));
            }
            if ending == Some(b'\r') && self.source.fill_buf().map_err(unreadable)?.first() == Some(&b'\n') {
                self.source.consume(1);
            }
            if ending.is_some() {
                return Ok(true);
            }
        }
    }
}

/// Splits a line at its commas, undoing quotes. Returns whether every quotation was closed.
fn split(line: &[u8], values: &mut Vec<u8>, fields: &mut Vec<Range<usize>>) -> bool {
    values.clear();
    fields.clear();
    let (mut start, mut is_quoted, mut has_just_closed) = (0, false, false);
    for &byte in line {
        let was_closed = std::mem::take(&mut has_just_closed);
        match byte {
            b',' if !is_quoted => {
                fields.push(start..values.len());
                start = values.len();
            }
            b'"' if is_quoted => (is_quoted, has_just_closed) = (false, true),
            b'"' if was_closed => {
                values.push(byte);
                is_quoted = true;
            }
            b'"' if values[start..].trim_ascii().is_empty() => is_quoted = true,
            _ => values.push(byte),
        }
    }
    fields.push(start..values.len());
    !is_quoted
}
