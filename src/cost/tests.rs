use fearless_simd::Level;

use super::*;
use crate::heuristics::parts::ties::{BestMoves, Ties};
use crate::testing::{Case, assert_close, cases};
use crate::{Family, Instance, Model, Passenger, Pattern, Rng, Search, Stops};

#[test]
fn overtaking_losses_match_the_known_values() {
    for (pattern, expected) in [("10001,10101,11111", 4.912281), ("10001,01101,11111", 4.868421)] {
        let losses = stop_losses(&Passenger::new(0.0).unwrap(), pattern.parse::<Pattern>().unwrap().trains());
        for (loss, expected) in losses.iter().zip([4.5, 4.736842, expected]) {
            assert!((loss - expected).abs() < 1e-6, "{pattern}: {loss}");
        }
    }
}

#[test]
fn the_closed_form_of_waiting_is_the_numerical_minimum() {
    assert!((waiting_cost(60.0, &[0.0, 10.0, 70.0]) - 19.583333).abs() < 1e-6);
    let mut rng = Rng::new(1);
    for _ in 0..300 {
        let (n, cycle) = (1 + rng.below(6), 10.0 + 100.0 * rng.unit());
        let mut times: Vec<f64> = (0..n).map(|_| 100.0 * rng.unit()).collect();
        times.sort_by(f64::total_cmp);
        let cost = |w: &[f64]| w.iter().zip(&times).map(|(w, t)| w * w / 2.0 + t * w).sum::<f64>() / cycle;
        // Shift ever smaller amounts of headway between trains while that helps.
        let (mut headways, mut shift) = (vec![cycle / n as f64; n], cycle);
        while shift > 1e-7 {
            let before = cost(&headways);
            for (from, to) in (0..n * n).map(|k| (k / n, k % n)) {
                let (mut other, amount) = (headways.clone(), shift.min(headways[from]));
                other[from] -= amount;
                other[to] += amount;
                if cost(&other) < cost(&headways) - 1e-13 {
                    headways = other;
                }
            }
            if cost(&headways) == before {
                shift /= 2.0;
            }
        }
        assert!((cost(&headways) - waiting_cost(cycle, &times)).abs() < 1e-8, "{cycle} {times:?}");
    }
}

fn sizes() -> impl Iterator<Item = Case> {
    cases(120, 2..=20, 1..=9).chain(cases(9, 60..=70, 9..=14)).chain(cases(2, 128..=128, 32..=32))
}

#[test]
fn moves_score_as_plain_rescoring_does() {
    for case in sizes().flat_map(Case::under_both_models) {
        let mut search = Search::new(&case.instance, case.seed);
        for _ in 0..12 {
            let (random, mut moved) = (search.random_pattern(), search.pattern());
            let trains: Vec<usize> = (0..3).map(|_| search.rng().below(case.instance.trains())).collect();
            let changes: Vec<_> = trains.iter().map(|&train| (train, random.trains()[train])).collect();
            changes.iter().for_each(|&(train, stops)| moved.trains_mut()[train] = stops);
            assert_close(search.try_move(&changes), case.instance.z(&moved), 0.0, &case);
            if search.rng().below(2) == 0 {
                search.accept();
                assert_eq!(search.pattern(), moved);
            }
            assert_close(search.z(), case.instance.z(&search.pattern()), 0.0, &case);
        }
    }
}

#[test]
fn a_station_scan_scores_as_plain_rescoring_does() {
    for case in sizes().flat_map(Case::under_both_models) {
        let (instance, mut search) = (&case.instance, Search::new(&case.instance, case.seed));
        for round in 0..4 {
            if round % 2 == 0 {
                let pattern = search.random_pattern();
                search.set(&pattern);
            }
            let station = search.rng().below(instance.stations());
            let mut trains: Vec<usize> =
                (0..instance.trains()).rev().filter(|&j| instance.choices(j).contains(station)).collect();
            trains.retain(|_| search.rng().below(5) > 0);
            trains.truncate(if instance.stations() > 20 { 4 } else { MAX_GROUP });
            let mut scores = vec![0.0; 1 << trains.len()];
            search.try_station(station, &trains, &mut scores);
            for (combination, &z) in scores.iter().enumerate() {
                let mut pattern = search.pattern();
                for (bit, &train) in trains.iter().enumerate() {
                    pattern.trains_mut()[train] = search.stops(train).with(station, combination >> bit & 1 == 1);
                }
                assert_close(z, instance.z(&pattern), search.z(), &case);
            }
        }
    }
}

