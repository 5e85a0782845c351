//! Today's timetable as it is published, held against the settings.
//!
//! An operator publishes no passing times. They are estimated here, so that the checker can run, and what it finds
//! between two trains counts only where both have a published time.

use std::collections::BTreeSet;

use super::assessment::Assessment;
use super::check::{Conflict, ConflictKind, conflicts};
use super::setup::Setup;
use super::times::{Call, Timetable};
use crate::problem::{Scenario, Stops};
use crate::support::error::Result;
use crate::support::text::{count, some_of};

/// A train that stands this long may be waiting to be overtaken: it takes a minute on either side of the other.
const LEAST_WAIT: i64 = 120;
/// A passing time may be this far off its estimate, besides any slack that the train has on that leg.
const ESTIMATE_ERROR: i64 = 60;

#[derive(Clone, Debug)]
pub(crate) struct PublishedTimetable {
    pub setup: Setup,
    pub timetable: Timetable,
    /// Those within one cycle come first.
    pub overtakings: Vec<PublishedOvertaking>,
    conflicts: Vec<Conflict>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PublishedOvertaking {
    pub fast: usize,
    pub slow: usize,
    /// Where it happens, or the next station if it happens between two.
    pub station: usize,
    pub is_at_station: bool,
    /// Whether the two trains are of different cycles, and so meet only if the cycle repeats.
    pub is_across_cycles: bool,
}

/// The time between two trains as they reach or leave a station.
pub(crate) struct Gap {
    pub seconds: i64,
    /// Whether both stop there, and are of one cycle.
    pub is_published: bool,
    trains: (usize, usize),
    station: usize,
}

/// Two trains as they reach or leave a station.
#[derive(Clone, Copy)]
struct Meeting {
    station: usize,
    is_arrival: bool,
    /// The seconds by which the second is behind the first.
    behind: i64,
}

impl PublishedTimetable {
    /// `None` if the scenario has no published times.
    pub fn new(scenario: &Scenario, setup: &Setup) -> Result<Option<Self>> {
        let (Some(today), Some(published), Some(names)) =
            (scenario.today(), &scenario.published, scenario.train_names())
        else {
            return Ok(None);
        };
        let trains = today.trains().iter().zip(&published.times).map(|(&stops, times)| calls(setup, stops, times));
        let timetable = Timetable::named(today.stations(), trains.collect(), names)?;
        // The longest dwell is a wish about new timetables, and says nothing of whether today's can run.
        let setup = &Setup { longest_dwell: None, ..setup.clone() };
        let mut this = Self { setup: setup.clone(), timetable, overtakings: Vec::new(), conflicts: Vec::new() };
        this.overtakings = this
            .pairs()
            .flat_map(|(a, b)| [(a, b), (b, a)])
            .flat_map(|(slow, fast)| this.overtakings_of(slow, fast))
            .collect();
        this.overtakings.sort_by_key(|overtaking| (overtaking.is_across_cycles, overtaking.station));
        let is_certain = |conflict: &Conflict| match conflict.kind {
            ConflictKind::Running => scenario.line().run_times().is_some(),
            _ => conflict.trains.iter().all(|&train| this.stops_at(train, conflict.station)),
        };
        this.conflicts = conflicts(setup, &this.timetable).into_iter().filter(is_certain).collect();
        Ok(Some(this))
    }

    /// Its cost, unless it leaves some trips without a journey.
    pub(super) fn assess(&self) -> Option<Assessment> {
        let scored = Assessment::new(&self.setup, self.timetable.clone()).ok()?;
        Some(Assessment { conflicts: self.conflicts.clone(), overtakings: Vec::new(), ..scored })
    }

    /// Every gap between two trains that follow each other on one track, as far as can be told.
    pub fn gaps(&self) -> Vec<Gap> {
        let (mut gaps, cycle) = (Vec::new(), self.setup.cycle);
        for (a, b) in self.pairs().filter(|&(a, b)| !self.change_order_between_stations(a, b)) {
            for Meeting { station, behind, .. } in self.meetings(a, b) {
                let seconds = behind.rem_euclid(cycle).min((-behind).rem_euclid(cycle));
                let is_published = self.stops_at(a, station) && self.stops_at(b, station) && seconds == behind.abs();
                gaps.push(Gap { seconds, is_published, trains: (a, b), station });
            }
        }
        gaps
    }

