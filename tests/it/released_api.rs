//! The public API of the first release, which every later one keeps. If this file does not compile or pass, a
//! program that was written against that release has broken. Add to it, and change nothing in it.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::RangeInclusive;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use stopbench::{
    Demand, Error, Experiment, Family, Heuristic, Instance, MAX_GROUP, MAX_STATIONS, MAX_TRAINS, Model, Parameter,
    Passenger, Pattern, Registry, Result, Results, Rng, Search, Solution, Solver, Stops, Suite, Summary,
};

use crate::sandbox::{Sandbox, assert_says};

/// Each function must still have the type that is written beside it.
macro_rules! signatures {
    ($($function:expr => $type:ty;)*) => { $(let _: $type = $function;)* };
}

#[allow(dead_code, clippy::type_complexity, clippy::extra_unused_lifetimes, reason = "it only has to compile")]
fn every_function_keeps_its_signature<'a>() {
    signatures! {
        stopbench::main => fn(&Registry) -> ExitCode;
        stopbench::score => fn(&Demand, &Model, &Pattern) -> Result<f64>;
        Demand::new => fn(Vec<&'a str>, &[Vec<f64>]) -> Result<Demand>;
        Demand::load => fn(&'a Path, &[&str]) -> Result<(Demand, Vec<String>)>;
        Demand::stations => fn(&Demand) -> &[String];
        Demand::trips => fn(&Demand, usize, usize) -> f64;
        Instance::new => fn(&'a str, Demand, usize) -> Result<Instance>;
        Instance::with_ends => fn(String, Demand, &[(usize, usize)]) -> Result<Instance>;
        Instance::load => fn(PathBuf) -> Result<Instance>;
        Instance::with_model => fn(Instance, Model) -> Result<Instance>;
        Instance::name => fn(&Instance) -> &str;
        Instance::demand => fn(&Instance) -> &Demand;
        Instance::model => fn(&Instance) -> &Model;
        [Instance::stations, Instance::trains] => [fn(&Instance) -> usize; 2];
        Instance::free_trains => fn(&Instance) -> &[usize];
        [Instance::ends, Instance::choices] => [fn(&Instance, usize) -> Stops; 2];
        Instance::pattern => fn(&Instance, fn(usize) -> Stops) -> Pattern;
        Instance::all_stop => fn(&Instance) -> Pattern;
        Instance::check => fn(&Instance, &Pattern) -> Result<Pattern>;
        Instance::score => fn(&Instance, &Pattern) -> Result<f64>;
        Instance::z_max => fn(&Instance) -> f64;
        Passenger::new => fn(f64) -> Result<Passenger>;
        Passenger::by_pair => fn(&[Vec<f64>]) -> Result<Passenger>;
        Passenger::with_times => fn(Passenger, f64, f64, f64) -> Result<Passenger>;
        Model::Passenger => fn(Passenger) -> Model;
        Pattern::new => fn(usize, Vec<Stops>) -> Pattern;
        Pattern::stations => fn(&Pattern) -> usize;
        Pattern::trains => fn(&Pattern) -> &[Stops];
        Pattern::trains_mut => fn(&mut Pattern) -> &mut [Stops];
        Pattern::try_from => fn(String) -> Result<Pattern>;
        String::from => fn(Pattern) -> String;
        Stops::before => fn(usize) -> Stops;
        Stops::contains => fn(Stops, usize) -> bool;
        Stops::with => fn(Stops, usize, bool) -> Stops;
        Stops::toggled => fn(Stops, usize) -> Stops;
        Stops::len => fn(Stops) -> usize;
        Stops::is_empty => fn(Stops) -> bool;
        Stops::between => fn(Stops, usize, usize) -> usize;
        [Stops::span, Stops::ends, Stops::inner] => [fn(Stops) -> Stops; 3];
        |a, b| ((a | b) & (a ^ b)) - a.subsets().last().unwrap().iter().collect() => fn(Stops, Stops) -> Stops;
        Rng::new => fn(u64) -> Rng;
        Rng::bits => fn(&mut Rng) -> u64;
        Rng::below => fn(&mut Rng, usize) -> usize;
        Rng::unit => fn(&mut Rng) -> f64;
        Rng::pick => fn(&mut Rng, &[u8]) -> u8;
        Parameter::choice => fn(&'static str, &'static [&'static str], &'static str) -> Parameter;
        Parameter::number => fn(&'static str, f64, RangeInclusive<f64>, &'static str) -> Parameter;
        Search::new => fn(&'a Instance, u64) -> Search<'a>;
        Search::instance => fn(&Search<'a>) -> &'a Instance;
        Search::rng => for<'s> fn(&'s mut Search<'a>) -> &'s mut Rng;
        Search::choice => fn(&Search<'a>, &str) -> &'static str;
        Search::number => fn(&Search<'a>, &str) -> f64;
        Search::exhausted => fn(&Search<'a>) -> bool;
        [Search::progress, Search::z, Search::best_z] => [fn(&Search<'a>) -> f64; 3];
        Search::spend => fn(&mut Search<'a>, u64);
        Search::stops => fn(&Search<'a>, usize) -> Stops;
        [Search::pattern, Search::best] => [fn(&Search<'a>) -> Pattern; 2];
        Search::random_pattern => fn(&mut Search<'a>) -> Pattern;
        Search::set => fn(&mut Search<'a>, &Pattern) -> f64;
        Search::try_move => fn(&mut Search<'a>, &[(usize, Stops)]) -> f64;
        Search::try_move_within => fn(&mut Search<'a>, &[(usize, Stops)], f64) -> Option<f64>;
        Search::accept => fn(&mut Search<'a>);
        Search::try_station => fn(&mut Search<'a>, usize, &[usize], &mut [f64]);
        Registry::with => fn(Registry, Whole) -> Registry;
        Registry::names => fn(&Registry) -> Vec<&str>;
        Solver::new => fn(&Registry, &str) -> Result<Solver>;
        Solver::seed => fn(Solver, u64) -> Solver;
        Solver::time_limit => fn(Solver, Duration) -> Solver;
        Solver::effort => fn(Solver, f64) -> Result<Solver>;
        Solver::solve => fn(&Solver, &Instance) -> Result<Solution>;
        Family::name => fn(Family) -> &'static str;
        Family::demand => fn(Family, usize, u64) -> Result<Demand>;
        [Suite::paper, Suite::large] => [fn() -> Suite; 2];
        Suite::new => fn(&'a str, Vec<Instance>) -> Result<Suite>;
        Suite::load => fn(&'a str) -> Result<Suite>;
        Suite::instances => fn(&Suite) -> &[Instance];
        Suite::with_model => fn(Suite, &Model) -> Result<Suite>;
        Experiment::new => fn(Suite, &Registry, &[&str]) -> Result<Experiment>;
        Experiment::repeats => fn(Experiment, usize) -> Experiment;
        Experiment::seed => fn(Experiment, u64) -> Experiment;
        Experiment::run => fn(&Experiment) -> Result<Results>;
        Results::summaries => fn(&Results) -> Vec<Summary>;
        |all| (all.pattern, all.z, all.proven, all.lower_bound, all.cut_short) => fn(Solution) -> (Pattern, f64, bool, Option<f64>, bool);
        |all| (all.heuristic, [all.mean, all.sd, all.mean_rank], all.interval) => fn(Summary) -> (String, [Option<f64>; 3], Option<(f64, f64)>);
        |all| ([all.optimal, all.best_known], [all.runs, all.failed]) => fn(Summary) -> ([f64; 2], [usize; 2]);
        [Error::Invalid, Error::OutOfReach, Error::BelowOptimum] => [fn(String) -> Error; 3];
        |error| if let Error::File { path, cause, .. } = error { Some((path, cause)) } else { None } => fn(Error) -> Option<(PathBuf, String)>;
        (Error::Interrupted, Model::StopCount) => (Error, Model);
        [Family::Uniform, Family::Gravity, Family::OneEnd, Family::TwoEnds, Family::ThreeHubs] => [Family; 5];
    }
}

#[allow(dead_code, reason = "it only has to compile")]
fn every_type_keeps_its_traits() {
    fn value<T: Clone + Debug + PartialEq + Send + Sync + UnwindSafe + RefUnwindSafe + 'static>() {}
    fn shared<T: Send + Sync>() {}
    fn clone<T: Clone>() {}
    fn debug<T: Debug>() {}
    fn default<T: Default>() {}
    fn key<T: Eq + Hash>() {}
    fn small<T: Copy + Eq>() {}
    fn ordered<T: Ord>() {}
    fn shown<T: Display>() {}
    fn parsed<T: std::str::FromStr<Err = Error>>() {}
    fn stored<T: serde::Serialize + serde::de::DeserializeOwned>() {}
    fn error<T: std::error::Error + Send + Sync + UnwindSafe + 'static>() {}
    let _ = [value::<Demand>, value::<Instance>, value::<Model>, value::<Passenger>, value::<Pattern>, value::<Stops>];
    let _ = [value::<Solution>, value::<Summary>, value::<Family>, error::<Error>, stored::<Pattern>, ordered::<Stops>];
    let _ = [
        shared::<Registry>,
        shared::<Solver>,
        shared::<Suite>,
        shared::<Experiment>,
        shared::<Results>,
        shared::<Search>,
    ];
    let _ = [clone::<Registry>, clone::<Solver>, clone::<Suite>, clone::<Rng>, clone::<Parameter>, shared::<Rng>];
    let _ = [
        debug::<Suite>,
        debug::<Rng>,
        debug::<Parameter>,
        key::<Pattern>,
        key::<Stops>,
        small::<Stops>,
        small::<Family>,
    ];
    let _ = [default::<Registry>, default::<Model>, default::<Stops>, default::<Summary>];
    let _ = [shown::<Pattern>, shown::<Results>, parsed::<Pattern>, parsed::<Family>];
    // A search could be caught with a panic, and still can.
    fn caught<T: UnwindSafe + RefUnwindSafe>() {}
    let _ = [caught::<Search>, caught::<Suite>, caught::<Results>];
}

/// A heuristic with every method that the trait had, and no other.
struct Whole;

impl Heuristic for Whole {
    fn name(&self) -> &str {
        "whole"
    }

    fn about(&self) -> &str {
        ""
    }

    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    fn ends_by_itself(&self) -> bool {
        true
    }

    fn revision(&self) -> Option<String> {
        None
    }

    fn run(&self, _: &mut Search) -> Pattern {
        panic!("on purpose")
    }
}

#[test]
fn the_limits_have_not_shrunk() {
    const { assert!(MAX_STATIONS >= 128 && MAX_TRAINS >= 32 && MAX_GROUP >= 10) };
}

#[test]
fn each_failure_is_the_variant_that_it_was() {
    let (registry, demand) = (Registry::default().with(Whole), Family::Uniform.demand(30, 1).unwrap());
    let instance = Instance::new("line", demand.clone(), 6).unwrap();
    let tight = Model::Passenger(Passenger::new(0.5).unwrap().with_times(6.0, 4.5, 3.0).unwrap());
    let solve = |method| Solver::new(&registry, method).and_then(|solver| solver.solve(&instance));
    let invalid = [
        Demand::new(["A"], &[vec![0.0]]).err(),
        Demand::load("any.csv", &["A", "A"]).err(),
        Instance::new("line", demand.clone(), 0).err(),
        Instance::with_ends("line", demand.clone(), &[(0, 3)]).err(),
        instance.clone().with_model(tight.clone()).err(),
        instance.check(&"11".parse().unwrap()).err(),
        instance.score(&"11".parse().unwrap()).err(),
        stopbench::score(&demand, &tight, &instance.all_stop()).err(),
        Passenger::new(2.0).err(),
        Passenger::by_pair(&[vec![0.0, 0.0]]).err(),
        Passenger::new(0.0).unwrap().with_times(-1.0, 0.0, 0.0).err(),
        "12".parse::<Pattern>().err(),
        "none".parse::<Family>().err(),
        Family::Uniform.demand(1, 1).err(),
        solve("none").err(),
        solve("greedy:ties=none").err(),
        solve("whole").err(),
        Solver::new(&registry, "best").unwrap().effort(0.0).err(),
        Suite::new("none", []).err(),
        Suite::paper().with_model(&tight).err(),
        Experiment::new(Suite::paper(), &registry, &["none"]).err(),
        Experiment::new(Suite::paper(), &registry, &[]).unwrap().repeats(0).run().err(),
    ];
    for (position, error) in invalid.iter().enumerate() {
        assert!(matches!(error, Some(Error::Invalid(_))), "{position}: {error:?}");
    }
    assert!(["enumeration", "milp"].into_iter().all(|method| matches!(solve(method), Err(Error::OutOfReach(_)))));
    let files = [Instance::load("none.toml").err(), Demand::load("none.csv", &[]).err(), Suite::load("none").err()];
    assert!(files.iter().all(|error| matches!(error, Some(Error::File { .. }))), "{files:?}");
}

#[test]
fn every_command_keeps_its_flags() {
    const TABLE: &str = "--trains --ends --stations --sheet --columns --decimal --encoding";
    const MODEL: &str = "--gamma --cycle --stop-loss --overtake-loss --threads";
    const METHOD: &str = "--method --seed --time-limit --effort";
    let run =
        "--suite --heuristics --external --depends-on --repeats --seed --time-limit --effort --shard --rerun --out";
    let commands: [(&str, &[&str]); 10] = [
        ("run", &[run, MODEL]),
        ("solve", &["--json", TABLE, MODEL, METHOD]),
        ("eval", &["--pattern --json", TABLE, MODEL]),
        ("plan", &["--today --out", TABLE, MODEL, METHOD]),
        ("report", &["--out"]),
        ("generate", &["--suite --stations --trains --family --seed --out"]),
        ("prove", &["--time-limit --seed", MODEL]),
        ("ranking", &["--heuristics --draws --repeats", MODEL]),
        ("list", &[]),
        ("completions", &[]),
    ];
    let sandbox = Sandbox::new();
    for (command, flags) in commands {
        let help = sandbox.ok(&format!("{command} --help")).replace('\n', " ");
        flags.iter().flat_map(|flags| flags.split(' ')).for_each(|flag| assert_says(&help, &[&format!(" {flag} ")]));
    }
}
