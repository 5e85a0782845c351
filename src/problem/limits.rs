//! The sizes and names that a problem may have.

use crate::support::error::{Cause, Result, bail};
use crate::support::text::{is_unprintable, quoted};

/// The most stations on a line. A train's stops are the bits of one 128-bit number.
pub const MAX_STATIONS: usize = 128;
/// The most trains in a cycle, the all-stop train included. A set of trains is the bits of one 32-bit number.
pub const MAX_TRAINS: usize = 32;

pub(crate) fn check_train_count(trains: usize) -> Result<()> {
    if !(1..=MAX_TRAINS).contains(&trains) {
        bail!(Cause::OverLimit => "there must be 1 to {MAX_TRAINS} trains, the all-stop train included, not {trains}");
    }
    Ok(())
}

/// Rejects names that no table or chart could show.
pub(crate) fn check_name(what: &str, name: &str) -> Result<()> {
    if name.trim().is_empty() {
        bail!("{what} has an empty name");
    }
    if name.contains(is_unprintable) {
        bail!("the name of {what}, {}, holds a control character", quoted(name));
    }
    Ok(())
}
