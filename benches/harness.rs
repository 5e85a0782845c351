//! What the harness itself costs, through the real command line: `cargo bench --bench harness`.
//!
//! The benchmark starts itself as `stopbench`, with two more heuristics that do next to nothing.

use std::error::Error;
use std::process::{Command, ExitCode};
use std::time::Instant;

use stopbench::{Heuristic, Pattern, Registry, Search};

const CHILD: &str = "STOPBENCH_BENCH_CHILD";
/// In the paper's suite.
const PROBLEMS: usize = 40;
/// The cost of a run is the difference between two experiments, so that what both pay once drops out.
const FEW_REPEATS: usize = 25;
const MANY_REPEATS: usize = 2525;

/// One that never improves is the dearer to report, since each of its runs needs a file in the IOHprofiler export.
struct Trivial {
    improves: bool,
}

impl Heuristic for Trivial {
    fn name(&self) -> &str {
        if self.improves { "one-move" } else { "idle" }
    }

    fn run(&self, search: &mut Search) -> Pattern {
        if self.improves {
            search.try_move(&[(0, search.stops(0).ends())]);
            search.accept();
        }
        search.best()
    }
}

struct Measured {
    seconds: f64,
    /// Known on Linux only.
    megabytes: f64,
    page_kilobytes: u64,
}

fn run(arguments: &str) -> Result<Measured, Box<dyn Error>> {
    let out = tempfile::tempdir()?;
    let mut command = Command::new(std::env::current_exe()?);
    command.env(CHILD, "1").arg("run").args(arguments.split_whitespace()).arg("--out").arg(out.path());
    let started = Instant::now();
    let output = command.output()?;
    let seconds = started.elapsed().as_secs_f64();
    let errors = String::from_utf8(output.stderr)?;
    if !output.status.success() {
        return Err(errors.into());
    }
    let peak = errors.split("VmHWM:").nth(1).and_then(|rest| rest.split_whitespace().next()?.parse::<f64>().ok());
    let page_kilobytes = out.path().join("report.html").metadata()?.len() / 1024;
    Ok(Measured { seconds, megabytes: peak.unwrap_or(f64::NAN) / 1024.0, page_kilobytes })
}

fn measure() -> Result<(), Box<dyn Error>> {
    let all = Registry::default().names().join(",");
    let job = run(&format!("--heuristics {all}"))?;
    println!("main job: {:.2} s, {:.0} MB", job.seconds, job.megabytes);

    for name in ["one-move", "idle"] {
        let seconds =
            |repeats| run(&format!("--heuristics {name} --threads 1 --repeats {repeats}")).map(|run| run.seconds);
        let further_runs = PROBLEMS * (MANY_REPEATS - FEW_REPEATS);
        let microseconds = 1e6 * (seconds(MANY_REPEATS)? - seconds(FEW_REPEATS)?) / further_runs as f64;
        println!("each further run of {name}, stored and reported, on one thread: {microseconds:.1} µs");
    }

    for repeats in [625, 1250, 2500, 5000] {
        let Measured { seconds, megabytes, page_kilobytes } =
            run(&format!("--heuristics station-priority --repeats {repeats}"))?;
        println!("{:6} runs: {seconds:.2} s, {megabytes:.0} MB, report.html {page_kilobytes} kB", PROBLEMS * repeats);
    }

    let large = |threads| run(&format!("--suite large --heuristics {all} --threads {threads}"));
    let (one, two) = (large(1)?.seconds, large(2)?.seconds);
    println!("large suite: {one:.1} s on one thread, {two:.1} s on two, ratio {:.2}", one / two);
    Ok(())
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    if std::env::var_os(CHILD).is_none() {
        return measure().map(|()| ExitCode::SUCCESS);
    }
    let status =
        stopbench::main(&Registry::default().with(Trivial { improves: true }).with(Trivial { improves: false }));
    eprintln!("{}", std::fs::read_to_string("/proc/self/status").unwrap_or_default());
    Ok(status)
}
