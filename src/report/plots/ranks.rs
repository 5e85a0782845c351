//! The heuristics side by side: mean ranks, and every problem.

use std::collections::HashSet;

use plotters::style::Color;

use super::canvas::{Canvas, FONT, HPos, Scale, TOP, WIDTH, label_width, plot, short};
use super::palette::{GRID, INK, MUTED, WHITE, shade, style};
use super::plot::Plot;
use super::score_axis::ScoreAxis;
use crate::experiment::{ALPHA, Findings, Measure};
use crate::report::table::{Table, exact};
use crate::support::text::{count, fixed};

/// Demšar's diagram, with the groups taken from the pairwise tests and not from a fixed critical distance,
/// which would depend on what other heuristics were entered.
pub fn critical_difference(findings: Findings) -> Plot {
    let (comparison, labels) = (findings.comparison, findings.results.labels());
    let samples = comparison.samples.iter().enumerate();
    let mut ranked: Vec<_> = samples.filter_map(|(heuristic, sample)| Some((sample.mean_rank?, heuristic))).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    let significant = comparison.pairs.iter().filter(|pair| pair.is_significant());
    let differ: HashSet<_> =
        significant.flat_map(|pair| [(pair.better, pair.worse), (pair.worse, pair.better)]).collect();
    let groups = inseparable_groups(ranked.len(), |a, b| differ.contains(&(ranked[a].1, ranked[b].1)));

    let side = label_width(labels.iter().copied()) + 130.0;
    let width = WIDTH.max(2.0 * side + 600.0);
    let x = Scale::new((1.0, labels.len().max(2) as f64), (side, width - side));
    let (axis, half) = (TOP + 50.0, ranked.len().div_ceil(2));
    let first_label = axis + 50.0 + 16.0 * groups.len() as f64;
    let subtitle = format!(
        "Mean rank over {}; 1 is best. A bar joins heuristics that Wilcoxon-Holm on the {} cannot tell apart at {ALPHA}.",
        count(comparison.paired, "problem"),
        findings.measure().noun()
    );
    let size = (width, first_label + 40.0 * half as f64 + 20.0);
    plot("critical-difference", size, "Critical-difference diagram", &subtitle, |canvas| {
        draw_rank_axis(canvas, x, axis, labels.len());
        for (place, &(rank, heuristic)) in ranked.iter().enumerate() {
            let (row, edge, away, anchor) = match place < half {
                true => (place, x.pixels.0, -1.0, HPos::Right),
                false => (ranked.len() - 1 - place, x.pixels.1, 1.0, HPos::Left),
            };
            let y = first_label + 40.0 * row as f64;
            canvas.curve(&[(x.at(rank), axis), (x.at(rank), y), (edge + 20.0 * away, y)], style(heuristic));
            canvas.marker((x.at(rank), axis), style(heuristic));
            let label = format!("{} ({})", short(labels[heuristic]), fixed(rank, 2));
            canvas.write((edge + 30.0 * away, y), &label, FONT, INK, anchor);
        }
        for (row, &(first, last)) in groups.iter().enumerate() {
            let y = axis + 28.0 + 16.0 * row as f64;
            canvas.line([(x.at(ranked[first].0) - 8.0, y), (x.at(ranked[last].0) + 8.0, y)], INK, 7);
        }
    })
    .with_numbers(rank_numbers(&labels, &ranked, &groups))
}

/// Each heuristic's mean rank, and the numbers of the bars that it is under.
fn rank_numbers(labels: &[&str], ranked: &[(f64, usize)], groups: &[(usize, usize)]) -> Table {
    let mut table = Table::new("").text(["heuristic"]).numbers(["mean_rank"]).text(["bars"]);
    for (place, &(rank, heuristic)) in ranked.iter().enumerate() {
        let bars = (1..).zip(groups).filter(|&(_, &(first, last))| (first..=last).contains(&place));
        let bars = Vec::from_iter(bars.map(|(number, _): (usize, _)| number.to_string()));
        table.row([labels[heuristic].to_owned(), exact(rank), bars.join(" ")]);
    }
    table
}

/// A line at height `y`, with a tick for each rank, or for every few if there are over twenty.
fn draw_rank_axis(canvas: &mut Canvas, x: Scale, y: f64, heuristics: usize) {
    canvas.line([(x.pixels.0, y), (x.pixels.1, y)], INK, 2);
    for rank in (1..=heuristics.max(2)).step_by(heuristics.div_ceil(20)) {
        canvas.line([(x.at(rank as f64), y - 10.0), (x.at(rank as f64), y)], INK, 2);
        canvas.write((x.at(rank as f64), y - 28.0), &rank.to_string(), FONT * 0.9, MUTED, HPos::Center);
    }
}

