//! Finding the suite that an experiment was run on.

use std::path::{Path, PathBuf};

use super::results::Results;
use crate::suite::Suite;
use crate::support::error::{Cause, Result, bail};
use crate::support::message::Setting;

impl Results {
    /// Opens the suite of these runs again, under their cost model, and gives it with its
    /// [folder](Suite::folder_of). They are what [`Suite::keep`] needs. Give `name_or_folder` if the suite has moved.
    pub fn open_suite(&self, name_or_folder: Option<&Path>) -> Result<(Suite, PathBuf)> {
        let source = self.manifest.source.as_ref();
        let Some(name) = name_or_folder.or(source.map(|source| Path::new(&source.name_or_folder))) else {
            bail!(Cause::Missing => "the results do not say where their suite is; give {}", Setting("suite"));
        };
        let options = source.map(|source| source.options()).unwrap_or_default();
        let suite = Suite::open_with_trains(name, &options, source.and_then(|source| source.trains))?;
        Ok((suite, Suite::folder_of(name)))
    }
}
