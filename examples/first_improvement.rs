//! A whole heuristic in a crate of its own: `cargo run --release --example first_improvement -- run --out out/mine`

use stopbench::{Heuristic, Pattern, Registry, Search};

struct FirstImprovement;

impl Heuristic for FirstImprovement {
    fn name(&self) -> &str {
        "first-improvement"
    }

    fn run(&self, search: &mut Search) -> Pattern {
        let instance = search.instance();
        let start = search.random_pattern();
        search.set(&start);
        while !search.exhausted() {
            let train = search.rng().pick(instance.free_trains());
            for station in instance.choices(train).iter() {
                if search.try_move(&[(train, search.stops(train).toggled(station))]) < search.z() {
                    search.accept();
                }
            }
        }
        search.best()
    }
}

fn main() -> std::process::ExitCode {
    stopbench::main(&Registry::default().with(FirstImprovement))
}
