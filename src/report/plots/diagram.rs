//! The time-distance diagram: time across, the line down the side, and a stroke for each train. Given the sets'
//! circulation, it has both directions and the turns between them.

use plotters::style::Color;

use super::canvas::{Canvas, FONT, HPos, Point, Scale, TOP, label_width, plot};
use super::palette::{GRID, INK, MUTED, WHITE, style};
use super::plot::Plot;
use super::small_print;
use super::turns::{self, Turns};
use crate::support::clock;
use crate::support::text::{clip, count, number};
use crate::timetable::{Assessment, Call, Circulation, DirectedTrain, Setup};

const CYCLES_SHOWN: i64 = 2;
/// The width of the time axis, and the least height of the line.
const SPAN: f64 = 1500.0;
const LEAST_HEIGHT: f64 = 640.0;
/// Stations stand apart by their running time, but never closer than their names are high.
const MEAN_GAP: f64 = 36.0;
const LEAST_GAP: f64 = 24.0;
/// The steps between the grid's lines, in seconds. The first that gives few enough is taken.
const STEPS: [i64; 12] = [10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400, 43_200];
const MOST_STEPS: i64 = 13;
/// A connection is marked if this share of all trips make it. Nearly every two stops make one for somebody.
const MARKED_SHARE: f64 = 5e-4;
const NAME_ROWS: usize = 3;
const LEGEND_ITEM: (f64, f64) = (330.0, 32.0);

struct Diagram<'a> {
    setup: &'a Setup,
    timed: &'a Assessment,
    /// Where both directions are shown.
    circulation: Option<&'a Circulation>,
    turns: Turns,
    time: Scale,
    /// Each station's height.
    heights: Vec<f64>,
    names: Vec<String>,
}

pub(in crate::report) fn draw(
    name: &str,
    setup: &Setup,
    timed: &Assessment,
    circulation: Option<&Circulation>,
    cautions: &[String],
) -> Plot {
    let left = label_width(setup.names().iter().map(String::as_str)) * 0.9 + 50.0;
    let time = Scale::new((0.0, (CYCLES_SHOWN * setup.cycle) as f64), (left, left + SPAN));
    let turns = circulation
        .map(|circulation| Turns::new(&timed.timetable, circulation, setup.cycle, CYCLES_SHOWN * setup.cycle))
        .unwrap_or_default();
    let (heights, names) = (heights(setup, &turns), short_names(timed.timetable.names()));
    let diagram = Diagram { setup, timed, circulation, turns, time, heights, names };
    let width = left + SPAN + 60.0;
    let legend_top = diagram.bottom() + 85.0;
    let across = ((width - 60.0) / LEGEND_ITEM.0) as usize;
    let notes_top = legend_top + LEGEND_ITEM.1 * (timed.timetable.trains().len() + 2).div_ceil(across) as f64;
    let notes = small_print::wrapped(cautions, width);
    let (file, title, subtitle) = match circulation {
        None => (
            "diagram",
            format!("{name}: time and distance"),
            "Two cycles. A steeper stroke is a faster train; a dot is a stop. Stations with one track have a pale line.",
        ),
        Some(circulation) => (
            "diagram-both",
            format!("{name}: both directions, with {}", count(circulation.sets, "set")),
            "Two cycles. Each train's mirror image runs up the page. A bracket leads from a set's arrival to its next departure.",
        ),
    };
    let size = (width, notes_top + small_print::ROW * notes.len() as f64 + 20.0);
    let place_in_legend = |item: usize| {
        (30.0 + LEGEND_ITEM.0 * (item % across) as f64, legend_top + LEGEND_ITEM.1 * (item / across) as f64)
    };
    plot(file, size, &title, subtitle, |canvas| {
        diagram.grid(canvas);
        diagram.turns.draw(canvas, diagram.time, &diagram.heights);
        diagram.trains(canvas);
        diagram.train_names(canvas);
        if circulation.is_none() {
            diagram.connections(canvas);
        }
        diagram.overtakings(canvas);
        diagram.legend(canvas, place_in_legend);
        for (row, note) in notes.iter().enumerate() {
            small_print::write(canvas, notes_top + small_print::ROW * row as f64 + 10.0, note);
        }
    })
}

