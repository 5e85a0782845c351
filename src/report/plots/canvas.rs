//! Drawing in pixels, with axes and a legend.

use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;
pub(crate) use plotters::style::text_anchor::HPos;
use plotters::style::{Color, RGBColor, ShapeStyle};
use unicode_width::UnicodeWidthStr;

use super::palette::{self, GRID, INK, MUTED, Style};
use super::plot::Plot;
use super::shape::{Pixel, Shape, Text};
use crate::support::text::{clip, number};

pub(crate) const WIDTH: f64 = 1400.0;
pub(crate) const FONT: f64 = 22.0;
/// Where a plot starts below its title and subtitle.
pub(crate) const TOP: f64 = 110.0;
const LONGEST_LABEL: usize = 40;
/// The mean width of a character in the plots' font, as a share of its size.
const CHARACTER_WIDTH: f64 = 0.58;
/// The distance between the lines of a legend.
const LEGEND_ROW: f64 = 34.0;

pub(crate) type Point = (f64, f64);

/// A linear map from values to pixels.
#[derive(Clone, Copy)]
pub(crate) struct Scale {
    pub values: (f64, f64),
    pub pixels: (f64, f64),
}

impl Scale {
    /// An empty range is widened, since nothing can be placed on it.
    pub fn new(values: (f64, f64), pixels: (f64, f64)) -> Self {
        Self { values: if values.1 > values.0 { values } else { (values.0 - 1.0, values.0 + 1.0) }, pixels }
    }

    pub fn at(&self, value: f64) -> f64 {
        let share = (value - self.values.0) / (self.values.1 - self.values.0);
        self.pixels.0 + share.clamp(0.0, 1.0) * (self.pixels.1 - self.pixels.0)
    }

    /// Round values with their labels.
    pub fn ticks(&self, most: usize) -> Vec<(f64, String)> {
        let points = RangedCoordf64::from(self.values.0..self.values.1).key_points(most);
        points.into_iter().map(|value| (value, number((value * 1e6).round() / 1e6))).collect()
    }
}

/// The room that the widest of these labels needs.
pub(crate) fn label_width<'a>(labels: impl IntoIterator<Item = &'a str>) -> f64 {
    labels.into_iter().map(|label| short(label).width()).max().unwrap_or(0) as f64 * FONT * CHARACTER_WIDTH + 10.0
}

/// Long names mostly differ at their end, in their parameters, so the middle is what goes.
pub(crate) fn short(label: &str) -> String {
    let length = label.chars().count();
    if length <= LONGEST_LABEL {
        return label.to_owned();
    }
    clip(label, LONGEST_LABEL / 2) + &label.chars().skip(length - LONGEST_LABEL / 2).collect::<String>()
}

/// The shapes of a plot, in the order in which they are drawn.
pub(crate) struct Canvas(Vec<Shape>);

/// Draws a plot with a title and a subtitle.
pub(crate) fn plot(
    name: &'static str,
    size: Point,
    title: &str,
    subtitle: &str,
    draw: impl FnOnce(&mut Canvas),
) -> Plot {
    let mut canvas = Canvas(Vec::new());
    canvas.rectangle((0.0, 0.0), size, palette::WHITE.filled());
    canvas.write((30.0, 38.0), title, FONT * 1.25, INK, HPos::Left);
    canvas.write((30.0, 74.0), subtitle, FONT * 0.85, MUTED, HPos::Left);
    draw(&mut canvas);
    Plot::new(name, title, (size.0 as u32, size.1 as u32), canvas.0)
}

/// XML has no way to write these, not even escaped. A user's text can hold them.
fn is_forbidden_in_xml(character: char) -> bool {
    matches!(character, '\0'..='\u{8}' | '\u{b}' | '\u{c}' | '\u{e}'..='\u{1f}' | '\u{fffe}' | '\u{ffff}')
}

fn pixel(point: Point) -> Pixel {
    (point.0.round() as i32, point.1.round() as i32)
}

fn level_text(at: Point, text: &str, size: f64, colour: RGBColor, anchor: HPos) -> Text {
    let content = text.replace(is_forbidden_in_xml, "\u{fffd}");
    Text { content, at: pixel(at), anchor, size, colour, reads_upwards: false }
}

impl Canvas {
    pub fn write(&mut self, at: Point, text: &str, size: f64, colour: RGBColor, anchor: HPos) {
        self.0.push(Shape::Text(level_text(at, text, size, colour, anchor)));
    }

    /// A name, shortened if need be.
    pub fn label(&mut self, at: Point, text: &str, anchor: HPos) {
        self.write(at, &short(text), FONT, INK, anchor);
    }

    /// Text that reads upwards.
    pub fn upright(&mut self, at: Point, text: &str, anchor: HPos) {
        self.0.push(Shape::Text(Text { reads_upwards: true, ..level_text(at, text, FONT, INK, anchor) }));
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = Point>, colour: RGBColor, width: u32) {
        let points = points.into_iter().map(pixel).collect();
        self.0.push(Shape::Line { points, style: colour.stroke_width(width), dashed: false });
    }

    pub fn curve(&mut self, points: &[Point], style: Style) {
        let mut points: Vec<_> = points.iter().copied().map(pixel).collect();
        points.dedup();
        if points.len() > 1 {
            self.0.push(Shape::Line { points, style: style.colour.stroke_width(3), dashed: style.dashed });
        }
    }

