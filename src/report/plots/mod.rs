//! Plots, drawn as SVG and rendered from that to PNG.

pub(super) mod anytime;
pub(super) mod canvas;
pub(super) mod diagram;
pub(super) mod distribution;
mod index_axis;
pub(super) mod line;
mod log_axis;
pub(super) mod palette;
mod plot;
mod png;
pub(super) mod ranks;
pub(super) mod trends;

pub(super) use plot::Plot;
