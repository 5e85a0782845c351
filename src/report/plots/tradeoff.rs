//! The passengers' hours against the train sets, and the stops at each point.

use super::canvas::{FONT, Frame, HPos, Point, plot};
use super::line::{TRAIN_SPACING, draw_trains};
use super::palette::{INK, style};
use super::plot::Plot;
use super::small_print;
use super::station_grid::StationGrid;
use crate::support::text::{count, fixed};
use crate::timetable::{Assessment, Tradeoff};

/// A stop chart with more patterns than this would be too wide for a page.
const PATTERNS_A_CHART: usize = 4;
/// The pixels that a label such as "12 trains" needs between two points.
const LABEL_ROOM: f64 = 105.0;

fn found(tradeoff: &Tradeoff) -> impl Iterator<Item = (usize, &Assessment)> {
    tradeoff.points.iter().filter_map(|point| Some((point.fleet, point.timed.as_ref().ok()?)))
}

fn trains(timed: &Assessment) -> String {
    count(timed.timetable.trains().len(), "train")
}

/// The least and the most of some values, with a margin that is a share of their range and at least `least`.
fn with_margin(values: impl Iterator<Item = f64>, share: f64, least: f64) -> (f64, f64) {
    let (low, high) = values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
    let margin = (share * (high - low)).max(least);
    (low - margin, high + margin)
}

/// `None` if no fleet has a timetable.
pub fn curve(tradeoff: &Tradeoff, baseline_name: &str, notes: &[String]) -> Option<Plot> {
    // The axis has room for four digits.
    let is_large = found(tradeoff).next()?.1.z / 60.0 >= 5000.0;
    let (minutes, unit) = if is_large { (60_000.0, "Thousands of passenger-hours") } else { (60.0, "Passenger-hours") };
    let points: Vec<Point> = found(tradeoff).map(|(fleet, timed)| (fleet as f64, timed.z / minutes)).collect();
    let baseline = tradeoff.baseline.as_ref().map(|timed| (timed.circulation.sets as f64, timed.z / minutes));
    let all = || points.iter().copied().chain(baseline);
    let labels: Vec<&str> = std::iter::once("best found").chain(baseline.map(|_| baseline_name)).collect();
    let frame = Frame::new(
        &labels,
        with_margin(all().map(|at| at.0), 0.05, 0.5),
        with_margin(all().map(|at| at.1), 0.08, 0.01),
    );
    let notes = small_print::wrapped(notes, frame.size.0);
    let size = (frame.size.0, frame.size.1 + small_print::ROW * notes.len() as f64 + 10.0);
    let mut ticks = frame.x.ticks(12);
    ticks.retain(|(sets, _)| sets.fract() == 0.0);
    ticks.iter_mut().for_each(|(sets, label)| *label = fixed(*sets, 0));
    let title = format!("{}: what one more set buys", tradeoff.scenario.name);
    let subtitle =
        "Passenger-hours beyond the non-stop time. Each point gives its trains a cycle. The axis does not start at 0.";
    Some(plot("tradeoff", size, &title, subtitle, |canvas| {
        frame.draw(canvas, &labels, &ticks, "Train sets", unit);
        for (row, line) in notes.iter().enumerate() {
            small_print::write(canvas, frame.size.1 + small_print::ROW * row as f64, line);
        }
        let pixels: Vec<Point> = points.iter().map(|&point| frame.at(point)).collect();
        canvas.curve(&pixels, style(0));
        let mut labelled = f64::MIN;
        for (&(x, y), (_, timed)) in pixels.iter().zip(found(tradeoff)) {
            canvas.marker((x, y), style(0));
            if x - labelled >= LABEL_ROOM {
                canvas.write((x + 8.0, y - 22.0), &trains(timed), FONT * 0.85, INK, HPos::Left);
                labelled = x;
            }
        }
        baseline.into_iter().for_each(|point| canvas.marker(frame.at(point), style(1)));
    }))
}

/// The stops of the baseline and of each fleet that does better than the one before.
pub fn stop_charts(tradeoff: &Tradeoff, baseline_name: &str) -> Vec<Plot> {
    let mut distinct: Vec<(usize, &Assessment)> = found(tradeoff).collect();
    distinct.dedup_by(|a, b| a.1.timetable == b.1.timetable);
    let baseline = tradeoff.baseline.iter().map(|timed| (baseline_name.to_owned(), timed));
    let panels: Vec<_> =
        baseline.chain(distinct.into_iter().map(|(fleet, timed)| (count(fleet, "set"), timed))).collect();
    panels.chunks(PATTERNS_A_CHART).map(|panels| stop_chart(tradeoff, panels)).collect()
}

fn stop_chart(tradeoff: &Tradeoff, panels: &[(String, &Assessment)]) -> Plot {
    let most_trains = panels.iter().map(|(_, timed)| timed.timetable.trains().len()).max().unwrap_or(0);
    let width = (TRAIN_SPACING * most_trains as f64 + 70.0).max(235.0);
    let grid = StationGrid::new(tradeoff.setup.names(), &[], panels.len(), width, 0.0);
    let heading = |(name, timed): &(String, &Assessment)| (name.clone(), format!("{} hours", fixed(timed.z / 60.0, 0)));
    let subtitle = "Each line is a train, from red (fewest stops) to blue (all); each ring is a stop.";
    plot("stop-chart", grid.size, "Where the trains stop", subtitle, |canvas| {
        grid.draw(canvas, &panels.iter().map(heading).collect::<Vec<_>>());
        for (panel, (_, timed)) in panels.iter().enumerate() {
            draw_trains(canvas, &grid, panel, &timed.timetable.pattern().in_display_order());
        }
    })
}
