//! Where to branch. Any choice is correct; a good one keeps the tree small.

use super::node::Node;
use super::relaxation::Relaxation;

/// The group and station to branch on, or `None` if nothing is open.
///
/// It favours a station that the relaxation half serves, that heavy trips use or pass, and that is
/// already decided for other trains, since only a station decided for all of them settles its trips.
pub(super) fn choose(stations: usize, node: &Node, relaxation: &Relaxation) -> Option<(usize, usize)> {
    let (mut at_stake, mut boarding) = (vec![0.0f32; stations], vec![0.0f32; stations]);
    for (slot, &(_, r, s)) in relaxation.slots.pairs.iter().enumerate() {
        let weight = relaxation.weights[slot] * f32::from(relaxation.lowest[slot] < relaxation.highest[slot]);
        let open_cost = weight * (relaxation.levels[slot] - relaxation.lowest[slot]);
        at_stake[r] += open_cost;
        at_stake[s] += open_cost;
        boarding[r + 1] += weight;
        boarding[s] -= weight;
    }
    let mut on_board = 0.0;
    for station in 0..stations {
        on_board += boarding[station];
        let decided: usize =
            node.groups.iter().filter(|group| !group.open().contains(station)).map(|group| group.trains).sum();
        at_stake[station] = (at_stake[station] + 2.4 * on_board) * (1.0 + 0.7 * decided as f32);
    }

    let mut best = (f32::MIN, None);
    let mut stopping = vec![0.0f32; stations];
    for (g, (group, side)) in node.groups.iter().zip(&relaxation.sides).enumerate() {
        stopping.fill(0.0);
        for (stops, &usage) in group.core.iter().zip(&side.usage).filter(|(_, usage)| **usage > 0.0) {
            stops.iter().for_each(|station| stopping[station] += usage);
        }
        let total = side.usage.iter().sum::<f32>().max(1.0);
        for station in group.open().iter() {
            let share = stopping[station] / total;
            let decided_beside =
                [station - 1, station + 1].into_iter().filter(|&near| !group.open().contains(near)).count();
            let score = (share * (1.0 - share) + 0.005)
                * at_stake[station]
                * group.trains as f32
                * (1.0 + 0.15 * decided_beside as f32);
            if score > best.0 {
                best = (score, Some((g, station)));
            }
        }
    }
    best.1
}
