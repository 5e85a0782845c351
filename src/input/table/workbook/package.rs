//! The zip archive of an xlsx, xlsb or ods workbook, and the XML in it, read in bounded memory.

use std::borrow::Cow;
use std::io::{BufReader, Cursor, Read, Take};

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::damage::{add_item, damaged};
use super::values::append;
use crate::input::table::limits::over_limit;
use crate::support::error::Result;
use crate::support::text::clip;

/// What is unpacked in all. A sheet with as many cells as are allowed takes about 1,100 MB.
const MOST_UNPACKED: u64 = 1536 << 20;
/// The longest tag, text or binary record, and the deepest nesting. Real files stay far below both.
pub(super) const LONGEST_TOKEN: u64 = 4 << 20;
const MOST_DEPTH: usize = 64;
/// The longest name of a part or a sheet that is kept whole.
pub(super) const LONGEST_NAME: usize = 255;

pub(super) struct Package {
    archive: ZipArchive<Cursor<Vec<u8>>>,
    /// The parts' names in lower case, since writers differ in case and in their slashes.
    names: Vec<String>,
    unpacked: u64,
    pub bytes: usize,
}

/// A link from one part to another.
pub(super) struct Relation {
    pub id: String,
    /// The last word of its type, such as `worksheet`.
    pub kind: String,
    pub part: String,
}

impl Package {
    pub fn new(bytes: Vec<u8>) -> Result<Self> {
        let length = bytes.len();
        let archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let names = archive.file_names().map(|name| resolve("", &name.unwrap_or_default())).collect();
        Ok(Self { archive, names, unpacked: 0, bytes: length })
    }

    pub fn has(&self, part: &str) -> bool {
        self.names.iter().any(|name| name == part)
    }

    pub fn open(&mut self, part: &str) -> Result<BufReader<Box<dyn Read + '_>>> {
        let index =
            self.names.iter().position(|name| name == part).ok_or_else(|| damaged(format!("{part} is missing")))?;
        let file = self.archive.by_index(index).map_err(damaged)?;
        let size = file.size();
        self.unpacked = self.unpacked.saturating_add(size);
        if self.unpacked > MOST_UNPACKED {
            return Err(over_limit((MOST_UNPACKED >> 20) as usize, "MB unpacked"));
        }
        Ok(BufReader::new(Box::new(file.take(size))))
    }

    /// Calls `visit` for each tag and text of a part, until it returns false.
    pub fn walk(&mut self, part: &str, mut visit: impl FnMut(Node) -> Result<bool>) -> Result<()> {
        let mut reader = quick_xml::Reader::<Take<_>>::from_reader(self.open(part)?.take(0));
        reader.config_mut().expand_empty_elements = true;
        let (mut buffer, mut depth) = (Vec::new(), 0);
        loop {
            buffer.clear();
            reader.get_mut().set_limit(LONGEST_TOKEN);
            let event = reader.read_event_into(&mut buffer);
            if reader.get_ref().limit() == 0 || depth > MOST_DEPTH {
                return Err(over_limit((LONGEST_TOKEN >> 20) as usize, "MB in one text, or is nested too deeply"));
            }
            let goes_on = match event.map_err(damaged)? {
                Event::Start(tag) => {
                    depth += 1;
                    visit(Node::Open(tag.local_name().as_ref(), Tag(&tag)))?
                }
                Event::End(tag) => {
                    depth -= 1;
                    visit(Node::Close(tag.local_name().as_ref()))?
                }
                Event::Text(text) => visit(Node::Text(&text.xml10_content()))?,
                Event::CData(text) => visit(Node::Text(&text.xml10_content()))?,
                Event::GeneralRef(name) => {
                    let reference = format!("&{};", name.xml10_content());
                    visit(Node::Text(&quick_xml::escape::unescape(&reference).map_err(damaged)?))?
                }
                Event::Eof if depth > 0 => return Err(damaged(format!("{part} is cut short"))),
                Event::Eof => false,
                _ => true,
            };
            if !goes_on {
                return Ok(());
            }
        }
    }

    /// The part that lists the sheets.
    pub fn main_part(&mut self) -> Result<String> {
        let relations = if self.has("_rels/.rels") { self.relations("")? } else { Vec::new() };
        let main =
            relations.into_iter().find(|relation| relation.kind == "officeDocument").map(|relation| relation.part);
        Ok(main
            .unwrap_or_else(|| if self.has("xl/workbook.bin") { "xl/workbook.bin" } else { "xl/workbook.xml" }.into()))
    }

    /// The part of this kind, such as `styles`. Some writers do not link it, and leave it under its usual name.
    pub fn related(&self, relations: &[Relation], kind: &str, usual: &str) -> Option<String> {
        let linked = relations.iter().filter(|relation| relation.kind == kind).map(|relation| relation.part.as_str());
        linked.chain([usual]).find(|part| self.has(part)).map(str::to_owned)
    }

    pub fn relations(&mut self, part: &str) -> Result<Vec<Relation>> {
        let (folder, name) = part.rsplit_once('/').unwrap_or(("", part));
        let mut relations = Vec::new();
        self.walk(&resolve(folder, &format!("_rels/{name}.rels")), |node| {
            if let Node::Open("Relationship", tag) = node {
                let kind = tag.name("Type").rsplit('/').next().unwrap_or_default().to_owned();
                add_item(
                    &mut relations,
                    Relation { id: tag.name("Id"), kind, part: resolve(folder, &tag.name("Target")) },
                )?;
            }
            Ok(true)
        })?;
        Ok(relations)
    }
}

