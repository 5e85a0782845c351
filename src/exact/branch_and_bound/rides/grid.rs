//! One kind of traveller's levels as a square of destinations by origins, and the steps that tune them there.

use crate::exact::branch_and_bound::lanes::{Chunk, WIDTH, dot, each, one_chunk_at_a_time};
use crate::exact::branch_and_bound::relaxation::Levels;
use crate::exact::branch_and_bound::slots::Slots;
use crate::support::simd::{higher, lower};

/// The share of the last direction that is kept. One step's chains are all or nothing, so it takes many to average.
pub(super) const MOMENTUM: f32 = 0.9;
/// A direction smaller than this is dropped, before it fades into the numbers that processors are slow at.
const FADED: f32 = 1e-6;

/// Where values by two stations are stored: a row for each destination, filled up to whole chunks.
#[derive(Clone, Copy, Default)]
pub(super) struct Square {
    pub stations: usize,
    /// The chunks in a row.
    pub width: usize,
}

impl Square {
    pub fn new(stations: usize) -> Self {
        Self { stations, width: stations.div_ceil(WIDTH) }
    }

    pub fn chunks(self) -> usize {
        self.stations * self.width
    }

    /// The position among single numbers.
    #[inline(always)]
    pub fn at(self, destination: usize, column: usize) -> usize {
        destination * self.width * WIDTH + column
    }

    pub fn zeros(self) -> Vec<Chunk> {
        vec![[0.0; WIDTH]; self.chunks()]
    }
}

/// What momentum keeps of a direction.
#[inline(always)]
pub(super) fn faded(direction: Chunk) -> Chunk {
    each(|i| if direction[i].abs() > FADED { MOMENTUM * direction[i] } else { 0.0 })
}

/// It is empty if the problem has no travellers of its kind.
#[derive(Default)]
pub(super) struct Grid {
    pub levels: Levels,
    /// Rides take from this the share of the travellers that they draw.
    pub direction: Vec<Chunk>,
}

impl Grid {
    pub fn new(square: Square, slots: &Slots, by_slot: &Levels) -> Self {
        if by_slot.values.is_empty() {
            return Self::default();
        }
        let spread = |values: &[Chunk]| {
            let mut spread = square.zeros();
            for (slot, &value) in slots.all.iter().zip(values.as_flattened()) {
                spread.as_flattened_mut()[square.at(slot.s, slot.r)] = value;
            }
            spread
        };
        let levels = Levels {
            weights: spread(&by_slot.weights),
            gain_weights: spread(&by_slot.gain_weights),
            values: spread(&by_slot.values),
            lowest: spread(&by_slot.lowest),
            highest: spread(&by_slot.highest),
            breaks: Vec::new(),
        };
        Self { levels, direction: square.zeros() }
    }

    pub fn is_empty(&self) -> bool {
        self.direction.is_empty()
    }

    pub fn copy_values_to(&self, square: Square, slots: &Slots, by_slot: &mut Levels) {
        for (slot, value) in slots.all.iter().zip(by_slot.values.as_flattened_mut()) {
            *value = self.levels.values.as_flattened()[square.at(slot.s, slot.r)];
        }
    }

    /// Σ weight × level.
    #[inline(always)]
    pub fn paid(&self) -> f32 {
        dot(&self.levels.weights, &self.levels.values)
    }

    /// Raises each level by the share of its travellers that no ride drew, or lowers it if rides drew too many.
    #[inline(always)]
    pub fn step(&mut self, length: f32) {
        let Levels { values, lowest, highest, .. } = &mut self.levels;
        let ranges = lowest.iter().zip(&*highest);
        for ((values, direction), (lowest, highest)) in values.iter_mut().zip(&mut self.direction).zip(ranges) {
            one_chunk_at_a_time();
            let uncovered = each(|i| direction[i] + 1.0);
            *values = each(|i| lower(higher(values[i] + length * uncovered[i], lowest[i]), highest[i]));
            *direction = faded(uncovered);
        }
    }
}
