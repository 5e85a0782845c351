//! What an experiment consists of, and the identity of each of its runs.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::record::Record;
use crate::cost::improves;
use crate::exact::Bracket;
use crate::problem::Instance;
use crate::search::ParameterValue;
use crate::suite::Source;
use crate::support::digest::Digest;
use crate::support::error::{Cause, Error, Result, bail};

/// More runs than this would not fit in the memory of an ordinary machine.
pub(super) const MOST_RUNS: usize = 5_000_000;

/// All that determines the results, apart from the heuristics' code. It is the same on any machine.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub format: u32,
    pub version: String,
    pub suite: String,
    /// It serves only to suggest commands, and to find the suite again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
    pub comparable_with_paper: bool,
    pub seed: u64,
    pub repeats: usize,
    /// It multiplies each problem's own.
    pub effort: f64,
    pub time_limit: Option<f64>,
    /// For each problem, the work given to a heuristic that does not end by itself. It is empty under a time limit,
    /// and in an older manifest.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub budgets: Vec<u64>,
    pub heuristics: Vec<HeuristicInfo>,
    pub problems: Vec<ProblemInfo>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct HeuristicInfo {
    pub label: String,
    /// What its seeds derive from.
    pub identity: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub command: Option<String>,
    /// Every parameter, those at their defaults included. An older manifest has none; see [`Self::values`].
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub parameters: BTreeMap<String, ParameterValue>,
}

/// The parameters follow from the identity and the code, so a manifest that lacks them equals one that has them.
impl PartialEq for HeuristicInfo {
    fn eq(&self, other: &Self) -> bool {
        (&self.label, &self.identity, &self.command) == (&other.label, &other.identity, &other.command)
    }
}

impl HeuristicInfo {
    /// The parameters that its label sets, each with its text. A program has none, whatever its name.
    pub fn assignments(&self) -> impl Iterator<Item = (&str, &str)> {
        let parts = self.label.split(':').skip(1).filter(|_| self.command.is_none());
        parts.filter_map(|part| part.split_once('=')).map(|(name, text)| (name.trim(), text.trim()))
    }

    /// Its parameters' values. From an older manifest, only those of the label are known.
    pub fn values(&self) -> BTreeMap<String, ParameterValue> {
        let set = self.assignments().map(|(name, text)| (name.to_owned(), ParameterValue::read(text)));
        set.chain(self.parameters.clone()).collect()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ProblemInfo {
    pub name: String,
    pub hash: String,
    pub family: Option<String>,
    pub model: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub demand_note: Option<String>,
    pub stations: Vec<String>,
    pub trains: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub run_effort: Option<f64>,
    pub z_max: f64,
    pub reference: Bracket,
}

impl ProblemInfo {
    pub fn new(instance: &Instance, reference: Bracket) -> Self {
        Self {
            name: instance.name().to_owned(),
            hash: instance.hash(),
            family: instance.family.clone(),
            model: instance.model().label(),
            demand_note: instance.notes.demand.clone(),
            stations: instance.demand().stations().to_vec(),
            trains: instance.trains(),
            run_effort: Some(instance.run_effort()).filter(|&effort| effort != 1.0),
            z_max: instance.z_max(),
            reference,
        }
    }
}

/// Which run stands at a position. Runs are in order of problem, heuristic and repeat.
#[derive(Clone, Copy)]
pub(crate) struct RunPlace {
    pub problem: usize,
    pub heuristic: usize,
    /// Counted from 1.
    pub repeat: usize,
}

impl Manifest {
    pub fn runs(&self) -> usize {
        (self.problems.len() * self.heuristics.len()).saturating_mul(self.repeats)
    }

    pub fn locate(&self, position: usize) -> RunPlace {
        let (cell, heuristics) = (position / self.repeats, self.heuristics.len());
        RunPlace { problem: cell / heuristics, heuristic: cell % heuristics, repeat: position % self.repeats + 1 }
    }

    pub fn position(&self, run: RunPlace) -> usize {
        (run.problem * self.heuristics.len() + run.heuristic) * self.repeats + run.repeat - 1
    }

    /// Whether the run is given work and not time, so that it should repeat.
    pub fn is_counted(&self, position: usize) -> bool {
        self.time_limit.is_none() && self.heuristics[self.locate(position).heuristic].command.is_none()
    }

    /// Without a time limit, programs get seconds while the other heuristics get counted work.
    pub fn has_programs_and_counted_work(&self) -> bool {
        let programs = self.heuristics.iter().filter(|heuristic| heuristic.command.is_some()).count();
        self.time_limit.is_none() && (1..self.heuristics.len()).contains(&programs)
    }

    /// The standard budgets of a run on this problem.
    pub fn effort_on(&self, problem: &ProblemInfo) -> f64 {
        self.effort * problem.run_effort.unwrap_or(1.0)
    }

    /// Depends on what the run is, not on its position, so nothing else in the experiment can change it.
    pub fn seed_of(&self, position: usize) -> u64 {
        self.identity(position).seed()
    }

    pub(super) fn identity(&self, position: usize) -> Digest {
        let RunPlace { problem, heuristic, repeat } = self.locate(position);
        let digest = Digest::default().whole(self.seed).bytes(&self.problems[problem].name);
        digest.bytes(&self.heuristics[heuristic].identity).whole(repeat as u64)
    }

    /// For a manifest read from a file.
    pub fn check(&self) -> Result<()> {
        if !(1..=MOST_RUNS).contains(&self.runs()) {
            bail!(Cause::Malformed => "the file is damaged: it describes {} runs", self.runs());
        }
        self.problems.iter().try_for_each(|problem| problem.reference.pattern.check_shape(problem.stations.len()))
    }

    pub(super) fn check_against_bound(&self, position: usize, record: &Record) -> Result<()> {
        let RunPlace { problem, heuristic, repeat } = self.locate(position);
        let ProblemInfo { name, reference, .. } = &self.problems[problem];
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
