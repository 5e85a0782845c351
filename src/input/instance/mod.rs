//! The instance file, which is TOML. docs/formats.md describes its keys. Start at `keys.rs`, and then `read.rs`.

mod keys;
mod read;
mod values;
mod write;

pub(crate) use read::demand_table_of;
pub(super) use read::{named_after, read};
pub(crate) use write::to_toml;
pub(super) use write::{FORMAT, list, matrix, text};
