//! Box plots of each heuristic's scores.

use plotters::style::Color;

use super::canvas::{Canvas, FONT, HPos, Point, Scale, TOP, WIDTH, label_width, plot};
use super::log_axis::{decades, percent_label};
use super::palette::{INK, MUTED, WHITE, style};
use super::plot::Plot;
use super::score_axis::ScoreAxis;
use crate::experiment::{Findings, Measure, mean, quantile};
use crate::report::table::{Table, exact};
use crate::support::rng::Rng;

/// More points than this in a row would be a blot.
const MOST_POINTS: usize = 200;
/// Tukey's reach of a whisker, in box lengths.
const WHISKER: f64 = 1.5;
/// The height of each heuristic's box, with the space around it.
const ROW: f64 = 76.0;
/// The axis of gaps reaches at most from the first of these powers of ten to the second.
const GAP_POWERS: (f64, f64) = (-5.0, 4.0);

pub fn indexes(findings: Findings) -> Plot {
    let findings = findings.on(Measure::Index);
    let (labels, scores, axis) = (findings.results.labels(), sorted_scores(findings), ScoreAxis::of_runs(findings));
    let (left, bottom) = corner_of_boxes(&labels);
    let x = Scale::new(axis.range, (left, WIDTH - 45.0));
    plot("box", (WIDTH, bottom + 95.0), "Index of each heuristic's runs", &key_to_boxes(&scores), |canvas| {
        canvas.x_axis(x, &x.ticks(11), (bottom, TOP), &axis.label);
        draw_boxes(canvas, &labels, &scores, |score| x.at(score));
    })
    .with_numbers(numbers(findings))
}

/// The gaps on a logarithmic axis. Zero has no place on one, so it gets a column of its own on the left.
pub fn gaps(findings: Findings) -> Plot {
    const ZERO_COLUMN: f64 = 110.0;
    const SHARE_COLUMN: f64 = 130.0;
    let findings = findings.on(Measure::Gap);
    let (labels, gaps) = (findings.results.labels(), sorted_scores(findings));
    let means = findings.comparison.samples.iter().filter_map(|sample| sample.mean);
    let drawn = gaps.iter().copied().flatten().copied().chain(means);
    let powers = drawn.filter(|&gap| gap > 0.0).map(libm::log10);
    let lowest = powers.clone().fold(-1.0, f64::min).floor().max(GAP_POWERS.0);
    let highest = powers.fold(0.0, f64::max).ceil().min(GAP_POWERS.1);

    let (left, bottom) = corner_of_boxes(&labels);
    let zero = Scale::new((0.0, 1.0), (left + 20.0, left + 50.0));
    let x = Scale::new((lowest, highest), (left + ZERO_COLUMN, WIDTH - SHARE_COLUMN));
    let reference = if findings.results.is_unproven() { "the best known Z" } else { "the optimum" };
    let axis = format!("Gap to {reference}, on a logarithmic scale; further left is better");
    plot("gap", (WIDTH, bottom + 95.0), "Gap of each heuristic's runs", &key_to_boxes(&gaps), |canvas| {
        canvas.x_axis(zero, &[(0.0, "0".to_owned())], (bottom, TOP), "");
        canvas.x_axis(x, &decades(x, percent_label), (bottom, TOP), &axis);
        draw_boxes(canvas, &labels, &gaps, |gap| if gap > 0.0 { x.at(libm::log10(gap)) } else { zero.at(0.0) });
        canvas.write((WIDTH - 25.0, TOP - 4.0), "runs at 0", FONT * 0.9, MUTED, HPos::Right);
        for (series, gaps) in gaps.iter().enumerate().filter(|(_, gaps)| !gaps.is_empty()) {
            let share = percent_at(gaps, 0.0);
            canvas.label((WIDTH - 25.0, middle_of_row(series)), &format!("{share:.1}%"), HPos::Right);
        }
    })
    .with_numbers(numbers(findings))
}

fn sorted_scores(findings: Findings<'_>) -> Vec<&[f64]> {
    findings.comparison.samples.iter().map(|sample| &sample.scores[..]).collect()
}

fn percent_at(scores: &[f64], value: f64) -> f64 {
    100.0 * scores.iter().filter(|&&score| score == value).count() as f64 / scores.len() as f64
}

