//! The score against size, work and time.

use std::collections::BTreeMap;

use super::canvas::{Frame, Point, plot};
use super::log_axis::{SECONDS_DRAWN, decades, time_label, work_label};
use super::palette::style;
use super::plot::Plot;
use super::score_axis::ScoreAxis;
use crate::experiment::{Findings, ProblemInfo};
use crate::report::table::{Table, exact, portable};

/// The convergence plot has this many points for each tenfold of work.
const STEPS_A_DECADE: usize = 10;

pub fn by_stations(findings: Findings) -> Plot {
    by_size(findings, "by-stations", "Stations", |problem| problem.stations.len())
}

pub fn by_trains(findings: Findings) -> Plot {
    by_size(findings, "by-trains", "Trains", |problem| problem.trains)
}

fn by_size(findings: Findings, name: &'static str, axis: &str, size: fn(&ProblemInfo) -> usize) -> Plot {
    let labels = findings.results.labels();
    let mut groups: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (position, problem) in findings.results.manifest.problems.iter().enumerate() {
        groups.entry(size(problem)).or_default().push(position);
    }
    let series = |heuristic: usize| -> Vec<Point> {
        let mean_over = |problems: &[usize]| findings.comparison.mean_over(problems.iter().copied(), heuristic);
        groups.iter().filter_map(|(&size, problems)| Some((size as f64, mean_over(problems)?))).collect()
    };
    let series: Vec<Vec<Point>> = (0..labels.len()).map(series).collect();
    let sizes: Vec<f64> = groups.keys().map(|&size| size as f64).collect();
    let (least, most) = (sizes[0], sizes[sizes.len() - 1]);
    let margin = ((most - least) * 0.04).max(0.15);
    let y = ScoreAxis::new(findings, series.iter().flatten().map(|point| point.1));
    let frame = Frame::new(&labels, (least - margin, most + margin), y.range);
    let mut ticks: Vec<(f64, String)> = sizes.iter().map(|&size| (size, size.to_string())).collect();
    ticks.dedup_by(|next, kept| frame.x.at(next.0) - frame.x.at(kept.0) < 40.0);
    let title = format!("Mean {} against the number of {}", findings.measure().noun(), axis.to_lowercase());
    plot(name, frame.size, &title, "Each point is the mean over all problems with that number.", |canvas| {
        y.draw(canvas, &frame, &labels, &ticks, axis);
        for (heuristic, points) in series.iter().enumerate() {
            let points: Vec<Point> = points.iter().map(|&(size, mean)| frame.at((size, y.place(mean)))).collect();
            canvas.curve(&points, style(heuristic));
            points.iter().for_each(|&point| canvas.marker(point, style(heuristic)));
        }
    })
    .with_numbers(numbers(findings, &axis.to_lowercase(), &series, |size| size))
}

/// A row for each point of each heuristic's series. `value` turns a point's place across into the figure to write.
fn numbers(findings: Findings, across: &str, series: &[Vec<Point>], value: fn(f64) -> f64) -> Table {
    let mut table = Table::new("").text(["heuristic"]).numbers([across, &format!("mean_{}", findings.measure())]);
    for (label, points) in findings.results.labels().into_iter().zip(series) {
        points.iter().for_each(|&(x, mean)| table.row([label.to_owned(), portable(value(x)), portable(mean)]));
    }
    table
}

/// The first step of the convergence plot that is at or beyond this much work.
fn step_of(work: u64) -> usize {
    // The small amount keeps an exact power of ten on its own step.
    (libm::log10(work.max(1) as f64) * STEPS_A_DECADE as f64 - 1e-9).ceil() as usize
}

/// A heuristic's mean score against the logarithm of the work, up to the end of its longest run.
fn convergence_curve(findings: Findings, heuristic: usize, steps: usize) -> Vec<Point> {
    let (results, measure) = (findings.results, findings.measure());
    let (mut sums, mut runs, mut last_step) = (vec![0.0; steps], 0, 0);
    for run in results.runs.iter().filter(|run| run.heuristic == heuristic) {
        let Some(last_score) = run.score(measure) else { continue };
        let score_of = |z: f64| results.score_of(z, run.problem, measure).unwrap_or(last_score);
        let mut score =
            if run.has_failed() { last_score } else { score_of(results.manifest.problems[run.problem].z_max) };
        let mut improvements = run.record.trace.0.iter().map(|&(work, z)| (step_of(work).min(steps - 1), z)).peekable();
        for (step, sum) in sums.iter_mut().enumerate() {
            while let Some((_, z)) = improvements.next_if(|&(at, _)| at <= step) {
                score = score_of(z);
            }
            *sum += score;
        }
        runs += 1;
        last_step = last_step.max(step_of(run.record.work));
    }
    let sums = sums[..=last_step].iter().enumerate().filter(|_| runs > 0);
    sums.map(|(step, sum)| (step as f64 / STEPS_A_DECADE as f64, sum / f64::from(runs))).collect()
}

