//! Writing a report into its folder, so that no file of an earlier report is left beside it.

use std::io::ErrorKind;
use std::path::Path;

use super::{data, ioh, tables, text};
use crate::experiment::{Analysis, Findings, Results};
use crate::support::error::{InFile, Result};
use crate::support::{files, versioned};

/// What a report holds besides the runs, the manifest, the plots and the export.
const DERIVED: [&str; 6] = ["summary.csv", "problems.csv", "pairs.csv", "summary.md", "summary.tex", "report.html"];
/// Known even without the feature `plots`, since another build may have written them.
const PLOT_NAMES: &str =
    "box gap histograms cumulative by-stations by-trains critical-difference heat-map anytime convergence time";
const EXPORT: &str = "iohprofiler";

impl Results {
    /// Writes the CSV files, the tables in Markdown and LaTeX, and the IOHprofiler export. With the cargo
    /// feature `plots` it also writes the plots and `report.html`.
    ///
    /// ```
    /// use stopbench::{Experiment, Registry, Suite};
    /// let out = tempfile::tempdir().unwrap();
    /// let results = Experiment::new(Suite::paper(), &Registry::default(), &["greedy"])?.repeats(1).run()?;
    /// results.write_report(&out)?;
    /// assert!(out.path().join("summary.csv").exists());
    /// # Ok::<(), stopbench::Error>(())
    /// ```
    pub fn write_report(&self, folder: impl AsRef<Path>) -> Result<()> {
        let folder = folder.as_ref();
        // The runs go first, so that nothing after can cost them.
        self.write_runs(folder)?;
        let findings = Findings { results: self, analysis: &Analysis::new(self) };
        files::write(&folder.join("summary.csv"), data::summary(findings))?;
        files::write(&folder.join("problems.csv"), data::problems(findings))?;
        files::write(&folder.join("pairs.csv"), data::pairs(findings))?;
        files::write(&folder.join("summary.md"), text::markdown(findings))?;
        files::write(&folder.join("summary.tex"), tables::summary(findings).latex())?;

        let export = || ioh::write(self, &folder.join(EXPORT));
        #[cfg(feature = "plots")]
        let export = || {
            let (drawn, exported) = rayon::join(|| super::page::write_with_plots(findings, folder), export);
            drawn.and(exported)
        };
        export()
    }

    /// Writes just `runs.csv` and `manifest.json`, which is all that a shard has to show. It removes the rest of
    /// any earlier report in the folder, which would no longer fit them.
    pub fn write_runs(&self, folder: impl AsRef<Path>) -> Result<()> {
        let folder = folder.as_ref();
        remove_derived(folder)?;
        files::write(&folder.join("runs.csv"), data::runs(self))?;
        files::write(&folder.join("manifest.json"), versioned::pretty(&self.manifest))
    }
}

fn remove_derived(folder: &Path) -> Result<()> {
    let mut paths = Vec::from(DERIVED.map(|name| folder.join(name)));
    for plot in PLOT_NAMES.split(' ') {
        paths.extend(["svg", "png"].map(|ending| folder.join("plots").join(plot).with_extension(ending)));
    }
    for path in paths {
        match std::fs::remove_file(&path) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => {}
            removed => removed.in_file(&path)?,
        }
    }
    ioh::remove(&folder.join(EXPORT))
}