fn numbers(findings: Findings) -> Table {
    let columns = ["runs", "low_whisker", "q1", "median", "q3", "high_whisker", "mean"];
    let has_zeros = findings.measure() == Measure::Gap;
    let mut table = Table::new("").text(["heuristic"]).numbers(columns).numbers(has_zeros.then_some("percent_at_0"));
    for (label, sample) in findings.results.labels().into_iter().zip(&findings.comparison.samples) {
        let Some(mean) = sample.mean else { continue };
        let figures = [sample.scores.len() as f64].into_iter().chain(five_numbers(&sample.scores)).chain([mean]);
        let figures = figures.chain(has_zeros.then(|| percent_at(&sample.scores, 0.0)));
        table.row([label.to_owned()].into_iter().chain(figures.map(exact)));
    }
    table
}

/// The ends of the whiskers, the quartiles and the median of sorted scores, from the lowest up.
fn five_numbers(scores: &[f64]) -> [f64; 5] {
    let [low, median, high] = [0.25, 0.5, 0.75].map(|share| quantile(scores, share));
    let (least, most) = whisker_ends(scores, low, high);
    [least, low, median, high, most]
}

/// Where the boxes start on the left, and where they end at the bottom.
fn corner_of_boxes(labels: &[&str]) -> Point {
    (label_width(labels.iter().copied()) + 45.0, TOP + ROW * labels.len() as f64)
}

fn middle_of_row(series: usize) -> f64 {
    TOP + ROW * (series as f64 + 0.5)
}

fn key_to_boxes(scores: &[&[f64]]) -> String {
    let thinned = scores.iter().any(|scores| scores.len() > MOST_POINTS);
    let points = if thinned { format!("{MOST_POINTS} runs, evenly spaced by rank") } else { "the runs".to_owned() };
    format!("Box: quartiles and median. Whiskers: to {WHISKER} box lengths. Ring: mean. Points: {points}.")
}

/// A row for each heuristic's sorted scores. `x` gives a score's place in pixels.
fn draw_boxes(canvas: &mut Canvas, labels: &[&str], scores: &[&[f64]], x: impl Fn(f64) -> f64) {
    let (left, _) = corner_of_boxes(labels);
    for (series, scores) in scores.iter().enumerate() {
        canvas.label((left - 20.0, middle_of_row(series)), labels[series], HPos::Right);
        draw_box(canvas, &x, middle_of_row(series), scores, series);
    }
}

/// The box of these sorted scores, centred at height `y`.
fn draw_box(canvas: &mut Canvas, x: impl Fn(f64) -> f64, y: f64, scores: &[f64], series: usize) {
    const HALF_HEIGHT: f64 = 24.0;
    const SCATTER_HEIGHT: f64 = 42.0;
    let Some(mean) = mean(scores) else { return };
    let [least, low, median, high, most] = five_numbers(scores);

    let (colour, top, bottom) = (style(series).colour, y - HALF_HEIGHT, y + HALF_HEIGHT);
    canvas.rectangle((x(low), top), (x(high), bottom), colour.mix(0.15).filled());
    let (shown, mut jitter) = (scores.len().min(MOST_POINTS), Rng::new(0));
    for point in 0..shown {
        let score = scores[point * (scores.len() - 1) / (shown - 1).max(1)];
        canvas.circle((x(score), y + SCATTER_HEIGHT * (jitter.unit() - 0.5)), 4, colour.mix(0.45).filled());
    }
    canvas.rectangle((x(low), top), (x(high), bottom), colour.stroke_width(2));
    for (edge, end) in [(x(low), x(least)), (x(high), x(most))] {
        canvas.line([(edge, y), (end, y), (end, y - 10.0), (end, y + 10.0)], colour, 2);
    }
    canvas.line([(x(median), top), (x(median), bottom)], INK, 3);
    canvas.circle((x(mean), y), 7, WHITE.filled());
    canvas.circle((x(mean), y), 7, INK.stroke_width(2));
}

/// The furthest of these sorted scores that are within reach of a box from `low` to `high`.
fn whisker_ends(scores: &[f64], low: f64, high: f64) -> (f64, f64) {
    let is_within_reach = |score: &f64| (score - score.clamp(low, high)).abs() <= WHISKER * (high - low);
    let mut within_reach = scores.iter().copied().filter(is_within_reach);
    (within_reach.next().unwrap_or(low).min(low), within_reach.next_back().unwrap_or(high).max(high))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_whisker_ends_at_the_last_score_within_reach() {
        assert_eq!(whisker_ends(&[0.0, 25.0, 40.0, 50.0, 64.0, 66.0], 40.0, 50.0), (25.0, 64.0));
        assert_eq!(whisker_ends(&[0.0, 100.0, 100.0, 100.0], 100.0, 100.0), (100.0, 100.0));
    }
}
