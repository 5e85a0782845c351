//! How much of the true saving survives when a line is planned from its station counts alone:
//! `cargo run --release --example counts_saving -- TABLE [A,B,C]`.
//!
//! The table's trips are reduced to each station's boardings and alightings. A pattern is planned on the estimate
//! from those, and is then scored on the real trips.

use std::error::Error;

use stopbench::{Demand, Instance, Model, Passenger, Pattern, Registry, Solver, TableOptions, TripDirection};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const TRAINS: usize = 4;
const GAMMAS: [f64; 3] = [0.0, 0.5, 1.0];

fn main() -> Result<()> {
    let mut arguments = std::env::args().skip(1);
    let table = arguments.next().ok_or("give a demand table, and its stations as A,B,C if it needs them")?;
    let mut options = TableOptions::default();
    options.stations = arguments.next().map_or(Vec::new(), |names| names.split(',').map(String::from).collect());
    let mut read = |direction| {
        options.direction = Some(direction);
        Demand::read(&table, &options).map(|(demand, _)| demand)
    };
    let (real, forward, backward) =
        (read(TripDirection::Both)?, read(TripDirection::Forward)?, read(TripDirection::Backward)?);

    let (mut by_direction, mut together) = ("direction,station,on,off\n".to_owned(), "station,on,off\n".to_owned());
    let stations = real.stations().len();
    for station in 0..stations {
        let before = |demand: &Demand| (0..station).map(|other| demand.trips(other, station)).sum::<f64>();
        let after = |demand: &Demand| (station + 1..stations).map(|other| demand.trips(station, other)).sum::<f64>();
        let (out, back) = ((after(&forward), before(&forward)), (before(&backward), after(&backward)));
        by_direction +=
            &format!("out,S{station},{:.1},{:.1}\nback,S{station},{:.1},{:.1}\n", out.0, out.1, back.0, back.1);
        together += &format!("S{station},{:.1},{:.1}\n", out.0 + back.0, out.1 + back.1);
    }

    for (kind, counts) in [("by direction", by_direction), ("both together", together)] {
        let estimate = estimate(&counts)?;
        for gamma in GAMMAS {
            let truth = instance(&real, gamma)?;
            let (on_estimate, on_truth) =
                (truth.score(&plan(&instance(&estimate, gamma)?)?)?, truth.score(&plan(&truth)?)?);
            let kept = (truth.z_max() - on_estimate) / (truth.z_max() - on_truth.min(on_estimate));
            println!("counts {kind}, gamma {gamma}: {:.1}% of the saving is kept", 100.0 * kept);
        }
    }
    Ok(())
}

fn estimate(counts: &str) -> Result<Demand> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, counts)?;
    let mut options = TableOptions::default();
    options.counts = true;
    Ok(Demand::read(&file, &options)?.0)
}

fn instance(demand: &Demand, gamma: f64) -> Result<Instance> {
    Ok(Instance::new("line", demand.clone(), TRAINS)?.with_model(Model::Passenger(Passenger::new(gamma)?))?)
}

fn plan(instance: &Instance) -> Result<Pattern> {
    Ok(Solver::new(&Registry::default(), "best")?.solve(instance)?.pattern)
}
