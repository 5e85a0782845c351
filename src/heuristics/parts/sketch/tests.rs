use super::*;
use crate::testing::{Case, cases};
use crate::{Rng, Search};

/// One train's stops toggled at a few stations, or two trains' swapped there.
fn random_move(instance: &Instance, trains: &[Stops], rng: &mut Rng) -> Vec<(usize, Stops)> {
    let (a, b) = (rng.pick(instance.free_trains()), rng.pick(instance.free_trains()));
    let stations: Stops = (0..1 + rng.below(3)).map(|_| rng.below(instance.stations())).collect();
    let swapped = stations & (trains[a] ^ trains[b]) & instance.choices(a) & instance.choices(b);
    if !swapped.is_empty() {
        return vec![(a, trains[a] ^ swapped), (b, trains[b] ^ swapped)];
    }
    let toggled = stations & instance.choices(a);
    if toggled.is_empty() { Vec::new() } else { vec![(a, trains[a] ^ toggled)] }
}

#[test]
fn every_rise_is_that_of_plain_scoring_with_the_same_bits_on_any_instruction_set() {
    let (mut made, mut refused, mut tallied) = (0, 0, 0);
    let lines = cases(27, 5..=50, 2..=9).chain(cases(4, 65..=96, 2..=9)).chain(cases(4, 128..=128, 3..=32));
    for Case { seed, instance } in lines.flat_map(Case::under_both_models) {
        let mut rng = Rng::new(seed);
        let mut pattern = Search::new(&instance, seed).random_pattern();
        let mut sketches =
            [Level::new(), Level::baseline()].map(|level| Sketch { level, ..Sketch::new(&instance).unwrap() });
        // Half of the cases keep the table, which a tally would stand in for.
        sketches.iter_mut().filter(|_| seed % 4 >= 2).for_each(|sketch| sketch.tally = None);
        tallied += usize::from(sketches[0].tally.is_some());
        sketches.iter_mut().for_each(|sketch| sketch.set(pattern.trains()));
        let tolerance = 1e-5 * instance.z_max();
        for _ in 0..60 {
            let changes = random_move(&instance, pattern.trains(), &mut rng);
            if changes.is_empty() {
                continue;
            }
            let mut moved = pattern.clone();
            changes.iter().for_each(|&(train, stops)| moved.trains_mut()[train] = stops);
            let (rise, most) = (instance.z(&moved) - instance.z(&pattern), rng.pick(&[0.0, f64::INFINITY]));
            let [fast, plain] = sketches.each_mut().map(|sketch| sketch.move_within(&changes, usize::MAX, most));
            assert_eq!(fast, plain, "seed {seed}");
            match fast {
                Some(sketched) => {
                    assert!((sketched - rise).abs() <= tolerance, "{sketched} is not {rise}, seed {seed}");
                    (pattern, made) = (moved, made + 1);
                }
                None => {
                    let may_be_a_guess = sketches[0].passenger.is_some() && most.is_finite();
                    assert!(may_be_a_guess || rise >= most - tolerance, "{rise} was refused, seed {seed}");
                    refused += 1;
                }
            }
            assert_eq!(sketches[0].trains(), pattern.trains());
        }
    }
    assert!(made > 1000 && refused > 300 && tallied > 8, "{made} made, {refused} refused, {tallied} tallied");
}

#[test]
fn demand_that_15_bits_would_misplace_gets_no_tally() {
    let line = |heavy: f64| {
        let mut trips = vec![vec![1.0; 40]; 40];
        trips[0][39] = heavy;
        Instance::new("line", crate::Demand::new((0..40).map(|i| i.to_string()), &trips).unwrap(), 4).unwrap()
    };
    assert!(Tally::new(&line(30_000.0)).is_some());
    assert!(Tally::new(&line(200_000.0)).is_none());
}
