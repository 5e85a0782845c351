//! How good a draft is. Anything unacceptable counts as a penalty, so that the annealing can find its way out.

use super::scorer::Cost;

/// A second of loss beyond a station's limit counts as this many seconds for every traveller. That is enough to
/// end within the limit, and little enough to cross it on the way.
const LOSS_PENALTY: f64 = 2.0;
/// The same for a second beyond the longest dwell. No dwell saves the mean traveller nearly as much.
const OVERSTAY_PENALTY: f64 = 0.25;
/// An unserved pair, and each station from one that overflows on, count as more than any timetable costs.
pub(super) const UNSERVED_PENALTY: f64 = 1e8;
const OVERFLOW_PENALTY: f64 = 1e13;

/// Why a draft is not acceptable.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::timetable) enum Fault {
    /// The trains do not fit at this station.
    Overflow(usize),
    Unserved,
    TooManySets,
    LongDwell,
    /// A station loses more than it may.
    Loss,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Energy {
    /// In seconds for each trip.
    pub value: f64,
    /// The gravest fault, if there is one.
    pub fault: Option<Fault>,
}

impl Energy {
    /// `overstay` is the seconds beyond the longest dwell, and `shortage` the penalty for sets beyond the fleet.
    pub fn of(cost: Cost, overstay: i32, shortage: f64) -> Self {
        let penalties = [
            (Fault::Unserved, UNSERVED_PENALTY * cost.unserved_pairs),
            (Fault::TooManySets, shortage),
            (Fault::LongDwell, OVERSTAY_PENALTY * f64::from(overstay)),
            (Fault::Loss, LOSS_PENALTY * cost.excess_loss),
        ];
        Self {
            value: cost.seconds + penalties.iter().map(|(_, penalty)| penalty).sum::<f64>(),
            fault: penalties.iter().find(|(_, penalty)| *penalty > 0.0).map(|&(fault, _)| fault),
        }
    }

    pub fn of_overflow(station: usize, stations: usize) -> Self {
        Self { value: OVERFLOW_PENALTY * (stations - station) as f64, fault: Some(Fault::Overflow(station)) }
    }

    /// The station at which the trains do not fit, if there is one.
    pub fn overflow(&self) -> Option<usize> {
        if let Some(Fault::Overflow(station)) = self.fault { Some(station) } else { None }
    }

    /// Orders energies, the best first.
    pub fn rank(&self, other: &Self) -> std::cmp::Ordering {
        self.fault.is_some().cmp(&other.fault.is_some()).then(self.value.total_cmp(&other.value))
    }
}
