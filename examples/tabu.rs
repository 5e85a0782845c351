//! The tabu search of python/examples/tabu.py, step for step. It takes the place of any built-in one of its name.
//!
//! `cargo run --release --example tabu -- run --heuristics tabu:tenure=3/15`

use std::collections::VecDeque;
use std::process::ExitCode;

use stopbench::{Heuristic, Parameter, Pattern, Registry, Search, improves};

struct Tabu;

impl Heuristic for Tabu {
    fn name(&self) -> &str {
        "tabu"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::number("tenure", 7.0, 0.0..=1000.0, "the steps for which a flip is not made again")]
    }

    fn run(&self, search: &mut Search) -> Pattern {
        let (stations, tenure) = (search.instance().stations(), search.number("tenure") as usize);
        let mut recent = VecDeque::new();
        let start = search.random_pattern();
        search.set(&start);
        while !search.exhausted() {
            let mut scores = search.try_flips().concat();
            let mut flip = first_least(&scores);
            // A recent flip is made again only if it gives the best pattern so far.
            if recent.contains(&flip) && !improves(scores[flip], search.best_z()) {
                recent.iter().for_each(|&flip| scores[flip] = f64::INFINITY);
                flip = first_least(&scores);
            }
            if scores[flip] == f64::INFINITY {
                break;
            }
            let (train, station) = (flip / stations, flip % stations);
            search.try_move(&[(train, search.stops(train).toggled(station))]);
            search.accept();
            recent.push_front(flip);
            recent.truncate(tenure);
        }
        search.best()
    }
}

fn first_least(scores: &[f64]) -> usize {
    (0..scores.len()).fold(0, |least, other| if scores[other] < scores[least] { other } else { least })
}

fn main() -> ExitCode {
    stopbench::main(&Registry::default().with(Tabu))
}
