//! Descriptive statistics and rank tests. The tests follow SciPy's defaults.

use statrs::distribution::{ChiSquared, ContinuousCDF, Normal, StudentsT};

/// The most differences for which SciPy gives Wilcoxon's exact p-value, without and with ties or zeros.
const MOST_EXACT: usize = 50;
const MOST_EXACT_WITH_TIES: usize = 13;

pub(crate) fn mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

/// The sample standard deviation.
pub(super) fn sd(values: &[f64]) -> Option<f64> {
    let mean = mean(values).filter(|_| values.len() > 1)?;
    Some((values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (values.len() - 1) as f64).sqrt())
}

/// Half the width of Student's 95% interval for the mean.
pub(super) fn margin(values: &[f64]) -> Option<f64> {
    let (sd, n) = (sd(values)?, values.len() as f64);
    Some(StudentsT::new(0.0, 1.0, n - 1.0).ok()?.inverse_cdf(0.975) * sd / n.sqrt())
}

/// A quantile of sorted values, which must not be empty, by linear interpolation.
#[cfg(feature = "plots")]
pub(crate) fn quantile(sorted: &[f64], share: f64) -> f64 {
    let position = share * (sorted.len() - 1) as f64;
    let (below, above) = (sorted[position.floor() as usize], sorted[position.ceil() as usize]);
    below + position.fract() * (above - below)
}

/// Rounds to nine decimals, so that values which differ only by the order of a sum tie.
pub(super) fn settled(value: f64) -> f64 {
    if (value * 1e9).is_finite() { (value * 1e9).round() / 1e9 + 0.0 } else { value }
}

/// Ranks from 1 for the lowest, ties sharing their mean rank; and Σ (t³ − t) over the ties' sizes.
pub(super) fn ranks(values: &[f64]) -> (Vec<f64>, f64) {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    let (mut ranks, mut ties, mut before) = (vec![0.0; values.len()], 0.0, 0.0);
    for tied in order.chunk_by(|&a, &b| values[a] == values[b]) {
        let size = tied.len() as f64;
        tied.iter().for_each(|&position| ranks[position] = before + (size + 1.0) / 2.0);
        ties += size.powi(3) - size;
        before += size;
    }
    (ranks, ties)
}

/// Friedman's chi-squared, corrected for ties, and its p-value. `blocks` has a row for each problem.
/// There is no test if every problem is a complete tie.
pub(super) fn friedman(blocks: &[Vec<f64>]) -> Option<(f64, f64)> {
    let treatments = blocks.first()?.len();
    if blocks.len() < 2 || treatments < 2 {
        return None;
    }
    let (n, k) = (blocks.len() as f64, treatments as f64);
    let (mut sums, mut ties) = (vec![0.0; treatments], 0.0);
    for (ranks, tied) in blocks.iter().map(|block| ranks(block)) {
        sums.iter_mut().zip(ranks).for_each(|(sum, rank)| *sum += rank);
        ties += tied;
    }
    let correction = Some(1.0 - ties / (n * k * (k * k - 1.0))).filter(|&correction| correction > 0.0)?;
    let spread: f64 = sums.iter().map(|sum| (sum - n * (k + 1.0) / 2.0).powi(2)).sum();
    let statistic = 12.0 * spread / (n * k * (k + 1.0)) / correction;
    Some((statistic, ChiSquared::new(k - 1.0).ok()?.sf(statistic)))
}

/// The rank sums of the positive and the negative differences, and the two-sided p-value.
pub(super) struct SignedRanks {
    pub positive: f64,
    pub negative: f64,
    pub p: f64,
}

