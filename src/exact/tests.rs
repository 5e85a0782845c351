use super::branch::Tree;
use super::*;
use crate::testing::{Case, assert_close, cases};

fn unlimited() -> Meter {
    Meter::new(u64::MAX, None, 1000)
}

fn prove(method: Method, instance: &Instance) -> Result<Proof> {
    method.prove(instance, 1, unlimited())
}

fn small() -> impl Iterator<Item = Case> {
    cases(270, 2..=8, 1..=4).chain(cases(90, 9..=10, 2..=3)).chain(cases(45, 6..=7, 5..=6))
}

#[test]
fn enumeration_finds_the_least_plain_score() {
    for case in cases(90, 2..=6, 1..=4).flat_map(Case::under_both_models) {
        let instance = &case.instance;
        let least = (0..1u32 << instance.decisions()).fold(f64::INFINITY, |least, bits| {
            let mut bit = (0..).map(|position| bits >> position & 1 == 1);
            least.min(
                instance.z(&instance.pattern(|j| instance.choices(j).iter().filter(|_| bit.next().unwrap()).collect())),
            )
        });
        assert_close(prove(Method::Enumeration, instance).unwrap().z, least, 0.0, &case);
        assert!(floor::lower_bound(instance) <= least, "{case:?}");
    }
}

#[test]
fn branch_and_bound_agrees_with_enumeration_without_a_heuristic_to_help() {
    for case in small() {
        let optimum = prove(Method::Enumeration, &case.instance).unwrap().z;
        // With few stations listed outright, the pricing by search is tested too.
        for listed_stations in [2, 15] {
            let watch = |z: f64, bound: f64| assert!(bound <= optimum * (1.0 + 1e-12) && bound <= z, "{case:?}");
            let proof =
                Tree::new(&case.instance, case.instance.all_stop(), listed_stations).grow(None, unlimited(), &watch);
            assert!(proof.proven);
            assert_close(proof.z, optimum, 0.0, &case);
            assert_eq!(case.instance.score(&proof.pattern).unwrap(), proof.z);
        }
    }
}

#[test]
fn an_incumbent_just_short_of_the_optimum_does_not_prune_it() {
    for case in small() {
        let instance = &case.instance;
        let optimum = prove(Method::Enumeration, instance).unwrap();
        let flips = (0..instance.trains()).flat_map(|j| instance.choices(j).iter().map(move |station| (j, station)));
        let neighbours = flips.map(|(j, station)| {
            let mut pattern = optimum.pattern.clone();
            pattern.trains_mut()[j] = pattern.trains()[j].toggled(station);
            pattern
        });
        let worse = neighbours.filter(|pattern| instance.z(pattern) > optimum.z);
        if let Some(start) = worse.min_by(|a, b| instance.z(a).total_cmp(&instance.z(b))) {
            assert!(Tree::new(instance, start, 15).grow(None, unlimited(), &|_, _| ()).z <= optimum.z, "{case:?}");
        }
    }
}

#[test]
fn the_milp_agrees_with_branch_and_bound() {
    let mut compared = 0;
    for case in cases(180, 2..=8, 1..=5) {
        match prove(Method::Milp, &case.instance) {
            Err(crate::Error::OutOfReach(why)) => assert!(why.contains("orders of magnitude"), "{why}"),
            milp => {
                assert_close(milp.unwrap().z, prove(Method::Fastest, &case.instance).unwrap().z, 0.0, &case);
                compared += 1;
            }
        }
    }
    assert!(compared > 130);
}

#[test]
fn a_search_cut_off_anywhere_brackets_the_optimum() {
    let mut unfinished = 0;
    for case in cases(36, 11..=12, 4..=5) {
        let optimum = prove(Method::Fastest, &case.instance).unwrap().z;
        for (limit, listed_stations) in [(0, 15), (300, 15), (3000, 15), (3000, 4), (30_000, 4)] {
            let tree = Tree::new(&case.instance, case.instance.all_stop(), listed_stations);
            let proof = tree.grow(None, Meter::new(limit, None, 1000), &|_, _| ());
            assert!(proof.lower_bound <= optimum && optimum <= proof.z, "{case:?}");
            unfinished += usize::from(!proof.proven);
        }
    }
    assert!(unfinished > 70);
}

#[test]
fn the_thread_count_does_not_change_the_optimal_pattern() {
    let demand = crate::Demand::new((0..12).map(|i| i.to_string()), &vec![vec![1.0; 12]; 12]).unwrap();
    let instance = Instance::new("many ties", demand, 6).unwrap();
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Tree::new(&instance, instance.all_stop(), 15).grow(None, unlimited(), &|_, _| ()))
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn both_small_methods_agree_on_the_papers_forty() {
    for instance in crate::Suite::paper().instances() {
        let [enumerated, milp, branched] =
            [Method::Enumeration, Method::Milp, Method::Fastest].map(|method| prove(method, instance).unwrap());
        assert!(enumerated.proven && milp.proven && branched.proven);
        assert_eq!((enumerated.z, enumerated.z), (milp.z, branched.z), "{}", instance.name());
    }
}

#[test]
fn the_vector_loops_agree_with_plain_gains() {
    for case in cases(40, 3..=12, 2..=3).chain(cases(20, 30..=128, 2..=3)) {
        let instance = &case.instance;
        let slots = slots::Slots::new(instance);
        let mut search = crate::Search::new(instance, 1);
        let node = node::Node::root(instance, &slots, &search.random_pattern(), 0.0);
        let mut relaxation = relaxation::Relaxation::new(&slots);
        relaxation.reset(&node, instance.z_max());
        let relaxation::Relaxation { sides, weights, levels, counts, .. } = &mut relaxation;
        for (group, side) in node.groups.iter().zip(sides) {
            let mut draw = || search.rng().bits() as u128;
            let sets: Vec<_> = (0..40).map(|_| crate::Stops(draw() << 64 | draw()) & group.may | group.must).collect();
            let mut priced = Vec::new();
            gains::price(&sets, &side.terms, weights, levels, counts, &mut priced);
            assert_eq!(priced.len(), sets.len());
            for (&set, gain) in sets.iter().zip(priced) {
                let mut plain = 0.0;
                for (slot, &(_, r, s)) in slots.pairs.iter().enumerate() {
                    let stops = crate::cost::stop_count(set, r, s).map(|stops| stops as f32);
                    let vector = slots.stops(slot / lanes::WIDTH, set, set)[slot % lanes::WIDTH];
                    assert_eq!(stops, Some(vector).filter(|&stops| stops < gains::UNSERVED as f32), "{case:?}");
                    plain +=
                        f64::from(weights[slot]) * stops.map_or(0.0, |stops| f64::from(levels[slot] - stops).max(0.0));
                }
                let (gain, rounding) = (f64::from(gain), gains::rounding(side.terms.len()));
                assert!(plain <= gain * rounding && gain <= plain * rounding, "{gain} against {plain} in {case:?}");
            }
        }
    }
}
