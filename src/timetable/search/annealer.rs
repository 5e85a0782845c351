//! One annealing run, in which each move is dispatched and scored only where it changes something.

use std::ops::Range;

use super::crowding::{Crowding, Patience};
use super::dispatch::Schedule;
use super::draft::Draft;
use super::energy::{Energy, UNSERVED_PENALTY};
use super::fleet::Fleet;
use super::moves::{Change, Mover};
use super::platforms::Platforms;
use super::scorer::{BlockCost, Scorer};
use super::station::Dispatcher;
use super::task::Task;
use crate::heuristics::parts::metropolis::exponential;
use crate::support::meter::Meter;
use crate::support::rng::Rng;

/// The temperature and the clock are looked at once in this many moves.
const MOVES_AT_A_TEMPERATURE: u64 = 128;

/// The bounds on the tie width under crowding, in seconds. A second is worth about 0.05% of Z.
const WIDEST_TIE: f32 = 32.0;
const NARROWEST_TIE: f32 = 0.25;

/// A draft with all that is worked out from it.
#[derive(Clone)]
struct State {
    draft: Draft,
    schedule: Schedule,
    platforms: Platforms,
    /// Without crowding.
    costs: Vec<BlockCost>,
    energy: Energy,
}

impl State {
    /// Takes from another state these trains' preferences and these stations' times.
    fn copy(&mut self, other: &Self, change: &Change, stations: Range<usize>) {
        change.trains.iter().for_each(|train| self.draft.copy_train(&other.draft, train));
        self.schedule.copy_stations(&other.schedule, stations.clone());
        self.platforms.copy_stations(&other.platforms, stations);
        self.costs.iter_mut().zip(&other.costs).for_each(|(own, other)| own.copy(other));
        self.energy = other.energy;
    }
}

/// The temperatures between which a run cools, as shares of the energy, and how far times move at first.
#[derive(Clone, Copy)]
pub(super) struct Cooling {
    pub hot: f64,
    pub cold: f64,
    pub longest_shift: i32,
    /// Under crowding, the tie width as a multiple of the temperature.
    pub tie_width: f64,
}

pub(super) struct Annealer<'a> {
    task: &'a Task<'a>,
    scorer: &'a Scorer,
    decisions: Vec<(usize, usize)>,
    dispatcher: Dispatcher,
    crowding: Option<Crowding>,
    fleet: Option<Fleet>,
    current: State,
    /// Equal to `current`, except while a move is tried.
    trial: State,
    pub best: (Energy, Draft),
}

impl<'a> Annealer<'a> {
    pub fn new(task: &'a Task<'a>, scorer: &'a Scorer, draft: Draft) -> Self {
        let freedoms = task.service.freedoms().iter().enumerate();
        let decisions =
            freedoms.flat_map(|(train, freedom)| freedom.choices().iter().map(move |at| (train, at))).collect();
        // As if the first station overflowed, so that nothing is taken as already worked out.
        let energy = Energy::of_overflow(0, task.stations());
        let (schedule, platforms, costs) = (Schedule::empty(task), Platforms::new(task), scorer.blank_costs(task));
        let state = State { draft: draft.clone(), schedule, platforms, costs, energy };
        let mut annealer = Self {
            task,
            scorer,
            decisions,
            dispatcher: Dispatcher::new(),
            crowding: (task.setup.crowding > 0.0).then(|| Crowding::new(task, scorer, WIDEST_TIE)),
            fleet: task.setup.fleet.map(|sets| Fleet::new(task, sets)),
            current: state.clone(),
            trial: state,
            best: (energy, draft),
        };
        annealer.evaluate(&Change::default(), Patience::AFRESH);
        annealer.current = annealer.trial.clone();
        annealer.keep_overloads();
        annealer.best = (annealer.current.energy, annealer.current.draft.clone());
        annealer
    }

    pub fn schedule(&self) -> &Schedule {
        &self.current.schedule
    }

    #[cfg(test)]
    pub fn current(&self) -> (Energy, &Draft) {
        (self.current.energy, &self.current.draft)
    }

    /// Cools until the meter ends. Each move is one unit of work, and its loads and sets count besides.
    pub fn anneal(&mut self, cooling: Cooling, rng: &mut Rng, meter: &mut Meter) {
        let reach = (cooling.longest_shift.max(2).ilog2() as usize).max(1);
        while !meter.exhausted() {
            let share = cooling.hot * libm::pow(cooling.cold / cooling.hot, meter.progress());
            let temperature = share * self.current.energy.value.min(UNSERVED_PENALTY);
            self.set_tie_width((cooling.tie_width * temperature) as f32, Patience::AGAIN);
            for _ in 0..MOVES_AT_A_TEMPERATURE {
                self.step(temperature, reach, rng);
            }
            let besides =
                self.crowding.as_mut().map_or(0, Crowding::take_work) + self.fleet.as_mut().map_or(0, Fleet::take_work);
            meter.spend(MOVES_AT_A_TEMPERATURE + besides);
            meter.look();
        }
    }

