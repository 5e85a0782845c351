//! Finding a suite's reference values once, and storing them in its folder.

use std::path::Path;
use std::time::{Duration, Instant};

use super::problems::Suite;
use super::references::References;
use crate::exact::Bracket;
use crate::problem::{Instance, Pattern};
use crate::solver::best_effort;
use crate::support::control::Control;
use crate::support::error::Result;
use crate::support::files;

/// The file is rewritten whole, so writing it after each of many quick proofs would take quadratic time. It is
/// written when this much work is unsaved, and at the end.
const MOST_UNSAVED: Duration = Duration::from_secs(1);

/// What is known of one problem's optimum.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReferenceValue {
    /// The problem's name.
    pub instance: String,
    /// The best pattern known.
    pub pattern: Pattern,
    /// Its score, which experiments use as Z_min.
    pub z: f64,
    /// No pattern scores less than this.
    pub lower_bound: f64,
    /// Whether `z` is proven to be the optimum.
    pub proven: bool,
}

impl Suite {
    /// Tries to prove each problem's optimum within `time`; where that fails, the search for a pattern gets as
    /// much again. The values go to `references.json` in `folder`, where [`Suite::load`] finds them. Those that
    /// are there already can only improve. If `control` is cancelled, what was reached is stored.
    ///
    /// ```
    /// use std::time::Duration;
    /// use stopbench::{Control, Suite};
    /// let folder = tempfile::tempdir().unwrap();
    /// Suite::generate(9, 3, &[], 0)?.write(&folder)?;
    /// let values = Suite::load(&folder)?.prove(&folder, Duration::from_secs(60), 0, &Control::new())?;
    /// assert!(values.len() == 5 && values.iter().all(|value| value.proven));
    /// # Ok::<(), stopbench::Error>(())
    /// ```
    pub fn prove(
        &self,
        folder: impl AsRef<Path>,
        time: Duration,
        seed: u64,
        control: &Control,
    ) -> Result<Vec<ReferenceValue>> {
        let folder = folder.as_ref();
        let mut references = References::read(folder)?;
        files::prepare_folder(folder, &[])?;
        let stage = control.stage("proving", self.instances().len());
        let mut saved = Instant::now();
        let mut prove_one = |instance: &Instance| {
            let Bracket { pattern, z, lower_bound, proven } = match references.get(instance)? {
                Some(proof) if proof.proven => proof,
                _ => references.improve(instance, best_effort(instance, seed, time, control)?)?,
            };
            control.check()?;
            if saved.elapsed() > MOST_UNSAVED {
                references.write(folder)?;
                saved = Instant::now();
            }
            stage.step();
            Ok(ReferenceValue { instance: instance.name().to_owned(), pattern, z, lower_bound, proven })
        };
        let values = self.instances().iter().map(&mut prove_one).collect();
        references.write(folder)?;
        values
    }
}