/// A part's name from the archive's root.
fn resolve(folder: &str, target: &str) -> String {
    let target = target.replace('\\', "/").to_lowercase();
    let folder = if target.starts_with('/') || target.starts_with("xl/") { "" } else { folder };
    let mut steps = Vec::new();
    for step in folder.split('/').chain(target.split('/')) {
        match step {
            "" | "." => {}
            ".." => drop(steps.pop()),
            _ => steps.push(step),
        }
    }
    steps.join("/")
}

/// A piece of XML. Names are without their prefixes.
pub(super) enum Node<'a> {
    Open(&'a str, Tag<'a>),
    Close(&'a str),
    Text(&'a str),
}

#[derive(Clone, Copy)]
pub(super) struct Tag<'a>(&'a BytesStart<'a>);

impl<'a> Tag<'a> {
    pub fn get(self, name: &str) -> Option<Cow<'a, str>> {
        let mut attributes = self.0.attributes();
        let attribute =
            attributes.with_checks(false).flatten().find(|attribute| attribute.key.local_name().as_ref() == name)?;
        attribute.normalized_value(XmlVersion::Implicit1_0).ok()
    }

    /// A value that is kept, and so must be short.
    pub fn name(self, name: &str) -> String {
        clip(&self.get(name).unwrap_or_default(), LONGEST_NAME)
    }

    pub fn number<T: std::str::FromStr>(self, name: &str) -> Option<T> {
        self.get(name)?.trim().parse().ok()
    }

    pub fn is_true(self, name: &str) -> bool {
        matches!(self.get(name).as_deref(), Some("1" | "true"))
    }
}

/// Gathers the text of an xlsx string, leaving out the readings that Japanese names carry.
#[derive(Default)]
pub(super) struct RichText {
    pub text: String,
    is_in_text: bool,
    is_in_reading: bool,
}

impl RichText {
    pub fn visit(&mut self, node: &Node) {
        match node {
            Node::Open("t" | "v", _) => self.is_in_text = true,
            Node::Close("t" | "v") => self.is_in_text = false,
            Node::Open("rPh", _) => self.is_in_reading = true,
            Node::Close("rPh") => self.is_in_reading = false,
            // Excel writes a carriage return and a tab like this.
            Node::Text(more) if self.is_in_text && !self.is_in_reading && more.contains("_x000") => {
                append(
                    &mut self.text,
                    &more.replace("_x000D_", "\r").replace("_x000A_", "\n").replace("_x0009_", "\t"),
                );
            }
            Node::Text(more) if self.is_in_text && !self.is_in_reading => append(&mut self.text, more),
            _ => {}
        }
    }
}