#[test]
fn the_search_for_a_trains_best_stops_agrees_with_listing_them() {
    for case in cases(200, 9..=14, 2..=4) {
        let mut search = Search::within(&case.instance, case.seed, u64::MAX, &crate::Control::new());
        let pattern = search.random_pattern();
        search.set(&pattern);
        let train = case.instance.free_trains()[0];
        let ends = case.instance.ends(train);
        let must = ends.with(search.rng().pick(&ends.span().iter().collect::<Vec<_>>()), true);
        let may = ends.span().with(search.rng().below(case.instance.stations()), false) | must;
        let (mut fast, mut plain) = (BestMoves::below(search.z()), BestMoves::below(search.z()));
        search.try_train(train, must, may, |stops, z| fast.offer(stops, z));
        search.try_train_plainly(train, must, may, |stops, z| plain.offer(stops, z));
        let choose = |best: BestMoves<_>| best.choose(Ties::Random, &mut Rng::new(case.seed));
        assert_eq!(choose(fast), choose(plain), "{case:?}");
    }
}

#[test]
fn the_index_is_undefined_where_nothing_can_be_gained() {
    assert_eq!(index(5.0, 5.0, 5.0), None);
    assert_eq!(index(0.0, 0.0, 0.0), None);
    assert_eq!(index(30.0, 10.0, 50.0), Some(50.0));
    assert_eq!(index(60.0, 10.0, 50.0), Some(-25.0));
}

/// One train's stops toggled at a few stations, or two trains' swapped there.
fn local_move(instance: &Instance, trains: &[Stops], rng: &mut Rng) -> Vec<(usize, Stops)> {
    let (a, b) = (rng.below(instance.trains()), rng.below(instance.trains()));
    let stations: Stops = (0..rng.pick(&[1, 1, 2, 3])).map(|_| rng.below(instance.stations())).collect();
    let swapped = stations & (trains[a] ^ trains[b]) & instance.choices(a) & instance.choices(b);
    if swapped.is_empty() || rng.below(2) == 0 {
        return vec![(a, trains[a] ^ (stations & instance.choices(a)))];
    }
    vec![(a, trains[a] ^ swapped), (b, trains[b] ^ swapped)]
}

#[test]
fn local_moves_score_as_plain_rescoring_does_with_the_same_bits_and_price_on_any_instruction_set() {
    let lines = cases(45, 2..=50, 2..=9).chain(cases(6, 20..=70, 10..=24)).chain(cases(2, 128..=128, 3..=8));
    for case in lines.flat_map(Case::under_both_models) {
        let (instance, mut rng) = (&case.instance, Rng::new(case.seed));
        let mut both = [Level::new(), Level::baseline()].map(|level| Evaluator::with_vectors(instance, level));
        let mut changes: Vec<_> =
            Search::new(instance, case.seed).random_pattern().trains().iter().copied().enumerate().collect();
        for step in 0..60 {
            // Few moves are made, so that a train is often tried twice with a stop more or fewer.
            let is_made = step == 0 || rng.below(8) == 0;
            let [fast, baseline] = both.each_mut().map(|evaluator| {
                evaluator.set_trial(changes.iter().copied());
                let scores = (evaluator.low_estimate(), evaluator.score_trial());
                if is_made {
                    evaluator.accept();
                }
                (scores, evaluator.take_ticks())
            });
            assert_eq!(fast, baseline, "{case:?}");
            assert_close(
                fast.0.1,
                instance.z(&Pattern::new(instance.stations(), both[0].trial().to_vec())),
                0.0,
                &case,
            );
            changes = local_move(instance, both[0].trains(), &mut rng);
        }
    }
}

#[test]
fn a_walk_through_patterns_that_leave_trips_unserved_still_scores_the_others() {
    let mut scored = 0;
    for case in cases(27, 5..=14, 2..=4).flat_map(Case::under_both_models) {
        let (instance, mut rng) =
            (&case.instance.clone().with_rules(&[crate::Rule::NoAllStop]).unwrap(), Rng::new(case.seed));
        let mut evaluator = Evaluator::new(instance);
        for step in 0..600 {
            // Two in three steps lead back towards every train stopping everywhere.
            let mut changes = local_move(instance, evaluator.trains(), &mut rng);
            changes
                .iter_mut()
                .filter(|_| step % 3 > 0)
                .for_each(|(train, stops)| *stops = *stops | evaluator.trains()[*train]);
            let z = evaluator.try_move(changes);
            if let Ok(plain) = instance.score(&Pattern::new(instance.stations(), evaluator.trial().to_vec())) {
                assert_close(z, plain, 0.0, &case);
                scored += 1;
            }
            if rng.below(3) == 0 {
                evaluator.accept();
            }
        }
    }
    assert!((5000..30_000).contains(&scored), "{scored}");
}

