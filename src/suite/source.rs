//! How a suite was opened, which a manifest keeps so that the suite can be opened again.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::problem::{Gamma, ModelOptions};

/// What was given to [`Suite::open_with_trains`](crate::Suite::open_with_trains).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Source {
    pub name_or_folder: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gamma: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cycle: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stop_loss: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub overtake_loss: Option<f64>,
    /// The trains of the folder's demand tables, if those are problems too.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trains: Option<usize>,
    /// What was then given to [`Suite::only`](crate::Suite::only): the names that it picked.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub instances: Vec<String>,
}

impl Source {
    /// `None` for what no command can say: a gamma for each pair, or a path that is not text.
    pub(super) fn new(name_or_folder: &Path, options: &ModelOptions, trains: Option<usize>) -> Option<Self> {
        let gamma = match options.gamma {
            Some(Gamma::Line(share)) => Some(share),
            Some(Gamma::ByPair(_)) => return None,
            None => None,
        };
        let ModelOptions { cycle, stop_loss, overtake_loss, .. } = *options;
        let name_or_folder = name_or_folder.to_str()?.to_owned();
        Some(Self { name_or_folder, gamma, cycle, stop_loss, overtake_loss, trains, instances: Vec::new() })
    }

    pub fn options(&self) -> ModelOptions {
        let Self { gamma, cycle, stop_loss, overtake_loss, .. } = *self;
        ModelOptions { gamma: gamma.map(Gamma::Line), cycle, stop_loss, overtake_loss }
    }
}
