//! A day's service: each run of each train in both directions, and the set that makes it.

use std::collections::{BTreeMap, BTreeSet};
use std::str::FromStr;

use crate::support::clock;
use crate::support::error::{Cause, Error, Result, bail};
use crate::support::message::Setting;
use crate::support::text::quoted;
use crate::timetable::{Call, Circulation, DirectedTrain, TimetableStudy};

const HOUR: i64 = 3600;
/// A cycle of a minute over two days would otherwise fill the memory.
const MOST_STOP_TIMES: usize = 5_000_000;

/// The hours of a day within which the trains of a GTFS feed or an OuDia file start. It reads as `06:00-22:00`. The
/// default is 05:00 to 24:00, widened if need be to take in the cycle that starts at the scenario's own start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ServiceHours(Option<(i64, i64)>);

impl FromStr for ServiceHours {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let time = |text: &str| clock::parse(text).or_else(|| clock::parse(&format!("{}:00", text.trim())));
        match text.split_once(['-', '–']).and_then(|(from, until)| time(from).zip(time(until))) {
            Some((from, until)) if from < until && until <= 48 * HOUR => Ok(Self(Some((from, until)))),
            _ => bail!("{} is not a span of hours such as 06:00-22:00; past midnight, write 25:00", quoted(text)),
        }
    }
}

impl ServiceHours {
    /// In seconds from midnight.
    pub(super) fn span(self, study: &TimetableStudy) -> (i64, i64) {
        let (start, cycle) = (study.setup.start, study.setup.cycle);
        let own = study.scenario.timing.start.map_or((5 * HOUR, 5 * HOUR + cycle), |_| (start, start + cycle));
        self.0.unwrap_or((own.0.min(5 * HOUR), own.1.max(24 * HOUR)))
    }
}

/// One of the times in a day that a train runs.
pub(super) struct Run {
    pub train: DirectedTrain,
    /// When it leaves its first station, in seconds from midnight.
    pub departure: i64,
    /// The set that makes it, counted from 0 in the order in which the sets begin their day.
    pub set: usize,
}

impl Run {
    /// Its calls in the order in which it makes them, in seconds from midnight.
    pub fn calls(&self, study: &TimetableStudy, circulation: &Circulation) -> Vec<Call> {
        let calls = circulation.calls(&study.proposal.timetable, self.train);
        let shift = self.departure - calls[0].departure;
        calls
            .iter()
            .map(|call| Call { arrival: call.arrival + shift, departure: call.departure + shift, ..*call })
            .collect()
    }
}

/// When a train that begins with this call starts, as the hours of service count it. One that joins midway starts when
/// it would have left the line's end, so that a cycle's trains begin and end their day together.
pub(super) fn nominal_start(study: &TimetableStudy, train: DirectedTrain, first: Call) -> i64 {
    let setup = &study.setup;
    let end = if train.is_mirrored { setup.stations() - 1 } else { 0 };
    first.departure - (setup.run_time_to(first.station) - setup.run_time_to(end)).abs()
}

/// The runs that start within these hours, in the order of their departures. A set never runs empty, so a run outside
/// the hours is added where it takes a set from one of them to another.
pub(super) fn runs(study: &TimetableStudy, circulation: &Circulation, hours: (i64, i64)) -> Result<Vec<Run>> {
    let mut without_set = starts_within(study, circulation, hours)?;
    let Some(&(last_departure, _)) = without_set.last() else {
        bail!("no train starts within {}; widen them", Setting("hours"));
    };
    let mut next_trains = BTreeMap::new();
    for turn in &circulation.turns {
        let calls = &study.proposal.timetable.trains()[turn.from.train];
        next_trains.insert(turn.from, (calls[calls.len() - 1].arrival - calls[0].departure + turn.seconds, turn.to));
    }
    let (mut runs, mut set) = (Vec::new(), 0);
    while let Some(&(mut departure, mut train)) = without_set.first() {
        let mut needed = runs.len();
        while departure <= last_departure {
            runs.push(Run { train, departure, set });
            if without_set.remove(&(departure, train)) {
                needed = runs.len();
            }
            let (later, next) = next_trains[&train];
            (departure, train) = (departure + later, next);
        }
        runs.truncate(needed);
        set += 1;
    }
    runs.sort_by_key(|run| (run.departure, run.train));
    Ok(runs)
}

/// The departure and the train of each run that starts within these hours.
fn starts_within(
    study: &TimetableStudy,
    circulation: &Circulation,
    (from, until): (i64, i64),
) -> Result<BTreeSet<(i64, DirectedTrain)>> {
    let (mut starts, mut stop_times) = (BTreeSet::new(), 0);
    for train in circulation.turns.iter().map(|turn| turn.from) {
        let calls = circulation.calls(&study.proposal.timetable, train);
        let nominal = nominal_start(study, train, calls[0]);
        let earliest = from + (study.setup.start + nominal - from).rem_euclid(study.setup.cycle);
        let times = (earliest..until).step_by(study.setup.cycle as usize);
        stop_times += times.clone().count() * calls.iter().filter(|call| call.stops).count();
        if stop_times > MOST_STOP_TIMES {
            bail!(Cause::OverLimit => "there would be over {MOST_STOP_TIMES} stop times; shorten {}", Setting("hours"));
        }
        starts.extend(times.map(|time| (time + calls[0].departure - nominal, train)));
    }
    Ok(starts)
}
