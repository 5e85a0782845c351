//! Which files of a folder are a suite's problems.

use std::path::{Path, PathBuf};

use crate::input::demand_table_of;
use crate::support::error::{InFile, Result};
use crate::support::text::printable;

/// The endings of the demand tables that stopbench reads, and of the archives that may hold one.
const TABLE_ENDINGS: &str = "csv tsv tab txt dat xlsx xlsm xlsb xls ods mtx fma tntp giv";
const PACKED_ENDINGS: &str = "gz zip";
/// How the names of a folder's own papers start, whatever their ending.
const PAPERS: [&str; 4] = ["readme", "license", "licence", "references.json"];

/// A folder's files by kind, each kind in order of name. Hidden files and folders are passed over.
#[derive(Default)]
pub(super) struct Contents {
    pub instances: Vec<PathBuf>,
    /// The demand tables, but for those that an instance names.
    pub tables: Vec<PathBuf>,
    pub others: Vec<PathBuf>,
}

impl Contents {
    pub fn of(folder: &Path) -> Result<Self> {
        let entries = std::fs::read_dir(folder).in_file(folder)?.map(|entry| Ok(entry?.path()));
        let mut paths = entries.collect::<std::io::Result<Vec<_>>>().in_file(folder)?;
        paths.sort();
        let mut contents = Self::default();
        for path in paths {
            let name = file_name(&path).to_lowercase();
            // Excel keeps a file that starts with ~$ beside an open workbook.
            if name.starts_with('.') || name.starts_with("~$") {
                continue;
            }
            if ends_in(&path, "toml") {
                contents.instances.push(path);
            } else if !path.is_dir() && !PAPERS.iter().any(|start| name.starts_with(start)) {
                let is_table = ends_in(&path, TABLE_ENDINGS) || ends_in(&path, PACKED_ENDINGS);
                if is_table { &mut contents.tables } else { &mut contents.others }.push(path);
            }
        }
        if !contents.tables.is_empty() {
            let named = contents.instances.iter().filter_map(|path| demand_table_of(path)?.canonicalize().ok());
            let named = Vec::from_iter(named);
            contents.tables.retain(|table| !table.canonicalize().is_ok_and(|table| named.contains(&table)));
        }
        Ok(contents)
    }
}

pub(super) fn file_name(path: &Path) -> String {
    printable(&path.file_name().unwrap_or_default().to_string_lossy())
}

/// A table's name as a problem: that of its file, without `.csv` or `.csv.gz`.
pub(super) fn problem_name(table: &Path) -> String {
    let stem = table.with_extension("");
    let is_packed = ends_in(table, PACKED_ENDINGS) && ends_in(&stem, TABLE_ENDINGS);
    file_name(&if is_packed { stem.with_extension("") } else { stem })
}

fn ends_in(path: &Path, endings: &str) -> bool {
    path.extension().is_some_and(|own| endings.split(' ').any(|ending| own.eq_ignore_ascii_case(ending)))
}
