//! The vector loops that score rows under the passenger model.
#![allow(clippy::needless_range_loop, reason = "fixed-length index loops are what vectorises")]

use std::ops::{Add, Div, Mul, Sub};

use crate::cost::rows::{Block, LANES, MISS, total};
use crate::problem::MAX_TRAINS;
use crate::support::simd::{higher, lower, vectorised};

/// The passenger model's inputs by pair.
#[derive(Clone)]
pub(super) struct Travellers {
    pub cycle: f64,
    /// Those who plan ahead.
    pub planning: Vec<[f64; LANES]>,
    /// Those who turn up at random.
    pub random: Vec<[f64; LANES]>,
}

/// Single or double precision.
pub(super) trait Real:
    Copy + PartialOrd + From<i16> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// The time of a train that does not serve the pair: finite, so that times zero it is zero.
    const NEVER: Self;
}

impl Real for f32 {
    const NEVER: Self = 1e30;
}

impl Real for f64 {
    const NEVER: Self = 1e200;
}

#[inline(always)]
fn time<R: Real>(entry: i16, loss: R) -> R {
    if entry < MISS { loss * R::from(entry) } else { R::NEVER }
}

/// What a trip costs one who plans ahead and one who turns up at random.
///
/// With times in rising order, the level of equation 3-6 is the least of (cycle + the first k) / k, and
/// the mean cost is level / 2 + Σ headway × time / (2 cycle). Neither needs a branch.
#[inline(always)]
pub(super) fn trip_costs<R: Real, const N: usize>(entries: [i16; N], losses: [R; N], cycle: R) -> (R, R) {
    let (zero, one) = (R::from(0), R::from(1));
    let mut times = [zero; N];
    for j in 0..N {
        let mut carried = time(entries[j], losses[j]);
        for k in 0..N {
            if k < j {
                (times[k], carried) = (lower(times[k], carried), higher(times[k], carried));
            }
        }
        times[j] = carried;
    }
    let (mut sum, mut level, mut riding) = (cycle, R::NEVER, zero);
    for j in 0..N {
        sum = sum + times[j];
        level = lower(level, sum * (one / R::from(j as i16 + 1)));
    }
    for j in 0..N {
        riding = riding + higher(level - times[j], zero) * times[j];
    }
    (times[0], (level + riding * (one / cycle)) * (one / R::from(2)))
}

/// Calls a function with the number of trains as a constant, so that their times stay in registers.
macro_rules! with_train_count {
    ($trains:expr, $function:ident $arguments:tt, $otherwise:expr) => {
        match $trains {
            2 => $function::<2> $arguments,
            3 => $function::<3> $arguments,
            4 => $function::<4> $arguments,
            5 => $function::<5> $arguments,
            6 => $function::<6> $arguments,
            7 => $function::<7> $arguments,
            8 => $function::<8> $arguments,
            _ => $otherwise,
        }
    };
}
pub(super) use with_train_count;

vectorised! {
    /// Z under the passenger model, given each train's loss at a stop.
    pub(super) fn score(rows: &[Block], starts: &[usize], losses: &[f64], travellers: &Travellers) -> f64 {
        with_train_count!(starts.len(), few_trains(rows, starts, losses, travellers), many_trains(rows, starts, losses, travellers))
    }
}

#[inline(always)]
fn few_trains<const N: usize>(rows: &[Block], starts: &[usize], losses: &[f64], travellers: &Travellers) -> f64 {
    let losses: [f64; N] = std::array::from_fn(|j| losses[j]);
    let mut sums = [0.0; LANES];
    for (block, (planning, random)) in travellers.planning.iter().zip(&travellers.random).enumerate() {
        let rows: [&[i16; LANES]; N] = std::array::from_fn(|j| &rows[starts[j] + block].0);
        for lane in 0..LANES {
            let (fastest, waiting) = trip_costs(std::array::from_fn(|j| rows[j][lane]), losses, travellers.cycle);
            sums[lane] += planning[lane] * fastest + random[lane] * waiting;
        }
    }
    total(sums)
}

/// [`trip_costs`] for any number of trains, with the lanes innermost.
#[inline(always)]
fn many_trains(rows: &[Block], starts: &[usize], losses: &[f64], travellers: &Travellers) -> f64 {
    let per_cycle = 1.0 / travellers.cycle;
    let mut sums = [0.0; LANES];
    let mut times = [[0.0; LANES]; MAX_TRAINS];
    let times = &mut times[..starts.len()];
    for (block, (planning, random)) in travellers.planning.iter().zip(&travellers.random).enumerate() {
        for (j, start) in starts.iter().enumerate() {
            let (row, loss) = (&rows[start + block].0, losses[j]);
            let mut carried = [0.0; LANES];
            for lane in 0..LANES {
                carried[lane] = time(row[lane], loss);
            }
            // Each time moves up a place as it is passed. See `lower` for why it must not stay where it is.
            for place in (0..j).rev() {
                for lane in 0..LANES {
                    let sorted = times[place][lane];
                    (times[place + 1][lane], carried[lane]) =
                        (higher(sorted, carried[lane]), lower(sorted, carried[lane]));
                }
            }
            times[0] = carried;
        }
        let (mut sum, mut level, mut riding) = ([travellers.cycle; LANES], [f64::NEVER; LANES], [0.0; LANES]);
        for (j, times) in times.iter().enumerate() {
            let share = 1.0 / (j + 1) as f64;
            for lane in 0..LANES {
                sum[lane] += times[lane];
                level[lane] = lower(level[lane], sum[lane] * share);
            }
        }
        for times in times.iter() {
            for lane in 0..LANES {
                riding[lane] += higher(level[lane] - times[lane], 0.0) * times[lane];
            }
        }
        for lane in 0..LANES {
            sums[lane] +=
                planning[lane] * times[0][lane] + random[lane] * (0.5 * (level[lane] + riding[lane] * per_cycle));
        }
    }
    total(sums)
}
