//! Times `exact` inside the process, one JSON line an instance: `cargo bench --bench exact -- FILE...`.
//! Without files it takes the paper's suite.

use std::time::Instant;

use stopbench::{Instance, Registry, Solver, Suite};

fn main() -> stopbench::Result<()> {
    let files = std::env::args().skip(1).filter(|argument| !argument.starts_with("--"));
    let mut instances: Vec<Instance> = files.map(Instance::load).collect::<Result<_, _>>()?;
    if instances.is_empty() {
        instances = Suite::paper().instances().to_vec();
    }
    let solver = Solver::new(&Registry::default(), "exact")?;
    for instance in &instances {
        let started = Instant::now();
        let solution = solver.solve(instance)?;
        let seconds = started.elapsed().as_secs_f64();
        println!("{}", serde_json::json!({ "name": instance.name(), "z": solution.z, "seconds": seconds }));
    }
    Ok(())
}
