//! The sizes at which the search goes from one way of bounding to another.

/// Pricing this many stop sets takes about a millisecond.
const MOST_LISTED: f64 = 65536.0;
/// A train with no more open stations than this has its best stop set searched for in milliseconds.
const QUICKLY_SEARCHED: usize = 22;
/// With more than this, one search can take minutes.
const MOST_SEARCHED: usize = 36;
/// Slow searches at every node pay only if they end in a proof. There is hope of one where the root's gap, times
/// the number of trains that have a choice, is below this. Tokaido-Sanyo has about half as much.
const PROVABLE_GAP: f64 = 0.3;

/// When to use which bound: the constants above. The tests lower them, to reach every path on small problems.
#[derive(Clone, Copy)]
pub(in crate::exact) struct Tactics {
    pub most_listed: f64,
    pub quickly_searched: usize,
    pub most_searched: usize,
    pub provable_gap: f64,
}

impl Default for Tactics {
    fn default() -> Self {
        Self {
            most_listed: MOST_LISTED,
            quickly_searched: QUICKLY_SEARCHED,
            most_searched: MOST_SEARCHED,
            provable_gap: PROVABLE_GAP,
        }
    }
}
