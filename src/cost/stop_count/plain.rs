//! Stop counts, written as they are defined.

use crate::problem::{Pattern, pairs};

/// The stops that one traveller sits through on each pair, or `None` where no train serves it.
pub(in crate::cost) fn pair_costs(pattern: &Pattern) -> Vec<Option<f64>> {
    let fewest = |(r, s)| pattern.trains().iter().filter_map(|train| train.stops_on_trip(r, s)).min();
    pairs(pattern.stations()).map(|pair| fewest(pair).map(|stops| stops as f64)).collect()
}
