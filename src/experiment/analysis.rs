//! Which heuristic is better, and how surely. Tests pair by problem, with repeats averaged first.

use super::results::Results;
use super::stats::{self, mean, settled};
use crate::cost::improves;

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
    /// The heuristics from the highest mean down.
    pub order: Vec<usize>,
    /// For each heuristic, the Index of all its runs, sorted.
    pub scores: Vec<Vec<f64>>,
    /// `[problem][heuristic]`: the mean Index.
    pub by_problem: Vec<Vec<Option<f64>>>,
    /// The number of problems on which every heuristic has an Index.
    pub paired: usize,
    pub friedman: Option<(f64, f64)>,
    pub pairs: Vec<Pair>,
}

impl Analysis {
    pub fn new(results: &Results) -> Self {
        let named = |label: &str| Summary { heuristic: label.to_owned(), ..Summary::default() };
        let mut summaries: Vec<Summary> = results.labels().into_iter().map(named).collect();
        let k = summaries.len();
        let mut scores = vec![Vec::new(); k];
        let mut by_problem = vec![vec![None; k]; results.manifest.problems.len()];
        for runs in results.cells() {
            let (problem, heuristic) = (runs[0].problem, runs[0].heuristic);
            let (summary, reference) = (&mut summaries[heuristic], &results.references[problem]);
            let indexes: Vec<f64> = runs.iter().filter_map(|run| run.index).collect();
            by_problem[problem][heuristic] = mean(&indexes).map(settled);
            scores[heuristic].extend(indexes);
            let matched = runs.iter().filter(|run| run.z().is_some_and(|z| !improves(reference.z, z))).count();
            *if reference.proven { &mut summary.optimal } else { &mut summary.best_known } +=
                matched as f64 / runs.len() as f64;
            summary.runs += runs.len();
            summary.failed += runs.iter().filter(|run| run.z().is_none()).count();
        }

        let blocks: Vec<Vec<f64>> = by_problem.iter().filter_map(|means| means.iter().copied().collect()).collect();
        let ranks: Vec<Vec<f64>> = blocks.iter().map(|block| stats::ranks(block).0).collect();
        for (heuristic, (summary, scores)) in summaries.iter_mut().zip(&mut scores).enumerate() {
            (summary.mean, summary.sd) = (mean(scores), stats::sd(scores));
            let means: Vec<f64> = by_problem.iter().filter_map(|means| means[heuristic]).collect();
            summary.interval =
                mean(&means).zip(stats::margin(&means)).map(|(mean, margin)| (mean - margin, mean + margin));
            summary.mean_rank = mean(&ranks.iter().map(|ranks| (k + 1) as f64 - ranks[heuristic]).collect::<Vec<_>>());
            scores.sort_by(f64::total_cmp);
        }
        let mut order: Vec<usize> = (0..k).collect();
        let standing = |heuristic: usize| summaries[heuristic].mean.map_or(f64::MIN, settled);
        order.sort_by(|&a, &b| standing(b).total_cmp(&standing(a)));

        let all_pairs = crate::problem::pairs(k).filter(|_| !blocks.is_empty());
        let mut pairs: Vec<Pair> = all_pairs.map(|(a, b)| compare(&blocks, order[a], order[b])).collect();
        let adjusted = stats::holm(&pairs.iter().map(|pair| pair.p).collect::<Vec<_>>());
        pairs.iter_mut().zip(adjusted).for_each(|(pair, p_holm)| pair.p_holm = p_holm);
        Self { summaries, order, scores, by_problem, paired: blocks.len(), friedman: stats::friedman(&blocks), pairs }
    }

    /// Whether two heuristics differ significantly.
    pub fn differ(&self, a: usize, b: usize) -> bool {
        self.pairs.iter().any(|pair| [(a, b), (b, a)].contains(&(pair.better, pair.worse)) && pair.p_holm < ALPHA)
    }
}

fn compare(blocks: &[Vec<f64>], better: usize, worse: usize) -> Pair {
    let differences: Vec<f64> = blocks.iter().map(|block| settled(block[better] - block[worse])).collect();
    let count = |wanted: fn(f64) -> bool| differences.iter().filter(|&&difference| wanted(difference)).count();
    let tally = [count(|d| d > 0.0), count(|d| d == 0.0), count(|d| d < 0.0)];
    let stats::SignedRanks { positive, negative, p } = stats::wilcoxon(&differences);
    Pair { better, worse, tally, ranks_agree: positive >= negative, statistic: positive.min(negative), p, p_holm: p }
}
