//! Doing a few runs a second time, as evidence that a heuristic's runs repeat.
//!
//! No hash sees everything that a run depends on: a generator of its own, or what an earlier run left behind. So
//! a sample is replayed before stored runs are reused, and after new ones. Only runs on counted work can repeat,
//! which leaves out programs and time limits.

use rayon::prelude::*;

use super::manifest::Manifest;
use super::record::Record;
use super::settings::Experiment;
use crate::support::control::Control;
use crate::support::error::Result;

/// One in this many of a heuristic's runs is replayed, within the bounds below.
const RUNS_A_REPLAY: usize = 20;
/// One run can agree by chance. Beyond the most, each more adds little evidence and the same cost.
const FEWEST: usize = 2;
const MOST: usize = 4;

/// The positions to replay, for each heuristic, among those of `runs`.
pub(super) fn samples<'a>(manifest: &Manifest, runs: impl Iterator<Item = (usize, &'a Record)>) -> Vec<Vec<usize>> {
    let mut candidates = vec![Vec::new(); manifest.heuristics.len()];
    // A failure may have had a cause that has passed, and a rerun of failures is the user's to ask for.
    for (position, _) in runs.filter(|(position, record)| manifest.is_counted(*position) && record.answer.is_some()) {
        candidates[manifest.locate(position).heuristic].push(position);
    }
    candidates.iter().map(|positions| spread(positions)).collect()
}

/// A few, evenly spread. The first is among them, since it alone began with nothing left behind by another run.
fn spread(positions: &[usize]) -> Vec<usize> {
    let wanted = (positions.len() / RUNS_A_REPLAY).clamp(FEWEST, MOST).min(positions.len());
    (0..wanted).map(|k| positions[k * (positions.len() - 1) / (wanted - 1).max(1)]).collect()
}

impl Experiment {
    /// Of these new runs, at most one for each heuristic that does not repeat.
    pub(super) fn not_repeated_among(
        &self,
        positions: &[usize],
        manifest: &Manifest,
        records: &[Option<Record>],
        control: &Control,
    ) -> Result<Vec<usize>> {
        let runs = positions.iter().filter_map(|&position| Some((position, records[position].as_ref()?)));
        let samples = samples(manifest, runs);
        if self.workers.is_some() {
            return self.first_of_each_to_differ(manifest, records, &samples, control);
        }
        let samples = samples.into_par_iter().with_max_len(1);
        samples.filter_map(|sample| self.first_to_differ(manifest, records, &sample, control).transpose()).collect()
    }

    /// Of each sample, the first run that comes out otherwise when it is done again. Workers get all the runs at once.
    /// Without workers they are done in turn on this thread, since Python's heuristics must not run side by side.
    pub(super) fn first_of_each_to_differ(
        &self,
        manifest: &Manifest,
        records: &[Option<Record>],
        samples: &[Vec<usize>],
        control: &Control,
    ) -> Result<Vec<usize>> {
        let Some(workers) = &self.workers else {
            let first = |sample: &Vec<usize>| self.first_to_differ(manifest, records, sample, control).transpose();
            return samples.iter().filter_map(first).collect();
        };
        let mut differing = Vec::new();
        self.do_runs_on(&**workers, manifest, &samples.concat(), |position, again| {
            differing.extend(differs(records, position, &again).then_some(position));
            Ok(())
        })?;
        Ok(samples.iter().filter_map(|sample| sample.iter().copied().find(|run| differing.contains(run))).collect())
    }

    fn first_to_differ(
        &self,
        manifest: &Manifest,
        records: &[Option<Record>],
        sample: &[usize],
        control: &Control,
    ) -> Result<Option<usize>> {
        for &position in sample {
            if differs(records, position, &self.do_run(manifest, position, control)?) {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }
}

fn differs(records: &[Option<Record>], position: usize, again: &Record) -> bool {
    records[position].as_ref().is_some_and(|record| !record.is_repeated_by(again))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_is_small_and_has_the_first_run_and_the_last() {
        let sample = |runs: usize| spread(&Vec::from_iter(0..runs));
        assert_eq!([sample(0), sample(1), sample(2), sample(40)], [vec![], vec![0], vec![0, 1], vec![0, 39]]);
        assert_eq!(sample(1201), [0, 400, 800, 1200]);
    }
}
