//! Arithmetic on chunks of numbers, in the forms that the compiler turns into vector instructions.
#![allow(clippy::needless_range_loop, reason = "fixed-length index loops are what vectorises")]

/// The numbers in a chunk: one AVX-512 vector, or two of AVX2.
pub(super) const WIDTH: usize = 16;

pub(super) type Chunk = [f32; WIDTH];

/// `array::from_fn`, which is not always inlined.
#[inline(always)]
pub(super) fn each<T: Copy + Default>(of_lane: impl Fn(usize) -> T) -> [T; WIDTH] {
    let mut lanes = [T::default(); WIDTH];
    for lane in 0..WIDTH {
        lanes[lane] = of_lane(lane);
    }
    lanes
}

/// To be called in a short loop over chunks. The compiler would otherwise put the chunks into the lanes of a vector,
/// and gather their numbers one by one.
#[inline(always)]
pub(super) fn one_chunk_at_a_time() {
    std::hint::black_box(());
}

/// Turns a test of each lane into bits.
#[derive(Clone, Copy)]
pub(super) struct LaneBits([u16; WIDTH]);

impl LaneBits {
    /// To be called outside the loop over chunks.
    #[inline(always)]
    pub fn new() -> Self {
        // Knowing the bits, the compiler would move them into place one by one, which takes ten times as long.
        Self(std::hint::black_box(each(|lane| 1 << lane)))
    }

    #[inline(always)]
    pub fn of(self, holds: impl Fn(usize) -> bool) -> u16 {
        each(|lane| self.0[lane] & u16::from(holds(lane)).wrapping_neg()).into_iter().fold(0, |all, bit| all | bit)
    }
}

/// The sum of a chunk, in one fixed order, so that it is the same on every processor.
#[inline(always)]
pub(super) fn total(sums: Chunk) -> f32 {
    // Seeing the order of these additions, the compiler would break up the vectors of the loop before them.
    let sums = std::hint::black_box(sums);
    let fours: [f32; 4] = std::array::from_fn(|i| (sums[i] + sums[i + 8]) + (sums[i + 4] + sums[i + 12]));
    (fours[0] + fours[2]) + (fours[1] + fours[3])
}

#[inline(always)]
pub(super) fn dot(a: &[Chunk], b: &[Chunk]) -> f32 {
    let mut sums = [0.0; WIDTH];
    for (a, b) in a.iter().zip(b) {
        one_chunk_at_a_time();
        sums = each(|i| sums[i] + a[i] * b[i]);
    }
    total(sums)
}

/// The share of its terms' sizes by which a result can be out after this many `f32` operations in a row.
pub(super) fn rounding(operations: usize) -> f64 {
    operations as f64 * f64::from(f32::EPSILON)
}
