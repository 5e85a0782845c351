//! The axis of the Index or of the gap, which most plots of a comparison share.

use super::canvas::{Canvas, Frame, Scale};
use crate::experiment::{Findings, Measure};
use crate::support::text::number;

/// A few very bad runs must not squeeze all the others into a corner, so a lower Index is drawn here.
const LOWEST_RUN: f64 = -100.0;
/// Even a mean is cut off this far from 0, so that the ticks stay finite and short.
const FURTHEST: f64 = 1e6;
/// An axis of the Index starts at a multiple of this, and is at least this long.
const STEP: f64 = 10.0;
/// An axis of gaps turns logarithmic if the best mean gap would lie in this share of it or less.
const CROWDED: f64 = 0.05;
/// It then has at most this many tenfolds, and the smallest gap that has a tick is this.
const MOST_TENFOLDS: f64 = 6.0;
const SMALLEST_GAP: f64 = 1e-3;

/// Scores as places on a linear scale.
pub(super) struct ScoreAxis {
    /// The places of its two ends.
    pub range: (f64, f64),
    pub label: String,
    measure: Measure,
    /// A logarithmic axis is linear from 0 to this gap, since 0 is the usual gap and has no logarithm.
    linear_to: Option<f64>,
}

impl ScoreAxis {
    /// An axis that shows these scores and the best possible one.
    pub fn new(findings: Findings, scores: impl IntoIterator<Item = f64>) -> Self {
        let held = scores.into_iter().filter(|score| !score.is_nan()).map(|score| score.clamp(-FURTHEST, FURTHEST));
        let mut axis = match findings.measure() {
            Measure::Index => Self::of_indexes(&Vec::from_iter(held)),
            Measure::Gap => {
                let means = findings.comparison.samples.iter().filter_map(|sample| sample.mean);
                Self::of_gaps(&Vec::from_iter(held), means.filter(|&mean| mean > 0.0).reduce(f64::min))
            }
        };
        if findings.results.is_unproven() {
            axis.label += " (in part against best-known values)";
        }
        axis
    }

    /// The axis for single runs.
    pub fn of_runs(findings: Findings) -> Self {
        let ends = findings.comparison.samples.iter().flat_map(|sample| [sample.scores.first(), sample.scores.last()]);
        let mut axis = Self::new(findings, ends.flatten().copied());
        if axis.range.0 < LOWEST_RUN {
            axis.range.0 = LOWEST_RUN;
            axis.label += &format!("; lower scores are drawn at {LOWEST_RUN}");
        }
        axis
    }

    /// It goes past 100 only for an interval that does.
    fn of_indexes(indexes: &[f64]) -> Self {
        let least = indexes.iter().copied().fold(100.0 - STEP, f64::min);
        let most = indexes.iter().copied().fold(100.0, f64::max);
        // A mean of runs at 100 can be a little over it by rounding.
        let range = ((least / STEP).floor() * STEP, (most - 1e-6).ceil());
        Self { range, label: "Index".to_owned(), measure: Measure::Index, linear_to: None }
    }

    fn of_gaps(gaps: &[f64], best_mean: Option<f64>) -> Self {
        let (least, most) =
            gaps.iter().fold((0.0, SMALLEST_GAP), |(least, most), &gap| (gap.min(least), gap.max(most)));
        let power_below = |gap: f64| libm::exp10(libm::log10(gap).floor());
        let lowest_tick = (power_below(most) / libm::exp10(MOST_TENFOLDS - 1.0)).max(SMALLEST_GAP);
        let linear_to =
            best_mean.filter(|&mean| mean < CROWDED * most).map(|mean| power_below(mean / 2.0).max(lowest_tick));
        let label = if linear_to.is_some() { "Gap %, log scale" } else { "Gap %" }.to_owned();
        let mut axis = Self { range: (0.0, 0.0), label, measure: Measure::Gap, linear_to };
        // Five steps to a tenfold, or 20 round steps at most.
        let step = if linear_to.is_some() { 0.2 } else { power_below(most - least) / 2.0 };
        axis.range = ((axis.place(least) / step + 1e-6).floor() * step, (axis.place(most) / step).ceil() * step);
        axis
    }

    pub fn place(&self, score: f64) -> f64 {
        match self.linear_to {
            Some(end) if score.abs() > end => (1.0 + libm::log10(score.abs() / end)).copysign(score),
            Some(end) => score / end,
            None => score,
        }
    }

    /// The score at a place.
    pub fn score(&self, place: f64) -> f64 {
        match self.linear_to {
            Some(end) if place.abs() > 1.0 => (end * libm::exp10(place.abs() - 1.0)).copysign(place),
            Some(end) => place * end,
            None => place,
        }
    }

    /// From 0 for the worst score on the axis to 1 for the best.
    pub fn share_of_best(&self, score: f64) -> f64 {
        let (low, high) = (self.range.0.max(LOWEST_RUN), self.range.1);
        let share = (self.place(score) - low) / (high - low);
        if self.measure == Measure::Index { share } else { 1.0 - share }
    }

    /// Places with their labels.
    pub fn ticks(&self, most: usize) -> Vec<(f64, String)> {
        if self.linear_to.is_none() {
            return Scale::new(self.range, (0.0, 1.0)).ticks(most);
        }
        let places = (self.range.0.ceil() as i32..=self.range.1.floor() as i32).map(f64::from);
        places.map(|place| (place, number((self.score(place) * 1e6).round() / 1e6))).collect()
    }

    /// Draws a frame that has this axis upright.
    pub fn draw(&self, canvas: &mut Canvas, frame: &Frame, labels: &[&str], x_ticks: &[(f64, String)], x_name: &str) {
        canvas.y_axis(frame.y, &self.ticks(11), frame.x.pixels, &self.label);
        frame.draw_x_and_legend(canvas, labels, x_ticks, x_name);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_axis_of_the_index_starts_at_a_round_number_and_holds_a_whole_interval() {
        let range = |indexes: &[f64]| ScoreAxis::of_indexes(indexes).range;
        assert_eq!(range(&[72.7, 98.8]), (70.0, 100.0));
        assert_eq!(range(&[100.0]), (90.0, 100.0));
        assert_eq!(range(&[95.0, 102.3]), (90.0, 103.0));
    }

    #[test]
    fn an_axis_of_gaps_is_logarithmic_only_where_the_best_would_be_crowded() {
        assert_eq!(ScoreAxis::of_gaps(&[-0.2, 1.0, 2.7], Some(1.0)).range, (-0.5, 3.0));
        assert!(ScoreAxis::of_gaps(&[0.0], None).range.1 > 0.0);
        let axis = ScoreAxis::of_gaps(&[-0.3, 1.0, 150.0], Some(1.0));
        assert_eq!(
            Vec::from_iter(axis.ticks(11).into_iter().map(|tick| tick.1)),
            ["-0.1", "0", "0.1", "1", "10", "100"]
        );
        for gap in [-0.3, 0.0, 0.05, 150.0] {
            let place = axis.place(gap);
            assert!((axis.range.0..=axis.range.1).contains(&place) && (axis.score(place) - gap).abs() < 1e-9);
        }
    }
}
