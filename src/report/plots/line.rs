//! Charts along a line: the stop chart of a station wall, and who gains at each station.

use plotters::style::Color;

use super::Plot;
use super::canvas::{Canvas, FONT, HPos, Scale, TOP, label_width, plot};
use super::palette::{INK, MUTED, WHITE, style};
use crate::plan::{Rates, Study};
use crate::problem::Pattern;
use crate::report::study::{baseline_name, cautions};
use crate::support::text::fixed;

const ROW: f64 = 34.0;
const STRIPE: plotters::style::RGBColor = plotters::style::RGBColor(244, 244, 244);

/// Stations down the side, panels across, and the study's cautions below.
struct Sheet<'a> {
    stations: &'a [String],
    left: f64,
    top: f64,
    panel: f64,
    size: (f64, f64),
    cautions: Vec<String>,
}

impl<'a> Sheet<'a> {
    /// `footer` is the height left free below the stations.
    fn new(study: &'a Study, panels: usize, panel: f64, footer: f64) -> Self {
        let stations = study.instance.demand().stations();
        let left = label_width(stations.iter().map(String::as_str)).max(210.0) + 50.0;
        let width = (left + panel * panels as f64 + 30.0).max(1150.0);
        let cautions: Vec<String> =
            cautions(study).iter().flat_map(|caution| wrap(caution, ((width - 60.0) / 10.2) as usize)).collect();
        let top = TOP + 70.0;
        let height = top + ROW * stations.len() as f64 + footer + 26.0 * cautions.len() as f64 + 20.0;
        Self { stations, left, top, panel, size: (width, height), cautions }
    }

    /// The height of a station's row; past the last, of the footer's rows.
    fn y(&self, row: usize) -> f64 {
        self.top + ROW * (row as f64 + 0.5)
    }

    fn centre(&self, panel: usize) -> f64 {
        self.left + self.panel * (panel as f64 + 0.5)
    }

    fn draw(&self, canvas: &Canvas, headings: &[(String, String)]) {
        let right = self.left + self.panel * headings.len() as f64;
        for (station, name) in self.stations.iter().enumerate() {
            if station % 2 == 0 {
                canvas.rectangle(
                    (24.0, self.y(station) - ROW / 2.0),
                    (right, self.y(station) + ROW / 2.0),
                    STRIPE.filled(),
                );
            }
            canvas.label((self.left - 16.0, self.y(station)), name, HPos::Right);
        }
        for (panel, (heading, detail)) in headings.iter().enumerate() {
            canvas.label((self.centre(panel), self.top - 52.0), heading, HPos::Center);
            canvas.write((self.centre(panel), self.top - 22.0), detail, FONT * 0.85, MUTED, HPos::Center);
        }
        for (row, line) in self.cautions.iter().rev().enumerate() {
            canvas.write((30.0, self.size.1 - 26.0 * (row + 1) as f64), line, FONT * 0.8, MUTED, HPos::Left);
        }
    }
}

fn wrap(text: &str, most: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < most => *line += &format!(" {word}"),
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

pub fn stop_chart(study: &Study) -> Plot {
    const TRACK: f64 = 26.0;
    let patterns: Vec<&Pattern> =
        std::iter::once(&study.baseline).chain(study.proposals.iter().map(|p| &p.solution.pattern)).collect();
    let trains = study.instance.trains();
    let sheet = Sheet::new(study, patterns.len(), (TRACK * trains as f64 + 70.0).max(170.0), 4.0 * ROW);
    let baseline = (
        baseline_name(study).to_owned(),
        if study.instance.notes.today.is_some() { "see the note" } else { "" }.to_owned(),
    );
    let gain = |gain: f64| format!("gain {}%", fixed(gain, 1));
    let proposals = study
        .proposals
        .iter()
        .map(|proposal| (format!("γ = {}", proposal.gamma), proposal.gain().map(gain).unwrap_or_default()));
    let headings: Vec<(String, String)> = std::iter::once(baseline).chain(proposals).collect();
    let subtitle = "Each line is a train, from red (fewest stops) to blue (all); each ring is a stop. γ: the share who turn up at random.";
    plot("stop-chart", sheet.size, &format!("{}: where the trains stop", study.instance.name()), subtitle, |canvas| {
        sheet.draw(canvas, &headings);
        let footer = |row: usize| sheet.y(sheet.stations.len() + row) + 10.0;
        for (row, name) in ["stop rate", "sd across trains", "sd across stations"].into_iter().enumerate() {
            canvas.write((sheet.left - 16.0, footer(row)), name, FONT * 0.9, MUTED, HPos::Right);
        }
        for (panel, pattern) in patterns.iter().enumerate() {
            for (train, stops) in pattern.in_display_order().trains().iter().enumerate() {
                let x = sheet.centre(panel) + TRACK * (train as f64 - (trains - 1) as f64 / 2.0);
                // Warm for the fast trains and blue for the slow, as on the platforms.
                let colour =
                    style([3, 1, 2, 0][if stops.rate() == 1.0 { 3 } else { ((stops.rate() * 3.0) as usize).min(2) }])
                        .colour;
                canvas.line([(x, sheet.y(stops.first())), (x, sheet.y(stops.last()))], colour, 6);
                for station in stops.iter() {
                    canvas.circle((x, sheet.y(station)), 10, colour.filled());
                    canvas.circle((x, sheet.y(station)), 6, WHITE.filled());
                }
            }
            let Rates { rate, sd_trains, sd_stations } = Rates::of(pattern);
            for (row, value) in [rate, sd_trains, sd_stations].into_iter().enumerate() {
                canvas.write((sheet.centre(panel), footer(row)), &fixed(value, 2), FONT * 0.9, INK, HPos::Center);
            }
        }
    })
}

pub fn fairness(study: &Study) -> Plot {
    let sheet = Sheet::new(study, study.proposals.len(), 220.0, 2.0 * ROW);
    let minutes = |panel: usize| {
        (0..sheet.stations.len())
            .filter_map(move |station| Some((station, study.proposals[panel].fairness.minutes(station)?)))
    };
    let all = || (0..study.proposals.len()).flat_map(minutes).map(|(_, minutes)| minutes);
    let range = (all().fold(0.0, f64::min), all().fold(1.0, f64::max));
    let heading = |proposal: &crate::plan::Proposal| {
        (format!("γ = {}", proposal.gamma), format!("{}% of trips lose", fixed(proposal.fairness.worse_off, 0)))
    };
    let subtitle = format!(
        "Minutes saved against {} on a mean trip to or from each station. Orange is a loss.",
        baseline_name(study)
    );
    plot("fairness", sheet.size, &format!("{}: who gains and who loses", study.instance.name()), &subtitle, |canvas| {
        sheet.draw(canvas, &study.proposals.iter().map(heading).collect::<Vec<_>>());
        let bottom = sheet.y(sheet.stations.len()) - ROW / 2.0;
        for panel in 0..study.proposals.len() {
            let x = Scale::new(range, (sheet.centre(panel) - 88.0, sheet.centre(panel) + 88.0));
            canvas.x_axis(x, &x.ticks(4), (bottom, sheet.top), "");
            for (station, minutes) in minutes(panel) {
                let (y, colour) = (sheet.y(station), style(if minutes < 0.0 { 3 } else { 0 }).colour);
                canvas.rectangle((x.at(0.0), y - 10.0), (x.at(minutes), y + 10.0), colour.filled());
            }
            canvas.line([(x.at(0.0), sheet.top), (x.at(0.0), bottom)], MUTED, 1);
        }
    })
}
