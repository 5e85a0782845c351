//! A current pattern, and the score of any move from it, without allocation.

use super::objective::Fast;
use super::rows::{self, Block, Layout};
use crate::problem::{Instance, Stops};

/// Scores moves from a current pattern. Each train has two rows: the current one, and a spare for trials.
///
/// It knows nothing of the rules. The score of a trial that leaves trips unserved has no meaning.
#[derive(Clone)]
pub(crate) struct Evaluator<'a> {
    objective: Fast<'a>,
    steps: &'static [Block],
    width: usize,
    rows: Vec<Block>,
    current: Layout,
    trial: Layout,
    /// The trains in which the trial differs from the current pattern, one bit each.
    changed: u32,
}

impl<'a> Evaluator<'a> {
    /// Starts with every train stopping wherever it may.
    pub fn new(instance: &'a Instance) -> Self {
        let (n, width) = (instance.trains(), rows::width(instance.stations()));
        let starts = (0..n).map(|train| 2 * train * width).collect();
        let nowhere = Layout { trains: vec![Stops::default(); n], starts, z: 0.0 };
        let mut evaluator = Self {
            objective: Fast::new(instance),
            steps: rows::steps(instance.stations()),
            width,
            rows: vec![rows::NOWHERE; 2 * n * width],
            current: nowhere.clone(),
            trial: nowhere,
            changed: 0,
        };
        evaluator.try_move((0..n).map(|train| (train, instance.freedom(train).may)));
        evaluator.accept();
        evaluator
    }

    pub fn z(&self) -> f64 {
        self.current.z
    }

    pub fn trains(&self) -> &[Stops] {
        &self.current.trains
    }

    /// The trains as they would be after the move that was set up last.
    pub fn trial(&self) -> &[Stops] {
        &self.trial.trains
    }

    /// Z if these trains had these stops. The stops must keep each train's ends.
    pub fn try_move(&mut self, changes: impl IntoIterator<Item = (usize, Stops)>) -> f64 {
        self.set_trial(changes);
        self.score_trial()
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

    pub fn score_trial(&mut self) -> f64 {
        self.trial.z = self.objective.score(&self.rows, &self.trial);
        self.trial.z
    }

    /// About the Z of the trial, where that is cheaper to know than Z itself.
    pub fn estimate_trial(&mut self) -> Option<f64> {
        self.objective.estimate(&self.rows, &self.current, &self.trial)
    }

    /// Makes the move that was scored last.
    pub fn accept(&mut self) {
        self.objective.forget(&self.current, &self.trial);
        self.current.trains.copy_from_slice(&self.trial.trains);
        self.current.starts.copy_from_slice(&self.trial.starts);
        self.current.z = self.trial.z;
        self.changed = 0;
    }

    /// Z for every combination of these trains' stops at one station: bit `k` of a position in `scores`
    /// says whether `trains[k]` stops.
    pub fn try_station(&mut self, station: usize, trains: &[usize], scores: &mut [f64]) {
        match self.objective.station_scan() {
            Some(fast) => fast.scan(&self.rows, &self.current, station, trains, scores),
            None => self.try_each_combination(station, trains, scores),
        }
    }

    /// Goes through the combinations in Gray-code order, in which one row changes from each to the next.
    fn try_each_combination(&mut self, station: usize, trains: &[usize], scores: &mut [f64]) {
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
            // The train's two rows start at 2·train·width and one width further, so their starts have this sum.
            let both = (4 * train + 1) * width;
            let from = self.current.starts[train];
            self.rows.copy_within(from..from + width, both - from);
            self.trial.starts[train] = both - from;
        }
        let row = &mut self.rows[self.trial.starts[train]..][..width];
        rows::restop(row, self.steps, self.trial.trains[train], stops);
        self.trial.trains[train] = stops;
    }
}
