//! A finished plot, and its files.

use std::path::Path;

use super::png;
use crate::support::error::Result;
use crate::support::files;

#[derive(serde::Serialize)]
pub(crate) struct Plot {
    /// The file's name, less its ending.
    pub name: &'static str,
    pub title: String,
    pub width: u32,
    pub svg: String,
}

impl Plot {
    pub fn write(&self, folder: &Path) -> Result<()> {
        let path = folder.join(self.name);
        files::write(&path.with_extension("svg"), &self.svg)?;
        files::write(&path.with_extension("png"), png::render(&self.svg)?)
    }
}
