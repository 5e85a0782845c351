//! Results as plain data: what the CSV files of a report hold.

use super::analysis::{Analysis, Summary};
use super::comparison::{Comparison, FriedmanTest};
use super::measure::Measure;
use super::record::RunStatus;
use super::results::Results;
use crate::problem::Pattern;

/// One run: a row of `runs.csv`, with its time and its improvements.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RunResult<'a> {
    /// The problem's name.
    pub instance: &'a str,
    /// The heuristic's name, with any parameters.
    pub heuristic: &'a str,
    /// Counted from 1.
    pub repeat: usize,
    /// The seed that the heuristic was given.
    pub seed: u64,
    /// How it ended.
    pub status: RunStatus,
    /// Its pattern, unless it failed.
    pub pattern: Option<&'a Pattern>,
    /// That pattern's score.
    pub z: Option<f64>,
    /// What it counts for in the means, even if it failed. `None` where the problem has no Index.
    pub index: Option<f64>,
    /// The same for 100 × (Z − Z_min) / Z_min. `None` where Z_min is 0.
    pub gap: Option<f64>,
    /// The mean of 100 × (Z − Z_min) / Z over the budget, for its best pattern so far: 100 before the first, and for a
    /// failed run. `None` for a program without a time limit, and for runs that were stored without their budgets.
    pub primal_integral: Option<f64>,
    /// The cause of a failure, or a remark. Mostly empty.
    pub note: &'a str,
    /// Its time. `None` if it was read from a folder without a store.
    pub seconds: Option<f64>,
    /// The work that it did, in units of the price list.
    pub work: u64,
    /// The work that it was given. `None` under a time limit, and for a program.
    pub budget: Option<u64>,
    /// The work done and the score reached at its improvements, about ten for each tenfold of work.
    pub improvements: &'a [(u64, f64)],
}

/// One problem: a row of `problems.csv`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProblemResult<'a> {
    /// The problem's name.
    pub instance: &'a str,
    /// Its demand family, if it has one.
    pub family: Option<&'a str>,
    /// Its stations' names.
    pub stations: &'a [String],
    /// Its number of trains.
    pub trains: usize,
    /// The score at which the Index is 0.
    pub z_max: f64,
    /// The best score known, at which the Index is 100.
    pub z_min: f64,
    /// A pattern that has that score.
    pub pattern: &'a Pattern,
    /// No pattern scores less than this.
    pub lower_bound: f64,
    /// Whether `z_min` is proven to be the optimum.
    pub proven: bool,
    /// Each heuristic's mean Index, in the order entered.
    pub mean_indexes: Vec<Option<f64>>,
    /// The same for the gap.
    pub mean_gaps: Vec<Option<f64>>,
}

/// Two heuristics compared by Wilcoxon's signed-rank test, paired by problem: a row of `pairs.csv`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PairedTest<'a> {
    /// The heuristic that has the better mean: the higher Index, or the lower gap. It is "the first" below.
    pub better: &'a str,
    /// The other one.
    pub worse: &'a str,
    /// The heuristic that has the higher mean: on the Index the better one, and on the gap the worse.
    pub higher_mean: &'a str,
    /// The other one.
    pub lower_mean: &'a str,
    /// The problems on which the first did better.
    pub wins: usize,
    /// Those on which they did equally well.
    pub ties: usize,
    /// Those on which the first did worse.
    pub losses: usize,
    /// Whether the signed ranks favour the first, as the means do.
    pub ranks_agree: bool,
    /// The smaller of the two rank sums.
    pub statistic: f64,
    /// The two-sided p-value.
    pub p: f64,
    /// The same after Holm's correction over all pairs.
    pub p_holm: f64,
}

impl Results {
    /// One summary for each heuristic, in the order entered.
    pub fn summaries(&self) -> Vec<Summary> {
        Analysis::new(self).summaries
    }

    /// Every run, in order of problem, heuristic and repeat.
    pub fn runs(&self) -> impl ExactSizeIterator<Item = RunResult<'_>> {
        self.runs.iter().map(|run| RunResult {
            instance: &self.manifest.problems[run.problem].name,
            heuristic: &self.manifest.heuristics[run.heuristic].label,
            repeat: run.repeat,
            seed: run.seed,
            status: run.record.status,
            pattern: run.record.pattern(),
            z: run.z(),
            index: run.index,
            gap: run.gap,
            primal_integral: run.primal_integral,
            note: &run.record.note,
            seconds: run.record.seconds,
            work: run.record.work,
            budget: run.record.budget,
            improvements: &run.record.trace.0,
        })
    }

    /// Every problem, with its reference value.
    pub fn problems(&self) -> Vec<ProblemResult<'_>> {
        let [indexes, gaps] = [Measure::Index, Measure::Gap].map(|measure| Comparison::new(self, measure).by_problem);
        let problems = self.manifest.problems.iter().zip(&self.references).zip(indexes.into_iter().zip(gaps));
        let results = problems.map(|((problem, reference), (mean_indexes, mean_gaps))| ProblemResult {
            instance: &problem.name,
            family: problem.family.as_deref(),
            stations: &problem.stations,
            trains: problem.trains,
            z_max: problem.z_max,
            z_min: reference.z,
            pattern: &reference.pattern,
            lower_bound: reference.lower_bound,
            proven: reference.proven,
            mean_indexes,
            mean_gaps,
        });
        results.collect()
    }

    /// The problems on which a run beat the reference, each with the new pattern, as [`Suite::keep`] takes them.
    ///
    /// [`Suite::keep`]: crate::Suite::keep
    pub fn new_best_patterns(&self) -> Vec<(&str, &Pattern)> {
        let problems = self.beaten.iter().map(|&(problem, _)| problem);
        problems.map(|problem| (&*self.manifest.problems[problem].name, &self.references[problem].pattern)).collect()
    }

    /// A test for each pair of heuristics, on the Index.
    pub fn paired_tests(&self) -> Vec<PairedTest<'_>> {
        self.paired_tests_on(Measure::Index)
    }

    /// The same on either measure.
    pub fn paired_tests_on(&self, measure: Measure) -> Vec<PairedTest<'_>> {
        let labels = self.labels();
        let tests = Comparison::new(self, measure).pairs.into_iter().map(|pair| {
            let [wins, ties, losses] = pair.tally;
            let (better, worse) = (labels[pair.better], labels[pair.worse]);
            let (higher_mean, lower_mean) = if measure == Measure::Index { (better, worse) } else { (worse, better) };
            PairedTest {
                better,
                worse,
                higher_mean,
                lower_mean,
                wins,
                ties,
                losses,
                ranks_agree: pair.ranks_agree,
                statistic: pair.statistic,
                p: pair.p,
                p_holm: pair.p_holm,
            }
        });
        tests.collect()
    }

    /// The test over all heuristics, on the Index. It needs two of them, two problems, and a difference on at least one.
    pub fn friedman_test(&self) -> Option<FriedmanTest> {
        self.friedman_test_on(Measure::Index)
    }

    /// The same on either measure.
    pub fn friedman_test_on(&self, measure: Measure) -> Option<FriedmanTest> {
        Comparison::new(self, measure).friedman
    }
}
