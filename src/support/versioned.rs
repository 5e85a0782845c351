//! JSON files that carry a format version.

use serde::de::DeserializeOwned;

use super::error::{Cause, Error, Result, bail};

/// The version of manifests, stored runs and references. When it rises, [`parse`] must migrate the
/// older ones; `tests/released` holds a sample of each.
pub(crate) const FORMAT: u32 = 1;

pub(crate) fn parse<T: DeserializeOwned>(json: &[u8]) -> Result<T> {
    #[derive(serde::Deserialize)]
    struct Version {
        format: u32,
    }
    let damaged = |cause: serde_json::Error| {
        Error::new(Cause::Malformed, format!("the file is damaged: {cause}")).at(cause.line(), Some(cause.column()))
    };
    let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
    match serde_json::from_slice::<Version>(json).map_err(damaged)?.format {
        FORMAT => serde_json::from_slice(json).map_err(damaged),
        other => {
            bail!(
                Cause::UnsupportedFormat =>
                "the file has format {other}, but this version of stopbench reads format {FORMAT}"
            )
        }
    }
}

pub(crate) fn pretty(value: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(value).expect("the stored types have string keys") + "\n"
}