#[test]
fn every_number_of_trains_is_sorted_rightly() {
    for trains in 1..=18 {
        let model = Model::Passenger(Passenger::new(1.0).unwrap().with_times(60.0, 9.0, 1.0).unwrap());
        let instance =
            Instance::new("line", Family::Uniform.demand(40, 1).unwrap(), trains).unwrap().with_model(model).unwrap();
        let mut search = Search::new(&instance, 1);
        for _ in 0..20 {
            let pattern = search.random_pattern();
            assert_close(search.set(&pattern), instance.z(&pattern), 0.0, &trains);
        }
    }
}

#[test]
fn z_stays_exact_over_a_long_walk_and_a_steep_fall() {
    for case in cases(9, 9..=12, 3..=4).flat_map(Case::under_both_models) {
        let (instance, mut rng) = (&case.instance, Rng::new(case.seed));
        let mut evaluator = Evaluator::new(instance);
        for step in 0..20_000 {
            let changes = local_move(instance, evaluator.trains(), &mut rng);
            if evaluator.try_move(changes) <= evaluator.z() || step < 19_000 {
                evaluator.accept();
            }
        }
        assert_close(evaluator.z(), instance.z(&instance.pattern(|train| evaluator.trains()[train])), 0.0, &case);
    }
}

#[test]
fn times_that_the_fast_version_cannot_hold_are_scored_plainly() {
    for stop_loss in [0.0, 1e-9] {
        let model = Model::Passenger(Passenger::new(0.0).unwrap().with_times(60.0, stop_loss, 3.0).unwrap());
        let instance =
            Instance::new("line", Family::Gravity.demand(9, 1).unwrap(), 3).unwrap().with_model(model).unwrap();
        let mut search = Search::new(&instance, 1);
        let pattern = search.random_pattern();
        assert_close(search.set(&pattern), instance.z(&pattern), 0.0, &stop_loss);
    }
}

#[test]
fn an_estimate_turns_down_most_bad_moves_and_hardly_any_good_one() {
    let (mut good, mut missed, mut bad, mut turned_down) = (0, 0, 0, 0);
    for (seed, family) in (0..15).zip(Family::ALL.into_iter().cycle()) {
        let model = Model::Passenger(Passenger::new((seed % 3) as f64 / 2.0).unwrap());
        let instance = Instance::new("line", family.demand(35, seed).unwrap(), 6).unwrap().with_model(model).unwrap();
        let (mut evaluator, mut rng) = (Evaluator::new(&instance), Rng::new(seed));
        for _ in 0..2000 {
            let changes = local_move(&instance, evaluator.trains(), &mut rng);
            let keeps_counts = changes.iter().all(|&(train, stops)| stops.len() == evaluator.trains()[train].len());
            evaluator.set_trial(changes);
            let (estimate, z) = (evaluator.low_estimate().unwrap(), evaluator.score_trial());
            assert!(!keeps_counts || (estimate <= z && estimate > z * (1.0 - 1e-5)), "seed {seed}: {estimate} for {z}");
            let is_turned_down = u32::from(estimate > evaluator.z());
            if z < evaluator.z() {
                (good, missed) = (good + 1, missed + is_turned_down);
                evaluator.accept();
            } else if z > evaluator.z() {
                (bad, turned_down) = (bad + 1, turned_down + is_turned_down);
            }
        }
    }
    assert!(
        good > 1000 && missed * 100 < good && turned_down * 10 > bad * 8,
        "{missed} of {good}, {turned_down} of {bad}"
    );
}

#[test]
fn a_move_within_a_limit_is_scored_exactly_and_one_beyond_it_is_not_returned() {
    for case in sizes().flat_map(Case::under_both_models) {
        let mut search = Search::new(&case.instance, case.seed);
        let pattern = search.random_pattern();
        let changes: Vec<_> = pattern.trains().iter().copied().enumerate().collect();
        let z = case.instance.z(&pattern);
        let limit = z * (1.0 - 1e-9) - f64::MIN_POSITIVE;
        assert_eq!(search.try_move_within(&changes, limit), None);
        assert!(search.last_estimate() > limit, "{case:?}");
        assert_close(search.try_move_within(&changes, 2.0 * z.max(search.z())).unwrap(), z, 0.0, &case);
        assert_close(search.last_estimate(), z, 0.0, &case);
    }
}
