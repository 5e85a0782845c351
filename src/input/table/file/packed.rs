//! Taking a table out of gzip and zip files. They are known by content, since extensions are often wrong.

use std::io::{Cursor, Read};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use crate::input::table::labels::is_among;
use crate::input::table::limits::MOST_MEGABYTES;
use crate::support::error::{Cause, Error, Result, bail};
use crate::support::text::{quoted, some_of};

const GZIP: &[u8] = b"\x1f\x8b";
const ZIP: &[u8] = b"PK\x03\x04";
const EMPTY_ZIP: &[u8] = b"PK\x05\x06";
/// The container of xls workbooks.
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";
/// An archive can be made to hold itself.
const MOST_LAYERS: usize = 4;
/// The zip reader keeps a few hundred bytes for each file in an archive.
const MOST_MEMBERS: usize = 100_000;

/// The file that holds the table.
pub(crate) struct Unpacked {
    pub name: String,
    pub bytes: Vec<u8>,
    pub is_workbook: bool,
}

pub(crate) fn unpack(name: &str, mut bytes: Vec<u8>, remarks: &mut Vec<String>) -> Result<Unpacked> {
    let mut name = name.to_owned();
    for _ in 0..=MOST_LAYERS {
        if bytes.starts_with(GZIP) {
            bytes = inflate(MultiGzDecoder::new(&bytes[..]))?;
            name.truncate(name.trim_end_matches(".gz").len());
        } else if bytes.starts_with(ZIP) || bytes.starts_with(EMPTY_ZIP) {
            let mut archive = open(&bytes)?;
            let members: Vec<String> = archive.file_names().map(|name| name.unwrap_or_default().into()).collect();
            if is_workbook(&members) {
                return Ok(Unpacked { name, bytes, is_workbook: true });
            }
            let index = only_table(&members)?;
            let inner = inflate(archive.by_index(index).map_err(damaged)?)?;
            (name, bytes) = (members[index].clone(), inner);
            remarks.push(format!("took {} from the archive", quoted(&name)));
        } else {
            return Ok(Unpacked { name, is_workbook: bytes.starts_with(COMPOUND_FILE), bytes });
        }
    }
    bail!(Cause::OverLimit => "the table is packed more than {MOST_LAYERS} times over; unpack it first")
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    let message = format!("the file cannot be unpacked; it may be damaged or protected by a password ({cause})");
    Error::new(Cause::Malformed, message)
}

fn open(bytes: &[u8]) -> Result<ZipArchive<Cursor<&[u8]>>> {
    if bytes.windows(4).filter(|&window| window == b"PK\x01\x02").count() > MOST_MEMBERS {
        bail!(Cause::OverLimit => "the archive is over the limit of {MOST_MEMBERS} files");
    }
    ZipArchive::new(Cursor::new(bytes)).map_err(damaged)
}

/// The size that an archive declares may be false, so the limit is on what comes out.
fn inflate(packed: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut limited = packed.take(MOST_MEGABYTES << 20);
    limited.read_to_end(&mut bytes).map_err(damaged)?;
    if limited.into_inner().read(&mut [0]).map_err(damaged)? > 0 {
        bail!(Cause::OverLimit => "unpacked, the file is over the limit of {MOST_MEGABYTES} MB");
    }
    bytes.shrink_to_fit();
    Ok(bytes)
}

fn is_workbook(members: &[String]) -> bool {
    members.iter().any(|member| is_among(&member.to_lowercase(), "[content_types].xml _rels/.rels content.xml"))
}

/// The position of the one member that can be a table.
fn only_table(members: &[String]) -> Result<usize> {
    /// What operating systems leave in folders, and what publishers put beside their data.
    const LITTER: &str = ".* thumbs.db desktop.ini";
    const DOCUMENTS: &str = "readme* read_me* licen* copying* *.md *.pdf *.html *.htm *.doc *.docx *.rtf *.json *.xml";
    let file_name = |index: usize| members[index].rsplit(['/', '\\']).next().unwrap_or_default().to_lowercase();
    let is_file = |&index: &usize| {
        let name = file_name(index);
        !(name.is_empty() || is_among(&name, LITTER) || members[index].contains("__MACOSX"))
    };
    let files: Vec<usize> = (0..members.len()).filter(is_file).collect();
    let tables: Vec<usize> = files.iter().copied().filter(|&index| !is_among(&file_name(index), DOCUMENTS)).collect();
    match (&files[..], &tables[..]) {
        (&[only], _) | (_, &[only]) => Ok(only),
        (_, []) => bail!(Cause::Missing => "the archive holds no table"),
        _ if tables.iter().any(|&index| file_name(index) == "stop_times.txt") => {
            bail!(Cause::UnsupportedFormat => "this is a GTFS feed, which holds a timetable and no demand")
        }
        _ => {
            let names: Vec<&String> = tables.iter().map(|&index| &members[index]).collect();
            let names = some_of(&names, 8);
            bail!(Cause::Ambiguous => "the archive holds {} tables ({names}); unpack the one to read", tables.len())
        }
    }
}
