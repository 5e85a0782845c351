//! Charts along a line: where the trains stop, who gains at each station, and each train's load.

use std::iter::once;

use plotters::style::{Color, RGBColor};

use super::canvas::{Canvas, FONT, HPos, plot};
use super::palette::{INK, MUTED, WHITE, style};
use super::plot::Plot;
use super::station_grid::{ROW, StationGrid};
use crate::cost::Fairness;
use crate::plan::{Proposal, Rates, Study};
use crate::problem::Pattern;
use crate::support::text::{clip, fixed};
use crate::timetable::Assessment;

/// The distance between two trains of a stop chart.
pub(super) const TRAIN_SPACING: f64 = 26.0;
// Places in the palette.
const BLUE: usize = 0;
const AMBER: usize = 1;
const GREEN: usize = 2;
const RED: usize = 3;

pub fn stop_chart(study: &Study, baseline_name: &str, cautions: &[String]) -> Plot {
    let proposals = study.proposals.iter();
    let patterns: Vec<&Pattern> = once(&study.baseline).chain(proposals.clone().map(|p| &p.solution.pattern)).collect();
    let note = if study.instance.notes.today.is_some() { "see the note" } else { "" };
    let headings: Vec<_> = once((baseline_name.to_owned(), note.to_owned())).chain(proposals.map(heading)).collect();
    let width = (TRAIN_SPACING * study.instance.trains() as f64 + 70.0).max(215.0);
    let grid = StationGrid::new(study.instance.demand().stations(), cautions, patterns.len(), width, 4.0 * ROW);
    let subtitle = "Each line is a train, from red (fewest stops) to blue (all); each ring is a stop. \
        γ: the share who turn up at random.";
    plot("stop-chart", grid.size, &format!("{}: where the trains stop", study.instance.name()), subtitle, |canvas| {
        grid.draw(canvas, &headings);
        for (row, name) in ["stop rate", "sd across trains", "sd across stations"].into_iter().enumerate() {
            canvas.write((grid.left - 16.0, footer_y(&grid, row)), name, FONT * 0.9, MUTED, HPos::Right);
        }
        for (panel, pattern) in patterns.iter().enumerate() {
            draw_trains(canvas, &grid, panel, &study.as_charted(pattern));
            write_rates(canvas, &grid, panel, pattern);
        }
    })
}

fn heading(proposal: &Proposal) -> (String, String) {
    let gain = match (proposal.gain(), proposal.timetable_gain()) {
        (Some(claimed), Some(timed)) => format!("{}%; timed {}%", fixed(claimed, 1), fixed(timed, 1)),
        (Some(claimed), None) => format!("gain {}%", fixed(claimed, 1)),
        (None, _) => String::new(),
    };
    (format!("γ = {}", proposal.gamma), gain)
}

pub(super) fn draw_trains(canvas: &mut Canvas, grid: &StationGrid, panel: usize, pattern: &Pattern) {
    let middle = (pattern.trains().len() - 1) as f64 / 2.0;
    for (train, stops) in pattern.trains().iter().enumerate() {
        let x = grid.centre(panel) + TRAIN_SPACING * (train as f64 - middle);
        let colour = colour_for_rate(stops.rate());
        canvas.line([(x, grid.y(stops.first())), (x, grid.y(stops.last()))], colour, 6);
        for station in stops.iter() {
            canvas.circle((x, grid.y(station)), 10, colour.filled());
            canvas.circle((x, grid.y(station)), 6, WHITE.filled());
        }
    }
}

fn write_rates(canvas: &mut Canvas, grid: &StationGrid, panel: usize, pattern: &Pattern) {
    let Rates { rate, sd_trains, sd_stations } = Rates::of(pattern);
    for (row, value) in [rate, sd_trains, sd_stations].into_iter().enumerate() {
        canvas.write((grid.centre(panel), footer_y(grid, row)), &fixed(value, 2), FONT * 0.9, INK, HPos::Center);
    }
}

fn footer_y(grid: &StationGrid, row: usize) -> f64 {
    grid.y(grid.stations.len() + row) + 10.0
}

/// Warm for the fast trains and blue for the slow, as on the platforms.
fn colour_for_rate(rate: f64) -> RGBColor {
    match rate {
        1.0 => style(BLUE).colour,
        _ if rate * 3.0 >= 2.0 => style(GREEN).colour,
        _ if rate * 3.0 >= 1.0 => style(AMBER).colour,
        _ => style(RED).colour,
    }
}

