//! What an experiment consists of, and the identity of each of its runs.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::record::Record;
use crate::cost::improves;
use crate::exact::Proof;
use crate::problem::Instance;
use crate::support::digest::Digest;
use crate::support::error::{Error, Result, bail};

/// All that determines the results, apart from the heuristics' code. It is the same on any machine.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub format: u32,
    pub version: String,
    pub suite: String,
    pub comparable_with_paper: bool,
    pub seed: u64,
    pub repeats: usize,
    pub effort: f64,
    pub time_limit: Option<f64>,
    pub heuristics: Vec<Entered>,
    pub problems: Vec<Problem>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Entered {
    pub label: String,
    /// What its seeds derive from.
    pub identity: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub command: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Problem {
    pub name: String,
    pub hash: String,
    pub family: Option<String>,
    pub model: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub demand_note: Option<String>,
    pub stations: Vec<String>,
    pub trains: usize,
    pub z_max: f64,
    pub reference: Proof,
}

impl Problem {
    pub fn new(instance: &Instance, reference: Proof) -> Self {
        Self {
            name: instance.name().to_owned(),
            hash: instance.hash(),
            family: instance.family.clone(),
            model: instance.model().label(),
            demand_note: instance.notes.demand.clone(),
            stations: instance.demand().stations().to_vec(),
            trains: instance.trains(),
            z_max: instance.z_max(),
            reference,
        }
    }
}

impl Manifest {
    pub fn runs(&self) -> usize {
        (self.problems.len() * self.heuristics.len()).saturating_mul(self.repeats)
    }

    /// The problem, the heuristic and the repeat (from 1) of the run at this position.
    pub fn locate(&self, position: usize) -> (usize, usize, usize) {
        let cell = position / self.repeats;
        (cell / self.heuristics.len(), cell % self.heuristics.len(), position % self.repeats + 1)
    }

    /// Depends on what the run is, not on its position, so nothing else in the experiment can change it.
    pub fn seed_of(&self, position: usize) -> u64 {
        self.identity(position).seed()
    }

    fn identity(&self, position: usize) -> Digest {
        let (problem, heuristic, repeat) = self.locate(position);
        let digest = Digest::default().whole(self.seed).bytes(&self.problems[problem].name);
        digest.bytes(&self.heuristics[heuristic].identity).whole(repeat as u64)
    }

    /// For a manifest read from a file.
    pub fn check(&self) -> Result<()> {
        if !(1..=super::MOST_RUNS).contains(&self.runs()) {
            bail!("the file is damaged: it describes {} runs", self.runs());
        }
        self.problems.iter().try_for_each(|problem| problem.reference.pattern.check_shape(problem.stations.len()))
    }

    pub(super) fn check_against_bound(&self, position: usize, record: &Record) -> Result<()> {
        let (problem, heuristic, repeat) = self.locate(position);
        let Problem { name, reference, .. } = &self.problems[problem];
        match &record.answer {
            Some((pattern, z)) if improves(*z, reference.lower_bound) => Err(Error::BelowOptimum(format!(
                "{} scored {z} on {name} (repeat {repeat}, pattern {pattern}), where nothing can score below {}. \
                 The reference or the scoring is wrong, so no table was written",
                self.heuristics[heuristic].label, reference.lower_bound
            ))),
            _ => Ok(()),
        }
    }
}

/// A manifest with the parts that differ between machines and between shards.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Design {
    pub format: u32,
    pub manifest: Manifest,
    /// A hash of each heuristic's code.
    pub code: Vec<String>,
    pub shard: Option<Shard>,
}

impl Design {
    /// A hash of everything that can change a run. A stored run is reused only under the same key.
    pub fn key(&self, position: usize) -> String {
        let manifest = &self.manifest;
        let (problem, heuristic, _) = manifest.locate(position);
        let problem = &manifest.problems[problem];
        let digest = manifest.identity(position).bytes(&problem.hash).bytes(problem.stations.join("\n"));
        digest.bytes(&self.code[heuristic]).reals(&[manifest.effort, manifest.time_limit.unwrap_or(-1.0)]).hex()
    }
}

/// One of `count` equal parts of the runs, numbered from 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Shard {
    pub number: usize,
    pub count: usize,
}

impl Shard {
    /// Runs are dealt out in turn, each round starting one further on, so that no shard gets just one heuristic.
    pub fn of(position: usize, count: usize) -> usize {
        (position + position / count) % count + 1
    }

    pub fn holds(self, position: usize) -> bool {
        Self::of(position, self.count) == self.number
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.split_once('/').and_then(|(number, count)| number.trim().parse().ok().zip(count.trim().parse().ok()))
        {
            Some((number, count)) if (1..=count).contains(&number) => Ok(Self { number, count }),
            _ => bail!("write a shard as I/N with I from 1 to N, such as 2/8"),
        }
    }
}
