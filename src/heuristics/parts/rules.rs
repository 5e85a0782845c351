//! The start and tie rules, which the paper leaves open.

use crate::cost::improves;
use crate::{Parameter, Pattern, Rng, Search, Stops};

pub(crate) fn start_parameter() -> Parameter {
    Parameter::choice("start", &["random", "all-stop", "non-stop"], "the free trains' first stops")
}

/// Sets the pattern that `start` names, with `random` drawing the random one.
pub(crate) fn start(search: &mut Search, random: impl FnOnce(&mut Search) -> Pattern) {
    let pattern = match search.choice("start") {
        "all-stop" => search.instance().all_stop(),
        "non-stop" => search.instance().pattern(|_| Stops::default()),
        _ => random(search),
    };
    search.set(&pattern);
}

/// How to choose among equally good moves.
#[derive(Clone, Copy)]
pub(crate) enum Ties {
    Random,
    First,
}

impl Ties {
    pub fn parameter() -> Parameter {
        Parameter::choice("ties", &["random", "first"], "which of equally good moves is made")
    }

    pub fn of(search: &Search) -> Self {
        if search.choice("ties") == "first" { Self::First } else { Self::Random }
    }

    /// The position of the winner among `count` tied moves.
    pub fn choose(self, count: usize, rng: &mut Rng) -> usize {
        match self {
            Self::Random => rng.below(count),
            Self::First => 0,
        }
    }
}

/// Collects the best of the moves that improve on a pattern.
pub(crate) struct BestMoves<M> {
    z: f64,
    moves: Vec<M>,
}

impl<M: Copy> BestMoves<M> {
    pub fn below(z: f64) -> Self {
        Self { z, moves: Vec::new() }
    }

    #[inline]
    pub fn offer(&mut self, candidate: M, z: f64) {
        if improves(z, self.z) {
            self.z = z;
            self.moves.clear();
            self.moves.push(candidate);
        } else if !self.moves.is_empty() && !improves(self.z, z) && self.moves.len() < 1 << 20 {
            self.moves.push(candidate);
        }
    }

    /// `None` at a local optimum.
    pub fn choose(self, ties: Ties, rng: &mut Rng) -> Option<M> {
        (!self.moves.is_empty()).then(|| self.moves[ties.choose(self.moves.len(), rng)])
    }
}
