//! Plots, as SVG and PNG files.
//!
//! Start at `trends::time`, a short plot. Each plot draws on a `canvas`, which lists `shape`s. `svg` and `png` turn that
//! list into files, and `png` gets the outlines of its text from `typesetter`.

pub(super) mod anytime;
pub(super) mod boxes;
pub(super) mod canvas;
pub(super) mod diagram;
pub(super) mod distribution;
mod fonts;
pub(super) mod line;
mod log_axis;
pub(super) mod palette;
mod plot;
mod png;
pub(super) mod ranks;
mod score_axis;
mod shape;
mod small_print;
mod station_grid;
mod svg;
pub(super) mod tradeoff;
pub(super) mod trends;
mod turns;
mod typesetter;

pub(super) use plot::Plot;
