//! An experiment's runs, each with its Index and its gap.

use std::collections::BTreeSet;

use super::manifest::{Manifest, RunPlace};
use super::measure::Measure;
use super::primal_integral;
use super::record::{Note, Record};
use super::shard::Shard;
use crate::cost::{improves, index};
use crate::exact::Bracket;
use crate::suite::is_of_hard;
use crate::support::error::Result;
use crate::support::message::Message;

/// The outcome of an [`Experiment`](crate::Experiment). It prints as the comparison table.
///
/// ```
/// use stopbench::{Experiment, Registry, RunStatus, Suite};
/// let names = ["station-priority", "link-addition"];
/// let results = Experiment::new(Suite::paper(), &Registry::default(), &names)?.repeats(2).run()?;
/// assert!(results.runs().all(|run| run.status == RunStatus::Ok));
/// assert!(results.problems().iter().all(|problem| problem.proven));
/// let test = &results.paired_tests()[0];
/// assert!(test.higher_mean == "station-priority" && test.p_holm < 0.05);
/// assert!(results.friedman_test().is_some_and(|test| test.p < 0.05));
/// # Ok::<(), stopbench::Error>(())
/// ```
pub struct Results {
    pub(crate) manifest: Manifest,
    /// In order of problem, heuristic and repeat.
    pub(crate) runs: Vec<ScoredRun>,
    /// Each problem's Z_min: the manifest's, unless a run has beaten a best-known value.
    pub(crate) references: Vec<Bracket>,
    /// The problems where that happened, each with the heuristic.
    pub(crate) beaten: Vec<(usize, usize)>,
    missing_shards: Vec<Shard>,
    pub(super) reused: usize,
    pub(super) remarks: Vec<Message>,
}

pub(crate) struct ScoredRun {
    pub problem: usize,
    pub heuristic: usize,
    pub repeat: usize,
    pub seed: u64,
    pub record: Record,
    /// What it counts for in the means; none where the problem's Index is undefined.
    pub index: Option<f64>,
    /// The same for its gap; none where Z_min is 0.
    pub gap: Option<f64>,
    pub primal_integral: Option<f64>,
}

impl ScoredRun {
    pub fn score(&self, measure: Measure) -> Option<f64> {
        match measure {
            Measure::Index => self.index,
            Measure::Gap => self.gap,
        }
    }

    pub fn z(&self) -> Option<f64> {
        self.record.z()
    }

    pub fn has_failed(&self) -> bool {
        self.record.answer.is_none()
    }
}

impl Results {
    /// `records` has a place for each run of the manifest. `shard` is any one of the experiment's, if it has shards.
    pub(super) fn new(manifest: Manifest, records: Vec<Option<Record>>, shard: Option<Shard>) -> Result<Self> {
        let mut references: Vec<Bracket> = manifest.problems.iter().map(|problem| problem.reference.clone()).collect();
        let mut beaten_by = vec![None; references.len()];
        let (mut runs, mut missing_shards) = (Vec::with_capacity(records.len()), BTreeSet::new());
        for (position, record) in records.into_iter().enumerate() {
            let Some(record) = record else {
                missing_shards.extend(shard.map(|shard| Shard::of_run(position, shard.count)));
                continue;
            };
            manifest.check_against_bound(position, &record)?;
            let RunPlace { problem, heuristic, repeat } = manifest.locate(position);
            let reference = &mut references[problem];
            if let Some((pattern, z)) = &record.answer
                && improves(*z, reference.z)
            {
                (reference.pattern, reference.z) = (pattern.clone(), *z);
                beaten_by[problem] = Some((problem, heuristic));
            }
            let seed = manifest.seed_of(position);
            runs.push(ScoredRun {
                problem,
                heuristic,
                repeat,
                seed,
                record,
                index: None,
                gap: None,
                primal_integral: None,
            });
        }
        for runs in runs.chunk_by_mut(|a, b| a.problem == b.problem) {
            let problem = runs[0].problem;
            give_scores(runs, references[problem].z, &manifest);
        }
        let mut results = Self {
            manifest,
            runs,
            references,
            beaten: beaten_by.into_iter().flatten().collect(),
            missing_shards: missing_shards.into_iter().collect(),
            reused: 0,
            remarks: Vec::new(),
        };
        results.remarks = results.on_not_repeating().iter().map(|text| format!("warning: {text}").into()).collect();
        Ok(results)
    }

