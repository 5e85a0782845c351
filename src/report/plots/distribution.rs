//! The distribution of each heuristic's scores.

use plotters::style::Color;

use super::canvas::{FONT, Frame, HPos, Point, Scale, TOP, WIDTH, plot};
use super::palette::{MUTED, style};
use super::plot::Plot;
use super::score_axis::ScoreAxis;
use crate::experiment::{Findings, Measure};
use crate::report::table::{Table, exact, portable};

const BINS: usize = 20;

pub fn histograms(findings: Findings) -> Plot {
    const PANEL: f64 = 250.0;
    let (labels, axis) = (findings.results.labels(), ScoreAxis::of_runs(findings));
    let (range, columns) = (axis.range, labels.len().min(2));
    let width = (WIDTH - 20.0) / columns as f64;
    let step = (range.1 - range.0) / BINS as f64;
    let height = TOP + PANEL * labels.len().div_ceil(columns) as f64 + 40.0;
    let title = format!("Distribution of the {}", findings.measure().noun());
    let subtitle = format!("Percent of runs in each of {BINS} steps. Each panel has its own vertical scale.");
    let mut numbers = Table::new("").text(["heuristic"]).numbers(["from", "to", "percent"]);
    plot("histograms", (WIDTH, height), &title, &subtitle, |canvas| {
        for (series, sample) in findings.comparison.samples.iter().enumerate() {
            let places = Vec::from_iter(sample.scores.iter().map(|&score| axis.place(score)));
            let shares = percent_in_bins(&places, range.0, step);
            for (bin, share) in shares.into_iter().enumerate() {
                let [from, to] = [bin, bin + 1].map(|edge| axis.score(range.0 + step * edge as f64));
                numbers.row([labels[series].to_owned()].into_iter().chain([from, to, share].map(portable)));
            }
            let (left, top) = (width * (series % columns) as f64 + 90.0, TOP + PANEL * (series / columns) as f64);
            let tallest = (shares.into_iter().fold(1.0, f64::max) / 10.0 - 1e-9).ceil() * 10.0;
            let x = Scale::new(range, (left, left + width - 115.0));
            let y = Scale::new((0.0, tallest), (top + PANEL - 55.0, top + 40.0));
            canvas.label((left, top + 14.0), labels[series], HPos::Left);
            canvas.y_axis(y, &[0.0, tallest / 2.0, tallest].map(|share| (share, format!("{share}%"))), x.pixels, "");
            canvas.x_axis(x, &axis.ticks(6), y.pixels, "");
            for (bin, &share) in shares.iter().enumerate().filter(|(_, share)| **share > 0.0) {
                let from = range.0 + step * bin as f64;
                let corner = (x.at(from + step) - 1.0, y.at(share).min(y.pixels.0 - 2.0));
                canvas.rectangle((x.at(from) + 1.0, y.pixels.0), corner, style(series).colour.filled());
            }
        }
        canvas.write((WIDTH / 2.0, height - 30.0), &axis.label, FONT, MUTED, HPos::Center);
    })
    .with_numbers(numbers)
}

/// A score beyond the first or the last bin counts in it.
fn percent_in_bins(scores: &[f64], start: f64, step: f64) -> [f64; BINS] {
    let mut shares = [0.0; BINS];
    for score in scores {
        shares[(((score - start) / step) as usize).min(BINS - 1)] += 100.0 / scores.len() as f64;
    }
    shares
}

pub fn cumulative(findings: Findings) -> Plot {
    let (labels, axis, measure) = (findings.results.labels(), ScoreAxis::of_runs(findings), findings.measure());
    let frame = Frame::new(&labels, axis.range, (0.0, 100.0));
    let title = format!("Cumulative distribution of the {}", measure.noun());
    let subtitle = match measure {
        Measure::Index => "Lower and further right is better.",
        Measure::Gap => "Higher and further left is better.",
    };
    let y_name = format!("Runs at or below this {} (%)", measure.noun());
    let samples = findings.comparison.samples.iter().enumerate().filter(|(_, sample)| !sample.scores.is_empty());
    let mut numbers = Table::new("").text(["heuristic"]).numbers([measure.to_string(), "percent".to_owned()]);
    plot("cumulative", frame.size, &title, subtitle, |canvas| {
        frame.draw(canvas, &labels, &axis.ticks(11), &axis.label, &y_name);
        for (series, sample) in samples {
            let places = Vec::from_iter(sample.scores.iter().map(|&score| axis.place(score)));
            canvas.curve(&staircase(&frame, &places), style(series));
            // Each series marks another height, so that the markers of equal curves stay apart.
            let share = (series + 1) as f64 / (labels.len() + 1) as f64;
            canvas.marker(frame.at((places[(share * places.len() as f64) as usize], 100.0 * share)), style(series));

            let mut runs = 0;
            for equal in sample.scores.chunk_by(|a, b| a == b) {
                runs += equal.len();
                let percent = 100.0 * runs as f64 / places.len() as f64;
                numbers.row([labels[series].to_owned(), exact(equal[0]), exact(percent)]);
            }
        }
    })
    .with_numbers(numbers)
}

/// The cumulative distribution of sorted scores, in pixels, with one step for all that fall on one pixel.
fn staircase(frame: &Frame, scores: &[f64]) -> Vec<Point> {
    let mut points = vec![frame.at((frame.x.values.0, 0.0))];
    let mut below = 0;
    for same_pixel in scores.chunk_by(|&a, &b| frame.x.at(a).round() == frame.x.at(b).round()) {
        for count in [below, below + same_pixel.len()] {
            points.push(frame.at((same_pixel[0], 100.0 * count as f64 / scores.len() as f64)));
        }
        below += same_pixel.len();
    }
    points.push(frame.at((frame.x.values.1, 100.0)));
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_score_is_in_a_bin() {
        let shares = percent_in_bins(&[-500.0, 5.0, 99.0, 100.0], 0.0, 5.0);
        assert_eq!((shares[0], shares[1], shares[BINS - 1]), (25.0, 25.0, 50.0));
    }

    #[test]
    fn equal_scores_make_one_step_of_the_staircase() {
        let percent = Scale::new((0.0, 100.0), (0.0, 100.0));
        let frame = Frame { size: (100.0, 100.0), x: percent, y: percent };
        let corners = [(0.0, 0.0), (25.0, 0.0), (25.0, 75.0), (50.0, 75.0), (50.0, 100.0), (100.0, 100.0)];
        assert_eq!(staircase(&frame, &[25.0, 25.0, 25.0, 50.0]), corners);
    }
}