/// The trains' names as a chart has room for them. Long ones, such as a feed's trip ids, lose the words that all share
/// at their start and end. One that is still too long keeps its end, which is where ids differ.
pub(in crate::report) fn short_names(names: &[String]) -> Vec<String> {
    const LONGEST: usize = 9;
    let mut words: Vec<Vec<&str>> =
        names.iter().map(|name| name.split_inclusive(['_', '-', ' ', '.', '|']).collect()).collect();
    if names.iter().any(|name| name.chars().count() > LONGEST) {
        while words.iter().all(|own| own.len() > 1 && own[0] == words[0][0]) {
            words.iter_mut().for_each(|own| own.drain(..1).for_each(drop));
        }
        while words.iter().all(|own| own.len() > 1 && own.last() == words[0].last()) {
            words.iter_mut().for_each(|own| own.truncate(own.len() - 1));
        }
    }
    let short = |words: &Vec<&str>| {
        let backwards: String = words.concat().trim_end_matches(['_', ' ', '|', '-']).chars().rev().collect();
        clip(&backwards, LONGEST).chars().rev().collect()
    };
    words.iter().map(short).collect()
}

fn heights(setup: &Setup, turns: &Turns) -> Vec<f64> {
    let sections = setup.run_times.len();
    let a_second = (MEAN_GAP * sections as f64).max(LEAST_HEIGHT) / setup.run_time_to(sections) as f64;
    let mut heights = vec![TOP + 50.0 + turns.room_above(0)];
    for (station, &seconds) in setup.run_times.iter().enumerate() {
        let least = LEAST_GAP + turns.room_below(station) + turns.room_above(station + 1);
        heights.push(heights[station] + (seconds as f64 * a_second).max(least));
    }
    heights
}

