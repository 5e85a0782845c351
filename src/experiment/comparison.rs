//! Which heuristic is better on one measure, and how surely. Tests pair by problem, with repeats averaged first.

use super::measure::Measure;
use super::results::Results;
use super::stats::{self, mean, settled};
use crate::problem::pairs;

/// The level at which a difference is called significant.
pub(crate) const ALPHA: f64 = 0.05;

/// Friedman's test of whether the heuristics differ at all, corrected for ties.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FriedmanTest {
    /// The statistic, which has one degree of freedom less than there are heuristics.
    pub chi_squared: f64,
    /// Its p-value.
    pub p: f64,
}

/// One heuristic's scores, and their statistics.
pub(crate) struct Sample {
    /// Those of all its runs, sorted.
    #[cfg_attr(not(feature = "plots"), expect(dead_code, reason = "only plots show single runs"))]
    pub scores: Vec<f64>,
    pub mean: Option<f64>,
    pub sd: Option<f64>,
    pub interval: Option<(f64, f64)>,
    pub mean_rank: Option<f64>,
}

/// Two heuristics compared, the one with the better mean first.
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

pub(crate) struct Comparison {
    pub measure: Measure,
    /// One for each heuristic.
    pub samples: Vec<Sample>,
    /// The heuristics from the best mean down.
    pub order: Vec<usize>,
    /// `[problem][heuristic]`: the mean score.
    pub by_problem: Vec<Vec<Option<f64>>>,
    /// The number of problems on which every heuristic has a score.
    pub paired: usize,
    pub friedman: Option<FriedmanTest>,
    pub pairs: Vec<Pair>,
}

impl Pair {
    pub fn is_significant(&self) -> bool {
        self.p_holm < ALPHA
    }
}

impl Comparison {
    pub fn new(results: &Results, measure: Measure) -> Self {
        let heuristics = results.manifest.heuristics.len();
        let mut scores = vec![Vec::new(); heuristics];
        let mut by_problem = vec![vec![None; heuristics]; results.manifest.problems.len()];
        for runs in results.cells() {
            let (problem, heuristic) = (runs[0].problem, runs[0].heuristic);
            let of_repeats = Vec::from_iter(runs.iter().filter_map(|run| run.score(measure)));
            by_problem[problem][heuristic] = mean(&of_repeats).map(settled);
            scores[heuristic].extend(of_repeats);
        }

        // A block is a problem on which every heuristic has a score. In a block, higher is better.
        let block = |means: &Vec<Option<f64>>| means.iter().map(|&mean| Some(measure.merit(mean?))).collect();
        let blocks: Vec<Vec<f64>> = by_problem.iter().filter_map(block).collect();
        let ranks_from_worst: Vec<Vec<f64>> = blocks.iter().map(|block| stats::ranks(block).0).collect();
        let sample = |(heuristic, mut scores): (usize, Vec<f64>)| {
            let means = Vec::from_iter(by_problem.iter().filter_map(|means| means[heuristic]));
            let ranks = Vec::from_iter(ranks_from_worst.iter().map(|ranks| (heuristics + 1) as f64 - ranks[heuristic]));
            let (mean_rank, mean, sd) = (mean(&ranks), mean(&scores), stats::sd(&scores));
            scores.sort_by(f64::total_cmp);
            Sample { scores, mean, sd, interval: interval(&means), mean_rank }
        };
        let samples = Vec::from_iter(scores.into_iter().enumerate().map(sample));

        let order = best_first(&samples, measure);
        let pairs = compare_all(&blocks, &order);
        let friedman = stats::friedman(&blocks).map(|(chi_squared, p)| FriedmanTest { chi_squared, p });
        Self { measure, samples, order, by_problem, paired: blocks.len(), friedman, pairs }
    }

    /// A heuristic's mean score over these problems, each counting alike.
    pub fn mean_over(&self, problems: impl IntoIterator<Item = usize>, heuristic: usize) -> Option<f64> {
        let means = problems.into_iter().filter_map(|problem| self.by_problem[problem][heuristic]);
        mean(&means.collect::<Vec<_>>())
    }
}

fn interval(means: &[f64]) -> Option<(f64, f64)> {
    let (centre, margin) = (mean(means)?, stats::margin(means)?);
    Some((centre - margin, centre + margin))
}

fn best_first(samples: &[Sample], measure: Measure) -> Vec<usize> {
    let merit = |heuristic: usize| samples[heuristic].mean.map_or(f64::MIN, |mean| settled(measure.merit(mean)));
    let mut order: Vec<usize> = (0..samples.len()).collect();
    order.sort_by(|&a, &b| merit(b).total_cmp(&merit(a)));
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
