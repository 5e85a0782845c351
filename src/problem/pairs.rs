//! The order in which values for pairs of stations are stored.

/// Every pair of stations r < s, row by row. Values by pair are stored in this order throughout.
pub(crate) fn pairs(stations: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..stations).flat_map(move |r| (r + 1..stations).map(move |s| (r, s)))
}

/// The position of r < s in [`pairs`].
pub(crate) fn pair_index(stations: usize, r: usize, s: usize) -> usize {
    r * (2 * stations - r - 1) / 2 + s - r - 1
}
