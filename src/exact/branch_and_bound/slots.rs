//! The pairs that a train can speed up, and a train's stops on many of them at once.

use super::gains::UNSERVED;
use super::lanes::{WIDTH, each};
use crate::problem::{Instance, Stops, pairs};

/// For a chunk of slots and 32 stations: those between each pair's ends, and the ends themselves.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Spans {
    between: [u32; WIDTH],
    ends: [u32; WIDTH],
}

/// Each pair with trips over two or more sections has a *slot*.
pub(super) struct Slots {
    /// Each slot's position among all pairs, and its stations.
    pub pairs: Vec<(usize, usize, usize)>,
    pub trips: Vec<f64>,
    /// By chunk, then word. The slots that fill up the last chunk have no stations.
    spans: Vec<Spans>,
    words: usize,
}

impl Slots {
    pub fn new(instance: &Instance) -> Self {
        let all = pairs(instance.stations()).enumerate().map(|(pair, (r, s))| (pair, r, s));
        let pairs: Vec<_> = all.filter(|&(pair, r, s)| s > r + 1 && instance.demand().by_pair()[pair] > 0.0).collect();
        let trips = pairs.iter().map(|&(pair, ..)| instance.demand().by_pair()[pair]).collect();
        let words = instance.stations().div_ceil(32);
        let mut spans = vec![Spans::default(); pairs.len().div_ceil(WIDTH) * words];
        for (slot, &(_, r, s)) in pairs.iter().enumerate() {
            let ends = Stops::from_iter([r, s]);
            for (word, spans) in spans[slot / WIDTH * words..][..words].iter_mut().enumerate() {
                (spans.between[slot % WIDTH], spans.ends[slot % WIDTH]) = (ends.inner().word(word), ends.word(word));
            }
        }
        Self { pairs, trips, spans, words }
    }

    /// The number of slots, with the last chunk filled up.
    pub fn padded(&self) -> usize {
        self.pairs.len().next_multiple_of(WIDTH)
    }

    /// For each slot of a chunk, how many of `stopping` lie on the way; [`UNSERVED`] or more unless both ends
    /// are in `served`.
    #[inline(always)]
    pub fn stops(&self, chunk: usize, served: Stops, stopping: Stops) -> [f32; WIDTH] {
        let spans = &self.spans[chunk * self.words..][..self.words];
        let mut stops = spans[0].stops(served.word(0), stopping.word(0));
        for (word, spans) in spans.iter().enumerate().skip(1) {
            let more = spans.stops(served.word(word), stopping.word(word));
            stops = each(|lane| stops[lane] + more[lane]);
        }
        stops
    }
}

impl Spans {
    #[inline(always)]
    fn stops(&self, served: u32, stopping: u32) -> [f32; WIDTH] {
        each(|lane| {
            let count = (self.between[lane] & stopping).count_ones() as i32;
            (if self.ends[lane] & !served == 0 { count } else { UNSERVED }) as f32
        })
    }
}
