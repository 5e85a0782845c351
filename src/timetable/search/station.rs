//! The trains at one station: who waits for whom, and when each arrives and leaves.

use std::hint::select_unpredictable;

use super::draft::Draft;
use super::task::Task;
use crate::problem::MAX_TRAINS;

/// Earlier than any time, and far from overflow.
const LONG_AGO: i32 = i32::MIN / 2;
/// The most tracks of a station that are used. Few stations have more in one direction, or need them.
const MOST_TRACKS: usize = 8;
/// A delay to the train behind counts this many times a delay to the train that would wait, since faster trains
/// are fuller. It only sets the default, which each stop's yield bias can overrule.
const FOLLOWER_WEIGHT: i32 = 2;

/// One train at the station.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Visit {
    /// On a clock that all the visits of the station share, on which they lie within about one cycle.
    pub arrival: i32,
    pub departure: i32,
    /// The whole cycles to add to get the train's own clock, which runs on along the line.
    pub lag: i32,
    pub train: u8,
    pub stops: bool,
    pub starts: bool,
    pub ends: bool,
}

/// What the trains before have left behind: when the next may arrive and leave, and when each track is free.
#[derive(Clone, Copy)]
struct EarliestTimes {
    arrival: i32,
    departure: i32,
    tracks: [i32; MOST_TRACKS],
}

/// Times the trains at one station. It is kept from one to the next, so that nothing is allocated.
pub(super) struct Dispatcher {
    /// The trains in the order in which they come, each with its earliest arrival.
    pub queue: Vec<Visit>,
    /// For each of them, how many of the next it lets by.
    yields: [u8; MAX_TRAINS],
    earliest: EarliestTimes,
    /// The seconds by which the trains exceed the longest dwell, at the station and on the way to it.
    pub overstay: i32,
}

impl Dispatcher {
    pub fn new() -> Self {
        let earliest = EarliestTimes { arrival: 0, departure: 0, tracks: [0; MOST_TRACKS] };
        Self { queue: Vec::with_capacity(MAX_TRAINS), yields: [0; MAX_TRAINS], earliest, overstay: 0 }
    }

    /// Times the queue, and writes its visits in the order in which they leave. Returns whether they fit a cycle.
    #[inline]
    pub fn dispatch(&mut self, task: &Task, draft: &Draft, station: usize, visits: &mut [Visit]) -> bool {
        if self.is_clear(task, draft, station, visits) {
            self.overstay = 0;
            return true;
        }
        self.dispatch_plainly(task, draft, station, visits)
    }

    /// The usual case: no train is near another, and none is patient, so each just has its own times.
    #[inline]
    fn is_clear(&self, task: &Task, draft: &Draft, station: usize, visits: &mut [Visit]) -> bool {
        let has_loop = task.setup.tracks[station] > 1;
        for (position, (coming, visit)) in self.queue.iter().zip(visits).enumerate() {
            let preference = draft.preference(coming.train.into(), station);
            *visit = Visit { departure: coming.arrival + preference.least_dwell + preference.extra_dwell, ..*coming };
            let follower = self.behind(task, position, 1);
            if follower.arrival < visit.departure + task.headway {
                return false;
            }
            if has_loop && coming.stands() && self.queue.len() > 1 && lets_by(task, draft, station, visit, &follower) {
                return false;
            }
        }
        true
    }

