//! How firm a ranking is: the same comparison on many draws of a suite.

use crate::support::control::Control;

use super::stats::{mean, sd, settled};
use super::{Experiment, Summary};
use crate::support::error::Result;

pub(crate) struct Ranking {
    /// For each draw, each heuristic's summary.
    draws: Vec<Vec<Summary>>,
}

/// One heuristic over all draws.
pub(crate) struct Standing<'a> {
    pub heuristic: &'a str,
    /// Of its mean Index on a draw.
    pub mean: Option<f64>,
    pub sd: Option<f64>,
    pub optimal: Option<f64>,
    /// The draws on which every one of its runs scored 100.
    pub perfect: usize,
    /// The draws on which it beat the next heuristic in the order given.
    pub above_next: Option<usize>,
}

impl Ranking {
    /// `experiment` sets up the comparison for a draw, numbered from 1.
    pub fn new(draws: u64, experiment: impl Fn(u64) -> Result<Experiment>, control: &Control) -> Result<Self> {
        let stage = control.stage("drawing", draws as usize);
        let summaries = |draw| Ok(experiment(draw)?.run_with(None, &control.unwatched())?.summaries());
        Ok(Self { draws: (1..=draws).map(|draw| summaries(draw).inspect(|_| stage.step())).collect::<Result<_>>()? })
    }

    pub fn standings(&self) -> Vec<Standing<'_>> {
        let first = &self.draws[0];
        let standing = |heuristic: usize| {
            let column = |value: fn(&Summary) -> Option<f64>| -> Vec<f64> {
                self.draws.iter().filter_map(|draw| value(&draw[heuristic])).collect()
            };
            let means = column(|summary| summary.mean);
            let above = || self.draws.iter().filter(|draw| is_above(&draw[heuristic..])).count();
            Standing {
                heuristic: &first[heuristic].heuristic,
                mean: mean(&means),
                sd: sd(&means),
                optimal: mean(&column(|summary| Some(summary.optimal))),
                perfect: means.iter().filter(|&&mean| mean == 100.0).count(),
                above_next: (heuristic + 1 < first.len()).then(above),
            }
        };
        (0..first.len()).map(standing).collect()
    }

    /// The draws on which the means fall in the order given, and all draws.
    pub fn holds(&self) -> (usize, usize) {
        (self.draws.iter().filter(|draw| draw.windows(2).all(is_above)).count(), self.draws.len())
    }
}

fn is_above(summaries: &[Summary]) -> bool {
    summaries[0].mean.map(settled) > summaries[1].mean.map(settled)
}
