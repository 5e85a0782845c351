//! The anytime plot of the COCO benchmarks: the share of (run, target) pairs reached, against work and against time.

use std::collections::BTreeMap;

use super::canvas::{Canvas, Frame, Point, Scale, plot};
use super::log_axis::{SECONDS_DRAWN, decades, time_label, work_label};
use super::palette::style;
use super::plot::Plot;
use crate::experiment::{Findings, Results, ScoredRun, gap};
use crate::report::table::{Table, portable};

/// The targets are gaps from 10^2 down to 10^-3 percent, five for each tenfold as in COCO, and a gap of zero.
const TARGET_POWERS: (i32, i32) = (2, -3);
const TARGETS_A_DECADE: i32 = 5;
/// The curves have this many steps for each tenfold of work or time.
const STEPS_A_DECADE: f64 = 20.0;
/// The pixels between the two panels, and the fewest between two labels of an axis.
const GUTTER: f64 = 100.0;
const LABEL_ROOM: f64 = 85.0;

/// A run's progress, against its work or its time.
struct History {
    /// What it had used by each of its improvements, with the Z reached.
    improvements: Vec<(f64, f64)>,
    /// What it had used by its end.
    in_all: f64,
}

/// One heuristic's percentage of targets, against the logarithm of what its runs had used.
struct Curve {
    rises: Vec<Point>,
    /// Where its longest run ended.
    end: f64,
}

pub fn anytime(findings: Findings) -> Plot {
    let (results, labels) = (findings.results, findings.results.labels());
    let curves = |history| (0..labels.len()).map(|heuristic| curve(results, heuristic, history)).collect::<Vec<_>>();
    let (by_work, by_time) = (curves(by_work), curves(by_time));
    let frame = Frame::new(&labels, (0.0, 1.0), (0.0, 100.0));
    let (left, right) = frame.x.pixels;
    let panel = (right - left - GUTTER) / 2.0;
    let has_programs = results.manifest.heuristics.iter().any(|heuristic| heuristic.command.is_some());
    let work = if has_programs { "Work (a program's: patterns printed)" } else { "Work" };
    let subtitle = format!(
        "Each run has {} targets: gaps from 100% down to 0.001%, and 0. The marker is where the longest run ends.",
        targets().len()
    );
    plot("anytime", frame.size, "Targets reached against work and against time", &subtitle, |canvas| {
        for (curves, start, name, label) in
            [(&by_work, left, work, work_label as fn(i32) -> String), (&by_time, right - panel, "Time", time_label)]
        {
            let panel = Frame { x: Scale::new(range(curves), (start, start + panel)), ..frame };
            let y_name = if start == left { "Targets reached (%)" } else { "" };
            canvas.y_axis(panel.y, &panel.y.ticks(11), panel.x.pixels, y_name);
            let mut ticks = decades(panel.x, label);
            ticks.dedup_by(|next, kept| panel.x.at(next.0) - panel.x.at(kept.0) < LABEL_ROOM);
            canvas.x_axis(panel.x, &ticks, panel.y.pixels, name);
            draw_curves(canvas, &panel, curves);
        }
        canvas.legend((right + 35.0, frame.y.pixels.1), &labels);
    })
    .with_numbers(numbers(&labels, [("work", &by_work), ("seconds", &by_time)]))
}

/// A row for each rise of each curve, and one for its end.
fn numbers(labels: &[&str], panels: [(&str, &[Option<Curve>]); 2]) -> Table {
    let mut table = Table::new("").text(["heuristic", "against"]).numbers(["used", "percent"]);
    for (against, curves) in panels {
        for (&label, curve) in labels.iter().zip(curves) {
            let Some(Curve { rises, end }) = curve else { continue };
            let last = (*end, rises.last().map_or(0.0, |rise| rise.1));
            for &(power, percent) in rises.iter().filter(|rise| rise.0 < *end).chain([&last]) {
                table.row([label.to_owned(), against.to_owned(), portable(libm::exp10(power)), portable(percent)]);
            }
        }
    }
    table
}

