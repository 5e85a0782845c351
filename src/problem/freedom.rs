//! Where one train must and may stop.

use super::stops::Stops;

/// Where a train must stop and where it may, given its ends and the rules.
///
/// ```
/// use stopbench::{Family, Instance, Rule, Stops};
/// let rules = [Rule::MustStop { station: 2 }];
/// let instance = Instance::new("example", Family::Uniform.demand(5, 1)?, 2)?.with_rules(&rules)?;
/// assert_eq!(instance.freedom(0).must, Stops::from_iter([0, 2, 4]));
/// assert_eq!(instance.freedom(0).choices(), Stops::from_iter([1, 3]));
/// # Ok::<(), stopbench::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Freedom {
    /// The stations where it must stop. The first and the last are its ends.
    pub must: Stops,
    /// The stations where it may stop, those of `must` included.
    pub may: Stops,
}

impl Freedom {
    /// A train that may stop anywhere between these ends.
    pub(crate) fn between(ends: Stops) -> Self {
        Self { must: ends, may: ends.span() }
    }

    /// A train that has no choice.
    pub(crate) fn fixed(stops: Stops) -> Self {
        Self { must: stops, may: stops }
    }

    /// Its first and last station.
    pub fn ends(self) -> Stops {
        self.must.ends()
    }

    /// The stations at which it may stop or pass.
    pub fn choices(self) -> Stops {
        self.may - self.must
    }

    /// Whether the train may have these stops.
    pub fn allows(self, stops: Stops) -> bool {
        stops - self.choices() == self.must
    }

    /// The allowed stops that follow `wanted` wherever there is a choice.
    pub fn nearest(self, wanted: Stops) -> Stops {
        self.must | (wanted & self.may)
    }
}
