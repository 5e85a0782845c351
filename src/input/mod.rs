//! Reading users' files: instances, demand tables, timetables and GTFS feeds.
//!
//! Start at `load.rs`, which leads to `instance` and `table`. Feeds are in `gtfs`. All CSV goes through `csv_reader.rs`.

mod csv_reader;
mod decode;
mod gtfs;
mod instance;
mod load;
mod names;
mod station_words;
mod table;
mod timetable_file;

pub use gtfs::*;
pub(crate) use instance::{demand_table_of, to_toml};
pub(crate) use names::split_names;
pub use table::*;
pub(crate) use timetable_file::TIMETABLE_FORMAT;
