//! The report of an experiment.

mod data;
mod ioh;
mod page;
mod tables;
mod verdict;

use std::fmt;
use std::path::Path;

use rayon::prelude::*;

pub(crate) use tables::ranking;
pub(crate) use verdict::incomplete;

use super::plots::{Data, Plot, distribution, ranks, trends};
use super::table::markdown_text;
use crate::experiment::{Analysis, Results};
use crate::support::error::Result;
use crate::support::{files, versioned};

/// The plots that need only `runs.csv`.
const PLOTS: [fn(Data) -> Plot; 7] = [
    distribution::boxes,
    distribution::histograms,
    distribution::cumulative,
    trends::by_stations,
    trends::by_trains,
    ranks::critical_difference,
    ranks::heat_map,
];
/// Those that need each run's improvements and time, which only the store has.
const STORE_PLOTS: [fn(Data) -> Plot; 2] = [trends::convergence, trends::time];

/// Writes every table, plot and page. The runs go first, so that nothing after can cost them.
pub(crate) fn write(results: &Results, folder: &Path) -> Result<()> {
    let analysis = Analysis::new(results);
    let data = Data { results, analysis: &analysis };
    write_runs(results, folder)?;
    files::write(&folder.join("summary.csv"), data::summary(data))?;
    files::write(&folder.join("problems.csv"), data::problems(data))?;
    files::write(&folder.join("pairs.csv"), data::pairs(data))?;
    files::write(&folder.join("summary.md"), markdown(data))?;
    files::write(&folder.join("summary.tex"), tables::summary(data).latex())?;

    let from_store = results.runs.iter().any(|run| run.record.seconds.is_some());
    let draw: Vec<_> = PLOTS.iter().chain(STORE_PLOTS.iter().filter(|_| from_store)).collect();
    let plots = || {
        let write = |plot: Plot| plot.write(&folder.join("plots")).map(|()| plot);
        draw.par_iter().with_max_len(1).map(|draw| write(draw(data))).collect::<Result<Vec<Plot>>>()
    };
    let (plots, exported) = rayon::join(plots, || ioh::write(results, &folder.join("iohprofiler")));
    exported?;
    files::write(&folder.join("report.html"), page::render(data, plots?))
}

/// Just the runs and the manifest: all that a shard has to show.
pub(crate) fn write_runs(results: &Results, folder: &Path) -> Result<()> {
    files::write(&folder.join("runs.csv"), data::runs(results))?;
    files::write(&folder.join("manifest.json"), versioned::pretty(&results.manifest))
}

fn markdown(data: Data) -> String {
    let opening = verdict::verdict(data)
        .into_iter()
        .chain(verdict::cautions(data.results))
        .map(|text| markdown_text(&text) + "\n");
    let tables = tables::overview(data).into_iter().chain(tables::details(data)).map(|table| table.markdown());
    std::iter::once(format!("# {}\n", markdown_text(&title(data.results))))
        .chain(opening)
        .chain(tables)
        .collect::<Vec<_>>()
        .join("\n")
}

fn title(results: &Results) -> String {
    format!("Stopping-pattern heuristics on the suite {}", results.manifest.suite)
}

impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let analysis = Analysis::new(self);
        let data = Data { results: self, analysis: &analysis };
        for table in tables::overview(data) {
            writeln!(f, "{}", table.terminal())?;
        }
        verdict::verdict(data)
            .into_iter()
            .chain(verdict::cautions(self))
            .try_for_each(|sentence| writeln!(f, "{sentence}"))
    }
}
