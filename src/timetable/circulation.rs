//! How many train sets a timetable needs, and which train each of them runs next.

use std::collections::BTreeMap;

use super::times::{Call, Timetable};

/// The way in which the fewest train sets run a timetable in both directions.
///
/// A set that reaches the end of its train may leave that station as any train, in either direction, once it has
/// turned. It never runs empty. Room for the waiting sets is not checked, and spares are not counted.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Circulation {
    /// The fleet: how many sets are needed.
    pub sets: usize,
    /// The hours from first departure to last arrival, summed over one cycle's trains in both directions.
    pub train_hours: f64,
    /// What happens at `t` seconds in the timetable happens at `mirror - t` in the other direction. It lies within
    /// the cycle, and no other value needs fewer sets.
    pub mirror: i64,
    /// One turn for each train's arrival in each direction, in the order of the stations.
    pub turns: Vec<Turn>,
}

/// A train of the timetable, or its mirror image in the other direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct DirectedTrain {
    /// The train, counted from 0.
    pub train: usize,
    /// Whether it runs against the order of the stations.
    pub is_mirrored: bool,
}

/// A set's stay at a station between two trains.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Turn {
    /// Where it happens, counted from 0.
    pub station: usize,
    /// The train as which the set arrives.
    pub from: DirectedTrain,
    /// The train as which it leaves.
    pub to: DirectedTrain,
    /// The time from the arrival to the departure. It is at least the turning time.
    pub seconds: i64,
}

impl Circulation {
    /// The cycle and the turning time are in seconds.
    pub(crate) fn new(timetable: &Timetable, cycle: i64, turn_time: i64) -> Self {
        let termini = termini(timetable, cycle, turn_time);
        let standing = |&mirror: &i64| termini.iter().flat_map(|at| at.turns(mirror)).map(|turn| turn.seconds).sum();
        let (standing, mirror): (i64, i64) =
            mirrors_to_try(&termini).iter().map(|mirror| (standing(mirror), *mirror)).min().expect("0 is tried");
        let one_way: i64 =
            timetable.trains().iter().map(|calls| calls[calls.len() - 1].arrival - calls[0].departure).sum();
        Self {
            // Only a timetable whose trains arrive before they leave, which cannot run, has less than none.
            sets: ((2 * one_way + standing) / cycle).max(0) as usize,
            train_hours: 2.0 * one_way as f64 / 3600.0,
            mirror,
            turns: termini.iter().flat_map(|at| at.turns(mirror)).collect(),
        }
    }

    /// A train's calls in the order in which it makes them.
    pub(crate) fn calls(&self, timetable: &Timetable, train: DirectedTrain) -> Vec<Call> {
        let calls = &timetable.trains()[train.train];
        let mirrored = |call: &Call| Call {
            arrival: self.mirror - call.departure,
            departure: self.mirror - call.arrival,
            ..*call
        };
        if train.is_mirrored { calls.iter().rev().map(mirrored).collect() } else { calls.clone() }
    }
}

/// A station where trains begin or end. Each train's mirror image does the opposite there, so as many leave as arrive.
struct Terminus {
    station: usize,
    cycle: i64,
    turn_time: i64,
    /// The time and the train, in the timetable's own direction.
    arrivals: Vec<(i64, usize)>,
    departures: Vec<(i64, usize)>,
}

fn termini(timetable: &Timetable, cycle: i64, turn_time: i64) -> Vec<Terminus> {
    let mut by_station: BTreeMap<usize, (Vec<_>, Vec<_>)> = BTreeMap::new();
    for (train, calls) in timetable.trains().iter().enumerate() {
        let (first, last) = (calls[0], calls[calls.len() - 1]);
        by_station.entry(last.station).or_default().0.push((last.arrival, train));
        by_station.entry(first.station).or_default().1.push((first.departure, train));
    }
    let terminus = |(station, (arrivals, departures))| Terminus { station, cycle, turn_time, arrivals, departures };
    by_station.into_iter().map(terminus).collect()
}

/// A later mirror delays all the mirrored trains alike. That can save a set only at the moment when one of them comes
/// to leave just the turning time after an arrival, so one of those moments is best. 0 is the plainest, if it is as good.
fn mirrors_to_try(termini: &[Terminus]) -> Vec<i64> {
    let mut mirrors = vec![0];
    for terminus in termini {
        for (index, (one, _)) in terminus.arrivals.iter().enumerate() {
            let tight = |(other, _): &(i64, usize)| (one + other + terminus.turn_time).rem_euclid(terminus.cycle);
            mirrors.extend(terminus.arrivals[index..].iter().map(tight));
        }
    }
    mirrors.sort_unstable();
    mirrors.dedup();
    mirrors
}

impl Terminus {
    /// The sets leave in the order in which they came, and as few as can be stand over from one cycle to the next.
    /// No pairing waits less.
    fn turns(&self, mirror: i64) -> impl Iterator<Item = Turn> {
        let ready = self.within_cycle(&self.arrivals, &self.departures, mirror, self.turn_time);
        let leaving = self.within_cycle(&self.departures, &self.arrivals, mirror, 0);
        let (mut ready_by_now, mut standing_over) = (0, 0);
        for (gone, &(leaves, _)) in leaving.iter().enumerate() {
            ready_by_now += ready[ready_by_now..].iter().take_while(|(time, _)| *time <= leaves).count();
            standing_over = (gone + 1).saturating_sub(ready_by_now).max(standing_over);
        }
        ready.into_iter().enumerate().map(move |(index, (time, from))| {
            let (place, count) = (index + standing_over, leaving.len());
            let (place, later) = if place < count { (place, 0) } else { (place - count, self.cycle) };
            let (leaves, to) = leaving[place];
            Turn { station: self.station, from, to, seconds: self.turn_time + leaves + later - time }
        })
    }

