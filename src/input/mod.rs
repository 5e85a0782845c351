//! Reading and writing instance files, and reading demand tables.

mod decode;
mod instance_file;
mod names;
mod source;
mod table;

pub(crate) use instance_file::to_toml;
pub(crate) use names::split_names;
pub(crate) use source::{ModelOptions, Source};
pub(crate) use table::*;

use std::path::Path;

use crate::problem::{Demand, Instance};
use crate::support::error::Result;

impl Instance {
    /// Reads an instance file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        instance_file::read(path.as_ref(), &TableOptions::default())?.instance()
    }
}

impl Demand {
    /// Reads a demand table. `stations` picks and orders the line's stations; if it is empty, all those of a
    /// matrix are taken. Also returns remarks on what was read and what was left out.
    pub fn load(path: impl AsRef<Path>, stations: &[&str]) -> Result<(Self, Vec<String>)> {
        let stations = stations.iter().map(|&name| name.to_owned()).collect();
        let options = TableOptions { stations, ..TableOptions::default() };
        let (demand, remarks) = table::read(path.as_ref(), &options).map_err(crate::Error::as_released)?;
        Ok((demand, remarks.iter().map(ToString::to_string).collect()))
    }
}