    pub fn place_of(&self, gap: &Gap) -> String {
        format!("{} and {} at {}", self.name(gap.trains.0), self.name(gap.trains.1), self.setup.names()[gap.station])
    }

    pub fn describe(&self, overtaking: &PublishedOvertaking) -> String {
        let (station, names) = (overtaking.station, self.setup.names());
        let place = match overtaking.is_at_station {
            true => format!("at {}", names[station]),
            false => format!("between {} and {}", names[station - 1], names[station]),
        };
        let whose = if overtaking.is_across_cycles { " of the cycle before" } else { "" };
        format!("{} overtakes {}{whose} {place}", self.name(overtaking.fast), self.name(overtaking.slow))
    }

    /// A sentence without its capital and its full stop, if any train overtakes another between stations.
    pub fn overtaking_between_stations(&self) -> Option<String> {
        let between: Vec<_> = self.overtakings.iter().filter(|overtaking| !overtaking.is_at_station).collect();
        let when = if between.first()?.is_across_cycles { " when their cycle is repeated" } else { "" };
        let more = if between.len() > 1 { format!(", and {} more", between.len() - 1) } else { String::new() };
        Some(format!("today's trains overtake between stations{when} ({}{more})", self.describe(between[0])))
    }

    /// A phrase for each setting that the published times break, with the worst case.
    pub fn disagreements(&self) -> Vec<String> {
        let between = self.overtakings.iter().filter(|overtaking| !overtaking.is_at_station).count();
        let overtakings = (between > 0).then(|| format!("it has {} between stations", count(between, "overtaking")));
        [self.fast_legs(), self.short_dwells(), self.short_gaps(), self.full_stations(), overtakings]
            .into_iter()
            .flatten()
            .collect()
    }

    fn fast_legs(&self) -> Option<String> {
        let leg = |conflict: &Conflict| (conflict.trains[0], self.leg_at(conflict.trains[0], conflict.station));
        let legs: BTreeSet<_> = self.of_kind(ConflictKind::Running).map(leg).collect();
        let &(train, (from, to)) = legs.iter().min_by_key(|&&(train, leg)| self.slack(train, leg))?;
        let all: usize = self.timetable.pattern().trains().iter().map(|stops| stops.len() - 1).sum();
        let (most, names) = (-self.slack(train, (from, to)), self.setup.names());
        let worst = format!("{} from {} to {}", self.name(train), names[from], names[to]);
        Some(format!(
            "it beats the running times on {} of {}, by up to {most} s ({worst})",
            legs.len(),
            count(all, "leg")
        ))
    }

    fn short_dwells(&self) -> Option<String> {
        let standing = |conflict: &&Conflict| {
            self.timetable.call(conflict.trains[0], conflict.station).map_or(0, |call| call.departure - call.arrival)
        };
        let worst = self.of_kind(ConflictKind::Standing).min_by_key(standing)?;
        let (stops, name) = (count(self.of_kind(ConflictKind::Standing).count(), "stop"), self.name(worst.trains[0]));
        let place = format!("{} s for {name} at {}", standing(&worst), self.setup.names()[worst.station]);
        Some(format!("it is under the dwell at {stops} ({place})"))
    }

    fn short_gaps(&self) -> Option<String> {
        let is_conflict = |gap: &Gap| {
            let trains = [gap.trains.0, gap.trains.1];
            let is_same = |conflict: &Conflict| conflict.station == gap.station && conflict.trains == trains;
            gap.seconds < self.setup.headway && self.of_kind(ConflictKind::Order).any(is_same)
        };
        let short: Vec<Gap> = self.gaps().into_iter().filter(is_conflict).collect();
        let worst = short.iter().min_by_key(|gap| gap.seconds)?;
        let stations = count(short.iter().map(|gap| gap.station).collect::<Stops>().len(), "station");
        let repeated = if worst.is_published { "" } else { ", a cycle apart" };
        Some(format!(
            "it is under the headway at {stations} ({} s for {}{repeated})",
            worst.seconds,
            self.place_of(worst)
        ))
    }