pub fn fairness(study: &Study, baseline_name: &str, cautions: &[String]) -> Plot {
    let panels: Vec<(String, &Fairness)> =
        study.proposals.iter().map(|proposal| (format!("γ = {}", proposal.gamma), &proposal.fairness)).collect();
    gains_and_losses((study.instance.name(), study.instance.demand().stations()), &panels, baseline_name, cautions)
}

/// A panel of bars for each comparison, with a bar for each station.
pub fn gains_and_losses(
    (name, stations): (&str, &[String]),
    panels: &[(String, &Fairness)],
    baseline: &str,
    cautions: &[String],
) -> Plot {
    let width = if panels.len() == 1 { 700.0 } else { 220.0 };
    let grid = StationGrid::new(stations, cautions, panels.len(), width, 2.0 * ROW);
    let minutes = |panel: usize| {
        (0..stations.len()).filter_map(move |station| Some((station, panels[panel].1.minutes(station)?)))
    };
    let all = || (0..panels.len()).flat_map(minutes).map(|(_, minutes)| minutes);
    let range = (all().fold(0.0, f64::min), all().fold(1.0, f64::max));
    let heading = |(title, fairness): &(String, &Fairness)| {
        (title.clone(), format!("{}% of trips lose", fixed(fairness.worse_off(), 0)))
    };
    let subtitle =
        format!("Minutes saved against {baseline} on a mean trip to or from each station. Orange is a loss.");
    plot("fairness", grid.size, &format!("{name}: who gains and who loses"), &subtitle, |canvas| {
        grid.draw(canvas, &panels.iter().map(heading).collect::<Vec<_>>());
        for panel in 0..panels.len() {
            let x = grid.axis(canvas, panel, range, (width / 55.0) as usize);
            for (station, minutes) in minutes(panel) {
                let (y, colour) = (grid.y(station), style(if minutes < 0.0 { RED } else { BLUE }).colour);
                canvas.rectangle((x.at(0.0), y - 10.0), (x.at(minutes), y + 10.0), colour.filled());
            }
            canvas.line([(x.at(0.0), grid.top), (x.at(0.0), grid.bottom())], MUTED, 1);
        }
    })
}

/// A panel for each train, with a bar for each section. `seats` has a number for each train, or is empty.
pub fn loads(
    (name, stations): (&str, &[String]),
    timed: &Assessment,
    loads: &[Vec<f64>],
    seats: &[f64],
    cautions: &[String],
) -> Plot {
    let width = (900.0 / loads.len() as f64).clamp(130.0, 220.0);
    let grid = StationGrid::new(stations, cautions, loads.len(), width, 2.0 * ROW);
    let most = loads.iter().flatten().chain(seats).fold(1e-9, |most: f64, &load| most.max(load));
    let heading = |(name, loads): (&String, &Vec<f64>)| {
        (
            clip(&format!("train {name}"), (width / 13.0) as usize),
            format!("most {}", fixed(loads.iter().copied().fold(0.0, f64::max), 0)),
        )
    };
    let seated = if seats.is_empty() { "" } else { " The black line is its seats, and orange is beyond them." };
    let subtitle = format!("Passengers on board between each station and the next.{seated}");
    plot("loads", grid.size, &format!("{name}: each train's load"), &subtitle, |canvas| {
        grid.draw(canvas, &timed.timetable.names().iter().zip(loads).map(heading).collect::<Vec<_>>());
        for (train, loads) in loads.iter().enumerate() {
            let x = grid.axis(canvas, train, (0.0, most), 2);
            let seats = seats.get(train).copied();
            for (section, &load) in loads.iter().enumerate().filter(|(_, load)| **load > 0.0) {
                let (top, bottom) = (grid.y(section), grid.y(section + 1));
                canvas.rectangle((x.at(0.0), top), (x.at(load), bottom), style(BLUE).colour.filled());
                if let Some(seats) = seats.filter(|&seats| load > seats) {
                    canvas.rectangle((x.at(seats), top), (x.at(load), bottom), style(RED).colour.filled());
                }
            }
            if let Some(seats) = seats {
                canvas.line([(x.at(seats), grid.top), (x.at(seats), grid.bottom())], INK, 2);
            }
        }
    })
}
