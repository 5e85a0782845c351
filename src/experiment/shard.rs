//! Dealing an experiment's runs out to several machines.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::support::error::{Error, Result, bail};

/// One of several equal parts of an experiment's runs. It is read and printed as `2/8`.
///
/// ```
/// use stopbench::{Control, Experiment, Registry, Results, Shard, Suite};
/// let out = tempfile::tempdir().unwrap();
/// let folders = [out.path().join("1"), out.path().join("2")];
/// for (number, folder) in (1..).zip(&folders) {
///     let experiment = Experiment::new(Suite::paper(), &Registry::default(), &["greedy"])?.repeats(1);
///     experiment.shard(Shard::new(number, 2)?).run_in(folder, &Control::new())?;
/// }
/// assert_eq!(Results::load(&folders[..1])?.missing_shards(), [Shard::new(2, 2)?]);
/// assert!(Results::load(&folders)?.is_complete());
/// # Ok::<(), stopbench::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Shard {
    pub(super) number: usize,
    pub(super) count: usize,
}

impl Shard {
    /// Part `number` of `count`, counted from 1.
    pub fn new(number: usize, count: usize) -> Result<Self> {
        if !(1..=count).contains(&number) {
            bail!("write a shard as I/N with I from 1 to N, such as 2/8");
        }
        Ok(Self { number, count })
    }

    /// Runs are dealt out in turn, each round starting one further on, so that no shard gets just one heuristic.
    pub(super) fn of_run(position: usize, count: usize) -> Self {
        Self { number: (position + position / count) % count + 1, count }
    }

    pub(super) fn holds(self, position: usize) -> bool {
        Self::of_run(position, self.count) == self
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (number, count) = text.split_once('/').unwrap_or_default();
        Self::new(number.trim().parse().unwrap_or(0), count.trim().parse().unwrap_or(0))
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}
