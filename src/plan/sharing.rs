//! Letting each gamma profit from what was found for the others.

use rayon::prelude::*;

use crate::heuristics::parts::walk::polish;
use crate::problem::{Instance, Pattern};
use crate::solver::Solution;
use crate::support::control::Control;

/// Each gamma polishes this many of the known patterns, those that are best under it. The rest are too far off.
const POLISHED: usize = 4;

/// Improves each solution from today's pattern and from the other solutions, and then gives each the best of all.
/// So no proposal is worse than today's, or than another proposal under its own gamma.
pub(super) fn share(instances: &[&Instance], solutions: &mut [Solution], today: &Pattern, control: &Control) {
    let today = instances[0].check(today).ok();
    let mut known: Vec<Pattern> = solutions.iter().map(|solution| solution.pattern.clone()).chain(today).collect();
    let mut tasks: Vec<(&Instance, &Pattern)> = Vec::new();
    for &instance in instances {
        let mut starts: Vec<&Pattern> = known.iter().collect();
        starts.sort_by(|a, b| instance.z(a).total_cmp(&instance.z(b)));
        tasks.extend(starts.into_iter().take(POLISHED).map(|start| (instance, start)));
    }
    let polished: Vec<Pattern> = tasks.par_iter().map(|(instance, start)| polish(instance, start, control)).collect();
    known.extend(polished);
    take_the_best(instances, solutions, &known);
}

pub(super) fn take_the_best(instances: &[&Instance], solutions: &mut [Solution], known: &[Pattern]) {
    for (instance, solution) in instances.iter().zip(solutions) {
        for pattern in known {
            let z = instance.z(pattern);
            if z < solution.z {
                (solution.pattern, solution.z) = (pattern.clone(), z);
            }
        }
    }
}
