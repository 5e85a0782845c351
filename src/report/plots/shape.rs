//! What a plot is made of, in whole pixels from its top left corner.

use plotters::style::text_anchor::HPos;
use plotters::style::{RGBColor, ShapeStyle};

pub(super) type Pixel = (i32, i32);

/// The length of a dash and of the space after it.
pub(super) const DASH: (u8, u8) = (12, 7);

#[derive(Clone)]
pub(super) enum Shape {
    Text(Text),
    Line { points: Vec<Pixel>, style: ShapeStyle, dashed: bool },
    Rectangle { top_left: Pixel, bottom_right: Pixel, style: ShapeStyle },
    Circle { centre: Pixel, radius: i32, style: ShapeStyle },
    Polygon { corners: Vec<Pixel>, style: ShapeStyle },
}

impl Shape {
    /// The same shape, higher by this many pixels.
    pub fn raised(mut self, by: i32) -> Self {
        let pixels = match &mut self {
            Self::Text(Text { at, .. }) | Self::Circle { centre: at, .. } => vec![at],
            Self::Line { points, .. } | Self::Polygon { corners: points, .. } => points.iter_mut().collect(),
            Self::Rectangle { top_left, bottom_right, .. } => vec![top_left, bottom_right],
        };
        pixels.into_iter().for_each(|pixel| pixel.1 -= by);
        self
    }
}

/// One line of text.
#[derive(Clone)]
pub(super) struct Text {
    pub content: String,
    /// Halfway up the small letters, at the place in the line that `anchor` names.
    pub at: Pixel,
    pub anchor: HPos,
    /// The font's size.
    pub size: f64,
    pub colour: RGBColor,
    pub reads_upwards: bool,
}
