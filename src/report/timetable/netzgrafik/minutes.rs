//! A timetable's times on the Netzgrafik-Editor's clock, which has only the minutes of an hour.
//!
//! The editor works out the hours itself. A train leaves its first station in the hour that its frequency names. Its
//! other direction leaves in the hour that it would if the timetable were mirrored about minute 0.

use crate::support::clock;
use crate::support::error::{Result, bail};
use crate::timetable::{Call, Circulation, Setup, Timetable};

const HOUR: i64 = 3600;
/// Minutes are written as multiples of 2⁻³⁰, of which the editor's sums are exact. Otherwise their rounding would
/// lose it the connections that take exactly the least time.
const STEPS_IN_A_MINUTE: f64 = (1 << 30) as f64;

pub(super) fn nearest(seconds: f64) -> f64 {
    (seconds / 60.0 * STEPS_IN_A_MINUTE).round() / STEPS_IN_A_MINUTE
}

/// Minutes that no two times which lie these seconds apart fall short of.
pub(super) fn at_most(seconds: i64) -> f64 {
    (seconds as f64 / 60.0 * STEPS_IN_A_MINUTE).floor() / STEPS_IN_A_MINUTE
}

/// The minute of the hour at these seconds from midnight.
pub(super) fn of_hour(seconds: f64) -> f64 {
    // Adding 0 turns -0 into 0.
    nearest(seconds.rem_euclid(HOUR as f64)) + 0.0
}

/// How the editor's clock stands to the timetable's. All are seconds, which may end in a half.
pub(super) struct EditorClock {
    cycle: f64,
    /// The time of day of the timetable's 0, on the editor's clock.
    start: f64,
    /// What a time of day there and its mirror image add up to.
    mirror: f64,
    /// How far the editor's clock is behind the timetable's.
    shift: f64,
}

/// One train's times, in seconds from midnight.
pub(super) struct TrainTimes {
    pub arrivals: Vec<f64>,
    pub departures: Vec<f64>,
    pub first_hour: usize,
    /// What the times of the two directions add up to at each station, less whole hours.
    mirror: f64,
}

impl EditorClock {
    pub fn new(setup: &Setup, timetable: &Timetable, circulation: &Circulation) -> Result<Self> {
        for (name, calls) in timetable.names().iter().zip(timetable.trains()) {
            if let Some(call) = calls.iter().find(|call| call.departure - call.arrival >= HOUR) {
                let station = &setup.names()[call.station];
                bail!("train {name} stands at {station} for an hour or more, which the editor cannot show");
            }
        }
        let mirror = (2 * setup.start + circulation.mirror).rem_euclid(setup.cycle) as f64;
        // Under a longer cycle, the other direction may not leave at all in the hour that the editor gives it.
        let shift = if setup.cycle > HOUR { mirror / 2.0 } else { 0.0 };
        Ok(Self { cycle: setup.cycle as f64, start: setup.start as f64 - shift, mirror: mirror - 2.0 * shift, shift })
    }

    pub fn remark(&self) -> Option<String> {
        let half = if self.shift.fract() > 0.0 { ".5" } else { "" };
        (self.shift > 0.0).then(|| {
            format!(
                "every time is {}{half} earlier than in timetable.csv, since the editor mirrors a cycle of over an hour about minute 0",
                clock::full(self.shift as i64)
            )
        })
    }

    /// The times of the train's first run after midnight.
    pub fn of_train(&self, calls: &[Call]) -> TrainTimes {
        let leaves = (self.start + calls[0].departure as f64).rem_euclid(self.cycle);
        let seconds = |time: i64| leaves + (time - calls[0].departure) as f64;
        let arrives = seconds(calls[calls.len() - 1].arrival);

        let (frequency, arrival) = (nearest(self.cycle), nearest(arrives));
        let hour_back = (((2.0 * (arrival / frequency).floor() + 1.0) * frequency - arrival) / 60.0).floor();
        // Of the departures that the other direction has in that hour, the one that is symmetric, or else the first.
        let wanted = self.mirror - arrives - hour_back * HOUR as f64;
        let symmetric = (-arrives).rem_euclid(HOUR as f64);
        let leaves_back =
            if (wanted - symmetric) % self.cycle == 0.0 { symmetric } else { wanted.rem_euclid(self.cycle) };
        TrainTimes {
            arrivals: calls.iter().map(|call| seconds(call.arrival)).collect(),
            departures: calls.iter().map(|call| seconds(call.departure)).collect(),
            first_hour: leaves as usize / HOUR as usize,
            mirror: (arrives + leaves_back) % HOUR as f64,
        }
    }
}

impl TrainTimes {
    /// Whether the editor may keep the two directions mirrored about minute 0 while the train is edited.
    pub fn is_symmetric(&self) -> bool {
        self.mirror == 0.0
    }

    /// The minute of the hour at which the other direction does the opposite of what happens at these seconds.
    pub fn mirrored(&self, seconds: f64) -> f64 {
        of_hour(self.mirror - seconds)
    }
}