    pub fn rectangle(&mut self, from: Point, to: Point, style: ShapeStyle) {
        let (low, high) = ((from.0.min(to.0), from.1.min(to.1)), (from.0.max(to.0), from.1.max(to.1)));
        self.0.push(Shape::Rectangle { top_left: pixel(low), bottom_right: pixel(high), style });
    }

    pub fn circle(&mut self, at: Point, radius: i32, style: ShapeStyle) {
        self.0.push(Shape::Circle { centre: pixel(at), radius, style });
    }

    pub fn marker(&mut self, at: Point, style: Style) {
        let (corners, turn) = style.marker;
        if corners > 4 {
            return self.circle(at, 8, style.colour.filled());
        }
        let corner = |i: usize| {
            let (sin, cos) = libm::sincos(std::f64::consts::TAU * (i as f64 + turn) / corners as f64);
            pixel((at.0.round() + 10.2 * sin, at.1.round() - 10.2 * cos))
        };
        self.0.push(Shape::Polygon { corners: (0..corners).map(corner).collect(), style: style.colour.filled() });
    }

    /// Vertical grid lines between two heights, labelled below.
    pub fn x_axis(&mut self, x: Scale, ticks: &[(f64, String)], (bottom, top): (f64, f64), name: &str) {
        for (value, label) in ticks {
            self.line([(x.at(*value), top), (x.at(*value), bottom)], GRID, 1);
            self.write((x.at(*value), bottom + 24.0), label, FONT * 0.9, MUTED, HPos::Center);
        }
        self.line([(x.pixels.0, bottom), (x.pixels.1, bottom)], MUTED, 1);
        if !name.is_empty() {
            self.write(((x.pixels.0 + x.pixels.1) / 2.0, bottom + 60.0), name, FONT, INK, HPos::Center);
        }
    }

    /// Horizontal grid lines between two widths, labelled on the left.
    pub fn y_axis(&mut self, y: Scale, ticks: &[(f64, String)], (left, right): (f64, f64), name: &str) {
        for (value, label) in ticks {
            self.line([(left, y.at(*value)), (right, y.at(*value))], GRID, 1);
            self.write((left - 14.0, y.at(*value)), label, FONT * 0.9, MUTED, HPos::Right);
        }
        if !name.is_empty() {
            self.upright((left - 82.0, (y.pixels.0 + y.pixels.1) / 2.0), name, HPos::Center);
        }
    }

    pub fn legend(&mut self, (left, top): Point, labels: &[&str]) {
        for (series, label) in labels.iter().enumerate() {
            let (y, style) = (top + 14.0 + LEGEND_ROW * series as f64, palette::style(series));
            self.curve(&[(left, y), (left + 50.0, y)], style);
            self.marker((left + 25.0, y), style);
            self.label((left + 62.0, y), label, HPos::Left);
        }
    }
}

/// A plot of series against two axes, with a legend on the right.
pub(crate) struct Frame {
    pub size: Point,
    pub x: Scale,
    pub y: Scale,
}

impl Frame {
    pub fn new(labels: &[&str], x: (f64, f64), y: (f64, f64)) -> Self {
        let height = (TOP + LEGEND_ROW * labels.len() as f64 + 100.0).max(800.0);
        let legend = label_width(labels.iter().copied()) + 110.0;
        let width = WIDTH.max(1000.0 + legend);
        Self {
            size: (width, height),
            x: Scale::new(x, (125.0, width - legend - 10.0)),
            y: Scale::new(y, (height - 95.0, TOP + 10.0)),
        }
    }

    pub fn draw(&self, canvas: &mut Canvas, labels: &[&str], x_ticks: &[(f64, String)], x_name: &str, y_name: &str) {
        canvas.y_axis(self.y, &self.y.ticks(11), self.x.pixels, y_name);
        self.draw_x_and_legend(canvas, labels, x_ticks, x_name);
    }

    pub fn draw_x_and_legend(&self, canvas: &mut Canvas, labels: &[&str], x_ticks: &[(f64, String)], x_name: &str) {
        canvas.x_axis(self.x, x_ticks, self.y.pixels, x_name);
        canvas.legend((self.x.pixels.1 + 35.0, TOP), labels);
    }

    pub fn at(&self, (x, y): Point) -> Point {
        (self.x.at(x), self.y.at(y))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scale_holds_every_value_within_its_pixels() {
        let scale = Scale::new((0.0, 10.0), (200.0, 100.0));
        assert_eq!([-1.0, 5.0, f64::INFINITY].map(|value| scale.at(value)), [200.0, 150.0, 100.0]);
        assert_eq!(Scale::new((3.0, 3.0), (0.0, 100.0)).at(3.0), 50.0);
    }

    #[test]
    fn a_long_label_keeps_both_its_ends() {
        let label = short(&format!("annealing{}hot=2", "駅".repeat(50)));
        assert!(label.starts_with("annealing") && label.ends_with("hot=2") && label.chars().count() == LONGEST_LABEL);
    }

    #[test]
    fn any_text_gives_a_valid_svg_and_a_png() {
        let text: String = ('\0'..='\u{ff}').chain('\u{fff0}'..='\u{10001}').collect();
        let plot = plot("any", (100.0, 100.0), &text, "", |canvas| canvas.upright((0.0, 0.0), &text, HPos::Left));
        roxmltree::Document::parse(&plot.svg).unwrap();
        assert!(plot.png().unwrap().starts_with(b"\x89PNG"));
    }
}