    pub fn dispatch_plainly(&mut self, task: &Task, draft: &Draft, station: usize, visits: &mut [Visit]) -> bool {
        self.choose_overtakings(task, draft, station);
        self.start_after_a_gap(task);
        // The cycle's last trains can hold up its first. Each pass starts from what the last left behind, until
        // that changes nothing. A delay goes round through each signal at most once, unless it grows for ever.
        let tracks = task.setup.tracks[station].min(MOST_TRACKS);
        let mut before = EarliestTimes { arrival: LONG_AGO, departure: LONG_AGO, tracks: [LONG_AGO; MOST_TRACKS] };
        for pass in 0..tracks + 4 {
            self.earliest = before;
            self.run_through(task, draft, station, visits);
            let after = &mut self.earliest;
            let latest = after.tracks[..tracks].iter().fold(LONG_AGO, |latest, &free| latest.max(free));
            if pass == 0 && latest - task.cycle <= self.queue[0].arrival {
                return true;
            }
            after.tracks[..tracks].sort_unstable();
            let mut has_settled = true;
            let mut carry = |before: &mut i32, after: i32| {
                has_settled &= after - task.cycle <= *before;
                *before = (*before).max(after - task.cycle);
            };
            carry(&mut before.arrival, after.arrival);
            carry(&mut before.departure, after.departure);
            before.tracks[..tracks].iter_mut().zip(after.tracks).for_each(|(before, after)| carry(before, after));
            if has_settled {
                return true;
            }
        }
        false
    }

    /// The train that comes `places` after the one at this position, which may be in the next cycle.
    #[inline]
    fn behind(&self, task: &Task, position: usize, places: usize) -> Visit {
        match self.queue.get(position + places) {
            Some(&visit) => visit,
            None => self.queue[position + places - self.queue.len()].a_cycle_later(task.cycle),
        }
    }

    fn choose_overtakings(&mut self, task: &Task, draft: &Draft, station: usize) {
        for (position, coming) in self.queue.iter().enumerate() {
            self.yields[position] = 0;
            if !coming.stands() || task.setup.tracks[station] == 1 {
                continue;
            }
            let preference = draft.preference(coming.train.into(), station);
            let mut waiting =
                Visit { departure: coming.arrival + preference.least_dwell + preference.extra_dwell, ..*coming };
            for places in 1..self.queue.len() {
                let follower = self.behind(task, position, places);
                if !lets_by(task, draft, station, &waiting, &follower) {
                    break;
                }
                self.yields[position] = places as u8;
                let leaves = follower.arrival + draft.preference(follower.train.into(), station).least_dwell;
                waiting.departure = waiting.departure.max(leaves + task.headway + preference.extra_dwell);
            }
        }
    }

    /// Turns the queue so that it starts after the widest gap across which no train waits.
    fn start_after_a_gap(&mut self, task: &Task) {
        let length = self.queue.len();
        let mut waited_across = 0u64;
        for (position, &yields) in self.yields[..length].iter().enumerate() {
            waited_across |= ((1 << yields) - 1) << position;
        }
        waited_across |= waited_across >> length;
        let width = |position: usize| self.behind(task, position, 1).arrival - self.queue[position].arrival;
        let (mut widest, mut turn) = (i64::MIN, 0);
        for position in 0..length {
            // A gap across which a train waits is taken only if there is no other.
            let merit = i64::from(width(position)) - ((waited_across >> position & 1) << 32) as i64;
            (widest, turn) = select_unpredictable(merit >= widest, (merit, position + 1), (widest, turn));
        }
        if turn == length {
            return;
        }
        for visit in &mut self.queue[..turn] {
            *visit = visit.a_cycle_later(task.cycle);
        }
        self.queue.rotate_left(turn);
        self.yields[..length].rotate_left(turn);
    }