impl Diagram<'_> {
    fn at(&self, time: i64, station: usize) -> Point {
        (self.time.at(time as f64), self.heights[station])
    }

    /// The height of the time axis.
    fn bottom(&self) -> f64 {
        let last = self.setup.stations() - 1;
        self.heights[last] + self.turns.room_below(last)
    }

    /// Each moment within the diagram at which something that happens at this time happens again.
    fn repeats(&self, time: i64) -> impl Iterator<Item = i64> {
        let cycle = self.setup.cycle;
        (0..CYCLES_SHOWN).map(move |later| time.rem_euclid(cycle) + later * cycle)
    }

    fn grid(&self, canvas: &mut Canvas) {
        let (start, length) = (self.setup.start, CYCLES_SHOWN * self.setup.cycle);
        let step = STEPS.into_iter().find(|step| length / step <= MOST_STEPS).unwrap_or(length);
        let times = ((-start).rem_euclid(step)..=length).step_by(step as usize);
        let ticks: Vec<(f64, String)> = times.map(|time| (time as f64, clock::short(start + time))).collect();
        canvas.x_axis(self.time, &ticks, (self.bottom(), self.heights[0]), "");
        for (station, name) in self.setup.names().iter().enumerate() {
            let colour = if self.setup.tracks[station] > 1 { plotters::style::RGBColor(170, 170, 170) } else { GRID };
            canvas.line([self.at(0, station), self.at(length, station)], colour, 1);
            canvas.write(
                (self.time.pixels.0 - 16.0, self.heights[station]),
                &clip(name, 40),
                FONT * 0.85,
                INK,
                HPos::Right,
            );
        }
        canvas.line([self.at(self.setup.cycle, 0), self.at(self.setup.cycle, self.heights.len() - 1)], MUTED, 1);
    }

    fn trains(&self, canvas: &mut Canvas) {
        let timetable = &self.timed.timetable;
        for (train, calls) in timetable.trains().iter().enumerate() {
            self.train(canvas, train, calls);
            if let Some(circulation) = self.circulation {
                self.train(canvas, train, &circulation.calls(timetable, DirectedTrain { train, is_mirrored: true }));
            }
        }
    }

    /// Draws every run with these calls that is on the line during the two cycles.
    fn train(&self, canvas: &mut Canvas, train: usize, calls: &[Call]) {
        let cycle = self.setup.cycle;
        let (first, last) = (calls[0], calls[calls.len() - 1]);
        let corners = calls.iter().flat_map(|call| [(call.arrival, call.station), (call.departure, call.station)]);
        let corners: Vec<(i64, usize)> = corners.collect();
        for later in -last.arrival.div_euclid(cycle)..CYCLES_SHOWN - first.departure.div_euclid(cycle) {
            let within = corners.windows(2).filter_map(|two| self.clipped(two[0], two[1], later * cycle));
            canvas.curve(&within.flatten().collect::<Vec<_>>(), style(train));
        }
        for call in calls.iter().filter(|call| call.stops) {
            for time in self.repeats((call.arrival + call.departure) / 2) {
                canvas.circle(self.at(time, call.station), 5, style(train).colour.filled());
            }
        }
    }

    /// Writes each train's name above its start, in the lowest row that has room. The legend has any that finds none.
    fn train_names(&self, canvas: &mut Canvas) {
        let trains = self.timed.timetable.trains().iter().zip(&self.names);
        let mut starts: Vec<_> = trains
            .flat_map(|(calls, name)| self.repeats(calls[0].departure).map(move |time| (calls[0].station, time, name)))
            .collect();
        starts.sort_unstable();
        for at_station in starts.chunk_by(|a, b| a.0 == b.0) {
            let mut row_ends = [f64::MIN; NAME_ROWS];
            for &(station, time, name) in at_station {
                let ((x, y), half) = (self.at(time, station), 0.75 * label_width([name.as_str()]) / 2.0);
                let Some(row) = row_ends.iter().position(|&end| end <= x - half) else { continue };
                row_ends[row] = x + half;
                let above = self.turns.room_above(station) + 17.0 * (row + 1) as f64;
                canvas.write((x, y - above), name, FONT * 0.75, INK, HPos::Center);
            }
        }
    }

    /// The part of a stroke that lies within the diagram when it runs `shift` later.
    fn clipped(&self, from: (i64, usize), to: (i64, usize), shift: i64) -> Option<[Point; 2]> {
        let (begins, ends) = (from.0 + shift, to.0 + shift);
        let (shown_from, shown_to) = (begins.max(0), ends.min(CYCLES_SHOWN * self.setup.cycle));
        let point = |time: i64| {
            let share = (time - begins) as f64 / (ends - begins).max(1) as f64;
            (self.time.at(time as f64), self.heights[from.1] + share * (self.heights[to.1] - self.heights[from.1]))
        };
        (shown_from <= shown_to).then(|| [point(shown_from), point(shown_to)])
    }

    fn call(&self, train: usize, station: usize) -> Call {
        self.timed.timetable.call(train, station).expect("the train runs there")
    }

    fn overtakings(&self, canvas: &mut Canvas) {
        for overtaking in &self.timed.overtakings {
            let arrives = self.call(overtaking.fast, overtaking.station).arrival;
            let mirrored = self.circulation.map(|circulation| circulation.mirror - arrives);
            for time in [arrives].into_iter().chain(mirrored).flat_map(|time| self.repeats(time)) {
                overtaking_mark(canvas, self.at(time, overtaking.station));
            }
        }
    }

    fn connections(&self, canvas: &mut Canvas) {
        let Some(changes) = self.setup.changes else { return };
        let least = MARKED_SHARE * self.setup.demand.by_pair().iter().sum::<f64>();
        for connection in self.timed.connections.iter().filter(|connection| connection.trips >= least) {
            let arrives = self.call(connection.from, connection.station).arrival;
            let leaves = self.call(connection.to, connection.station).departure;
            let wait = changes.least_time + (leaves - arrives - changes.least_time).rem_euclid(self.setup.cycle);
            for time in self.repeats(arrives).filter(|time| time + wait <= CYCLES_SHOWN * self.setup.cycle) {
                connection_mark(canvas, self.at(time, connection.station), self.at(time + wait, connection.station));
            }
        }
    }

    fn legend(&self, canvas: &mut Canvas, place: impl Fn(usize) -> Point) {
        let label = |canvas: &mut Canvas, (x, y): Point, text: &str| {
            canvas.write((x + 62.0, y), text, FONT * 0.85, INK, HPos::Left)
        };
        let (pattern, names) = (self.timed.timetable.pattern(), &self.names);
        for (train, (name, stops)) in names.iter().zip(pattern.trains()).enumerate() {
            let (x, y) = place(train);
            canvas.curve(&[(x, y), (x + 50.0, y)], style(train));
            label(canvas, (x, y), &format!("train {name}: {}", count(stops.len(), "stop")));
        }
        let (x, y) = place(names.len());
        overtaking_mark(canvas, (x + 25.0, y));
        label(canvas, (x, y), "overtaking");
        let (x, y) = place(names.len() + 1);
        if self.circulation.is_some() {
            turns::sample(canvas, (x + 4.0, y + 6.0), x + 46.0);
            label(
                canvas,
                (x, y),
                &format!("turn, of {} min or more", number((self.setup.turn_time as f64 / 6.0).floor() / 10.0)),
            );
        } else {
            connection_mark(canvas, (x + 4.0, y + 6.0), (x + 46.0, y + 6.0));
            label(canvas, (x, y), "connection");
        }
    }
}

fn overtaking_mark(canvas: &mut Canvas, at: Point) {
    canvas.circle(at, 12, INK.stroke_width(2));
}

/// A low arch from the arrival to the departure, which ends in a ring.
fn connection_mark(canvas: &mut Canvas, from: Point, to: Point) {
    const PIECES: usize = 8;
    const RISE: f64 = 15.0;
    let point = |piece: usize| {
        let share = piece as f64 / PIECES as f64;
        (from.0 + share * (to.0 - from.0), from.1 - 4.0 * RISE * share * (1.0 - share))
    };
    canvas.line((0..=PIECES).map(point), INK, 2);
    canvas.circle(to, 4, INK.filled());
    canvas.circle(to, 2, WHITE.filled());
}
