//! The flags that say how to read a demand table.

use crate::input::{Decimal, TableOptions, split_names};
use crate::support::error::Result;

#[derive(clap::Args)]
#[command(next_help_heading = "Demand tables")]
pub(super) struct TableFlags {
    /// The line's stations, in order; 1..24 is a range of codes
    #[arg(long, value_name = "A,B,C", allow_hyphen_values = true)]
    stations: Option<String>,
    /// The workbook's sheet [default: the first visible one that holds a table]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// A long list's origin, destination and trips, by heading or number
    #[arg(long, value_name = "A,B,C")]
    columns: Option<String>,
    /// The decimal mark [default: detected]
    #[arg(long, value_name = "MARK")]
    decimal: Option<Decimal>,
    /// The text's encoding, such as shift_jis [default: detected]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
}

impl TableFlags {
    pub fn options(self) -> Result<TableOptions> {
        let names = |list: Option<String>| list.map_or(Ok(Vec::new()), |list| split_names(&list));
        let Self { sheet, encoding, decimal, .. } = self;
        Ok(TableOptions { stations: names(self.stations)?, columns: names(self.columns)?, sheet, encoding, decimal })
    }
}
