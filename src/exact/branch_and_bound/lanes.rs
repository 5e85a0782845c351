//! Arithmetic on chunks of slots, in the forms that the compiler turns into vector instructions.
#![allow(clippy::needless_range_loop, reason = "fixed-length index loops are what vectorises")]

/// The slots in a chunk.
pub(super) const WIDTH: usize = 16;

/// `array::from_fn`, which is not always inlined.
#[inline(always)]
pub(super) fn each<T: Copy + Default>(of_lane: impl Fn(usize) -> T) -> [T; WIDTH] {
    let mut lanes = [T::default(); WIDTH];
    for lane in 0..WIDTH {
        lanes[lane] = of_lane(lane);
    }
    lanes
}

#[inline(always)]
pub(super) fn chunks(values: &[f32]) -> &[[f32; WIDTH]] {
    values.as_chunks().0
}

#[inline(always)]
pub(super) fn chunks_mut(values: &mut [f32]) -> &mut [[f32; WIDTH]] {
    values.as_chunks_mut().0
}

#[inline(always)]
pub(super) fn total(sums: [f32; WIDTH]) -> f32 {
    // Seeing the order of these additions, the compiler would break up the vectors of the loop before them.
    let sums = std::hint::black_box(sums);
    let fours: [f32; 4] = std::array::from_fn(|i| (sums[i] + sums[i + 8]) + (sums[i + 4] + sums[i + 12]));
    (fours[0] + fours[2]) + (fours[1] + fours[3])
}

pub(super) fn dot(a: &[f32], b: &[f32]) -> f32 {
    total(chunks(a).iter().zip(chunks(b)).fold([0.0; WIDTH], |sums, (a, b)| each(|i| sums[i] + a[i] * b[i])))
}
