//! A current pattern, and the score of any move from it, without allocation.

use super::estimate::{Estimator, MOST_TRAINS};
use super::kernels::{self, Travellers};
use super::passenger::stop_losses;
use super::rows::{self, Block, LANES, in_blocks};
use super::station::StationScan;
use crate::problem::{Instance, Model, Passenger, Stops};

#[derive(Clone)]
enum Kernel<'a> {
    Whole(Vec<[i32; LANES]>),
    Fractional(Vec<[f64; LANES]>),
    Passenger(&'a Passenger, Travellers),
}

impl<'a> Kernel<'a> {
    fn new(instance: &'a Instance) -> Self {
        let trips = instance.demand().by_pair();
        let z_at_most = trips.iter().sum::<f64>() * instance.stations() as f64;
        match instance.model() {
            Model::StopCount if instance.demand().is_whole() && z_at_most < f64::from(i32::MAX) => {
                Self::Whole(in_blocks(trips.iter().map(|&trips| trips as i32)))
            }
            Model::StopCount => Self::Fractional(in_blocks(trips.iter().copied())),
            Model::Passenger(model) => {
                let by_pair = || trips.iter().enumerate().map(|(pair, trips)| (trips, model.share(pair)));
                let planning = in_blocks(by_pair().map(|(trips, gamma)| trips * (1.0 - gamma)));
                let random = in_blocks(by_pair().map(|(trips, gamma)| trips * gamma));
                Self::Passenger(model, Travellers { cycle: model.cycle, planning, random })
            }
        }
    }
}

/// A pattern's trains, and where each one's row starts.
#[derive(Clone)]
struct State {
    trains: Vec<Stops>,
    starts: Vec<usize>,
    z: f64,
}

/// Scores moves from a current pattern. Each train has two rows: the current one, and a spare for trials.
#[derive(Clone)]
pub(crate) struct Evaluator<'a> {
    instance: &'a Instance,
    kernel: Kernel<'a>,
    steps: &'static [Block],
    width: usize,
    rows: Vec<Block>,
    current: State,
    trial: State,
    /// The trains in which the trial differs from the current pattern, one bit each.
    changed: u32,
    scan: StationScan,
    estimator: Option<Estimator>,
}

impl<'a> Evaluator<'a> {
    /// Starts with every train stopping everywhere.
    pub fn new(instance: &'a Instance) -> Self {
        let (n, width) = (instance.trains(), rows::width(instance.stations()));
        let state =
            State { trains: vec![Stops::default(); n], starts: (0..n).map(|j| 2 * j * width).collect(), z: 0.0 };
        let kernel = Kernel::new(instance);
        // On a short line an estimate costs as much as the score.
        let estimator = match &kernel {
            Kernel::Passenger(_, travellers) if width > 2 && n <= MOST_TRAINS => Some(Estimator::new(travellers)),
            _ => None,
        };
        let mut evaluator = Self {
            instance,
            kernel,
            estimator,
            steps: rows::steps(instance.stations()),
            width,
            rows: vec![rows::NOWHERE; 2 * n * width],
            current: state.clone(),
            trial: state,
            changed: 0,
            scan: StationScan::new(width),
        };
        evaluator.try_move((0..n).map(|train| (train, instance.ends(train).span())));
        evaluator.accept();
        evaluator
    }

    pub fn z(&self) -> f64 {
        self.current.z
    }

    pub fn trains(&self) -> &[Stops] {
        &self.current.trains
    }

    /// Z if these trains had these stops. The stops must keep each train's ends.
    pub fn try_move(&mut self, changes: impl IntoIterator<Item = (usize, Stops)>) -> f64 {
        self.set_trial(changes);
        self.score_trial()
    }

    /// Whether [`Evaluator::estimate_trial`] is worth calling.
    pub fn estimates(&self) -> bool {
        self.estimator.is_some()
    }

