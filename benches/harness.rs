//! What the harness itself costs, through the real command line: `cargo bench --bench harness`.
//!
//! The benchmark starts itself as `stopbench`, with one more heuristic that does nothing.

use std::error::Error;
use std::process::{Command, ExitCode};
use std::time::Instant;

use stopbench::{Heuristic, Pattern, Registry, Search};

const CHILD: &str = "STOPBENCH_BENCH_CHILD";

struct Idle;

impl Heuristic for Idle {
    fn name(&self) -> &str {
        "idle"
    }

    fn run(&self, search: &mut Search) -> Pattern {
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

    let (few, many) =
        (run("--heuristics idle --threads 1 --repeats 25")?, run("--heuristics idle --threads 1 --repeats 2525")?);
    println!("each further run, stored and reported, on one thread: {:.1} µs", (many.seconds - few.seconds) * 10.0);

    for repeats in [625, 1250, 2500, 5000] {
        let Measured { seconds, megabytes, page_kilobytes } =
            run(&format!("--heuristics station-priority --repeats {repeats}"))?;
        println!("{:6} runs: {seconds:.2} s, {megabytes:.0} MB, report.html {page_kilobytes} kB", 40 * repeats);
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
    let status = stopbench::main(&Registry::default().with(Idle));
    eprintln!("{}", std::fs::read_to_string("/proc/self/status").unwrap_or_default());
    Ok(status)
}