fn targets() -> Vec<f64> {
    let steps = TARGET_POWERS.1 * TARGETS_A_DECADE..=TARGET_POWERS.0 * TARGETS_A_DECADE;
    steps.map(|step| libm::exp10(f64::from(step) / f64::from(TARGETS_A_DECADE))).chain([0.0]).collect()
}

fn by_work(run: &ScoredRun) -> History {
    History { improvements: run.record.improvements_in_work(), in_all: run.record.work.max(1) as f64 }
}

fn by_time(run: &ScoredRun) -> History {
    let drawn = |seconds: f64| seconds.clamp(SECONDS_DRAWN.0, SECONDS_DRAWN.1);
    let improvements = run.record.improvements_in_time().into_iter().map(|(used, z)| (drawn(used), z)).collect();
    History { improvements, in_all: drawn(run.record.seconds.unwrap_or(0.0)) }
}

/// A failed run has its targets too, and reaches none.
fn curve(results: &Results, heuristic: usize, history: fn(&ScoredRun) -> History) -> Option<Curve> {
    let targets = targets();
    let step_of = |used: f64| (libm::log10(used.max(SECONDS_DRAWN.0)) * STEPS_A_DECADE).ceil() as i64;
    let (mut reached_at, mut runs, mut last_step) = (BTreeMap::<i64, usize>::new(), 0, None);
    for run in results.runs.iter().filter(|run| run.heuristic == heuristic && run.gap.is_some()) {
        let History { improvements, in_all } = history(run);
        let mut before = 0;
        for (used, z) in improvements {
            let Some(gap) = gap(z, results.references[run.problem].z) else { continue };
            let reached = targets.iter().filter(|&&target| gap <= target).count();
            if reached > before {
                *reached_at.entry(step_of(used.min(in_all))).or_default() += reached - before;
                before = reached;
            }
        }
        runs += 1;
        last_step = last_step.max(Some(step_of(in_all)));
    }
    let (mut rises, mut sum) = (Vec::new(), 0);
    for (step, reached) in reached_at {
        sum += reached;
        rises.push((step as f64 / STEPS_A_DECADE, 100.0 * sum as f64 / (runs * targets.len()) as f64));
    }
    Some(Curve { rises, end: last_step? as f64 / STEPS_A_DECADE })
}

/// Whole powers of ten around all the curves.
fn range(curves: &[Option<Curve>]) -> (f64, f64) {
    let places = curves.iter().flatten().flat_map(|curve| curve.rises.iter().map(|rise| rise.0).chain([curve.end]));
    let least = places.clone().reduce(f64::min).unwrap_or(0.0).floor();
    (least, places.fold(least + 1.0, f64::max).ceil())
}

fn draw_curves(canvas: &mut Canvas, panel: &Frame, curves: &[Option<Curve>]) {
    for (series, curve) in curves.iter().enumerate() {
        let Some(Curve { rises, end }) = curve else { continue };
        let (mut points, mut height) = (Vec::new(), 0.0);
        for &(place, share) in rises {
            points.extend([panel.at((place, height)), panel.at((place, share))]);
            height = share;
        }
        points.push(panel.at((*end, height)));
        canvas.curve(&points, style(series));
        canvas.marker(panel.at((*end, height)), style(series));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Experiment, Registry, Suite};

    #[test]
    fn a_curve_ends_at_the_share_of_targets_that_the_answers_reach() {
        let names = ["best", "link-addition"];
        let results = Experiment::new(Suite::paper(), &Registry::default(), &names).unwrap().repeats(1).run().unwrap();
        for heuristic in 0..names.len() {
            let gaps =
                Vec::from_iter(results.runs.iter().filter(|run| run.heuristic == heuristic).flat_map(|run| run.gap));
            let reached = gaps.iter().flat_map(|&gap| targets().into_iter().filter(move |&target| gap <= target));
            let share = 100.0 * reached.count() as f64 / (27 * 40) as f64;
            assert_eq!(share == 100.0, heuristic == 0);
            for history in [by_work, by_time] {
                assert_eq!(curve(&results, heuristic, history).unwrap().rises.last().unwrap().1, share);
            }
        }
    }
}
