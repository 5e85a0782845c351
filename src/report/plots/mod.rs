//! Plots, drawn as SVG and rendered from that to PNG.

mod canvas;
pub(super) mod distribution;
pub(super) mod line;
mod palette;
mod png;
pub(super) mod ranks;
pub(super) mod trends;

use std::path::Path;

use crate::experiment::{Analysis, Results};
use crate::support::error::Result;
use crate::support::files;

#[derive(serde::Serialize)]
pub(super) struct Plot {
    /// The file's name, less its ending.
    pub name: &'static str,
    title: String,
    width: u32,
    svg: String,
}

impl Plot {
    pub fn write(&self, folder: &Path) -> Result<()> {
        let path = folder.join(self.name);
        files::write(&path.with_extension("svg"), &self.svg)?;
        files::write(&path.with_extension("png"), png::render(&self.svg)?)
    }
}

/// What the plots of a comparison draw from.
#[derive(Clone, Copy)]
pub(super) struct Data<'a> {
    pub results: &'a Results,
    pub analysis: &'a Analysis,
}

impl Data<'_> {
    fn index_label(&self) -> &'static str {
        if self.results.is_unproven() { "Index (in part against best-known values)" } else { "Index" }
    }

    /// An axis that shows these scores and 100, in steps of ten.
    fn index_range(scores: impl IntoIterator<Item = f64>) -> (f64, f64) {
        let least = scores.into_iter().fold(90.0, f64::min).max(-1e6);
        ((least / 10.0).floor() * 10.0, 100.0)
    }

    /// The axis for single runs, and its label. A few very bad runs must not squeeze all the others into a corner.
    fn axis_of_runs(&self) -> ((f64, f64), String) {
        let (least, most) = Self::index_range(self.analysis.scores.iter().filter_map(|scores| scores.first().copied()));
        let clipped = if least < -100.0 { "; lower scores are drawn at -100" } else { "" };
        ((least.max(-100.0), most), format!("{}{clipped}", self.index_label()))
    }
}
