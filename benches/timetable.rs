//! The timetable search on the three Shinkansen lines and on a generated one of 26 stations by 12 trains, over
//! several seeds: `cargo bench --bench timetable [SEEDS]`. The Shinkansen lines are also searched under crowding.

use std::time::Instant;

use stopbench::{Family, Scenario, TableOptions, Timetabler};

fn main() -> stopbench::Result<()> {
    let seeds: u64 = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(3);
    let mut scenarios = Vec::new();
    for line in ["joetsu", "tohoku", "tokaido-sanyo"] {
        let path = format!("instances/shinkansen/{line}.toml");
        scenarios.push((line.to_owned(), Scenario::read(path, &TableOptions::default())?));
    }
    for (line, mut scenario) in scenarios.clone() {
        (scenario.timing.crowding, scenario.timing.max_dwell) = (Some(1.0), Some(12.0));
        scenarios.push((format!("{line}, crowding"), scenario));
    }
    let mut generated = Scenario::new("26x12", Family::Gravity.demand(26, 1)?);
    generated.set_trains(12)?;
    scenarios.push(("26x12".to_owned(), generated));

    println!("{:24} {:>4} {:>8} {:>14} {:>14}", "line", "seed", "seconds", "Z, baseline", "Z, proposed");
    for (name, scenario) in &scenarios {
        for seed in 0..seeds {
            let started = Instant::now();
            let study = Timetabler::new().seed(seed).run(scenario)?;
            let (seconds, baseline) = (started.elapsed().as_secs_f64(), study.baseline.map_or(f64::NAN, |old| old.z));
            println!("{name:24} {seed:4} {seconds:8.1} {baseline:14.0} {:14.0}", study.proposal.z);
        }
    }
    Ok(())
}
