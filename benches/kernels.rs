//! Shared move evaluation beside plain rescoring, at 35 stations by 6 trains: `cargo bench --bench kernels`.
//! The ratio of a job's two medians is its speed-up.

use divan::{Bencher, black_box};
use stopbench::{Family, Instance, Model, Passenger, Pattern, Search, Stops, score};

const MODELS: [&str; 2] = ["stop counts", "passenger"];

fn main() {
    divan::main();
}

fn instance(model: &str) -> Instance {
    let instance = Instance::new("35x6", Family::Gravity.demand(35, 1).unwrap(), 6).unwrap();
    match model {
        "passenger" => instance.with_model(Model::Passenger(Passenger::new(0.5).unwrap())).unwrap(),
        _ => instance,
    }
}

fn inner_stations(instance: &Instance) -> std::ops::Range<usize> {
    1..instance.stations() - 1
}

fn rescore(instance: &Instance, pattern: &Pattern) {
    drop(black_box(score(instance.demand(), instance.model(), pattern)));
}

/// Every combination of the free trains' stops, at every station.
mod station_priority_scan {
    use super::*;

    #[divan::bench(args = MODELS)]
    fn plain(bencher: Bencher, model: &str) {
        let instance = instance(model);
        let (pattern, free) = (Search::new(&instance, 1).random_pattern(), instance.free_trains());
        let mut moved = pattern.clone();
        bencher.bench_local(|| {
            for station in inner_stations(&instance) {
                for combination in 0..1 << free.len() {
                    for (bit, &train) in free.iter().enumerate() {
                        moved.trains_mut()[train] = pattern.trains()[train].with(station, combination >> bit & 1 == 1);
                    }
                    rescore(&instance, &moved);
                }
            }
        });
    }

    #[divan::bench(args = MODELS)]
    fn shared(bencher: Bencher, model: &str) {
        let instance = instance(model);
        let mut search = Search::new(&instance, 1);
        let (pattern, free) = (search.random_pattern(), instance.free_trains());
        let mut scores = vec![0.0; 1 << free.len()];
        bencher.bench_local(|| {
            // Setting the pattern again discards what the last scan worked out, as a move would.
            search.set(&pattern);
            inner_stations(&instance).for_each(|station| search.try_station(station, free, black_box(&mut scores)));
        });
    }
}

/// Each free train with one stop added or dropped.
mod every_single_flip {
    use super::*;

    fn flips(instance: &Instance, pattern: &Pattern) -> Vec<(usize, Stops)> {
        let of_train = |train: usize| {
            inner_stations(instance).map(move |station| (train, pattern.trains()[train].toggled(station)))
        };
        instance.free_trains().iter().copied().flat_map(of_train).collect()
    }

    #[divan::bench(args = MODELS)]
    fn plain(bencher: Bencher, model: &str) {
        let instance = instance(model);
        let pattern = Search::new(&instance, 1).random_pattern();
        let (flips, mut moved) = (flips(&instance, &pattern), pattern.clone());
        bencher.bench_local(|| {
            for &(train, stops) in &flips {
                moved.trains_mut().copy_from_slice(pattern.trains());
                moved.trains_mut()[train] = stops;
                rescore(&instance, &moved);
            }
        });
    }

    #[divan::bench(args = MODELS)]
    fn shared(bencher: Bencher, model: &str) {
        let instance = instance(model);
        let mut search = Search::new(&instance, 1);
        let pattern = search.random_pattern();
        search.set(&pattern);
        let flips = flips(&instance, &pattern);
        bencher.bench_local(|| {
            for &flip in &flips {
                black_box(search.try_move(&[flip]));
            }
        });
    }
}
