//! Tabu search with a random list of candidates, drawn from the same moves as annealing's.
//!
//! On a long line the budget buys too few looks at every move for even one descent. So each step looks at a sample,
//! which grows during the run: a small one explores, and a large one settles. The defaults were tuned on other draws of
//! the hard suite than the one that is reported.

use stopbench::{Heuristic, Parameter, Pattern, Search, improves};

use super::parts::moves::{self, Choices, Draws, Move};

pub struct Tabu;

impl Heuristic for Tabu {
    fn name(&self) -> &str {
        "tabu"
    }

    fn about(&self) -> &str {
        "tabu search: makes the best of some random moves, and forbids undoing it for a while"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::number("tenure", 3.0, 0.0..=1e6, "the steps for which a changed stop may not change again"),
            Parameter::number("first", 45.0, 1.0..=1e6, "the moves drawn for a step at the start"),
            Parameter::number("last", 320.0, 1.0..=1e6, "the moves drawn for a step at the end"),
        ]
    }

    fn run(&self, search: &mut Search) -> Pattern {
        let choices = Choices::of(search.instance());
        let mut list = TabuList::new(search, search.number("tenure") as u64);
        let (first, last) = (search.number("first"), search.number("last"));
        let start = search.random_pattern();
        search.set(&start);
        while !search.exhausted() {
            let sample = first * libm::pow(last / first, search.progress());
            if let Some(chosen) = best_candidate(search, &choices, &list, sample as usize) {
                list.forbid_undoing(search, &chosen);
                search.try_move(chosen.changes());
                search.accept();
            }
            list.step += 1;
        }
        search.best()
    }
}

/// The first allowed move of a sample that lowers Z, or else the one that raises it least.
fn best_candidate(search: &mut Search, choices: &Choices, list: &TabuList, sample: usize) -> Option<Move> {
    let (mut chosen, mut least_z) = (None, f64::MAX);
    for _ in 0..sample {
        if search.exhausted() || improves(least_z, search.z()) {
            break;
        }
        let mut draws = Draws::new(search.rng());
        let Some(candidate) = moves::draw(search, choices, &mut draws) else { continue };
        let Some(z) = search.try_move_within(candidate.changes(), least_z) else { continue };
        // A move that leaves Z as it is would nearly always be the least bad, and lead nowhere.
        let changes_z = improves(z, search.z()) || improves(search.z(), z);
        // A forbidden move is allowed if it gives the best pattern so far.
        if changes_z && (!list.forbids(search, &candidate) || improves(z, search.best_z())) {
            (chosen, least_z) = (Some(candidate), z);
        }
    }
    chosen
}

/// The stops that may not change, because they did a short while ago.
struct TabuList {
    tenure: u64,
    step: u64,
    /// By train and station, the first step at which it may change again.
    free_from: Vec<Vec<u64>>,
}

impl TabuList {
    fn new(search: &Search, tenure: u64) -> Self {
        let instance = search.instance();
        Self { tenure, step: 0, free_from: vec![vec![0; instance.stations()]; instance.trains()] }
    }

    fn forbids(&self, search: &Search, candidate: &Move) -> bool {
        flips(search, candidate).any(|(train, station)| self.step < self.free_from[train][station])
    }

    /// To be called before the search makes the move.
    fn forbid_undoing(&mut self, search: &Search, chosen: &Move) {
        for (train, station) in flips(search, chosen) {
            self.free_from[train][station] = self.step + 1 + self.tenure;
        }
    }
}

/// Each train and station that a move would change.
fn flips(search: &Search, proposal: &Move) -> impl Iterator<Item = (usize, usize)> {
    let changes = proposal.changes().iter();
    changes.flat_map(|&(train, stops)| (search.stops(train) ^ stops).iter().map(move |station| (train, station)))
}

#[cfg(test)]
mod tests {
    use stopbench::{Family, Instance};

    use super::*;

    #[test]
    fn a_changed_stop_is_forbidden_for_the_tenure() {
        let instance = Instance::new("line", Family::Gravity.demand(8, 1).unwrap(), 3).unwrap();
        let search = Search::new(&instance, 1);
        let flip = |train, station| (train, search.stops(train).toggled(station));
        let mut list = TabuList::new(&search, 2);
        list.forbid_undoing(&search, &Move::of_two(flip(0, 3), flip(1, 4)));
        for (step, is_forbidden) in [(1, true), (2, true), (3, false)] {
            list.step = step;
            assert_eq!(list.forbids(&search, &Move::of_two(flip(0, 2), flip(1, 4))), is_forbidden);
            assert!(!list.forbids(&search, &Move::of_two(flip(0, 4), flip(1, 3))));
        }
    }
}