    /// A sentence for each heuristic that had a run whose replay differed.
    pub(crate) fn on_not_repeating(&self) -> Vec<String> {
        let runs = self.runs.iter().filter(|run| run.record.has(Note::NotRepeated));
        let sentence = |heuristic: usize| {
            format!(
                "{} does not repeat: the same run, done twice, came out differently, so its results may change with \
                 the order of the runs. It should draw random numbers only from the search's generator, and keep \
                 nothing from one run to the next",
                self.manifest.heuristics[heuristic].label
            )
        };
        BTreeSet::from_iter(runs.map(|run| run.heuristic)).into_iter().map(sentence).collect()
    }

    /// A run's work. A program's is not counted, and an older `runs.csv` does not hold it.
    pub(crate) fn work_of(&self, run: &ScoredRun) -> Option<u64> {
        let Record { work, budget, seconds, .. } = run.record;
        let is_known = work > 0 || budget.is_some() || seconds.is_some();
        (is_known && self.manifest.heuristics[run.heuristic].command.is_none()).then_some(work)
    }

    /// The measure that leads unless [another is chosen](crate::Report::measure): the gap on the suite `hard` and its
    /// draws, where every strong heuristic has an Index near 100, and otherwise the Index.
    pub fn default_measure(&self) -> Measure {
        let mut problems = self.manifest.problems.iter();
        let is_hard = problems.all(|problem| is_of_hard(&problem.name, problem.family.as_deref()));
        if is_hard { Measure::Gap } else { Measure::Index }
    }

    /// Whether every run of the experiment is here.
    pub fn is_complete(&self) -> bool {
        self.runs.len() == self.manifest.runs()
    }

    /// The shards that are missing or unfinished.
    pub fn missing_shards(&self) -> &[Shard] {
        &self.missing_shards
    }

    /// How many runs were taken from the store, and not done again.
    pub fn reused(&self) -> usize {
        self.reused
    }

    /// What the user should know of how the runs were made, such as that a program's files changed meanwhile.
    pub fn remarks(&self) -> &[Message] {
        &self.remarks
    }

    /// The runs of one heuristic on one problem, for each such cell that has any.
    pub(crate) fn cells(&self) -> impl Iterator<Item = &[ScoredRun]> {
        self.runs.chunk_by(|a, b| (a.problem, a.heuristic) == (b.problem, b.heuristic))
    }

    /// What a Z counts for on a problem.
    #[cfg(feature = "plots")]
    pub(crate) fn score_of(&self, z: f64, problem: usize, measure: Measure) -> Option<f64> {
        let z_min = self.references[problem].z;
        match measure {
            Measure::Index => index(z, z_min, self.manifest.problems[problem].z_max),
            Measure::Gap => gap(z, z_min),
        }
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

/// For the runs on one problem.
fn give_scores(runs: &mut [ScoredRun], z_min: f64, manifest: &Manifest) {
    let z_max = manifest.problems[runs[0].problem].z_max;
    // A failure scores as the all-stop pattern does, or as the worst answer if that is worse still.
    let z_of_failure = runs.iter().filter_map(ScoredRun::z).fold(z_max, f64::max);
    for run in runs {
        let z = run.z().unwrap_or(z_of_failure);
        (run.index, run.gap) = (index(z, z_min, z_max), gap(z, z_min));
        let place = RunPlace { problem: run.problem, heuristic: run.heuristic, repeat: run.repeat };
        run.primal_integral = primal_integral::of_run(manifest, place, &run.record, z_min);
    }
}

/// How far Z is above Z_min, in percent of Z_min. It is exactly 0 where the two differ only by rounding.
pub(crate) fn gap(z: f64, z_min: f64) -> Option<f64> {
    let gap = if improves(z_min, z) { 100.0 * ((z - z_min) / z_min) } else { 0.0 };
    (z_min > 0.0 && gap.is_finite()).then_some(gap)
}
