//! Storing patterns that beat a suite's references.

use std::path::{Path, PathBuf};

use super::design::Design;
use super::problems::Suite;
use super::references::References;
use crate::cost::improves;
use crate::exact::{self, Bracket};
use crate::problem::{Instance, Pattern};
use crate::support::control::Control;
use crate::support::error::{Cause, Result, bail};
use crate::support::text::{quoted, suggestion};

/// What became of a pattern that was offered as a reference.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Improvement {
    /// The problem's name.
    pub instance: String,
    /// The reference value until then.
    pub reference: f64,
    /// The pattern's score.
    pub z: f64,
    /// Whether that is lower, so that the pattern was stored.
    pub stored: bool,
}

impl Suite {
    /// The folder that keeps a suite's references: `instances/<name>` for a built-in suite, and otherwise its own.
    pub fn folder_of(name_or_folder: impl AsRef<Path>) -> PathBuf {
        let name = name_or_folder.as_ref();
        if name.to_str().and_then(Design::named).is_some() {
            Path::new("instances").join(name)
        } else {
            name.to_owned()
        }
    }

    /// Checks and scores each pattern on the problem that is named with it. Those that beat their references go to
    /// `references.json` in `folder`, where [`Suite::load`] finds them. If the folder has no instances, it gets
    /// this suite's. After an error nothing is written.
    ///
    /// ```
    /// use stopbench::{Control, Suite};
    /// let (folder, suite) = (tempfile::tempdir().unwrap(), Suite::paper());
    /// let problem = &suite.instances()[0];
    /// let outcomes = suite.keep(&folder, [(problem.name(), &problem.all_stop())], &Control::new())?;
    /// assert!(outcomes[0].z > outcomes[0].reference && !outcomes[0].stored);
    /// # Ok::<(), stopbench::Error>(())
    /// ```
    pub fn keep<'a>(
        &self,
        folder: impl AsRef<Path>,
        patterns: impl IntoIterator<Item = (&'a str, &'a Pattern)>,
        control: &Control,
    ) -> Result<Vec<Improvement>> {
        let folder = folder.as_ref();
        let mut references = References::read(folder)?;
        references.extend(&self.references, self.instances())?;
        let mut outcomes = Vec::new();
        for (name, pattern) in patterns {
            let instance = self.problem_named(name)?;
            let pattern = instance.check(pattern).map_err(|error| error.about(name))?;
            // Where none is stored, the pattern must beat what an experiment would find for itself.
            let old = references.get(instance)?.map_or_else(|| exact::reference(instance, control), Ok)?;
            control.check()?;
            let z = instance.z(&pattern);
            let stored = improves(z, old.z);
            outcomes.push(Improvement { instance: name.to_owned(), reference: old.z, z, stored });
            if stored {
                references.improve(instance, Bracket { pattern, z, proven: z <= old.lower_bound, ..old })?;
            }
        }
        if outcomes.iter().any(|outcome| outcome.stored) {
            if !self.has_problems_in(folder) {
                self.write(folder)?;
            }
            references.write(folder)?;
        }
        Ok(outcomes)
    }

    fn problem_named(&self, name: &str) -> Result<&Instance> {
        if let Some(instance) = self.instances().iter().find(|instance| instance.name() == name) {
            return Ok(instance);
        }
        let names = || self.instances().iter().map(Instance::name);
        let (suite, near) = (self.name(), suggestion(name, names()));
        bail!(Cause::unknown(name, names()) => "the suite {suite} has no problem {}{near}", quoted(name))
    }
}
