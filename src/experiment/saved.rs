//! Results as one text, which needs no folder.

use serde::{Deserialize, Serialize};

use super::manifest::{Manifest, RunPlace};
use super::record::Record;
use super::results::Results;
use super::shard::Shard;
use crate::support::error::{Cause, Result, bail};
use crate::support::versioned;

#[derive(Serialize, Deserialize)]
struct Saved<M, R> {
    format: u32,
    manifest: M,
    /// A place for each run of the manifest.
    runs: Vec<Option<R>>,
    missing_shard: Option<Shard>,
    reused: usize,
}

impl Results {
    /// All the runs as one text, from which [`Results::from_json`] makes the same tables and reports. Remarks on how
    /// the runs were made are left out.
    ///
    /// ```
    /// use stopbench::{Experiment, Registry, Results, Suite};
    /// let results = Experiment::new(Suite::paper(), &Registry::default(), &["greedy"])?.repeats(1).run()?;
    /// assert!(Results::from_json(&results.to_json())?.runs().eq(results.runs()));
    /// # Ok::<(), stopbench::Error>(())
    /// ```
    pub fn to_json(&self) -> String {
        let mut runs = vec![None; self.manifest.runs()];
        for run in &self.runs {
            let place = RunPlace { problem: run.problem, heuristic: run.heuristic, repeat: run.repeat };
            runs[self.manifest.position(place)] = Some(&run.record);
        }
        let (manifest, missing_shard) = (&self.manifest, self.missing_shards().first().copied());
        let saved = Saved { format: versioned::FORMAT, manifest, runs, missing_shard, reused: self.reused };
        serde_json::to_string(&saved).expect("results have string keys")
    }

    /// Reads what [`Results::to_json`] wrote, in this version or an earlier one.
    pub fn from_json(json: &str) -> Result<Self> {
        let Saved::<Manifest, Record> { manifest, runs, missing_shard, reused, .. } =
            versioned::parse(json.as_bytes())?;
        manifest.check()?;
        if runs.len() != manifest.runs() || missing_shard.is_some_and(|shard| shard.count == 0) {
            bail!(Cause::Malformed => "the results are damaged: their parts do not fit together");
        }
        let mut results = Self::new(manifest, runs, missing_shard)?;
        results.reused = reused;
        Ok(results)
    }
}