/// The longest stretches of places in a ranking in which no two differ, each as its first and last place.
fn inseparable_groups(places: usize, differ: impl Fn(usize, usize) -> bool) -> Vec<(usize, usize)> {
    let mut groups: Vec<(usize, usize)> = Vec::new();
    for first in 0..places {
        let mut last = first;
        while last + 1 < places && (first..=last).all(|member| !differ(member, last + 1)) {
            last += 1;
        }
        let is_in_previous = groups.last().is_some_and(|&(_, end)| end >= last);
        if last > first && !is_in_previous {
            groups.push((first, last));
        }
    }
    groups
}

/// For each batch of problems, a name and each heuristic's mean score.
fn heat_map_rows(findings: Findings, batch: usize) -> Vec<(String, Vec<Option<f64>>)> {
    let mut rows = Vec::new();
    for (row, problems) in findings.results.manifest.problems.chunks(batch).enumerate() {
        let mut name = problems[0].name.clone();
        if batch > 1 {
            name += &format!(" +{}", problems.len() - 1);
        }
        let mean_of = |heuristic| findings.comparison.mean_over((row * batch..).take(problems.len()), heuristic);
        rows.push((name, (0..findings.analysis.summaries.len()).map(mean_of).collect()));
    }
    rows
}

pub fn heat_map(findings: Findings) -> Plot {
    const MOST_ROWS: usize = 60;
    const ROW: f64 = 28.0;
    let (labels, problems) = (findings.results.labels(), &findings.results.manifest.problems);
    let batch = problems.len().div_ceil(MOST_ROWS);
    let rows = heat_map_rows(findings, batch);
    let axis = ScoreAxis::new(findings, rows.iter().flat_map(|(_, means)| means.iter().flatten().copied()));
    let decimals = |mean: f64| if findings.measure() == Measure::Gap && mean < 100.0 { 2 } else { 1 };
    let mut numbers = Table::new("").text(["instance"]).numbers(labels.iter().copied());
    for (name, means) in &rows {
        numbers.row([name.clone()].into_iter().chain(means.iter().copied().map(exact)));
    }
    let left = label_width(rows.iter().map(|(name, _)| name.as_str())) + 45.0;
    let top = TOP + label_width(labels.iter().copied());
    let column = ((WIDTH - left - 30.0) / labels.len() as f64).clamp(72.0, 160.0);
    let size = (WIDTH.max(left + column * labels.len() as f64 + 30.0), top + ROW * rows.len() as f64 + 30.0);
    let each =
        if batch > 1 { format!("each row is up to {batch} problems") } else { "grey where it is undefined".to_owned() };
    let subtitle = format!("{}, averaged over the repeats. Darker is worse; {each}.", axis.label);
    plot("heat-map", size, "Each heuristic on each problem", &subtitle, |canvas| {
        for (heuristic, label) in labels.iter().enumerate() {
            canvas.upright((left + column * (heuristic as f64 + 0.5), top - 10.0), &short(label), HPos::Left);
        }
        for (position, (name, means)) in rows.iter().enumerate() {
            let y = top + ROW * position as f64;
            canvas.write((left - 14.0, y + ROW / 2.0), &short(name), FONT * 0.85, INK, HPos::Right);
            for (heuristic, mean) in means.iter().enumerate() {
                let x = left + column * heuristic as f64;
                let share = mean.map(|mean| axis.share_of_best(mean));
                let fill = share.map_or(GRID, shade).filled();
                canvas.rectangle((x + 1.0, y + 1.0), (x + column - 1.0, y + ROW - 1.0), fill);
                if let Some((mean, share)) = mean.zip(share) {
                    let ink = if share < 0.5 { WHITE } else { INK };
                    canvas.write(
                        (x + column / 2.0, y + ROW / 2.0),
                        &fixed(mean, decimals(mean)),
                        FONT * 0.8,
                        ink,
                        HPos::Center,
                    );
                }
            }
        }
    })
    .with_numbers(numbers)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bar_joins_only_heuristics_of_which_no_two_differ() {
        assert_eq!(inseparable_groups(4, |_, _| true), []);
        assert_eq!(inseparable_groups(4, |_, _| false), [(0, 3)]);
        assert_eq!(inseparable_groups(4, |a, b| (a, b) == (0, 2) || b == 3), [(0, 1), (1, 2)]);
    }
}
