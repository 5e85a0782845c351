//! Excel's XML workbooks (ECMA-376).

use super::damage::{add_item, damaged};
use super::package::{Node, Package, Relation, RichText, Tag};
use super::sheet::{Sheet, Tab, Workbook};
use super::values::{Formats, SharedStrings, Value};
use crate::support::error::Result;

struct Xlsx {
    package: Package,
    relations: Vec<Relation>,
    strings: SharedStrings,
    formats: Formats,
    /// The writer asks for every formula to be calculated on opening, as those do that calculate none.
    asks_to_calculate: bool,
}

pub(super) fn open(mut package: Package, main_part: &str) -> Result<(Box<dyn Workbook>, Vec<Tab>)> {
    let relations = package.relations(main_part)?;
    let (mut tabs, mut formats, mut asks_to_calculate) = (Vec::new(), Formats::default(), false);
    package.walk(main_part, |node| {
        match node {
            Node::Open("sheet", tag) => {
                let id = tag.name("id");
                if let Some(at) =
                    relations.iter().position(|relation| relation.id == id && relation.kind == "worksheet")
                {
                    let is_visible = !matches!(tag.get("state").as_deref(), Some("hidden" | "veryHidden"));
                    add_item(&mut tabs, Tab { name: tag.name("name"), is_visible, at })?;
                }
            }
            Node::Open("workbookPr", tag) => formats.counts_from_1904 |= tag.is_true("date1904"),
            Node::Open("calcPr", tag) => asks_to_calculate = tag.is_true("fullCalcOnLoad"),
            _ => {}
        }
        Ok(true)
    })?;
    if let Some(part) = package.related(&relations, "styles", "xl/styles.xml") {
        read_formats(&mut package, &part, &mut formats)?;
    }
    let strings = match package.related(&relations, "sharedStrings", "xl/sharedstrings.xml") {
        Some(part) => read_strings(&mut package, &part)?,
        None => SharedStrings::default(),
    };
    Ok((Box::new(Xlsx { package, relations, strings, formats, asks_to_calculate }), tabs))
}

fn read_formats(package: &mut Package, part: &str, formats: &mut Formats) -> Result<()> {
    let mut is_in_cell_formats = false;
    package.walk(part, |node| {
        match node {
            Node::Open("numFmt", tag) => formats.define(tag.number("numFmtId").unwrap_or(0), &tag.name("formatCode")),
            Node::Open("cellXfs", _) => is_in_cell_formats = true,
            Node::Open("xf", tag) if is_in_cell_formats => formats.add_cell_format(tag.number("numFmtId").unwrap_or(0)),
            Node::Close("cellXfs") => return Ok(false),
            _ => {}
        }
        Ok(true)
    })
}

fn read_strings(package: &mut Package, part: &str) -> Result<SharedStrings> {
    let (mut strings, mut string) = (SharedStrings::default(), RichText::default());
    package.walk(part, |node| {
        string.visit(&node);
        if let Node::Close("si") = node {
            strings.push(&string.text)?;
            string.text.clear();
        }
        Ok(true)
    })?;
    Ok(strings)
}

/// The cell being read.
#[derive(Default)]
struct OpenCell {
    kind: String,
    format: usize,
    has_formula: bool,
    has_value: bool,
    content: RichText,
}

impl OpenCell {
    fn start(&mut self, tag: Tag) {
        self.kind.clear();
        self.kind.push_str(tag.get("t").as_deref().unwrap_or("n"));
        (self.format, self.has_formula, self.has_value) = (tag.number("s").unwrap_or(0), false, false);
        self.content.text.clear();
    }

    fn value<'a>(&'a self, strings: &'a SharedStrings, formats: &Formats) -> Result<Value<'a>> {
        let text = self.content.text.trim();
        // A formula can be calculated to an empty text, but not to an empty number.
        let is_empty_text = self.has_value && matches!(self.kind.as_str(), "str" | "inlineStr");
        Ok(match self.kind.as_str() {
            _ if text.is_empty() && self.has_formula && !is_empty_text => Value::Uncalculated,
            _ if text.is_empty() => Value::Text(""),
            "s" => strings.get(text.parse().map_err(damaged)?)?,
            "b" => Value::truth(text != "0"),
            "n" => text.parse().map_or(Value::Text(text), |number| formats.number(number, self.format)),
            _ => Value::Text(text),
        })
    }
}

impl Workbook for Xlsx {
    fn read(&mut self, tab: &Tab) -> Result<Sheet> {
        let mut sheet = Sheet::new(self.package.bytes + self.strings.bytes());
        let (mut row, mut column, mut cell) = (0, 0, OpenCell::default());
        self.package.walk(&self.relations[tab.at].part, |node| {
            cell.content.visit(&node);
            match node {
                Node::Open("row", tag) => {
                    (row, column) = (tag.number::<u32>("r").map_or(row, |number| number.saturating_sub(1) as usize), 0);
                    if tag.is_true("hidden") {
                        sheet.hide(row);
                    }
                }
                Node::Close("row") => row += 1,
                Node::Open("c", tag) => {
                    (row, column) = tag.get("r").map_or(Ok((row, column)), |name| position(&name))?;
                    cell.start(tag);
                }
                Node::Open("f", _) => cell.has_formula = true,
                Node::Open("v" | "is", _) => cell.has_value = true,
                Node::Close("c") => {
                    let value = cell.value(&self.strings, &self.formats)?;
                    if cell.has_formula
                        && self.asks_to_calculate
                        && matches!(value, Value::Number(0.0) | Value::Text(""))
                    {
                        sheet.doubt(row, column);
                    }
                    sheet.put(row, column, &value)?;
                    column += 1;
                }
                Node::Open("mergeCell", tag) => {
                    if let Some((first, last)) = tag.name("ref").split_once(':') {
                        let (first_row, column) = position(first)?;
                        sheet.merge(column, first_row, position(last)?.0)?;
                    }
                }
                _ => {}
            }
            Ok(true)
        })?;
        Ok(sheet)
    }
}

/// The row and column, from 0, of a name such as `D3`.
fn position(name: &str) -> Result<(usize, usize)> {
    let (letters, digits) = name.split_at(name.bytes().take(4).take_while(u8::is_ascii_alphabetic).count());
    let column =
        letters.bytes().fold(0, |column, letter| column * 26 + usize::from(letter.to_ascii_uppercase() - b'A') + 1);
    let row = digits.parse::<u32>().ok().and_then(|row| (row as usize).checked_sub(1));
    row.zip(column.checked_sub(1)).ok_or_else(|| damaged(format!("{name} is no cell's name")))
}
