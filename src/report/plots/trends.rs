//! The score against size, work and time.

use std::collections::BTreeMap;

use super::canvas::{Frame, Point, Scale, plot};
use super::palette::style;
use super::{Data, Plot};
use crate::cost::index;
use crate::experiment::{Problem, mean};

pub fn by_stations(data: Data) -> Plot {
    by_size(data, "by-stations", "Stations", |problem| problem.stations.len())
}

pub fn by_trains(data: Data) -> Plot {
    by_size(data, "by-trains", "Trains", |problem| problem.trains)
}

fn by_size(data: Data, name: &'static str, axis: &str, size: fn(&Problem) -> usize) -> Plot {
    let labels = data.results.labels();
    let mut groups: BTreeMap<usize, Vec<&Vec<Option<f64>>>> = BTreeMap::new();
    for (problem, means) in data.results.manifest.problems.iter().zip(&data.analysis.by_problem) {
        groups.entry(size(problem)).or_default().push(means);
    }
    let series = |heuristic: usize| -> Vec<Point> {
        let of =
            |means: &[&Vec<Option<f64>>]| mean(&means.iter().filter_map(|means| means[heuristic]).collect::<Vec<_>>());
        groups.iter().filter_map(|(&size, means)| Some((size as f64, of(means)?))).collect()
    };
    let series: Vec<Vec<Point>> = (0..labels.len()).map(series).collect();
    let sizes: Vec<f64> = groups.keys().map(|&size| size as f64).collect();
    let (least, most) = (sizes[0], sizes[sizes.len() - 1]);
    let margin = ((most - least) * 0.04).max(0.15);
    let frame = Frame::new(
        &labels,
        (least - margin, most + margin),
        Data::index_range(series.iter().flatten().map(|point| point.1)),
    );
    let mut ticks: Vec<(f64, String)> = sizes.iter().map(|&size| (size, size.to_string())).collect();
    ticks.dedup_by(|next, kept| frame.x.at(next.0) - frame.x.at(kept.0) < 40.0);
    let title = format!("Mean Index against the number of {}", axis.to_lowercase());
    plot(name, frame.size, &title, "Each point is the mean over all problems with that number.", |canvas| {
        frame.draw(canvas, &labels, &ticks, axis, data.index_label());
        for (heuristic, points) in series.iter().enumerate() {
            let points: Vec<Point> = points.iter().map(|&point| frame.at(point)).collect();
            canvas.curve(&points, style(heuristic));
            points.iter().for_each(|&point| canvas.marker(point, style(heuristic)));
        }
    })
}

/// Ticks for an axis of base-10 logarithms.
fn decades(scale: Scale, label: impl Fn(i32) -> String) -> Vec<(f64, String)> {
    (scale.values.0.ceil() as i32..=scale.values.1.floor() as i32)
        .map(|power| (f64::from(power), label(power)))
        .collect()
}

