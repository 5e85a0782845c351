//! The distribution of each heuristic's scores.

use plotters::style::Color;

use super::canvas::{FONT, Frame, HPos, Scale, TOP, WIDTH, label_width, plot};
use super::palette::{INK, MUTED, WHITE, style};
use super::{Data, Plot};
use crate::experiment::{mean, quantile};
use crate::support::rng::Rng;

/// More points than this in a row would be a blot.
const MOST_POINTS: usize = 200;

pub fn boxes(data: Data) -> Plot {
    const ROW: f64 = 76.0;
    let (labels, (range, axis)) = (data.results.labels(), data.axis_of_runs());
    let left = label_width(labels.iter().copied()) + 45.0;
    let bottom = TOP + ROW * labels.len() as f64;
    let x = Scale::new(range, (left, WIDTH - 45.0));
    let thinned = data.analysis.scores.iter().any(|scores| scores.len() > MOST_POINTS);
    let points = if thinned { format!("{MOST_POINTS} runs, evenly spaced by rank") } else { "the runs".to_owned() };
    let subtitle = format!("Box: quartiles and median. Whiskers: to 1.5 box lengths. Ring: mean. Points: {points}.");
    plot("box", (WIDTH, bottom + 95.0), "Index of each heuristic's runs", &subtitle, |canvas| {
        canvas.x_axis(x, &x.ticks(11), (bottom, TOP), &axis);
        for (series, scores) in data.analysis.scores.iter().enumerate() {
            let (y, colour) = (TOP + ROW * (series as f64 + 0.5), style(series).colour);
            canvas.label((left - 20.0, y), labels[series], HPos::Right);
            let Some(mean) = mean(scores) else { continue };
            let [low, median, high] = [0.25, 0.5, 0.75].map(|share| quantile(scores, share));
            let mut inside =
                scores.iter().copied().filter(|&score| (score - score.clamp(low, high)).abs() <= 1.5 * (high - low));
            let least = inside.next().unwrap_or(low).min(low);
            let most = inside.next_back().unwrap_or(high).max(high);

            canvas.rectangle((x.at(low), y - 24.0), (x.at(high), y + 24.0), colour.mix(0.15).filled());
            let (shown, mut jitter) = (scores.len().min(MOST_POINTS), Rng::new(0));
            for point in 0..shown {
                let score = scores[point * (scores.len() - 1) / (shown - 1).max(1)];
                canvas.circle((x.at(score), y + 42.0 * (jitter.unit() - 0.5)), 4, colour.mix(0.45).filled());
            }
            canvas.rectangle((x.at(low), y - 24.0), (x.at(high), y + 24.0), colour.stroke_width(2));
            for (edge, end) in [(low, least), (high, most)] {
                canvas.line([(x.at(edge), y), (x.at(end), y), (x.at(end), y - 10.0), (x.at(end), y + 10.0)], colour, 2);
            }
            canvas.line([(x.at(median), y - 24.0), (x.at(median), y + 24.0)], INK, 3);
            canvas.circle((x.at(mean), y), 7, WHITE.filled());
            canvas.circle((x.at(mean), y), 7, INK.stroke_width(2));
        }
    })
}

pub fn histograms(data: Data) -> Plot {
    const BINS: usize = 20;
    const PANEL: f64 = 250.0;
    let (labels, (range, axis)) = (data.results.labels(), data.axis_of_runs());
    let columns = labels.len().min(2);
    let width = (WIDTH - 20.0) / columns as f64;
    let step = (range.1 - range.0) / BINS as f64;
    let height = TOP + PANEL * labels.len().div_ceil(columns) as f64 + 40.0;
    let subtitle = format!("Percent of runs in each step of {step} points. Each panel has its own vertical scale.");
    plot("histograms", (WIDTH, height), "Distribution of the Index", &subtitle, |canvas| {
        for (series, scores) in data.analysis.scores.iter().enumerate() {
            let mut shares = [0.0; BINS];
            for score in scores {
                shares[(((score - range.0) / step) as usize).min(BINS - 1)] += 100.0 / scores.len() as f64;
            }
            let (left, top) = (width * (series % columns) as f64 + 90.0, TOP + PANEL * (series / columns) as f64);
            let tallest = (shares.into_iter().fold(1.0, f64::max) / 10.0 - 1e-9).ceil() * 10.0;
            let (x, y) = (
                Scale::new(range, (left, left + width - 115.0)),
                Scale::new((0.0, tallest), (top + PANEL - 55.0, top + 40.0)),
            );
            canvas.label((left, top + 14.0), labels[series], HPos::Left);
            canvas.y_axis(y, &[0.0, tallest / 2.0, tallest].map(|share| (share, format!("{share}%"))), x.pixels, "");
            canvas.x_axis(x, &x.ticks(6), y.pixels, "");
            for (bin, &share) in shares.iter().enumerate().filter(|(_, share)| **share > 0.0) {
                let from = range.0 + step * bin as f64;
                let corner = (x.at(from + step) - 1.0, y.at(share).min(y.pixels.0 - 2.0));
                canvas.rectangle((x.at(from) + 1.0, y.pixels.0), corner, style(series).colour.filled());
            }
        }
        canvas.write((WIDTH / 2.0, height - 30.0), &axis, FONT, MUTED, HPos::Center);
    })
}

pub fn cumulative(data: Data) -> Plot {
    let (labels, (range, axis)) = (data.results.labels(), data.axis_of_runs());
    let frame = Frame::new(&labels, range, (0.0, 100.0));
    plot(
        "cumulative",
        frame.size,
        "Cumulative distribution of the Index",
        "Lower and further right is better.",
        |canvas| {
            frame.draw(canvas, &labels, &frame.x.ticks(11), &axis, "Runs at or below this Index (%)");
            for (series, scores) in data.analysis.scores.iter().enumerate().filter(|(_, scores)| !scores.is_empty()) {
                let mut points = vec![frame.at((frame.x.values.0, 0.0))];
                let mut below = 0;
                for same_pixel in scores.chunk_by(|&a, &b| frame.x.at(a).round() == frame.x.at(b).round()) {
                    for count in [below, below + same_pixel.len()] {
                        points.push(frame.at((same_pixel[0], 100.0 * count as f64 / scores.len() as f64)));
                    }
                    below += same_pixel.len();
                }
                points.push(frame.at((100.0, 100.0)));
                canvas.curve(&points, style(series));
                // Each series marks another height, so that the markers of equal curves stay apart.
                let share = (series + 1) as f64 / (labels.len() + 1) as f64;
                canvas.marker(frame.at((scores[(share * scores.len() as f64) as usize], 100.0 * share)), style(series));
            }
        },
    )
}
