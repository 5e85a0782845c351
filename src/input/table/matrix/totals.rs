//! Finding a matrix's totals under any label, by their being the sum of the other rows or columns.

use std::collections::HashSet;

use super::bands::{BySide, Matrix, Side};
use crate::input::table::numbers::{FLOAT_ERROR, is_rounded_sum};

pub(super) fn mark_totals(matrix: &mut Matrix) {
    let is_sum = BySide::new(|side| sums_of_the_rest(matrix, side));
    // A hub's row can equal the others' sum by chance. If its column does not, it is a station.
    let stations = BySide::new(|side| -> HashSet<String> {
        let bands = matrix.bands[side].iter().zip(&is_sum[side]);
        bands.filter(|(band, is_sum)| !**is_sum && !band.key.is_empty()).map(|(band, _)| band.key.clone()).collect()
    });
    for side in Side::BOTH {
        for (band, &is_sum) in matrix.bands[side].iter_mut().zip(&is_sum[side]) {
            band.is_total |= is_sum && !band.is_wanted && !stations[side.other()].contains(&band.key);
        }
    }
}

/// The trips in each cell outside the totals that are known by their labels.
fn values<'a>(matrix: &'a Matrix) -> impl Iterator<Item = (BySide<usize>, f64)> + 'a {
    let is_part = |at: BySide<usize>| Side::BOTH.iter().all(|&side| !matrix.bands[side][at[side]].is_total);
    let parts = matrix.cells().filter(move |(at, _)| is_part(*at));
    parts.map(|(at, cell)| (at, matrix.decimal.trips(cell).unwrap_or(0.0)))
}

/// For each band of one side, whether its every cell is the sum of the rest of the band that crosses it there.
fn sums_of_the_rest(matrix: &Matrix, side: Side) -> Vec<bool> {
    let across = side.other();
    let (bands, crossing) = (&matrix.bands[side], &matrix.bands[across]);
    let mut sums = vec![0.0; crossing.len()];
    for (at, trips) in values(matrix) {
        sums[at[across]] += trips;
    }
    let is_telling: Vec<bool> =
        crossing.iter().zip(&sums).map(|(band, &sum)| sum > 0.0 && !band.key.is_empty()).collect();
    let keys_across = matrix.keys(across);
    let is_one_sided: Vec<bool> = bands.iter().map(|band| !keys_across.contains(band.key.as_str())).collect();

    // For each band, its cells that are such a sum, or `None` once one is not.
    let mut matches = vec![Some(0); bands.len()];
    for (at, trips) in values(matrix).filter(|(at, _)| is_telling[at[across]]) {
        let (band, rest) = (at[side], sums[at[across]] - trips);
        // A label that stands on both sides is likely a station's, so it gets no allowance for rounding.
        let is_sum = if is_one_sided[band] {
            is_rounded_sum(trips, rest, bands.len())
        } else {
            (trips - rest).abs() <= FLOAT_ERROR * trips
        };
        matches[band] = matches[band].filter(|_| is_sum).map(|count| count + 1);
    }

    let needed = is_telling.iter().filter(|&&is_telling| is_telling).count();
    let is_total = |(matches, &is_one_sided): (&Option<usize>, &bool)| {
        // The corner between a row and a column of totals is often left empty.
        let corner = usize::from(needed > 3 && is_one_sided);
        matches.is_some_and(|count| count >= 2 && count + corner >= needed)
    };
    matches.iter().zip(&is_one_sided).map(is_total).collect()
}