    fn full_stations(&self) -> Option<String> {
        let stations: Stops = self.of_kind(ConflictKind::Tracks).map(|conflict| conflict.station).collect();
        let names: Vec<&String> = stations.iter().map(|station| &self.setup.names()[station]).collect();
        (!names.is_empty()).then(|| format!("it needs more tracks at {}", some_of(&names, 3)))
    }

    fn of_kind(&self, kind: ConflictKind) -> impl Iterator<Item = &Conflict> {
        self.conflicts.iter().filter(move |conflict| conflict.kind == kind)
    }

    fn name(&self, train: usize) -> &str {
        &self.timetable.names()[train]
    }

    fn stops_at(&self, train: usize, station: usize) -> bool {
        self.timetable.call(train, station).is_some_and(|call| call.stops)
    }

    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        crate::problem::pairs(self.timetable.trains().len())
    }

    /// The two stops between which a train runs a section.
    fn leg_at(&self, train: usize, section: usize) -> (usize, usize) {
        let stops = || self.timetable.trains()[train].iter().filter(|call| call.stops).map(|call| call.station);
        let from = stops().rfind(|&station| station <= section).unwrap_or(section);
        (from, stops().find(|&station| station > section).unwrap_or(section))
    }

    /// The seconds that a train takes for a leg beyond the least that the settings allow.
    fn slack(&self, train: usize, (from, to): (usize, usize)) -> i64 {
        let [leaves, arrives] = [from, to].map(|station| self.timetable.call(train, station).expect("it stops there"));
        arrives.arrival - leaves.departure - least_times(&self.setup, from, to).iter().sum::<i64>()
    }

    /// The two trains at each end of each section that both run, in line order.
    fn meetings(&self, first: usize, second: usize) -> Vec<Meeting> {
        let mut meetings = Vec::new();
        for section in 0..self.setup.stations() - 1 {
            let run = |train| {
                Some((self.timetable.call(train, section)?.departure, self.timetable.call(train, section + 1)?.arrival))
            };
            if let Some((first, second)) = run(first).zip(run(second)) {
                meetings.push(Meeting { station: section, is_arrival: false, behind: second.0 - first.0 });
                meetings.push(Meeting { station: section + 1, is_arrival: true, behind: second.1 - first.1 });
            }
        }
        meetings
    }

    fn change_order_between_stations(&self, a: usize, b: usize) -> bool {
        self.overtakings.iter().any(|own| !own.is_at_station && [(a, b), (b, a)].contains(&(own.fast, own.slow)))
    }

    /// Each time that one train gets from behind another, of whatever cycle, to ahead of it.
    fn overtakings_of(&self, slow: usize, fast: usize) -> Vec<PublishedOvertaking> {
        let cycle = self.setup.cycle;
        let mut meetings = self.meetings(slow, fast);
        meetings.retain(|meeting| meeting.behind % cycle != 0);
        let overtaking = |two: &[Meeting]| {
            let cycles = two[0].behind.div_euclid(cycle);
            let standing =
                (two[0].is_arrival && two[0].station == two[1].station && self.stops_at(slow, two[0].station))
                    .then_some(two[0].station);
            let standing = standing.or_else(|| self.waiting_place(slow, fast, two[0].station, cycles * cycle));
            (two[1].behind.div_euclid(cycle) < cycles).then(|| PublishedOvertaking {
                fast,
                slow,
                station: standing.unwrap_or(two[1].station.max(two[0].station + 1)),
                is_at_station: standing.is_some(),
                is_across_cycles: cycles != 0,
            })
        };
        meetings.windows(2).filter_map(overtaking).collect()
    }

    /// A station on the faster train's leg at which the slower waits, `shift` later, when the faster could be passing.
    fn waiting_place(&self, slow: usize, fast: usize, section: usize, shift: i64) -> Option<usize> {
        let (from, to) = self.leg_at(fast, section);
        let leeway = self.slack(fast, (from, to)).max(0) + ESTIMATE_ERROR;
        (from + 1..to).find(|&station| {
            self.timetable.call(slow, station).zip(self.timetable.call(fast, station)).is_some_and(|(waits, passes)| {
                waits.departure - waits.arrival >= LEAST_WAIT
                    && (waits.arrival - leeway..=waits.departure + leeway).contains(&(passes.arrival - shift))
            })
        })
    }
}

