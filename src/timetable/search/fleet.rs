//! Whether a schedule can be run with the fleet.

use super::dispatch::Schedule;
use super::task::Task;
use crate::problem::Stops;

/// A set too many counts as this share of the cycle for every traveller, which is more than a set saves.
const PENALTY: f64 = 0.125;
/// The trains' own time enters the penalty from this many sets below the fleet. The sets are a whole number, and
/// alone would not show that dropping one stop is a step towards saving one.
const NEAR: f64 = 2.0;
/// A move takes as long as this many comparisons of two times for each call of a train at a station.
const COMPARISONS_A_CALL: u64 = 60;

/// The trains that end and begin at one station, with their times within the cycle.
#[derive(Default)]
struct Terminus {
    station: usize,
    arrivals: Vec<i32>,
    departures: Vec<i32>,
}

pub(super) struct Fleet {
    sets: i64,
    cycle: i32,
    turn_time: i32,
    termini: Vec<Terminus>,
    /// The seconds for which one cycle's trains take up a set, in both directions and with the turns.
    busy: i64,
    /// The mirror with which the fleet last sufficed. After most moves it still does.
    mirror: i32,
    /// When sets are ready at one terminus and when they leave it, in both directions.
    ready: Vec<i32>,
    leaving: Vec<i32>,
    comparisons: u64,
    comparisons_a_move: u64,
}

impl Fleet {
    pub fn new(task: &Task, sets: usize) -> Self {
        let freedoms = task.service.freedoms();
        let stations = freedoms.iter().fold(Stops::default(), |all, freedom| all | freedom.ends());
        let calls: usize = freedoms.iter().map(|freedom| freedom.must.span().len()).sum();
        Self {
            sets: sets.min(i32::MAX as usize) as i64,
            cycle: task.cycle,
            turn_time: task.setup.turn_time as i32,
            termini: stations.iter().map(|station| Terminus { station, ..Terminus::default() }).collect(),
            busy: 0,
            mirror: 0,
            ready: Vec::new(),
            leaving: Vec::new(),
            comparisons: 0,
            comparisons_a_move: COMPARISONS_A_CALL * calls as u64,
        }
    }

    /// The work since it was last taken, in moves.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.comparisons) / self.comparisons_a_move
    }

    /// The penalty for the sets that the schedule needs beyond the fleet, in seconds for each trip.
    pub fn shortage(&mut self, task: &Task, schedule: &Schedule) -> f64 {
        self.read(task, schedule);
        let (fleet, busy_sets) = (self.sets as f64, self.busy as f64 / f64::from(self.cycle));
        // Far beyond the fleet the trains' own time says enough, and the sets need not be counted.
        let most = busy_sets.max(fleet) + NEAR;
        let needed = if busy_sets > fleet + NEAR { most } else { most.min(self.least_sets() as f64) };
        if needed <= fleet {
            return 0.0;
        }
        PENALTY * f64::from(self.cycle) * (needed - fleet + (busy_sets + NEAR - fleet).max(0.0))
    }

    fn read(&mut self, task: &Task, schedule: &Schedule) {
        self.busy = 2 * task.trains() as i64 * i64::from(self.turn_time);
        for Terminus { station, arrivals, departures } in &mut self.termini {
            arrivals.clear();
            departures.clear();
            for visit in schedule.at(*station).iter().filter(|visit| visit.starts || visit.ends) {
                let time = i64::from(visit.arrival + visit.lag) + task.run_time_to[*station];
                self.busy += if visit.ends { 2 * time } else { -2 * time };
                (if visit.ends { &mut *arrivals } else { &mut *departures })
                    .push(time.rem_euclid(self.cycle.into()) as i32);
            }
        }
    }

    /// The fewest sets under any mirror, or a number within the fleet. Only a mirror that lets some train's image
    /// leave just the turning time after an arrival can be better than those around it.
    fn least_sets(&mut self) -> i64 {
        let mut least = self.sets_under(self.mirror);
        for terminus in 0..self.termini.len() {
            for one in 0..self.termini[terminus].arrivals.len() {
                for other in 0..=one {
                    if least <= self.sets {
                        return least;
                    }
                    let arrivals = &self.termini[terminus].arrivals;
                    let mirror = (arrivals[one] + arrivals[other] + self.turn_time) % self.cycle;
                    least = least.min(self.sets_under(mirror));
                    if least <= self.sets {
                        self.mirror = mirror;
                    }
                }
            }
        }
        least
    }

    /// The sets that are busy and those that wait, over one cycle. At each terminus, as many wait over from one cycle
    /// to the next as the departures ever get ahead of the sets that are ready.
    fn sets_under(&mut self, mirror: i32) -> i64 {
        let Self { cycle, ready, leaving, .. } = self;
        let (cycle, turn_time) = (*cycle, self.turn_time % *cycle);
        let wrapped = |time: i32| time + cycle * (i32::from(time < 0) - i32::from(time >= cycle));
        let mut waiting = 0;
        for Terminus { arrivals, departures, .. } in &self.termini {
            ready.clear();
            ready.extend(arrivals.iter().map(|time| wrapped(time + turn_time)));
            ready.extend(departures.iter().map(|time| wrapped(wrapped(mirror - time) + turn_time)));
            leaving.clear();
            leaving.extend(departures);
            leaving.extend(arrivals.iter().map(|time| wrapped(mirror - time)));
            let ahead_at = |&time: &i32| -> i32 {
                leaving
                    .iter()
                    .zip(&*ready)
                    .map(|(&leaves, &ready)| i32::from(leaves <= time) - i32::from(ready <= time))
                    .sum()
            };
            let standing_over = leaving.iter().map(ahead_at).fold(0, i32::max);
            waiting += i64::from(standing_over * cycle + leaving.iter().sum::<i32>() - ready.iter().sum::<i32>());
            self.comparisons += (leaving.len() * (leaving.len() + 8)) as u64;
        }
        (self.busy + waiting) / i64::from(cycle)
    }
}
