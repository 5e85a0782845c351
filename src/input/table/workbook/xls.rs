//! Workbooks of Excel 5 to 2003 (MS-XLS): a stream of records inside a compound file.

use std::collections::HashSet;
use std::io::{Cursor, Read};

use encoding_rs::{Encoding, WINDOWS_1252};

use super::damage::{add_item, damaged};
use super::sheet::{Sheet, Tab, Workbook};
use super::values::{Fields, Formats, SharedStrings, Value};
use crate::input::decode::encoding_named;
use crate::support::error::Result;

const FORMULA: usize = 0x06;
const END: usize = 0x0a;
const DATE_SYSTEM: usize = 0x22;
const PASSWORD: usize = 0x2f;
const CONTINUE: usize = 0x3c;
const CODE_PAGE: usize = 0x42;
const SHEET: usize = 0x85;
const SHORT_NUMBERS: usize = 0xbd;
const RICH_TEXT: usize = 0xd6;
const CELL_FORMAT: usize = 0xe0;
const MERGED_CELLS: usize = 0xe5;
const SHARED_STRINGS: usize = 0xfc;
const SHARED_TEXT: usize = 0xfd;
const NUMBER: usize = 0x203;
const TEXT: usize = 0x204;
const TRUTH_OR_ERROR: usize = 0x205;
const FORMULA_TEXT: usize = 0x207;
const ROW: usize = 0x208;
const SHORT_NUMBER: usize = 0x27e;
const NUMBER_FORMAT: usize = 0x41e;
const BEGIN: usize = 0x809;

struct Xls {
    stream: Vec<u8>,
    book: Book,
    /// How much of the stream has been read as sheets. Sheets that overlap are damaged.
    read: usize,
}

/// What holds for all the sheets.
#[derive(Default)]
struct Book {
    strings: SharedStrings,
    formats: Formats,
    /// Before Excel 97, text is in this code page and not in Unicode.
    legacy_encoding: Option<&'static Encoding>,
}

#[derive(Clone, Copy)]
struct Record<'a> {
    kind: usize,
    data: &'a [u8],
    /// The stream after it.
    rest: &'a [u8],
}

fn records(stream: &[u8]) -> impl Iterator<Item = Record<'_>> {
    fn first(stream: &[u8]) -> Option<Record<'_>> {
        let (&[kind_low, kind_high, low, high], rest) = stream.split_first_chunk()?;
        let (data, rest) = rest.split_at_checked(u16::from_le_bytes([low, high]).into())?;
        Some(Record { kind: u16::from_le_bytes([kind_low, kind_high]).into(), data, rest })
    }
    std::iter::successors(first(stream), |record| first(record.rest))
}

pub(super) fn open(bytes: Vec<u8>) -> Result<(Box<dyn Workbook>, Vec<Tab>)> {
    let stream = crate::support::guard::catch(|| workbook_stream(bytes)).map_err(damaged)?.map_err(damaged)?;
    let (mut book, mut tabs) = (Book::default(), Vec::new());
    for record in records(&stream).take_while(|record| record.kind != END) {
        let mut fields = Fields(record.data);
        match record.kind {
            BEGIN => book.legacy_encoding = (fields.int(2)? == 0x500).then_some(WINDOWS_1252),
            PASSWORD => return Err(damaged("it is encrypted")),
            CODE_PAGE if book.legacy_encoding.is_some() => {
                book.legacy_encoding = encoding_named(&fields.int(2)?.to_string()).or(book.legacy_encoding);
            }
            DATE_SYSTEM => book.formats.counts_from_1904 = fields.int(2)? == 1,
            CELL_FORMAT => book.formats.add_cell_format((fields.int(4)? >> 16) as u16),
            NUMBER_FORMAT => {
                let length_bytes = if book.legacy_encoding.is_some() { 1 } else { 2 };
                let code = book.text(record, 2, length_bytes).unwrap_or_default();
                book.formats.define(fields.int(2)? as u16, &code);
            }
            SHEET => {
                let (at, is_visible, is_worksheet) = (fields.int(4)?, fields.int(1)? & 3 == 0, fields.int(1)? == 0);
                if is_worksheet {
                    add_item(&mut tabs, Tab { name: book.text(record, 6, 1)?.replace('\0', ""), is_visible, at })?;
                }
            }
            SHARED_STRINGS => {
                let mut texts = Texts::new(record, 8)?;
                while texts.has_more() {
                    book.strings.push(&texts.unicode(2)?)?;
                }
            }
            _ => {}
        }
    }
    Ok((Box::new(Xls { stream, book, read: 0 }), tabs))
}

