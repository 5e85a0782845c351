//! How far a node is lifted once the open nodes fill the memory.
//!
//! A *lift* goes depth first through a copy of one node, as if a pattern of some lower score, its *goal*, were known.
//! That takes no memory, and far less work than closing the node. Afterwards the node's bound is the goal.
//!
//! A later lift of the same node does that work again, so each should take several times the work of the last. How
//! fast the work grows with the bound is read from the search so far.

/// Each lift of a node should take about this many times the work of its last.
const GROWTH: f64 = 3.0;
/// The nodes are closed outright only if that is expected to take at most this many times the whole budget. It is
/// above 1, since proofs mostly come sooner than expected.
const HOPE: f64 = 2.0;
/// A lift goes at least this share of the way to the incumbent, even if the bound has stood still.
const LEAST_STEP: f64 = 0.01;
/// The step changes by at most this factor in a round, since one round's lifts are a small sample.
const MOST_CHANGE: f64 = 1.3;

pub(super) struct Pace {
    /// The nodes are closed outright only if that is expected to take at most this many times the work so far.
    patience: f64,
    /// The work done and the lowest bound before each round, until the first lift.
    history: Vec<(u64, f64)>,
    /// The rise in the bound that takes [`GROWTH`] times the work.
    step: Option<f64>,
    is_closing: bool,
}

impl Pace {
    pub fn new(patience: f64) -> Self {
        Self { patience, history: Vec::new(), step: None, is_closing: false }
    }

    pub fn note_bound(&mut self, work: u64, lowest: f64) {
        if self.step.is_none() {
            self.history.push((work, lowest));
        }
    }

    /// Learns from a round's lifts: their work, and that of the last lifts of the same nodes.
    pub fn note_lifts(&mut self, work: u64, earlier_work: u64) {
        if let Some(step) = self.step.as_mut().filter(|_| earlier_work > 0) {
            let growth = libm::log(work as f64 / earlier_work as f64) / libm::log(GROWTH);
            *step /= growth.clamp(1.0 / MOST_CHANGE, MOST_CHANGE);
        }
    }

    /// How far above its bound a node is to be lifted, when the lowest bound is `gap` below the incumbent and this
    /// share of the budget is spent. It is infinite if the nodes are to be closed.
    pub fn rise(&mut self, gap: f64, progress: f64) -> f64 {
        let step = self.step.unwrap_or_else(|| self.first_step()).max(LEAST_STEP * gap);
        self.step = Some(step);
        self.is_closing |= libm::pow(GROWTH, gap / step) <= self.patience.min(HOPE / progress);
        if self.is_closing { f64::INFINITY } else { step }
    }

    fn first_step(&self) -> f64 {
        let Some(&(work, lowest)) = self.history.last() else { return 0.0 };
        // The first entry is from before the root had its bound.
        let is_early = |&&(before, _): &&(u64, f64)| before > 0 && before as f64 * GROWTH <= work as f64;
        let Some(&(before, bound)) = self.history.iter().rfind(is_early) else { return 0.0 };
        (lowest - bound) * libm::log(GROWTH) / libm::log(work as f64 / before as f64)
    }
}
