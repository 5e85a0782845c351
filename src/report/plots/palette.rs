//! One colour, marker and dash for each heuristic, the same in every plot.

use plotters::style::RGBColor;

pub(crate) const INK: RGBColor = RGBColor(28, 28, 28);
pub(crate) const MUTED: RGBColor = RGBColor(96, 96, 96);
pub(crate) const GRID: RGBColor = RGBColor(226, 226, 226);
pub(crate) const WHITE: RGBColor = RGBColor(255, 255, 255);

/// Okabe and Ito's colours, less the yellow that vanishes on white, then some of Paul Tol's. Both sets are
/// made for colour-blind readers.
const COLOURS: [u32; 11] =
    [0x0072b2, 0xe69f00, 0x009e73, 0xd55e00, 0x888888, 0xcc79a7, 0x56b4e9, 0x000000, 0x882255, 0x999933, 0x332288];

#[derive(Clone, Copy)]
pub(crate) struct Style {
    pub colour: RGBColor,
    /// The marker's number of corners and its turn, in corners.
    pub marker: (usize, f64),
    /// Once the colours repeat.
    pub dashed: bool,
}

pub(crate) fn style(series: usize) -> Style {
    let [_, red, green, blue] = COLOURS[series % COLOURS.len()].to_be_bytes();
    let marker = [(20, 0.0), (4, 0.5), (3, 0.0), (4, 0.0), (3, 0.5)][series % 5];
    Style { colour: RGBColor(red, green, blue), marker, dashed: series / COLOURS.len() % 2 == 1 }
}

/// From dark at 0 to pale at 1, changing in lightness so that it reads in grey too.
pub(crate) fn shade(share: f64) -> RGBColor {
    const STOPS: [[f64; 3]; 4] =
        [[8.0, 48.0, 107.0], [43.0, 123.0, 186.0], [158.0, 202.0, 225.0], [247.0, 251.0, 255.0]];
    let position = share.clamp(0.0, 1.0) * 3.0;
    let low = (position as usize).min(2);
    let channel = |c: usize| (STOPS[low][c] + (STOPS[low + 1][c] - STOPS[low][c]) * (position - low as f64)) as u8;
    RGBColor(channel(0), channel(1), channel(2))
}
