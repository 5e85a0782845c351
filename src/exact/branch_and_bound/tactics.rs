//! The sizes at which the search goes from one way of working to another.

/// Pricing this many stop sets takes about a millisecond.
const MOST_LISTED: f64 = 65536.0;
/// A train with no more open stations than this has its best stop set searched for in milliseconds.
const QUICKLY_SEARCHED: usize = 22;
/// With more than this, one search can take minutes.
const MOST_SEARCHED: usize = 36;
/// Slow searches at every node pay only if they end in a proof. There is hope of one where the root's gap, times
/// the number of trains that have a choice, is below this. Tokaido-Sanyo has about half as much.
const PROVABLE_GAP: f64 = 0.3;
/// Past this many bytes of open nodes, they are lifted and no longer split.
const MOST_BYTES: usize = 200 << 20;
/// They are then closed outright if that seems to take at most this many times the work so far.
const PATIENCE: f64 = 64.0;
/// An endgame is likely to get through a node that has fewer stop sets than this.
const ENDGAME_SETS: usize = 300;
/// The bound by teams pays in a node that has more stop sets than this. With twice as many, it takes the place of the
/// ordinary bound and its endgame.
const TEAM_SETS: usize = 100;

/// When to work in which way: the constants above. The tests lower them, to reach every path on small problems.
#[derive(Clone, Copy)]
pub(in crate::exact) struct Tactics {
    pub most_listed: f64,
    pub quickly_searched: usize,
    pub most_searched: usize,
    pub provable_gap: f64,
    pub most_bytes: usize,
    pub endgame_sets: usize,
    pub team_sets: usize,
    pub patience: f64,
}

impl Default for Tactics {
    fn default() -> Self {
        Self {
            most_listed: MOST_LISTED,
            quickly_searched: QUICKLY_SEARCHED,
            most_searched: MOST_SEARCHED,
            provable_gap: PROVABLE_GAP,
            most_bytes: MOST_BYTES,
            endgame_sets: ENDGAME_SETS,
            team_sets: TEAM_SETS,
            patience: PATIENCE,
        }
    }
}
