//! Telling the formats apart.

use super::{tntp, visum};
use crate::input::table::options::TableOptions;
use crate::input::table::tally::Reading;
use crate::support::error::{Result, bail};
use crate::support::message::Setting;

/// A format announces itself within this many lines. Comments and a title may come first.
const OPENING_LINES: usize = 40;

pub(crate) enum Format {
    Visum(visum::Opening),
    Tntp,
}

impl Format {
    pub fn of(text: &str) -> Option<Self> {
        let mut opening = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()).take(OPENING_LINES);
        opening.find_map(|(number, line)| {
            visum::Opening::parse(number, line).map(Self::Visum).or(tntp::is_opening(line).then_some(Self::Tntp))
        })
    }

    pub fn read(self, text: &str, options: &TableOptions) -> Result<Reading> {
        // These columns are a `$O` matrix's own, so naming them changes nothing.
        let columns = if options.columns == ["1", "2", "3"] { Vec::new() } else { options.columns.clone() };
        if let Some(key) = (TableOptions { columns, ..options.clone() }).list_setting() {
            bail!("{} is for a table with columns, and this is a Visum, SUMO or TNTP matrix", Setting(key));
        }
        match self {
            Self::Visum(opening) => visum::read(text, opening, options),
            Self::Tntp => tntp::read(text, options),
        }
    }
}
