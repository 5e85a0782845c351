//! All the statistics of an experiment: a summary of each heuristic, and their comparison on each measure.

use std::collections::BTreeMap;

use super::comparison::Comparison;
use super::measure::Measure;
use super::results::{Results, ScoredRun};
use super::stats::mean;
use super::usage::Usage;
use crate::cost::improves;
use crate::exact::Bracket;
use crate::search::ParameterValue;

/// One heuristic's row of the table.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// Its name, with any parameters.
    pub heuristic: String,
    /// The mean Index of its runs, failed ones included. `None` if no problem has an Index.
    pub mean: Option<f64>,
    /// The sample standard deviation of the same.
    pub sd: Option<f64>,
    /// Problems solved to a proven optimum, averaged over the repeats.
    pub optimal: f64,
    /// Problems where it matched a value that is only best known, averaged over the repeats.
    pub best_known: f64,
    /// The number of its runs.
    pub runs: usize,
    /// How many of them failed.
    pub failed: usize,
    /// The 95% confidence interval of the mean, taking the problems as the sample.
    pub interval: Option<(f64, f64)>,
    /// Its mean rank over the problems, 1 being the best.
    pub mean_rank: Option<f64>,
    /// The mean of 100 × (Z − Z_min) / Z_min over its runs, failed ones included. `None` if every Z_min is 0.
    pub mean_gap: Option<f64>,
    /// The sample standard deviation of the gap.
    pub gap_sd: Option<f64>,
    /// The 95% confidence interval of the mean gap, taking the problems as the sample.
    pub gap_interval: Option<(f64, f64)>,
    /// Its mean rank over the problems that have a gap.
    pub gap_mean_rank: Option<f64>,
    /// The mean of its runs' [primal integrals](crate::RunResult::primal_integral), if each has one.
    pub primal_integral: Option<f64>,
    /// The mean work of a run, in units. `None` for a program.
    pub mean_work: Option<f64>,
    /// The mean work that a run was given. `None` under a time limit, and for a program.
    pub mean_budget: Option<f64>,
    /// The value of each of its parameters, those at their defaults included.
    pub parameters: BTreeMap<String, ParameterValue>,
}

pub(crate) struct Analysis {
    pub summaries: Vec<Summary>,
    pub usage: Vec<Usage>,
    on_index: Comparison,
    on_gap: Comparison,
}

/// Results with their analysis: what tables and plots are made from.
#[derive(Clone, Copy)]
pub(crate) struct Findings<'a> {
    pub results: &'a Results,
    pub analysis: &'a Analysis,
    /// On the measure that is to be shown.
    pub comparison: &'a Comparison,
}

impl<'a> Findings<'a> {
    pub fn new(results: &'a Results, analysis: &'a Analysis, measure: Measure) -> Self {
        let comparison = match measure {
            Measure::Index => &analysis.on_index,
            Measure::Gap => &analysis.on_gap,
        };
        Self { results, analysis, comparison }
    }

    /// The same on another measure.
    pub fn on(self, measure: Measure) -> Self {
        Self::new(self.results, self.analysis, measure)
    }

    pub fn measure(self) -> Measure {
        self.comparison.measure
    }
}

impl Summary {
    /// Counts its runs on one problem.
    fn count_runs(&mut self, runs: &[ScoredRun], reference: &Bracket) {
        let matched = runs.iter().filter_map(ScoredRun::z).filter(|&z| !improves(reference.z, z)).count();
        let solved = if reference.proven { &mut self.optimal } else { &mut self.best_known };
        *solved += matched as f64 / runs.len() as f64;
        self.runs += runs.len();
        self.failed += runs.iter().filter(|run| run.has_failed()).count();
    }
}

impl Analysis {
    pub fn new(results: &Results) -> Self {
        let [on_index, on_gap] = [Measure::Index, Measure::Gap].map(|measure| Comparison::new(results, measure));
        let (mut summaries, mut usage) = (Vec::new(), Vec::new());
        for (heuristic, info) in results.manifest.heuristics.iter().enumerate() {
            let (index, gap) = (&on_index.samples[heuristic], &on_gap.samples[heuristic]);
            let used = Usage::of(results, heuristic);
            summaries.push(Summary {
                heuristic: info.label.clone(),
                parameters: info.values(),
                mean: index.mean,
                sd: index.sd,
                interval: index.interval,
                mean_rank: index.mean_rank,
                mean_gap: gap.mean,
                gap_sd: gap.sd,
                gap_interval: gap.interval,
                gap_mean_rank: gap.mean_rank,
                primal_integral: mean_primal_integral(results, heuristic),
                mean_work: used.work,
                mean_budget: used.budget,
                ..Summary::default()
            });
            usage.push(used);
        }
        for runs in results.cells() {
            summaries[runs[0].heuristic].count_runs(runs, &results.references[runs[0].problem]);
        }
        Self { summaries, usage, on_index, on_gap }
    }
}

/// A mean over only some of the runs could not be compared with another heuristic's.
fn mean_primal_integral(results: &Results, heuristic: usize) -> Option<f64> {
    let runs = results.runs.iter().filter(|run| run.heuristic == heuristic);
    mean(&runs.map(|run| run.primal_integral).collect::<Option<Vec<f64>>>()?)
}