    /// The times `own` and the mirror images of `opposite`, each `delay` later, in their order within the cycle.
    fn within_cycle(
        &self,
        own: &[(i64, usize)],
        opposite: &[(i64, usize)],
        mirror: i64,
        delay: i64,
    ) -> Vec<(i64, DirectedTrain)> {
        let event = |time: i64, train, is_mirrored| {
            ((time + delay).rem_euclid(self.cycle), DirectedTrain { train, is_mirrored })
        };
        let own = own.iter().map(|&(time, train)| event(time, train, false));
        let mirrored = opposite.iter().map(|&(time, train)| event(mirror - time, train, true));
        let mut events: Vec<_> = own.chain(mirrored).collect();
        events.sort_by_key(|&(time, _)| time);
        events
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Rng;

    /// A train that passes every station between its ends.
    fn train((first, last): (usize, usize), leaves: i64, arrives: i64) -> Vec<Call> {
        let between = (first + 1..last).map(|station| Call::pass(station, leaves));
        [Call::stop(first, leaves, leaves)]
            .into_iter()
            .chain(between)
            .chain([Call::stop(last, arrives, arrives)])
            .collect()
    }

    #[test]
    fn the_worked_example_needs_a_set_more_for_each_ten_minutes_of_turning() {
        let trains = [(0, 3660), (390, 3270), (2100, 4710)].map(|(leaves, arrives)| train((0, 4), leaves, arrives));
        let timetable = Timetable::new(5, trains.to_vec()).unwrap();
        let circulations = [0, 600, 1200, 1800].map(|turn_time| Circulation::new(&timetable, 3600, turn_time));
        assert_eq!(circulations.each_ref().map(|circulation| circulation.sets), [6, 7, 8, 9]);
        assert_eq!(circulations[0].train_hours, 2.0 * 9150.0 / 3600.0);
    }

    /// The station and the time at which a train begins, and those at which it ends.
    type Ends = ((usize, i64), (usize, i64));

    /// The least standing of the sets that end these trains, over every way to give them those that are `left`.
    fn least_standing(ending: &[Ends], left: &[Ends], cycle: i64, turn_time: i64) -> i64 {
        let [(_, (station, arrives)), rest @ ..] = ending else { return 0 };
        let standing = |next: usize| {
            let others = [&left[..next], &left[next + 1..]].concat();
            let wait = (left[next].0.1 - arrives - turn_time).rem_euclid(cycle);
            turn_time + wait + least_standing(rest, &others, cycle, turn_time)
        };
        (0..left.len()).filter(|&next| left[next].0.0 == *station).map(standing).min().unwrap()
    }

    fn sets_by_trying_all(one_way: &[Ends], cycle: i64, turn_time: i64, mirror: i64) -> i64 {
        let back = |&((first, leaves), (last, arrives)): &Ends| ((last, mirror - arrives), (first, mirror - leaves));
        let both: Vec<Ends> = one_way.iter().copied().chain(one_way.iter().map(back)).collect();
        let running: i64 = both.iter().map(|((_, leaves), (_, arrives))| arrives - leaves).sum();
        let seconds = running + least_standing(&both, &both, cycle, turn_time);
        assert_eq!(seconds % cycle, 0);
        seconds / cycle
    }

    #[test]
    fn no_mirror_and_no_pairing_needs_fewer_sets() {
        let mut rng = Rng::new(1);
        for _ in 0..300 {
            let (cycle, turn_time) = (1 + rng.below(16) as i64, rng.below(20) as i64);
            let mut one_way: Vec<Ends> = Vec::new();
            for _ in 0..=rng.below(4) {
                let (first, leaves) = (rng.below(3), rng.below(60) as i64 - 30);
                one_way.push(((first, leaves), (first + 1 + rng.below(3 - first), leaves + 1 + rng.below(40) as i64)));
            }
            let trains =
                one_way.iter().map(|&((first, leaves), (last, arrives))| train((first, last), leaves, arrives));
            let timetable = Timetable::new(4, trains.collect()).unwrap();
            let circulation = Circulation::new(&timetable, cycle, turn_time);
            let sets: Vec<i64> =
                (0..cycle).map(|mirror| sets_by_trying_all(&one_way, cycle, turn_time, mirror)).collect();
            assert_eq!(Some(&(circulation.sets as i64)), sets.iter().min(), "{one_way:?} {cycle} {turn_time}");
            assert_eq!(circulation.sets as i64, sets[circulation.mirror as usize]);
            assert_turns_can_run(&timetable, &circulation, cycle, turn_time);
        }
    }

    fn assert_turns_can_run(timetable: &Timetable, circulation: &Circulation, cycle: i64, turn_time: i64) {
        let mut seconds = 0;
        for turn in &circulation.turns {
            let [from, to] = [turn.from, turn.to].map(|train| circulation.calls(timetable, train));
            let (end, start) = (from[from.len() - 1], to[0]);
            assert_eq!([end.station, start.station], [turn.station; 2]);
            assert!(turn.seconds >= turn_time && (end.arrival + turn.seconds - start.departure) % cycle == 0);
            seconds += end.arrival - from[0].departure + turn.seconds;
        }
        assert_eq!(seconds, circulation.sets as i64 * cycle);
        for side in [|turn: &Turn| turn.from, |turn: &Turn| turn.to] {
            let trains: std::collections::BTreeSet<_> = circulation.turns.iter().map(side).collect();
            assert_eq!([trains.len(), circulation.turns.len()], [2 * timetable.trains().len(); 2]);
        }
    }
}
