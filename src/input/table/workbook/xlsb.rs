//! Excel's binary workbooks (MS-XLSB). The parts are those of xlsx, with records in place of XML.

use std::io::{BufRead, Read};

use encoding_rs::UTF_16LE;

use super::damage::{add_item, damaged};
use super::package::{LONGEST_NAME, LONGEST_TOKEN, Package, Relation};
use super::sheet::{Sheet, Tab, Workbook};
use super::values::{Fields, Formats, SharedStrings, Value};
use crate::support::error::Result;
use crate::support::text::clip;

const ROW: usize = 0;
/// The records of cells, and the short forms of the first seven, which stand in the next column.
const CELLS: std::ops::RangeInclusive<usize> = 1..=11;
const SHORT_CELLS: std::ops::RangeInclusive<usize> = 12..=18;
const SHARED_STRING: usize = 19;
const NUMBER_FORMAT: usize = 44;
const CELL_FORMAT: usize = 47;
const RICH_TEXT_CELL: usize = 62;
const PROPERTIES: usize = 153;
const SHEET: usize = 156;
const MERGED_CELLS: usize = 176;
const BEGIN_CELL_FORMATS: usize = 617;
const END_CELL_FORMATS: usize = 618;

struct Xlsb {
    package: Package,
    relations: Vec<Relation>,
    strings: SharedStrings,
    formats: Formats,
}

pub(super) fn open(mut package: Package, main_part: &str) -> Result<(Box<dyn Workbook>, Vec<Tab>)> {
    let relations = package.relations(main_part)?;
    let (mut tabs, mut formats, mut strings) = (Vec::new(), Formats::default(), SharedStrings::default());
    each_record(package.open(main_part)?, |kind, mut fields| {
        if kind == PROPERTIES {
            formats.counts_from_1904 = fields.int(1)? & 1 != 0;
        } else if kind == SHEET {
            let (is_visible, _number) = (fields.int(4)? == 0, fields.int(4)?);
            let (id, name) = (text(&mut fields)?, clip(&text(&mut fields)?, LONGEST_NAME));
            if let Some(at) = relations.iter().position(|relation| relation.id == id && relation.kind == "worksheet") {
                add_item(&mut tabs, Tab { name, is_visible, at })?;
            }
        }
        Ok(())
    })?;
    if let Some(part) = package.related(&relations, "styles", "xl/styles.bin") {
        let mut is_in_cell_formats = false;
        each_record(package.open(&part)?, |kind, mut fields| {
            match kind {
                NUMBER_FORMAT => formats.define(fields.int(2)? as u16, &text(&mut fields)?),
                BEGIN_CELL_FORMATS | END_CELL_FORMATS => is_in_cell_formats = kind == BEGIN_CELL_FORMATS,
                CELL_FORMAT if is_in_cell_formats => formats.add_cell_format((fields.int(4)? >> 16) as u16),
                _ => {}
            }
            Ok(())
        })?;
    }
    if let Some(part) = package.related(&relations, "sharedStrings", "xl/sharedstrings.bin") {
        each_record(package.open(&part)?, |kind, mut fields| match kind {
            SHARED_STRING => strings.push(&rich_text(&mut fields)?),
            _ => Ok(()),
        })?;
    }
    Ok((Box::new(Xlsb { package, relations, strings, formats }), tabs))
}

impl Workbook for Xlsb {
    fn read(&mut self, tab: &Tab) -> Result<Sheet> {
        let mut sheet = Sheet::new(self.package.bytes + self.strings.bytes());
        let (mut row, mut next_column) = (0, 0);
        each_record(self.package.open(&self.relations[tab.at].part)?, |kind, mut fields| {
            let (kind, column) = match kind {
                ROW => {
                    (row, next_column) = (fields.int(4)?, 0);
                    if fields.0.get(7).is_some_and(|flags| flags & 0x10 != 0) {
                        sheet.hide(row);
                    }
                    return Ok(());
                }
                MERGED_CELLS => {
                    let (first_row, last_row) = (fields.int(4)?, fields.int(4)?);
                    return sheet.merge(fields.int(4)?, first_row, last_row);
                }
                _ if CELLS.contains(&kind) || kind == RICH_TEXT_CELL => (kind, fields.int(4)?),
                _ if SHORT_CELLS.contains(&kind) => (kind - CELLS.end(), next_column),
                _ => return Ok(()),
            };
            next_column = column.saturating_add(1);
            let format = fields.int(4)? & 0xff_ffff;
            // Where two kinds share an arm, the second is a formula's result.
            let value = match kind {
                2 => self.formats.number(fields.short_number()?, format),
                3 | 11 => Value::error(fields.int(1)? as u8),
                4 | 10 => Value::truth(fields.int(1)? != 0),
                5 | 9 => self.formats.number(fields.float()?, format),
                6 | 8 => Value::Text(&text(&mut fields)?),
                7 => self.strings.get(fields.int(4)?)?,
                RICH_TEXT_CELL => Value::Text(&rich_text(&mut fields)?),
                _ => return Ok(()),
            };
            sheet.put(row, column, &value)
        })?;
        Ok(sheet)
    }
}

fn each_record(mut part: impl BufRead, mut visit: impl FnMut(usize, Fields) -> Result<()>) -> Result<()> {
    let mut record = Vec::new();
    while !part.fill_buf().map_err(damaged)?.is_empty() {
        let (kind, length) = (variable_int(&mut part)?, variable_int(&mut part)?);
        if length as u64 > LONGEST_TOKEN {
            return Err(damaged("a record is too long"));
        }
        record.resize(length, 0);
        part.read_exact(&mut record).map_err(damaged)?;
        visit(kind, Fields(&record))?;
    }
    Ok(())
}

/// Seven bits from each of up to four bytes, whose top bit says that another follows.
fn variable_int(part: &mut impl Read) -> Result<usize> {
    let (mut number, mut byte) = (0, [0]);
    for shift in [0, 7, 14, 21] {
        part.read_exact(&mut byte).map_err(damaged)?;
        number |= usize::from(byte[0] & 0x7f) << shift;
        if byte[0] < 0x80 {
            break;
        }
    }
    Ok(number)
}

fn text(fields: &mut Fields) -> Result<String> {
    const NONE: usize = 0xffff_ffff;
    let length = Some(fields.int(4)?).filter(|&length| length != NONE).unwrap_or(0);
    Ok(UTF_16LE.decode_without_bom_handling(fields.take(length.saturating_mul(2))?).0.into_owned())
}

fn rich_text(fields: &mut Fields) -> Result<String> {
    fields.take(1)?;
    text(fields)
}
