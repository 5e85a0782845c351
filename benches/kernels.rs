//! Shared move evaluation against plain rescoring, at 35 stations by 6 trains: `cargo bench --bench kernels`.

use std::hint::black_box;
use std::time::Instant;

use stopbench::{Family, Instance, Model, Passenger, Pattern, Search, score};

/// The least time of a call in seconds, for each of two jobs. They take turns, so both meet the same load.
fn race(mut plain: impl FnMut(), mut fast: impl FnMut()) -> (f64, f64) {
    let time = |job: &mut dyn FnMut()| {
        let started = Instant::now();
        job();
        started.elapsed().as_secs_f64()
    };
    (0..100).fold((f64::MAX, f64::MAX), |least, _| (least.0.min(time(&mut plain)), least.1.min(time(&mut fast))))
}

fn compare(name: &str, instance: &Instance) {
    let mut search = Search::new(instance, 1);
    let pattern = search.random_pattern();
    let (free, stations) = (instance.free_trains(), 1..instance.stations() - 1);
    let rescore = |pattern: &Pattern| drop(black_box(score(instance.demand(), instance.model(), pattern)));
    let report = |job: &str, (plain, fast): (f64, f64)| {
        println!("{name:18} {job:22} {:9.1} µs {:9.1} µs {:7.1}", plain * 1e6, fast * 1e6, plain / fast);
    };

    let mut moved = pattern.clone();
    let plain_scan = || {
        for (station, combination) in
            stations.clone().flat_map(|station| (0..1 << free.len()).map(move |c| (station, c)))
        {
            for (bit, &train) in free.iter().enumerate() {
                moved.trains_mut()[train] = pattern.trains()[train].with(station, combination >> bit & 1 == 1);
            }
            rescore(&moved);
        }
    };
    let mut scores = vec![0.0; 1 << free.len()];
    let fast_scan = || {
        // Setting the pattern again discards what the last scan worked out, as a move would.
        search.set(&pattern);
        stations.clone().for_each(|station| search.try_station(station, free, black_box(&mut scores)));
    };
    report("station-priority scan", race(plain_scan, fast_scan));

    let flips = || free.iter().flat_map(|&train| stations.clone().map(move |station| (train, station)));
    let flipped = |(train, station): (usize, usize)| (train, pattern.trains()[train].toggled(station));
    let plain_flips = || {
        for (train, stops) in flips().map(flipped) {
            moved.trains_mut().copy_from_slice(pattern.trains());
            moved.trains_mut()[train] = stops;
            rescore(&moved);
        }
    };
    let fast_flips = || {
        for change in flips().map(flipped) {
            black_box(search.try_move(&[change]));
        }
    };
    report("every single flip", race(plain_flips, fast_flips));
}

fn main() -> stopbench::Result<()> {
    let instance = Instance::new("35x6", Family::Gravity.demand(35, 1)?, 6)?;
    println!("{:18} {:22} {:>12} {:>12} {:>7}", "model", "job", "plain", "shared", "ratio");
    compare("stop count", &instance);
    compare("passenger, γ = 0.5", &instance.with_model(Model::Passenger(Passenger::new(0.5)?))?);
    Ok(())
}