    /// About the Z of the trial.
    pub fn estimate_trial(&mut self) -> f64 {
        let (Some(estimator), Kernel::Passenger(model, _)) = (&mut self.estimator, &self.kernel) else {
            return self.score_trial();
        };
        let (current, trial) = (&self.current, &self.trial);
        if !estimator.is_fresh() {
            estimator.refresh(&self.rows, &current.starts, &stop_losses(model, &current.trains));
        }
        let keeps_rate = |train: usize| trial.trains[train].len() == current.trains[train].len();
        let same_losses = Stops(self.changed.into()).iter().all(keeps_rate);
        let losses = if same_losses { None } else { Some(&stop_losses(model, &trial.trains)[..]) };
        current.z + estimator.rise(&self.rows, &current.starts, &trial.starts, losses)
    }

    /// Sets up a move without scoring it.
    pub fn set_trial(&mut self, changes: impl IntoIterator<Item = (usize, Stops)>) {
        for train in Stops(self.changed.into()).iter() {
            self.trial.trains[train] = self.current.trains[train];
            self.trial.starts[train] = self.current.starts[train];
        }
        self.changed = 0;
        for (train, stops) in changes {
            self.change_trial(train, stops);
        }
    }

    /// Makes the move that was tried last.
    pub fn accept(&mut self) {
        if let Some(estimator) = &mut self.estimator {
            estimator
                .forget(self.current.trains.iter().zip(&self.trial.trains).map(|(&old, &new)| (old ^ new).len()).sum());
        }
        self.current.trains.copy_from_slice(&self.trial.trains);
        self.current.starts.copy_from_slice(&self.trial.starts);
        self.current.z = self.trial.z;
        self.changed = 0;
        self.scan.forget();
    }

    /// Z for every combination of these trains' stops at one station: bit `k` of a position in `scores`
    /// says whether `trains[k]` stops.
    pub fn try_station(&mut self, station: usize, trains: &[usize], scores: &mut [f64]) {
        if !matches!(self.kernel, Kernel::Passenger(..)) {
            let State { trains: stops, starts, z } = &self.current;
            self.scan.prepare(&self.rows, starts, trains);
            return self.scan.score(self.instance.demand(), &self.rows, stops, *z, station, scores);
        }
        // A stop changes the train's loss at all its stops, and every slower train's, so each
        // combination is scored whole. In Gray-code order one row changes from each to the next.
        let mut combination = 0;
        for (bit, &train) in trains.iter().enumerate() {
            combination |= usize::from(self.current.trains[train].contains(station)) << bit;
        }
        scores[combination] = self.try_move([]);
        for step in 1..scores.len() {
            let bit = step.trailing_zeros() as usize;
            combination ^= 1 << bit;
            self.change_trial(trains[bit], self.trial.trains[trains[bit]].toggled(station));
            scores[combination] = self.score_trial();
        }
    }

    fn change_trial(&mut self, train: usize, stops: Stops) {
        let width = self.width;
        if self.changed >> train & 1 == 0 {
            self.changed |= 1 << train;
            let from = self.current.starts[train];
            let spare = (4 * train + 1) * width - from;
            self.rows.copy_within(from..from + width, spare);
            self.trial.starts[train] = spare;
        }
        let row = &mut self.rows[self.trial.starts[train]..][..width];
        kernels::restop(row, self.steps, self.trial.trains[train], stops);
        self.trial.trains[train] = stops;
    }

    pub fn score_trial(&mut self) -> f64 {
        let State { trains, starts, z } = &mut self.trial;
        *z = match &self.kernel {
            Kernel::Whole(trips) => kernels::stop_count_whole(&self.rows, starts, trips),
            Kernel::Fractional(trips) => kernels::stop_count(&self.rows, starts, trips),
            Kernel::Passenger(model, travellers) => {
                kernels::passenger(&self.rows, starts, &stop_losses(model, trains), travellers)
            }
        };
        *z
    }
}