fn workbook_stream(bytes: Vec<u8>) -> std::io::Result<Vec<u8>> {
    let length = bytes.len();
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes))?;
    let name = ["/Workbook", "/Book"].into_iter().find(|name| file.is_stream(name)).unwrap_or("/Workbook");
    let mut stream = Vec::with_capacity(length);
    file.open_stream(name)?.take(length as u64).read_to_end(&mut stream)?;
    Ok(stream)
}

impl Workbook for Xls {
    fn read(&mut self, tab: &Tab) -> Result<Sheet> {
        let stream = self.stream.get(tab.at..).ok_or_else(|| damaged("a sheet is missing"))?;
        let mut sheet = Sheet::new(self.stream.len() + self.book.strings.bytes());
        let Index { mut cells, hidden_rows, has_results, length } = Index::new(stream, &mut sheet)?;
        self.read += length;
        if self.read > self.stream.len() {
            return Err(damaged("its sheets overlap"));
        }
        // Cells may come in any order, and the last record for a cell holds.
        cells.sort_unstable();
        let mut previous_row = None;
        for same_cell in cells.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let (row, _, offset) = same_cell[same_cell.len() - 1];
            if previous_row.replace(row) != Some(row) && hidden_rows.contains(&row) {
                sheet.hide(row.into());
            }
            if let Some(record) = records(&stream[offset as usize..]).next() {
                self.book.put(record, has_results, &mut sheet)?;
            }
        }
        Ok(sheet)
    }
}

/// Where a sheet's cells are.
#[derive(Default)]
struct Index {
    /// The row, the column and the offset of each record of cells.
    cells: Vec<(u16, u16, u32)>,
    hidden_rows: HashSet<u16>,
    /// Whether any formula holds a result other than 0 or an empty text, which shows that they were calculated.
    has_results: bool,
    length: usize,
}

impl Index {
    fn new(stream: &[u8], sheet: &mut Sheet) -> Result<Self> {
        let (mut index, mut depth) = (Self::default(), 0);
        for record in records(stream) {
            let offset = std::mem::replace(&mut index.length, stream.len() - record.rest.len());
            let mut fields = Fields(record.data);
            match record.kind {
                BEGIN => depth += 1,
                END if depth <= 1 => return Ok(index),
                END => depth -= 1,
                // A chart inside the sheet has cells of its own.
                _ if depth > 1 => {}
                ROW if record.data.get(12).is_some_and(|flags| flags & 0x20 != 0) => {
                    index.hidden_rows.insert(fields.int(2)? as u16);
                }
                MERGED_CELLS => {
                    for _ in 0..fields.int(2)? {
                        let (first_row, last_row) = (fields.int(2)?, fields.int(2)?);
                        sheet.merge(fields.int(4)? & 0xffff, first_row, last_row)?;
                    }
                }
                FORMULA | NUMBER | SHORT_NUMBER | SHORT_NUMBERS | TEXT | RICH_TEXT | SHARED_TEXT | TRUTH_OR_ERROR => {
                    index.cells.push((fields.int(2)? as u16, fields.int(2)? as u16, offset as u32));
                    if record.kind == FORMULA {
                        index.has_results |=
                            !matches!(fields.take(10)?[2..], [3, .., 0xff, 0xff] | [0, 0, 0, 0, 0, 0, 0, 0]);
                    }
                }
                _ => {}
            }
        }
        Err(damaged("a sheet is cut short"))
    }
}

