//! Greedy construction, one train at a time.

use super::parts::rules::{BestMoves, Ties};
use crate::{Heuristic, Model, Parameter, Pattern, Search, Stops};

pub struct Greedy;

impl Heuristic for Greedy {
    fn name(&self) -> &str {
        "greedy"
    }

    fn about(&self) -> &str {
        "gives each train in turn the best stops it can find, and never goes back"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Ties::parameter()]
    }

    fn ends_by_itself(&self) -> bool {
        true
    }

    fn run(&self, search: &mut Search) -> Pattern {
        let instance = search.instance();
        let ties = Ties::of(search);
        let exact_up_to = if *instance.model() == Model::StopCount { 22 } else { 10 };
        for &train in instance.free_trains() {
            let ends = instance.ends(train);
            if instance.choices(train).len() <= exact_up_to {
                let mut best = BestMoves::below(search.z());
                search.try_train(train, ends, ends.span(), |stops, z| best.offer(stops, z));
                make(search, train, best, ties);
            } else {
                let mut best = BestMoves::below(search.z());
                for start in [ends.span(), ends] {
                    descend(search, train, start, ties);
                    best.offer(search.stops(train), search.z());
                }
                let stops = best.choose(ties, search.rng()).unwrap_or(ends.span());
                search.try_move(&[(train, stops)]);
                search.accept();
            }
        }
        search.best()
    }
}

/// Where a train has too many stop sets to search them all: adds or drops the best single stop until none helps.
fn descend(search: &mut Search, train: usize, start: Stops, ties: Ties) {
    search.try_move(&[(train, start)]);
    search.accept();
    while !search.exhausted() {
        let mut best = BestMoves::below(search.z());
        for station in search.choices(train).iter() {
            let stops = search.stops(train).toggled(station);
            best.offer(stops, search.try_move(&[(train, stops)]));
        }
        if !make(search, train, best, ties) {
            break;
        }
    }
}

fn make(search: &mut Search, train: usize, best: BestMoves<Stops>, ties: Ties) -> bool {
    let Some(stops) = best.choose(ties, search.rng()) else { return false };
    search.try_move(&[(train, stops)]);
    search.accept();
    true
}