/// The Wilcoxon signed-rank test. Zero differences are dropped.
///
/// The p-value is exact for few differences. Otherwise it is the normal approximation, corrected for ties.
pub(super) fn wilcoxon(differences: &[f64]) -> SignedRanks {
    let nonzero: Vec<f64> = differences.iter().copied().filter(|&difference| difference != 0.0).collect();
    if nonzero.is_empty() {
        return SignedRanks { positive: 0.0, negative: 0.0, p: 1.0 };
    }
    let (ranks, ties) = ranks(&nonzero.iter().map(|difference| difference.abs()).collect::<Vec<_>>());
    let n = nonzero.len() as f64;
    let total = n * (n + 1.0) / 2.0;
    let positive: f64 =
        ranks.iter().zip(&nonzero).filter(|(_, difference)| **difference > 0.0).map(|(rank, _)| rank).sum();
    let statistic = positive.min(total - positive);
    let is_plain = ties == 0.0 && nonzero.len() == differences.len();
    let most_exact = if is_plain { MOST_EXACT } else { MOST_EXACT_WITH_TIES };
    let tail = if differences.len() <= most_exact {
        chance_of_at_most(statistic, &ranks)
    } else {
        let variance = (n * (n + 1.0) * (2.0 * n + 1.0) - ties / 2.0) / 24.0;
        Normal::standard().cdf((statistic - total / 2.0) / variance.sqrt())
    };
    SignedRanks { positive: positive + 0.0, negative: total - positive, p: (2.0 * tail).min(1.0) }
}

/// The chance that the ranks of one sign add up to at most `statistic`, when every sign is a fair coin.
fn chance_of_at_most(statistic: f64, ranks: &[f64]) -> f64 {
    // Tied ranks end in a half, so the sums are doubled.
    let doubled: Vec<usize> = ranks.iter().map(|rank| (2.0 * rank) as usize).collect();
    let mut chances = vec![0.0; doubled.iter().sum::<usize>() + 1];
    chances[0] = 1.0;
    for rank in doubled {
        for sum in (0..chances.len()).rev() {
            let with_rank = sum.checked_sub(rank).map_or(0.0, |rest| chances[rest]);
            chances[sum] = (chances[sum] + with_rank) / 2.0;
        }
    }
    chances[..=(2.0 * statistic) as usize].iter().sum()
}

/// Holm's step-down adjustment of p-values.
pub(super) fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..p_values.len()).collect();
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let (mut adjusted, mut highest) = (vec![0.0; p_values.len()], 0.0f64);
    for (step, &test) in order.iter().enumerate() {
        highest = highest.max(p_values[test] * (p_values.len() - step) as f64).min(1.0);
        adjusted[test] = highest;
    }
    adjusted
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_near(ours: f64, scipy: f64) {
        assert!((ours - scipy).abs() <= 1e-8 * scipy.abs(), "{ours} is not {scipy}");
    }

    // The expected values are from SciPy 1.17.1.
    #[test]
    fn wilcoxon_matches_scipy_in_each_regime() {
        let plain = [1.0, 2.0, -3.0, 4.0, 5.0, 6.0, 7.5, -0.5, 9.0, 10.0, 11.0, 12.0, 13.0, 14.0, 15.0];
        let tied = [1, 1, 0, -1, 2, 2, 3, 0, 4, -2, 0, 0, 5, 1, 1, 3, -4, 2].map(f64::from);
        for (differences, statistic, p) in
            [(&plain[..], 5.0, 0.0006103515625), (&tied[..10], 7.0, 0.1640625), (&tied[..], 23.0, 0.06194665278250735)]
        {
            let test = wilcoxon(differences);
            assert_near(test.negative, statistic);
            assert_near(test.p, p);
        }
        assert_eq!(wilcoxon(&[0.0; 20]).p, 1.0);
    }

    #[test]
    fn friedman_and_the_interval_match_scipy() {
        let blocks = [[100, 100, 60], [100, 95, 95], [90, 90, 90], [80, 70, 75], [100, 99, 50]]
            .map(|block| block.map(f64::from).to_vec());
        let (statistic, p) = friedman(&blocks).unwrap();
        assert_near(statistic, 5.57142857142858);
        assert_near(p, 0.061685012567975775);
        assert_eq!(friedman(&[vec![1.0; 3], vec![2.0; 3]]), None);
        assert_near(margin(&[100.0, 95.0, 90.0, 70.0, 99.0]).unwrap(), 15.242658341129617);
    }

    #[test]
    fn holm_steps_down_and_never_falls() {
        assert_eq!(holm(&[0.5, 0.125, 0.0625, 0.15625]), [0.5, 0.375, 0.25, 0.375]);
    }
}
