//! The four rules of a timetable and the longest dwell, checked as they are worded.

use std::fmt;

use super::setup::Setup;
use super::times::Timetable;
use crate::support::clock;
use crate::support::text::count;

/// The rule that a [`Conflict`] breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConflictKind {
    /// A train runs a section faster than it can.
    Running,
    /// A train stands too briefly at a stop, or stands where it should not.
    Standing,
    /// Two trains on a section are closer than the headway, or one overtakes the other there.
    Order,
    /// More trains hold a station's tracks than it has.
    Tracks,
    /// A train stands at a stop for more than the longest dwell, or loses more than that on a section.
    LongestDwell,
}

/// One reason why a timetable cannot run. It prints as a sentence that names the trains, the station and the time.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// The rule that is broken.
    pub kind: ConflictKind,
    /// The trains, counted from 0.
    pub trains: Vec<usize>,
    /// The station, counted from 0.
    pub station: usize,
    /// The time of the first of the trains there, in seconds from the start of the cycle.
    pub time: i64,
    sentence: String,
}

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.sentence)
    }
}

/// Every conflict, in line order. A timetable that has none can run.
pub(super) fn conflicts(setup: &Setup, timetable: &Timetable) -> Vec<Conflict> {
    let mut checker = Checker { setup, timetable, found: Vec::new() };
    for station in 0..setup.stations() {
        checker.standing(station);
        checker.tracks(station);
        checker.running(station);
        checker.order(station);
    }
    checker.found
}

struct Checker<'a> {
    setup: &'a Setup,
    timetable: &'a Timetable,
    found: Vec<Conflict>,
}

impl Checker<'_> {
    /// A section takes at least its running time, and more for each end at which the train stops.
    fn running(&mut self, section: usize) {
        for (train, enters, leaves) in self.timetable.runs_on(section) {
            let stops = |station| self.timetable.call(train, station).is_some_and(|call| call.stops);
            let least =
                self.setup.run_times[section] + self.setup.slowing_on(section, stops(section), stops(section + 1));
            if leaves - enters < least {
                let next = &self.setup.names()[section + 1];
                let fault = format!("reaches {next} in {} s, but needs {least} s", leaves - enters);
                self.report(ConflictKind::Running, vec![train], section, enters, &fault);
            }
            if let Some(longest) = self.setup.longest_dwell.filter(|&longest| leaves - enters - least > longest) {
                let (lost, next) = (leaves - enters - least, &self.setup.names()[section + 1]);
                let fault = format!("loses {lost} s on the way to {next}, but the longest dwell is {longest} s");
                self.report(ConflictKind::LongestDwell, vec![train], section, enters, &fault);
            }
        }
    }

    /// A train stands at least the dwell at a stop between its ends, and nowhere else.
    fn standing(&mut self, station: usize) {
        for (train, call) in self.timetable.calls_at(station) {
            let calls = &self.timetable.trains()[train];
            let is_end = station == calls[0].station || station == calls[calls.len() - 1].station;
            let (stands, least) = (call.departure - call.arrival, self.setup.dwells[station]);
            if let Some(longest) = self.setup.longest_dwell.filter(|&longest| stands > longest) {
                let fault = format!("stands for {stands} s, but the longest dwell is {longest} s");
                self.report(ConflictKind::LongestDwell, vec![train], station, call.arrival, &fault);
            }
            let fault = match (call.stops, is_end) {
                (true, false) if stands < least => format!("stands for {stands} s, but a stop needs {least} s"),
                (true, true) if stands != 0 => {
                    "starts or ends here, so its arrival and departure must be equal".to_owned()
                }
                (false, _) if stands != 0 => "passes, so its arrival and departure must be equal".to_owned(),
                _ => continue,
            };
            self.report(ConflictKind::Standing, vec![train], station, call.arrival, &fault);
        }
    }

    /// Of two trains on a section, of whatever cycles, one enters and leaves at least a headway before the other.
    fn order(&mut self, section: usize) {
        let Setup { cycle, headway, .. } = *self.setup;
        let runs: Vec<(usize, i64, i64)> = self.timetable.runs_on(section).collect();
        for (position, &(train, enters, leaves)) in runs.iter().enumerate() {
            if cycle < headway {
                let fault = format!("is followed by itself after {cycle} s, but the headway is {headway} s");
                self.report(ConflictKind::Order, vec![train], section, enters, &fault);
            }
            for &(other, other_enters, other_leaves) in &runs[position + 1..] {
                // The other train of the cycle in which it follows this one, and its lead on the next of this one.
                let behind_at_entry = (other_enters - enters).rem_euclid(cycle);
                let behind_at_exit = behind_at_entry + (other_leaves - other_enters) - (leaves - enters);
                let gap = |behind: i64| behind.min(cycle - behind);
                let (name, next) = (&self.timetable.names()[other], &self.setup.names()[section + 1]);
                let (station, time, fault) = if gap(behind_at_entry) < headway {
                    (section, enters, format!("leaves {} s apart from train {name}", gap(behind_at_entry)))
                } else if gap(behind_at_exit) < 0 {
                    (section, enters, format!("and train {name} change their order on the way to {next}"))
                } else if gap(behind_at_exit) < headway {
                    (section + 1, leaves, format!("arrives {} s apart from train {name}", gap(behind_at_exit)))
                } else {
                    continue;
                };
                let fault = format!("{fault}, but they must stay {headway} s apart");
                self.report(ConflictKind::Order, vec![train, other], station, time, &fault);
            }
        }
    }

    /// A train holds a track from its arrival until a headway after it leaves. The most are held at an arrival.
    fn tracks(&mut self, station: usize) {
        let Setup { cycle, headway, .. } = *self.setup;
        for (train, call) in self.timetable.calls_at(station) {
            let (mut held, mut trains) = (0, vec![train]);
            for (other, theirs) in self.timetable.calls_at(station) {
                let since_arrival = (call.arrival - theirs.arrival).rem_euclid(cycle);
                let left_to_hold = theirs.departure + headway - theirs.arrival - since_arrival;
                // A train that stands for over a cycle is there more than once.
                let copies = (left_to_hold.max(0) + cycle - 1) / cycle;
                held += copies as usize;
                trains.extend((copies > 0 && other != train).then_some(other));
            }
            if held > self.setup.tracks[station] {
                let holders = trains[1..].iter().map(|&other| format!("train {}", self.timetable.names()[other]));
                let holders =
                    holders.reduce(|all, one| all + " and " + &one).unwrap_or("itself, a cycle earlier".into());
                let tracks = count(self.setup.tracks[station], "track");
                let fault = format!("finds the station's {tracks} held by {holders}, until {headway} s after leaving");
                self.report(ConflictKind::Tracks, trains, station, call.arrival, &fault);
            }
        }
    }

    fn report(&mut self, kind: ConflictKind, trains: Vec<usize>, station: usize, time: i64, fault: &str) {
        let (name, place) = (&self.timetable.names()[trains[0]], &self.setup.names()[station]);
        let sentence = format!("{place}, {}: train {name} {fault}", clock::full(self.setup.start + time));
        self.found.push(Conflict { kind, trains, station, time, sentence });
    }
}
