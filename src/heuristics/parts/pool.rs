//! A set of good patterns that are unlike each other.

use crate::cost::improves;
use crate::problem::{Pattern, Stops};
use crate::support::rng::Rng;

/// Patterns with their scores, the best first.
#[derive(Default)]
pub(crate) struct Pool(Vec<(f64, Pattern)>);

impl Pool {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn pick(&self, rng: &mut Rng) -> &Pattern {
        &self.0[rng.below(self.0.len())].1
    }

    pub fn keep_best(&mut self, size: usize) {
        self.0.truncate(size);
    }

    /// Offers a pattern, and returns whether it was new. Of patterns that differ in no more than `near` stops
    /// only the best stays, so that one family cannot crowd out the rest.
    pub fn offer(&mut self, z: f64, pattern: Pattern, near: usize) -> bool {
        let place = self.0.partition_point(|(score, _)| improves(*score, z));
        // An equal score is nearly always the same pattern with its trains in another order.
        let is_new = self.0.get(place).is_none_or(|(score, _)| improves(z, *score));
        let is_outdone = || self.0[..place].iter().any(|(_, better)| is_within(&pattern, better, near));
        if is_new && !is_outdone() {
            self.0.retain(|(_, member)| !is_within(&pattern, member, near));
            self.0.insert(place, (z, pattern));
        }
        is_new
    }
}

/// Whether the trains of `pattern` differ in at most `near` stops, in all, from the likest trains of `other`.
fn is_within(pattern: &Pattern, other: &Pattern, near: usize) -> bool {
    let distance = |train: Stops| other.trains().iter().map(|&theirs| (train ^ theirs).len()).min().unwrap_or(0);
    let mut total = 0;
    for &train in pattern.trains() {
        total += distance(train);
        if total > near {
            return false;
        }
    }
    true
}