pub fn convergence(findings: Findings) -> Plot {
    let (results, labels) = (findings.results, findings.results.labels());
    let most_work = results.runs.iter().map(|run| run.record.work).max().unwrap_or(0);
    let steps = step_of(most_work).max(STEPS_A_DECADE) + 1;
    let curves: Vec<_> = (0..labels.len()).map(|heuristic| convergence_curve(findings, heuristic, steps)).collect();
    let y = ScoreAxis::new(findings, curves.iter().flatten().map(|&(_, mean)| mean));
    let frame = Frame::new(&labels, (0.0, steps as f64 / STEPS_A_DECADE as f64), y.range);
    let axis = if results.manifest.heuristics.iter().any(|heuristic| heuristic.command.is_some()) {
        "Work (units; for a program, patterns printed)"
    } else {
        "Work (units of the price list)"
    };
    let subtitle = format!(
        "Mean {} of the best pattern so far; all-stop before the first. The marker is where the longest run ends.",
        findings.measure().noun()
    );
    plot("convergence", frame.size, "Convergence", &subtitle, |canvas| {
        y.draw(canvas, &frame, &labels, &decades(frame.x, work_label), axis);
        for (heuristic, points) in curves.iter().enumerate() {
            let points: Vec<Point> = points.iter().map(|&(power, mean)| frame.at((power, y.place(mean)))).collect();
            canvas.curve(&points, style(heuristic));
            if let Some(&end) = points.last() {
                canvas.marker(end, style(heuristic));
            }
        }
    })
    .with_numbers(numbers(findings, "work", &curves, libm::exp10))
}

pub fn time(findings: Findings) -> Plot {
    let (labels, samples) = (findings.results.labels(), &findings.comparison.samples);
    let seconds = |heuristic: usize| findings.analysis.usage[heuristic].seconds;
    let power = |heuristic| Some(libm::log10(seconds(heuristic)?.clamp(SECONDS_DRAWN.0, SECONDS_DRAWN.1)));
    let points = Vec::from_iter((0..labels.len()).map(|heuristic| power(heuristic).zip(samples[heuristic].mean)));
    let powers = points.iter().flatten().map(|&(power, _)| power);
    let quickest = powers.clone().reduce(f64::min).unwrap_or(-3.0).floor();
    let slowest = powers.reduce(f64::max).unwrap_or(0.0).ceil();
    let ends = samples.iter().filter_map(|sample| sample.interval).flat_map(|(low, high)| [low, high]);
    let y = ScoreAxis::new(findings, points.iter().flatten().map(|&(_, mean)| mean).chain(ends));
    let frame = Frame::new(&labels, (quickest, slowest), y.range);
    let subtitle = "Bars: 95% interval of the mean. Times are those of the machines that made the runs.";
    let columns = ["mean_seconds", &format!("mean_{}", findings.measure()), "ci_low", "ci_high"];
    let mut numbers = Table::new("").text(["heuristic"]).numbers(columns);
    plot("time", frame.size, "Quality against time", subtitle, |canvas| {
        y.draw(canvas, &frame, &labels, &decades(frame.x, time_label), "Mean time of a run");
        for (heuristic, point) in points.iter().enumerate() {
            let Some((power, mean)) = *point else { continue };
            let (at, interval) = (|score| frame.at((power, y.place(score))), samples[heuristic].interval);
            if let Some((low, high)) = interval {
                canvas.line([at(low), at(high)], style(heuristic).colour, 2);
            }
            canvas.marker(at(mean), style(heuristic));
            let (low, high) = interval.unzip();
            numbers.row([
                labels[heuristic].to_owned(),
                exact(seconds(heuristic)),
                exact(mean),
                portable(low),
                portable(high),
            ]);
        }
    })
    .with_numbers(numbers)
}
