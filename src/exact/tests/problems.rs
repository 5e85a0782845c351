//! Random problems that are hard on an exact method: ties, extreme units, short trains and rules.

use std::ops::RangeInclusive;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::problem::{Demand, Instance, Model, Passenger, Rule, Stops, pairs};

#[derive(Clone, Copy, PartialEq)]
pub enum Models {
    StopCount,
    Both,
}

/// Runs a check on this many seeded problems, and shrinks any that fails.
pub fn for_all(cases: u32, problems: impl Strategy<Value = Instance>, check: impl Fn(&Instance)) {
    let config = Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(config).run(&problems, |instance| {
        check(&instance);
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
}

pub fn problems(
    stations: RangeInclusive<usize>,
    trains: RangeInclusive<usize>,
    models: Models,
) -> impl Strategy<Value = Instance> {
    let parts = move |(m, n)| (demand(m), ends(m, n), rules(m, n), model(m, n, models));
    (stations, trains).prop_flat_map(parts).prop_map(|(demand, ends, rules, model)| {
        let mut instance = Instance::with_ends("case", demand, &ends).unwrap().with_model(model).unwrap();
        // A rule that contradicts those before it is left out.
        for rule in rules {
            let rules = [instance.rules(), &[rule]].concat();
            instance = instance.clone().with_rules(&rules).unwrap_or(instance);
        }
        instance
    })
}

/// Lines of more stations than one word holds, whose free trains are so short that enumeration can check them.
pub fn short_trains_on_long_lines() -> impl Strategy<Value = Instance> {
    let parts = |word_end: usize| {
        let (m, short) = (word_end + 4, (word_end - 4..word_end - 1, word_end..word_end + 3));
        (demand(m), vec(short, 2), model(m, 3, Models::Both))
    };
    select(vec![32, 64]).prop_flat_map(parts).prop_map(|(demand, mut ends, model)| {
        ends.push((0, demand.stations().len() - 1));
        Instance::with_ends("case", demand, &ends).unwrap().with_model(model).unwrap()
    })
}

fn demand(m: usize) -> impl Strategy<Value = Demand> {
    let count = pairs(m).count();
    let whole = |below: u32| (0..below).prop_map(f64::from);
    let trips = prop_oneof![
        3 => vec(whole(200), count),
        1 => vec(whole(3), count),
        1 => vec(whole(2000).prop_map(|tenths| tenths / 10.0), count),
        1 => vec(Just(0.1), count),
        2 => select(vec![1e-200, 10.0, 1e15, 1e200]).prop_flat_map(move |unit| vec(0.0..unit, count)),
        1 => vec((-12..13, 0.0..1.0).prop_map(|(power, share)| 10f64.powi(power) * share), count),
        1 => vec(select(vec![0.0, 0.0, 0.0, 0.7, 1e9]), count),
        3 => near_ties(count),
    ];
    trips.prop_map(move |trips| Demand::new((0..m).map(|station| format!("S{station}")), &matrix(m, &trips)).unwrap())
}

/// Nearly equal trips, whole or not, beside one huge demand. Half the time that is from end to end, where a
/// train can serve it for nothing.
fn near_ties(count: usize) -> impl Strategy<Value = Vec<f64>> {
    let end_to_end = (2 * count).isqrt() - 1;
    let place = prop_oneof![Just(end_to_end), 0..count];
    let parts = (vec(0..6, count), select(vec![1.0, 1e-3, 1e-7]), select(vec![1e7, 1e9, 1e9, 1e13]), place);
    parts.prop_map(|(offsets, step, huge, place)| {
        let mut trips: Vec<f64> = offsets.into_iter().map(|offset| 1000.0 + step * f64::from(offset)).collect();
        trips[place] = huge;
        trips
    })
}

fn matrix(m: usize, by_pair: &[f64]) -> Vec<Vec<f64>> {
    let mut matrix = vec![vec![0.0; m]; m];
    for ((r, s), &value) in pairs(m).zip(by_pair) {
        matrix[r][s] = value;
    }
    matrix
}

fn ends(m: usize, n: usize) -> impl Strategy<Value = Vec<(usize, usize)>> {
    let whole = (0, m - 1);
    let short = (0..m / 2, m / 2..m);
    let mixed = (vec(prop_oneof![Just(whole), short], n), 0..n).prop_map(move |(mut ends, train)| {
        ends[train] = whole;
        ends
    });
    prop_oneof![Just(vec![whole; n]), mixed]
}

fn rules(m: usize, n: usize) -> impl Strategy<Value = Vec<Rule>> {
    let keeps = move |(train, stops): (usize, u128)| Rule::TrainKeeps {
        train,
        stops: Stops(stops) & Stops::before(m) | Stops::from_iter([0, m - 1]),
    };
    let rule = prop_oneof![
        1 => (0..m).prop_map(|station| Rule::MustStop { station }),
        2 => (0..m, 1..=n).prop_map(|(station, trains)| Rule::MinTrains { station, trains }),
        2 => (0..m, 0..m, 1..=n).prop_map(|(from, to, trains)| Rule::MinDirect { from, to, trains }),
        1 => (0..n, 0..m).prop_map(|(train, station)| Rule::TrainStops { train, station }),
        2 => (0..n, 0..m).prop_map(|(train, station)| Rule::TrainPasses { train, station }),
        1 => (0..n, any::<u128>()).prop_map(keeps),
        2 => Just(Rule::NoAllStop),
    ];
    prop_oneof![1 => Just(Vec::new()), 2 => vec(rule, 1..=5)]
}

fn model(m: usize, n: usize, models: Models) -> BoxedStrategy<Model> {
    if models == Models::StopCount {
        return Just(Model::StopCount).boxed();
    }
    let share = || prop_oneof![Just(0.0), Just(1.0), 0.0..1.0];
    let gamma = prop_oneof![
        3 => share().prop_map(|gamma| Passenger::new(gamma).unwrap()),
        1 => vec(share(), pairs(m).count()).prop_map(move |shares| Passenger::by_pair(&matrix(m, &shares)).unwrap()),
    ];
    // The overtake loss is a share of the most that the cycle allows.
    let times = (
        select(vec![60.0, 60.0, 20.0, 0.01, 10_000.0]),
        select(vec![4.5, 4.5, 4.5, 1.0, 0.0, 1e-9, 500.0]),
        select(vec![0.15, 0.15, 0.0, 0.6, 0.999]),
    );
    let passenger = (gamma, times).prop_map(move |(model, (cycle, stop_loss, overtaking))| {
        Model::Passenger(model.with_times(cycle, stop_loss, overtaking * cycle / (n - 1).max(1) as f64).unwrap())
    });
    prop_oneof![1 => Just(Model::StopCount), 2 => passenger].boxed()
}
