//! Rows of numbers with one for each destination of a block, which the compiler turns into vector registers.
#![allow(clippy::needless_range_loop, reason = "fixed-length index loops are what vectorises")]

/// The destinations in a block, which fill the widest vector register.
pub(super) const LANES: usize = 16;
/// The arrival where there is no journey, and a bound below it that no real time reaches.
pub(super) const NEVER: f32 = 1e15;
pub(super) const TOO_LATE: f32 = 1e12;

pub(super) type Lanes = [f32; LANES];

#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Aligned(pub Lanes);

/// For each lane, [`NEVER`] in all the others.
pub(super) static ONLY: [Aligned; LANES + 1] = {
    let mut only = [Aligned([NEVER; LANES]); LANES + 1];
    let mut lane = 0;
    while lane < LANES {
        only[lane].0[lane] = 0.0;
        lane += 1;
    }
    only
};

#[inline(always)]
pub(super) fn each(of_lane: impl Fn(usize) -> f32) -> Lanes {
    let mut lanes = [0.0; LANES];
    for lane in 0..LANES {
        lanes[lane] = of_lane(lane);
    }
    lanes
}

/// The sum, in a fixed order that vectorises.
#[inline(always)]
pub(super) fn total(lanes: &Lanes) -> f32 {
    let eight: [f32; 8] = std::array::from_fn(|lane| lanes[lane] + lanes[lane + 8]);
    let four: [f32; 4] = std::array::from_fn(|lane| eight[lane] + eight[lane + 4]);
    (four[0] + four[2]) + (four[1] + four[3])
}