impl Book {
    fn put(&self, record: Record, has_results: bool, sheet: &mut Sheet) -> Result<()> {
        let mut fields = Fields(record.data);
        let (row, column) = (fields.int(2)?, fields.int(2)?);
        if record.kind == SHORT_NUMBERS {
            for column in column..column + fields.0.len() / 6 {
                let format = fields.int(2)?;
                sheet.put(row, column, &self.formats.number(fields.short_number()?, format))?;
            }
            return Ok(());
        }
        let format = fields.int(2)?;
        let value = match record.kind {
            NUMBER => self.formats.number(fields.float()?, format),
            SHORT_NUMBER => self.formats.number(fields.short_number()?, format),
            SHARED_TEXT => self.strings.get(fields.int(4)?)?,
            TEXT | RICH_TEXT => Value::Text(&self.text(record, 6, 2)?),
            TRUTH_OR_ERROR => match (fields.int(1)?, fields.int(1)?) {
                (truth, 0) => Value::truth(truth != 0),
                (code, _) => Value::error(code as u8),
            },
            _ => match *fields.take(8)? {
                [0, .., 0xff, 0xff] => Value::Text(&self.formula_text(record)?),
                [1, _, truth, .., 0xff, 0xff] => Value::truth(truth != 0),
                [2, _, code, .., 0xff, 0xff] => Value::error(code),
                // Writers that calculate nothing store an empty text, which a formula with "" in it may really give.
                [.., 0xff, 0xff] if has_results || fields.0.windows(2).skip(8).any(|token| token == [0x17, 0]) => {
                    Value::Text("")
                }
                [.., 0xff, 0xff] => Value::Uncalculated,
                _ => {
                    let asks_to_calculate = fields.int(2)? & 3 != 0;
                    if asks_to_calculate && !has_results {
                        sheet.doubt(row, column);
                    }
                    self.formats.number(Fields(&record.data[6..]).float()?, format)
                }
            },
        };
        sheet.put(row, column, &value)
    }

    /// A formula's text is in the next record, or in the one after that of a shared formula.
    fn formula_text(&self, formula: Record) -> Result<String> {
        let text = records(formula.rest).take(2).find(|record| record.kind == FORMULA_TEXT);
        text.map_or(Ok(String::new()), |record| self.text(record, 0, 2))
    }

    /// The text that starts at `offset` with its length in `length_bytes`.
    fn text(&self, record: Record, offset: usize, length_bytes: usize) -> Result<String> {
        let mut texts = Texts::new(record, offset)?;
        let Some(encoding) = self.legacy_encoding else { return texts.unicode(length_bytes) };
        let length = texts.fields.int(length_bytes)?;
        Ok(encoding.decode_without_bom_handling(texts.fields.take(length)?).0.into_owned())
    }
}

/// Reads texts from a record and those that continue it.
struct Texts<'a> {
    fields: Fields<'a>,
    rest: &'a [u8],
}

impl<'a> Texts<'a> {
    fn new(record: Record<'a>, offset: usize) -> Result<Self> {
        let mut fields = Fields(record.data);
        fields.take(offset)?;
        Ok(Self { fields, rest: record.rest })
    }

    /// Moves on to the next record if this one is used up.
    fn has_more(&mut self) -> bool {
        while self.fields.0.is_empty() {
            let Some(next) = records(self.rest).next().filter(|next| next.kind == CONTINUE) else { return false };
            (self.fields, self.rest) = (Fields(next.data), next.rest);
        }
        true
    }

    fn unicode(&mut self, length_bytes: usize) -> Result<String> {
        let length = self.fields.int(length_bytes)?;
        if length == 0 && self.fields.0.is_empty() {
            return Ok(String::new());
        }
        let mut flags = self.fields.int(1)?;
        let styles = if flags & 8 != 0 { 4 * self.fields.int(2)? } else { 0 };
        let reading = if flags & 4 != 0 { self.fields.int(4)? } else { 0 };
        let mut units = Vec::with_capacity(length);
        while units.len() < length {
            // Each record says anew whether its characters take one byte or two.
            if self.fields.0.is_empty() && self.has_more() {
                flags = self.fields.int(1)?;
                continue;
            }
            units.push(self.fields.int(1 + (flags & 1))? as u16);
        }
        let mut to_skip = styles.saturating_add(reading);
        while to_skip > 0 && self.has_more() {
            to_skip -= self.fields.take(to_skip.min(self.fields.0.len()))?.len();
        }
        Ok(String::from_utf16_lossy(&units))
    }
}