    /// The draft with its energy as the plain scorer would give it. Under crowding the tie width is halved step by
    /// step, since the equilibrium for a narrow one is hard to find from afar. If it is not found even so, a wider
    /// one's energy counts, with half of its width added, which is about the most that it can be too low.
    pub fn exactly(mut self) -> (Energy, Draft) {
        let (mut best, mut width) = (None, WIDEST_TIE);
        while self.crowding.is_some() && width >= NARROWEST_TIE {
            self.set_tie_width(width, Patience::AFRESH);
            let value = self.current.energy.value + f64::from(width - NARROWEST_TIE) / 2.0;
            best = best.into_iter().chain([Energy { value, ..self.current.energy }]).min_by(Energy::rank);
            width /= 2.0;
        }
        (best.unwrap_or(self.current.energy), self.current.draft)
    }

    /// Under crowding, scores the current state again with another tie width.
    fn set_tie_width(&mut self, seconds: f32, patience: Patience) {
        let Some(crowding) = self.crowding.as_mut().filter(|_| self.current.energy.overflow().is_none()) else {
            return;
        };
        if crowding.set_tie_width(seconds.clamp(NARROWEST_TIE, WIDEST_TIE)) {
            self.current.energy = self.score(self.task.stations(), patience);
            self.trial.energy = self.current.energy;
            self.keep_overloads();
        }
    }

    /// Tries one move, and takes it by the Metropolis rule.
    pub fn step(&mut self, temperature: f64, reach: usize, rng: &mut Rng) {
        let (task, decisions) = (self.task, &self.decisions[..]);
        let change =
            Mover { task, draft: &mut self.trial.draft, decisions, reach, change: Change::default() }.make(rng);
        if change.trains.is_empty() {
            return;
        }
        if !task.service.quotas().hold_at(change.dropped, &self.trial.draft.stops) {
            return self.trial.copy(&self.current, &change, 0..0);
        }
        let limit = self.current.energy.value + temperature * exponential(rng.bits());
        let stations = self.evaluate(&change, Patience::up_to(limit));
        // A preference that changes nothing now would only get in the way later.
        let is_idle = stations.is_empty() && !change.is_tidying;
        if is_idle || self.trial.energy.value > limit {
            return self.trial.copy(&self.current, &change, stations);
        }
        if !stations.is_empty() {
            self.keep_overloads();
        }
        self.current.copy(&self.trial, &change, stations);
        if self.current.energy.rank(&self.best.0).is_lt() {
            self.best.0 = self.current.energy;
            (0..task.trains()).for_each(|train| self.best.1.copy_train(&self.current.draft, train));
            self.best.1.overloads.copy_from_slice(&self.current.draft.overloads);
        }
    }

    /// Makes the overloads that were last found those that later moves start from.
    fn keep_overloads(&mut self) {
        if let Some(crowding) = &self.crowding {
            crowding.write_overloads(&mut self.current.draft.overloads);
        }
    }

    /// Works out the trial, and returns the stations at which it may now differ from the current state. An energy
    /// above the limit may be too low.
    fn evaluate(&mut self, change: &Change, patience: Patience) -> Range<usize> {
        let (task, trial, stations) = (self.task, &mut self.trial, self.task.stations());
        let is_known = self.current.energy.overflow().is_none();
        let (first, last) = if is_known { (change.stations.first(), change.stations.last()) } else { (0, stations) };
        let mut differing = stations..0;
        for station in first..stations {
            if !trial.schedule.dispatch(task, &trial.draft, station, &mut self.dispatcher) {
                trial.energy = Energy::of_overflow(station, stations);
                return differing.start.min(station)..station + 1;
            }
            if !is_known || !trial.schedule.is_same_at(&self.current.schedule, station) {
                trial.platforms.update(task, &trial.schedule, station);
                differing = differing.start.min(station)..station + 1;
            } else if station >= last {
                // The trains leave as they did, and want the same from here on.
                break;
            }
        }
        if differing.is_empty() {
            return 0..0;
        }
        self.trial.energy = self.score(differing.start, patience);
        differing
    }

    /// Each step can only add to the energy, so the dearer steps are left out once it is above the limit.
    fn score(&mut self, first_changed: usize, patience: Patience) -> Energy {
        let limit = patience.limit;
        let (task, State { draft, schedule, platforms, costs, .. }) = (self.task, &mut self.trial);
        let (uncrowded, overstay) = (self.scorer.score(task, platforms, first_changed, costs), schedule.overstay());
        let mut energy = Energy::of(uncrowded, overstay, 0.0);
        let mut shortage = 0.0;
        if let Some(fleet) = self.fleet.as_mut().filter(|_| energy.value <= limit) {
            shortage = fleet.shortage(task, schedule);
            energy = Energy::of(uncrowded, overstay, shortage);
        }
        if let Some(crowding) =
            self.crowding.as_mut().filter(|_| energy.value <= limit && uncrowded.unserved_pairs == 0.0)
        {
            crowding.start(task, &draft.stops, &self.current.draft.overloads);
            energy =
                crowding.settle(task, self.scorer, platforms, patience, |cost| Energy::of(cost, overstay, shortage));
        }
        energy
    }
}
