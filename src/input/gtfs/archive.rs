//! A feed's files, in a zip or a folder.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use walkdir::WalkDir;
use zip::ZipArchive;

use super::rows::{Row, Rows};
use crate::support::control::Control;
use crate::support::error::{Cause, Error, InFile, Result, bail};
use crate::support::text::some_of;

type Zip = ZipArchive<BufReader<File>>;

/// The file by which a feed is recognised.
const MARK: &str = "stop_times.txt";
/// The handle is looked at once in this many rows.
const ROWS_A_LOOK: usize = 1 << 16;

pub(super) struct Archive {
    pub path: PathBuf,
    zip: Option<Zip>,
    /// The feed's files, as paths within the zip or the folder.
    files: Vec<String>,
    control: Control,
}

impl Archive {
    pub fn open(path: &Path, control: &Control) -> Result<Self> {
        let (zip, all) = if path.is_dir() { (None, files_below(path)) } else { open_zip(path)? };
        let folder = feed_folder(&all).in_file(path)?;
        let files = all.into_iter().filter(|file| file.strip_prefix(&folder).is_some_and(|name| !name.contains('/')));
        Ok(Self { path: path.to_owned(), zip, files: files.collect(), control: control.clone() })
    }

    pub fn has(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    /// An error at a row of one of the feed's files.
    pub fn fault(&self, name: &str, row: usize, fault: &str) -> Error {
        Error::file(&self.path.join(name), Cause::Malformed, format!("row {row}: {fault}")).at(row, None)
    }

    /// Calls `visit` with each row's values in these columns, of which the first `required` must exist.
    pub fn read<const N: usize>(
        &mut self,
        name: &str,
        columns: [&str; N],
        required: usize,
        mut visit: impl FnMut(Row<N>) -> Result<()>,
    ) -> Result<()> {
        let (shown, control) = (self.path.join(name), self.control.clone());
        let mut read = || {
            let Some(file) = self.find(name).cloned() else { bail!(Cause::Missing => "the feed lacks this file") };
            let source: Box<dyn Read> = match &mut self.zip {
                Some(zip) => Box::new(zip.by_name(&file).map_err(damaged)?),
                None => Box::new(File::open(self.path.join(file)).map_err(super::rows::unreadable)?),
            };
            let mut rows = Rows::new(source, columns, required, name != MARK)?;
            while let Some(row) = rows.next()? {
                if row.number.is_multiple_of(ROWS_A_LOOK) {
                    control.check()?;
                }
                let number = row.number;
                visit(row).map_err(|error| error.about(format!("row {number}")).at(number, None))?;
            }
            Ok(())
        };
        read().in_file(&shown)
    }

    /// The same for a file that a feed need not have, or may leave empty.
    pub fn read_optional<const N: usize>(
        &mut self,
        name: &str,
        columns: [&str; N],
        required: usize,
        visit: impl FnMut(Row<N>) -> Result<()>,
    ) -> Result<()> {
        if self.has(name) { self.read(name, columns, required, visit) } else { Ok(()) }
    }

    fn find(&self, name: &str) -> Option<&String> {
        self.files.iter().find(|file| file_name(file).eq_ignore_ascii_case(name))
    }
}

fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

fn damaged(cause: zip::result::ZipError) -> Error {
    Error::new(
        Cause::Malformed,
        format!("a GTFS feed is a zip or a folder, and this cannot be read as a zip ({cause})"),
    )
}

fn open_zip(path: &Path) -> Result<(Option<Zip>, Vec<String>)> {
    let zip = ZipArchive::new(BufReader::new(File::open(path).in_file(path)?)).map_err(damaged).in_file(path)?;
    let names = zip.file_names().flatten().map(|name| name.into_owned()).collect();
    Ok((Some(zip), names))
}

/// The files in a folder and in those directly within it.
fn files_below(folder: &Path) -> Vec<String> {
    let entries = WalkDir::new(folder).max_depth(2).follow_links(true).sort_by_file_name().into_iter().flatten();
    let relative =
        |entry: walkdir::DirEntry| Some(entry.path().strip_prefix(folder).ok()?.to_str()?.replace('\\', "/"));
    entries.filter(|entry| entry.file_type().is_file()).filter_map(relative).collect()
}

/// Where the feed's files are: at the top, or else in the one folder that has them.
fn feed_folder(files: &[String]) -> Result<String> {
    let marks = files.iter().filter(|file| file_name(file).eq_ignore_ascii_case(MARK) && !file.contains("__MACOSX"));
    let folders: Vec<&str> = marks.map(|file| &file[..file.len() - MARK.len()]).collect();
    match folders[..] {
        _ if folders.contains(&"") => Ok(String::new()),
        [folder] => Ok(folder.to_owned()),
        [] => {
            let zips: Vec<&String> = files.iter().filter(|file| file.to_lowercase().ends_with(".zip")).collect();
            let advice = if zips.is_empty() {
                String::new()
            } else {
                format!("; try one of its own zips, {}", some_of(&zips, 6))
            };
            bail!(Cause::UnsupportedFormat => "this is not a GTFS feed, since it has no {MARK}{advice}")
        }
        _ => bail!(Cause::Ambiguous => "it holds several feeds, in {}; unpack it and give one", some_of(&folders, 6)),
    }
}