    /// Lets each train in and out as early as the trains before it allow.
    fn run_through(&mut self, task: &Task, draft: &Draft, station: usize, visits: &mut [Visit]) {
        let Self { queue, yields, earliest, overstay } = self;
        *overstay = 0;
        let tracks = task.setup.tracks[station].min(MOST_TRACKS);
        // The trains that stand aside: each with its track, and the position after which it follows.
        let mut aside = [(Visit::default(), 0u8, 0u8); MOST_TRACKS];
        let (mut standing, mut gone) = (0, 0);
        for (position, &coming) in queue.iter().enumerate() {
            let mut track = 0;
            for other in 1..tracks {
                track = select_unpredictable(earliest.tracks[other] < earliest.tracks[track], other, track);
            }
            let visit = earliest.admit(coming, track, task.headway);
            if !coming.starts {
                *overstay += (visit.arrival - coming.arrival - task.longest_dwell).max(0);
            }
            let follows = (position + usize::from(yields[position])).min(queue.len() - 1);
            if follows > position && standing + 1 < tracks {
                earliest.tracks[track] = i32::MAX;
                aside[standing] = (visit, track as u8, follows as u8);
                standing += 1;
            } else {
                visits[gone] = earliest.release(visit, track, task.headway, draft, station);
                gone += 1;
            }
            let mut kept = 0;
            for place in 0..standing {
                let (visit, track, follows) = aside[place];
                if usize::from(follows) <= position {
                    visits[gone] = earliest.release(visit, track.into(), task.headway, draft, station);
                    gone += 1;
                } else {
                    aside[kept] = aside[place];
                    kept += 1;
                }
            }
            standing = kept;
        }
        *overstay +=
            visits.iter().map(|visit| (visit.departure - visit.arrival - task.longest_dwell).max(0)).sum::<i32>();
    }
}

impl Visit {
    /// Whether it stops on its way through.
    #[inline]
    fn stands(&self) -> bool {
        self.stops && !self.starts && !self.ends
    }

    #[inline]
    pub fn a_cycle_later(self, cycle: i32) -> Self {
        Self { arrival: self.arrival + cycle, departure: self.departure + cycle, lag: self.lag - cycle, ..self }
    }
}

impl EarliestTimes {
    /// Lets a train onto a track. One that does not stand also needs the section ahead to be free.
    #[inline]
    fn admit(&mut self, mut visit: Visit, track: usize, headway: i32) -> Visit {
        visit.arrival = visit.arrival.max(self.tracks[track]);
        if !visit.stands() && !visit.ends {
            visit.arrival = visit.arrival.max(self.departure);
        }
        if !visit.starts {
            visit.arrival = visit.arrival.max(self.arrival);
            self.arrival = visit.arrival + headway;
        }
        visit
    }

    #[inline]
    fn release(&mut self, mut visit: Visit, track: usize, headway: i32, draft: &Draft, station: usize) -> Visit {
        visit.departure = visit.arrival;
        if visit.stands() {
            let preference = draft.preference(visit.train.into(), station);
            visit.departure = (visit.arrival + preference.least_dwell).max(self.departure) + preference.extra_dwell;
        }
        if !visit.ends {
            self.departure = visit.departure + headway;
        }
        self.tracks[track] = visit.departure + headway;
        visit
    }
}

/// Whether a standing train waits for the one behind it. By default it does if that one is faster, and would
/// otherwise lose more on the way to the next loop than waiting here costs beyond the least for an overtaking.
#[inline]
fn lets_by(task: &Task, draft: &Draft, station: usize, waiting: &Visit, follower: &Visit) -> bool {
    let (slow, fast) = (usize::from(waiting.train), usize::from(follower.train));
    let (own, theirs) = (draft.preference(slow, station), draft.preference(fast, station));
    let follower_leaves = follower.arrival + theirs.least_dwell;
    let cost_of_waiting = follower_leaves + task.headway - waiting.departure;
    if follower.ends {
        return own.yield_bias > cost_of_waiting;
    }
    let next_loop = usize::from(own.next_loop.min(theirs.last));
    let own_run = draft.preference(slow, next_loop).least_arrival - own.least_arrival - own.least_dwell;
    let their_run = draft.preference(fast, next_loop).least_arrival - theirs.least_arrival - theirs.least_dwell;
    let delay_to_follower = waiting.departure + task.headway - follower_leaves + (own_run - their_run).max(0);
    if own_run + own.least_dwell <= their_run + theirs.least_dwell || delay_to_follower <= 0 {
        return own.yield_bias > cost_of_waiting;
    }
    let least_cost = 2 * task.headway - own.least_dwell;
    own.yield_bias + FOLLOWER_WEIGHT * delay_to_follower > cost_of_waiting - least_cost
}