/// The least seconds of each section, for a train that stops at these two stations and passes the rest.
fn least_times(setup: &Setup, from: usize, to: usize) -> Vec<i64> {
    (from..to)
        .map(|section| setup.run_times[section] + setup.slowing_on(section, section == from, section + 1 == to))
        .collect()
}

/// A train's calls. Each leg's time is shared among its sections in proportion to their least times.
fn calls(setup: &Setup, stops: Stops, times: &[(i64, i64)]) -> Vec<Call> {
    let stop = |(station, &(arrival, departure)): (usize, &(i64, i64))| {
        Call::stop(station, arrival - setup.start, departure - setup.start)
    };
    let mut stops: Vec<Call> = stops.iter().zip(times).map(stop).collect();
    let last = stops.len() - 1;
    (stops[0].arrival, stops[last].departure) = (stops[0].departure, stops[last].arrival);
    let mut calls = vec![stops[0]];
    for leg in stops.windows(2) {
        let least = least_times(setup, leg[0].station, leg[1].station);
        let (takes, needs, mut so_far) = (leg[1].arrival - leg[0].departure, least.iter().sum::<i64>(), 0);
        for (station, seconds) in (leg[0].station + 1..leg[1].station).zip(least) {
            so_far += seconds;
            calls.push(Call::pass(station, leg[0].departure + takes * so_far / needs));
        }
        calls.push(leg[1]);
    }
    calls
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::{Demand, Published};

    /// A stopping train and a non-stop one, in minutes. A section takes 4, and a stop 3 more, of which 1 is the dwell.
    fn today(slow: [(i64, i64); 3], fast: [i64; 2]) -> PublishedTimetable {
        let mut scenario = Scenario::new("", Demand::new(["A", "B", "C"], &vec![vec![1.0; 3]; 3]).unwrap());
        scenario.set_today("111,101".parse().unwrap()).unwrap();
        scenario.line_mut().set_run_times(&[240]).unwrap();
        scenario.model.stop_loss = Some(3.0);
        let times =
            vec![slow.map(|(a, d)| (60 * a, 60 * d)).to_vec(), fast.map(|time| (60 * time, 60 * time)).to_vec()];
        scenario.published = Some(Published { names: vec!["slow".into(), "fast".into()], times });
        PublishedTimetable::new(&scenario, &Setup::new(&scenario).unwrap()).unwrap().unwrap()
    }

    fn overtakings(today: &PublishedTimetable) -> Vec<String> {
        today.overtakings.iter().map(|overtaking| today.describe(overtaking)).collect()
    }

    #[test]
    fn a_train_that_waits_is_overtaken_at_the_station_even_if_the_estimate_misses_it() {
        for fast in [[3, 13], [2, 22]] {
            let today = today([(0, 0), (6, 10), (24, 24)], fast);
            assert_eq!(overtakings(&today), ["fast overtakes slow at B"]);
            assert_eq!(today.disagreements(), [""; 0]);
        }
    }

    #[test]
    fn one_that_does_not_wait_is_overtaken_between_stations() {
        let slow = [(0, 0), (6, 7), (16, 16)];
        assert_eq!(overtakings(&today(slow, [3, 13])), ["fast overtakes slow between B and C"]);
        assert_eq!(overtakings(&today(slow, [63, 73])), ["fast overtakes slow of the cycle before between B and C"]);
    }

    #[test]
    fn each_broken_setting_is_named_with_its_worst_case() {
        let expected = [
            "it beats the running times on 1 of 3 legs, by up to 60 s (fast from A to C)",
            "it is under the dwell at 1 stop (0 s for slow at B)",
            "it is under the headway at 1 station (60 s for slow and fast at A)",
        ];
        assert_eq!(today([(1, 1), (7, 7), (13, 13)], [0, 9]).disagreements(), expected);
    }
}
