//! An experiment's runs, each with its Index.

use std::collections::BTreeSet;

use super::analysis::{Analysis, Summary};
use super::manifest::{Manifest, Shard};
use super::record::Record;
use crate::cost::{improves, index};
use crate::exact::Proof;
use crate::support::error::Result;

/// The outcome of an [`crate::Experiment`]. It prints as the comparison table.
pub struct Results {
    pub(crate) manifest: Manifest,
    /// In order of problem, heuristic and repeat.
    pub(crate) runs: Vec<Run>,
    /// Each problem's Z_min: the manifest's, unless a run has beaten a best-known value.
    pub(crate) references: Vec<Proof>,
    /// The problems where that happened, each with the heuristic.
    pub(crate) beaten: Vec<(usize, usize)>,
    /// The shards with missing runs, and the number of all shards.
    pub(crate) missing_shards: Option<(Vec<usize>, usize)>,
    /// How many runs were taken from the store.
    pub(crate) reused: usize,
}

pub(crate) struct Run {
    pub problem: usize,
    pub heuristic: usize,
    pub repeat: usize,
    pub seed: u64,
    pub record: Record,
    /// What it counts for in the means; none where the problem's Index is undefined.
    pub index: Option<f64>,
}

impl Run {
    pub fn z(&self) -> Option<f64> {
        self.record.answer.as_ref().map(|answer| answer.1)
    }
}

impl Results {
    pub(super) fn new(
        manifest: Manifest,
        records: Vec<Option<Record>>,
        shards: Option<usize>,
        reused: usize,
    ) -> Result<Self> {
        let mut references: Vec<Proof> = manifest.problems.iter().map(|problem| problem.reference.clone()).collect();
        let mut beaten_by = vec![None; references.len()];
        let (mut runs, mut missing) = (Vec::with_capacity(records.len()), BTreeSet::new());
        for (position, record) in records.into_iter().enumerate() {
            let Some(record) = record else {
                missing.extend(shards.map(|count| Shard::of(position, count)));
                continue;
            };
            manifest.check_against_bound(position, &record)?;
            let (problem, heuristic, repeat) = manifest.locate(position);
            if let Some((pattern, z)) =
                record.answer.as_ref().filter(|answer| improves(answer.1, references[problem].z))
            {
                (references[problem].pattern, references[problem].z) = (pattern.clone(), *z);
                beaten_by[problem] = Some((problem, heuristic));
            }
            runs.push(Run { problem, heuristic, repeat, seed: manifest.seed_of(position), record, index: None });
        }
        for runs in runs.chunk_by_mut(|a, b| a.problem == b.problem) {
            let (z_min, z_max) = (references[runs[0].problem].z, manifest.problems[runs[0].problem].z_max);
            // A failure scores as the all-stop pattern does, or as the worst answer if that is worse still.
            let failure = runs.iter().filter_map(Run::z).fold(z_max, f64::max);
            runs.iter_mut().for_each(|run| run.index = index(run.z().unwrap_or(failure), z_min, z_max));
        }
        let missing_shards = shards.filter(|_| !missing.is_empty()).map(|count| (missing.into_iter().collect(), count));
        Ok(Self {
            manifest,
            runs,
            references,
            beaten: beaten_by.into_iter().flatten().collect(),
            missing_shards,
            reused,
        })
    }

    /// One summary for each heuristic, in the order entered.
    pub fn summaries(&self) -> Vec<Summary> {
        Analysis::new(self).summaries
    }

    /// The runs of one heuristic on one problem, for each such cell that has any.
    pub(crate) fn cells(&self) -> impl Iterator<Item = &[Run]> {
        self.runs.chunk_by(|a, b| (a.problem, a.heuristic) == (b.problem, b.heuristic))
    }

    pub(crate) fn labels(&self) -> Vec<&str> {
        self.manifest.heuristics.iter().map(|heuristic| heuristic.label.as_str()).collect()
    }

    pub(crate) fn has_index(&self, problem: usize) -> bool {
        improves(self.references[problem].z, self.manifest.problems[problem].z_max)
    }

    /// Whether some Index rests on a Z_min that is only best known.
    pub(crate) fn is_unproven(&self) -> bool {
        self.references.iter().any(|reference| !reference.proven)
    }
}
