//! The ways into this folder for the types of `problem`.

use std::path::Path;

use super::instance;
use super::table::{self, TableOptions};
use crate::problem::{Demand, Instance, Scenario};
use crate::support::error::{Error, Result};

impl Scenario {
    /// Reads an instance file (`.toml`) or a demand table. `options` say how to read a table, be it the file
    /// itself or the one that the instance names.
    ///
    /// ```
    /// use stopbench::{Scenario, TableOptions};
    /// let scenario = Scenario::read("instances/shinkansen/joetsu.toml", &TableOptions::default())?;
    /// assert_eq!(scenario.line().stations()[2], "Omiya");
    /// # Ok::<(), stopbench::Error>(())
    /// ```
    pub fn read(path: impl AsRef<Path>, options: &TableOptions) -> Result<Self> {
        let path = path.as_ref();
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
            return instance::read(path, options);
        }
        let (demand, remarks) = table::read(path, options)?;
        let mut scenario = instance::named_after(path, demand);
        scenario.remarks = remarks;
        scenario.notes.demand = options.demand_note().map(str::to_owned);
        Ok(scenario)
    }
}

impl Instance {
    /// Reads an instance file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        instance::read(path.as_ref(), &TableOptions::default())?.instance()
    }
}

impl Demand {
    /// Reads a demand table. `stations` picks and orders the line's stations; if it is empty, all those of a
    /// matrix are taken. Also returns remarks on what was read and what was left out.
    pub fn load(path: impl AsRef<Path>, stations: &[&str]) -> Result<(Self, Vec<String>)> {
        let stations = stations.iter().map(|&name| name.to_owned()).collect();
        let options = TableOptions { stations, ..TableOptions::default() };
        let (demand, remarks) = table::read(path.as_ref(), &options).map_err(Error::as_released)?;
        Ok((demand, remarks.iter().map(ToString::to_string).collect()))
    }
}
