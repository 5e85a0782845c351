//! Writing a report into its folder, so that no file of an earlier report is left beside it.

use std::fmt;
use std::path::Path;

use super::standings::standings;
use super::{data, ioh, text};
use crate::experiment::{Analysis, Findings, Measure, Results, remove_report};
use crate::support::error::Result;
use crate::support::{files, versioned};

/// [`Results`] with the choice of how to show them. It prints as the comparison table.
///
/// ```
/// use stopbench::{Experiment, Measure, Registry, Suite};
/// let out = tempfile::tempdir().unwrap();
/// let results = Experiment::new(Suite::paper(), &Registry::default(), &["greedy"])?.repeats(1).run()?;
/// let report = results.report().measure(Measure::Gap).titles(false);
/// assert!(report.to_string().starts_with("Gap in % over 40 problems"));
/// report.write(&out)?;
/// # Ok::<(), stopbench::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Report<'a> {
    results: &'a Results,
    measure: Measure,
    has_titles: bool,
}

impl Report<'_> {
    /// Sets the measure of the main table, the verdict, the LaTeX and the plots. The CSV files always have both.
    #[must_use]
    pub fn measure(self, measure: Measure) -> Self {
        Self { measure, ..self }
    }

    /// Sets whether the plots have their titles, which a paper's captions replace. Those in `report.html` always do.
    #[must_use]
    pub fn titles(self, has_titles: bool) -> Self {
        Self { has_titles, ..self }
    }

    /// Writes the files that [`Results::write_report`] does.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<()> {
        let folder = folder.as_ref();
        // The runs go first, so that nothing after can cost them.
        self.results.write_runs(folder)?;
        let analysis = Analysis::new(self.results);
        let findings = Findings::new(self.results, &analysis, self.measure);
        write_tables(findings, folder)?;

        let export = || ioh::write(self.results, folder);
        #[cfg(feature = "plots")]
        let export = || {
            let draw = || super::page::write_with_plots(findings, self.has_titles, folder);
            let (drawn, exported) = rayon::join(draw, export);
            drawn.and(exported)
        };
        export()
    }

    /// One of the plots as SVG, by its file's name less the ending, such as `gap` or `critical-difference`.
    ///
    /// ```
    /// use stopbench::{Experiment, Registry, Suite};
    /// let results = Experiment::new(Suite::paper(), &Registry::default(), &["greedy"])?.repeats(1).run()?;
    /// assert!(results.report().plot("heat-map")?.contains("7x2-gravity"));
    /// # Ok::<(), stopbench::Error>(())
    /// ```
    #[cfg(feature = "plots")]
    pub fn plot(&self, name: &str) -> Result<String> {
        let analysis = Analysis::new(self.results);
        let plot = super::page::draw_one(Findings::new(self.results, &analysis, self.measure), name)?;
        Ok(if self.has_titles { plot.svg } else { plot.without_title().svg })
    }
}

fn write_tables(findings: Findings, folder: &Path) -> Result<()> {
    files::write(&folder.join("summary.csv"), data::summary(findings))?;
    for measure in Measure::ALL {
        files::write(&folder.join(data::file_name("problems", measure)), data::problems(findings.on(measure)))?;
        files::write(&folder.join(data::file_name("pairs", measure)), data::pairs(findings.on(measure)))?;
    }
    files::write(&folder.join("summary.md"), text::markdown(findings))?;
    files::write(&folder.join("standings.md"), standings(findings).markdown())?;
    files::write(&folder.join("summary.tex"), text::latex(findings))?;
    files::write(&folder.join("problems.tex"), text::latex_by_problem(findings))
}

impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&text::terminal(Findings::new(self.results, &Analysis::new(self.results), self.measure)))
    }
}

impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.report().fmt(f)
    }
}

impl Results {
    /// Their report, on the [default measure](Results::default_measure) and with titles on its plots.
    pub fn report(&self) -> Report<'_> {
        Report { results: self, measure: self.default_measure(), has_titles: true }
    }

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
        self.report().write(folder)
    }

    /// Writes just `runs.csv` and `manifest.json`, which is all that a shard has to show. It removes the rest of
    /// any earlier report in the folder, which would no longer fit them.
    pub fn write_runs(&self, folder: impl AsRef<Path>) -> Result<()> {
        let folder = folder.as_ref();
        remove_report(folder)?;
        files::write(&folder.join("runs.csv"), data::runs(self))?;
        files::write(&folder.join("manifest.json"), versioned::pretty(&self.manifest))
    }
}