/// The Index is on a linear axis in both plots below: a gap of zero is the usual case, and has no logarithm.
pub fn convergence(data: Data) -> Plot {
    const STEPS_A_DECADE: f64 = 10.0;
    let (results, labels) = (data.results, data.results.labels());
    let step_of = |work: u64| (libm::log10(work.max(1) as f64) * STEPS_A_DECADE - 1e-9).ceil() as usize;
    let steps = results.runs.iter().map(|run| step_of(run.record.work)).max().unwrap_or(0).max(10) + 1;

    // For each heuristic: the summed rise of the Index at each step, its runs, and its last step.
    let mut curves = vec![(vec![0.0; steps], 0.0, 0); labels.len()];
    for run in &results.runs {
        let Some(last) = run.index else { continue };
        let (rises, runs, end) = &mut curves[run.heuristic];
        let (z_min, z_max) = (results.references[run.problem].z, results.manifest.problems[run.problem].z_max);
        let mut before = 0.0;
        let improvements = run.record.trace.0.iter().map(|&(work, z)| (work, index(z, z_min, z_max).unwrap_or(0.0)));
        for (work, index) in improvements.chain(run.z().is_none().then_some((1, last))) {
            rises[step_of(work).min(steps - 1)] += index - before;
            before = index;
        }
        (*runs, *end) = (*runs + 1.0, step_of(run.record.work).max(*end));
    }
    let curve = |(rises, runs, end): &(Vec<f64>, f64, usize)| -> Vec<Point> {
        let sums = rises[..=*end].iter().scan(0.0, |sum, rise| Some(*sum + rise).inspect(|total| *sum = *total));
        sums.enumerate().filter(|_| *runs > 0.0).map(|(step, sum)| (step as f64 / STEPS_A_DECADE, sum / runs)).collect()
    };
    let curves: Vec<Vec<Point>> = curves.iter().map(curve).collect();
    let frame = Frame::new(
        &labels,
        (0.0, steps as f64 / STEPS_A_DECADE),
        Data::index_range(curves.iter().flatten().map(|point| point.1)),
    );
    let subtitle =
        "Mean Index of the best pattern so far; 0 before the first. The marker is where the longest run ends.";
    plot("convergence", frame.size, "Convergence", subtitle, |canvas| {
        let ticks =
            decades(
                frame.x,
                |power| if power < 6 { 10u32.pow(power as u32).to_string() } else { format!("1e{power}") },
            );
        let external = results.manifest.heuristics.iter().any(|heuristic| heuristic.command.is_some());
        let axis = if external {
            "Work (patterns scored; for a program, patterns printed)"
        } else {
            "Work (about one unit for each pattern scored)"
        };
        frame.draw(canvas, &labels, &ticks, axis, data.index_label());
        for (heuristic, points) in curves.iter().enumerate() {
            let points: Vec<Point> = points.iter().map(|&point| frame.at(point)).collect();
            canvas.curve(&points, style(heuristic));
            points.last().into_iter().for_each(|&point| canvas.marker(point, style(heuristic)));
        }
    })
}

pub fn time(data: Data) -> Plot {
    let labels = data.results.labels();
    let mut seconds = vec![Vec::new(); labels.len()];
    data.results.runs.iter().for_each(|run| seconds[run.heuristic].extend(run.record.seconds));
    let point = |(seconds, summary): (&Vec<f64>, &crate::Summary)| {
        Some((libm::log10(mean(seconds)?.clamp(1e-7, 1e7)), summary.mean?))
    };
    let points: Vec<Option<Point>> = seconds.iter().zip(&data.analysis.summaries).map(point).collect();
    let powers = || points.iter().flatten().map(|point| point.0);
    let range = (powers().reduce(f64::min).unwrap_or(-3.0).floor(), powers().reduce(f64::max).unwrap_or(0.0).ceil());
    let lows =
        data.analysis.summaries.iter().filter_map(|summary| summary.interval.map(|interval| interval.0.max(-100.0)));
    let frame = Frame::new(&labels, range, Data::index_range(points.iter().flatten().map(|point| point.1).chain(lows)));
    let subtitle = "Bars: 95% interval of the mean. Times are those of the machines that made the runs.";
    plot("time", frame.size, "Quality against time", subtitle, |canvas| {
        let label = |power: i32| match power {
            0.. => format!("{} s", 10f64.powi(power)),
            -3..0 => format!("{} ms", 10f64.powi(power + 3)),
            _ => format!("{} µs", 10f64.powi(power + 6)),
        };
        frame.draw(canvas, &labels, &decades(frame.x, label), "Mean time of a run", data.index_label());
        for (heuristic, &point) in
            points.iter().enumerate().filter_map(|(heuristic, point)| Some((heuristic, point.as_ref()?)))
        {
            if let Some((low, high)) = data.analysis.summaries[heuristic].interval {
                canvas.line([frame.at((point.0, low)), frame.at((point.0, high))], style(heuristic).colour, 2);
            }
            canvas.marker(frame.at(point), style(heuristic));
        }
    })
}
