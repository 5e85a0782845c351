//! Which heuristic is better, and how surely. Tests pair by problem, with repeats averaged first.

use std::collections::BTreeMap;

use super::manifest::HeuristicInfo;
use super::results::{Results, ScoredRun};
use super::stats::{self, mean, settled};
use super::usage::Usage;
use crate::cost::improves;
use crate::exact::Bracket;
use crate::problem::pairs;
use crate::search::ParameterValue;

/// The level at which a difference is called significant.
pub(crate) const ALPHA: f64 = 0.05;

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
    /// The mean work of a run, in units. `None` for a program.
    pub mean_work: Option<f64>,
    /// The mean work that a run was given. `None` under a time limit, and for a program.
    pub mean_budget: Option<f64>,
    /// The value of each of its parameters, those at their defaults included.
    pub parameters: BTreeMap<String, ParameterValue>,
}

/// Friedman's test of whether the heuristics differ at all, corrected for ties.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FriedmanTest {
    /// The statistic, which has one degree of freedom less than there are heuristics.
    pub chi_squared: f64,
    /// Its p-value.
    pub p: f64,
}

/// Two heuristics compared, the one with the higher mean first.
pub(crate) struct Pair {
    pub better: usize,
    pub worse: usize,
    /// Problems won, tied and lost by the first.
    pub tally: [usize; 3],
    /// Whether the signed ranks favour the first, as the means do.
    pub ranks_agree: bool,
    pub statistic: f64,
    pub p: f64,
    pub p_holm: f64,
}

pub(crate) struct Analysis {
    pub summaries: Vec<Summary>,
    pub usage: Vec<Usage>,
    /// The heuristics from the highest mean down.
    pub order: Vec<usize>,
    /// For each heuristic, the Index of all its runs, sorted.
    #[cfg_attr(not(feature = "plots"), expect(dead_code, reason = "only plots show single runs"))]
    pub scores: Vec<Vec<f64>>,
    /// `[problem][heuristic]`: the mean Index.
    pub by_problem: Vec<Vec<Option<f64>>>,
    /// The number of problems on which every heuristic has an Index.
    pub paired: usize,
    pub friedman: Option<FriedmanTest>,
    pub pairs: Vec<Pair>,
}

/// Results with their analysis: what tables and plots are made from.
#[derive(Clone, Copy)]
pub(crate) struct Findings<'a> {
    pub results: &'a Results,
    pub analysis: &'a Analysis,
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
        let named = |info: &HeuristicInfo| Summary {
            heuristic: info.label.clone(),
            parameters: info.values(),
            ..Summary::default()
        };
        let mut summaries: Vec<Summary> = results.manifest.heuristics.iter().map(named).collect();
        let heuristics = summaries.len();
        let mut scores = vec![Vec::new(); heuristics];
        let mut by_problem = vec![vec![None; heuristics]; results.manifest.problems.len()];
        for runs in results.cells() {
            let (problem, heuristic) = (runs[0].problem, runs[0].heuristic);
            let indexes: Vec<f64> = runs.iter().filter_map(|run| run.index).collect();
            by_problem[problem][heuristic] = mean(&indexes).map(settled);
            scores[heuristic].extend(indexes);
            summaries[heuristic].count_runs(runs, &results.references[problem]);
        }

        let usage = Vec::from_iter((0..heuristics).map(|heuristic| Usage::of(results, heuristic)));

        // A block is a problem on which every heuristic has an Index.
        let blocks: Vec<Vec<f64>> = by_problem.iter().filter_map(|means| means.iter().copied().collect()).collect();
        let ranks_from_worst: Vec<Vec<f64>> = blocks.iter().map(|block| stats::ranks(block).0).collect();
        for (heuristic, (summary, scores)) in summaries.iter_mut().zip(&mut scores).enumerate() {
            let means: Vec<f64> = by_problem.iter().filter_map(|means| means[heuristic]).collect();
            let ranks: Vec<f64> =
                ranks_from_worst.iter().map(|ranks| (heuristics + 1) as f64 - ranks[heuristic]).collect();
            summary.mean = mean(scores);
            summary.sd = stats::sd(scores);
            summary.interval = interval(&means);
            summary.mean_rank = mean(&ranks);
            summary.mean_gap = mean(&results.gaps(heuristic));
            (summary.mean_work, summary.mean_budget) = (usage[heuristic].work, usage[heuristic].budget);
            scores.sort_by(f64::total_cmp);
        }

        let order = by_falling_mean(&summaries);
        let pairs = compare_all(&blocks, &order);
        let friedman = stats::friedman(&blocks).map(|(chi_squared, p)| FriedmanTest { chi_squared, p });
        Self { summaries, usage, order, scores, by_problem, paired: blocks.len(), friedman, pairs }
    }

    /// A heuristic's mean Index over these problems, each counting alike.
    pub fn mean_over(&self, problems: impl IntoIterator<Item = usize>, heuristic: usize) -> Option<f64> {
        let means = problems.into_iter().filter_map(|problem| self.by_problem[problem][heuristic]);
        mean(&means.collect::<Vec<_>>())
    }

    /// Whether two heuristics differ significantly.
    #[cfg(feature = "plots")]
    pub fn differ(&self, a: usize, b: usize) -> bool {
        self.pairs.iter().any(|pair| [(a, b), (b, a)].contains(&(pair.better, pair.worse)) && pair.p_holm < ALPHA)
    }
}

fn interval(means: &[f64]) -> Option<(f64, f64)> {
    let (centre, margin) = (mean(means)?, stats::margin(means)?);
    Some((centre - margin, centre + margin))
}

fn by_falling_mean(summaries: &[Summary]) -> Vec<usize> {
    let mean_of = |heuristic: usize| summaries[heuristic].mean.map_or(f64::MIN, settled);
    let mut order: Vec<usize> = (0..summaries.len()).collect();
    order.sort_by(|&a, &b| mean_of(b).total_cmp(&mean_of(a)));
    order
}

fn compare_all(blocks: &[Vec<f64>], order: &[usize]) -> Vec<Pair> {
    if blocks.is_empty() {
        return Vec::new();
    }
    let mut compared: Vec<Pair> = pairs(order.len()).map(|(a, b)| compare(blocks, order[a], order[b])).collect();
    let p_values: Vec<f64> = compared.iter().map(|pair| pair.p).collect();
    for (pair, p_holm) in compared.iter_mut().zip(stats::holm(&p_values)) {
        pair.p_holm = p_holm;
    }
    compared
}

fn compare(blocks: &[Vec<f64>], better: usize, worse: usize) -> Pair {
    let differences: Vec<f64> = blocks.iter().map(|block| settled(block[better] - block[worse])).collect();
    let count = |wanted: fn(f64) -> bool| differences.iter().filter(|&&difference| wanted(difference)).count();
    let tally = [count(|d| d > 0.0), count(|d| d == 0.0), count(|d| d < 0.0)];
    let stats::SignedRanks { positive, negative, p } = stats::wilcoxon(&differences);
    Pair { better, worse, tally, ranks_agree: positive >= negative, statistic: positive.min(negative), p, p_holm: p }
}
