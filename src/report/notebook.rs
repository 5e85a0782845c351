//! Parts of the reports as text in memory, for a caller that shows them itself, as a notebook does.

use super::score::Scored;
use crate::problem::{Pattern, Scenario};
use crate::support::error::Result;

impl Scenario {
    /// A pattern's stop chart and score, as the `eval` command prints them.
    ///
    /// ```
    /// use stopbench::{Family, Scenario};
    /// let scenario = Scenario::new("example", Family::Gravity.demand(3, 1)?);
    /// assert!(scenario.score_as_text(&"101,111".parse()?)?.contains("S02      │ ●"));
    /// # Ok::<(), stopbench::Error>(())
    /// ```
    pub fn score_as_text(&self, pattern: &Pattern) -> Result<String> {
        Ok(Scored::new(self, pattern)?.terminal(&[]))
    }

    /// A pattern and its score as one JSON object, as `eval --json` prints it.
    ///
    /// ```
    /// use stopbench::{Family, Scenario};
    /// let scenario = Scenario::new("example", Family::Gravity.demand(3, 1)?);
    /// assert!(scenario.score_as_json(&"101,111".parse()?)?.contains(r#""z":0.0"#));
    /// # Ok::<(), stopbench::Error>(())
    /// ```
    pub fn score_as_json(&self, pattern: &Pattern) -> Result<String> {
        Ok(Scored::new(self, pattern)?.json().to_string())
    }
}

#[cfg(feature = "plots")]
impl crate::plan::Study {
    /// The chart of the baseline's stops and each proposal's, as SVG. It leaves out the cautions with which the
    /// printed study ends, so show those beside it.
    ///
    /// ```
    /// use stopbench::{Family, Planner, Registry, Scenario, Solver};
    /// let mut scenario = Scenario::new("example", Family::Gravity.demand(5, 1)?);
    /// scenario.set_trains(2)?;
    /// let study = Planner::new(Solver::new(&Registry::default(), "best")?).gammas(&[0.5]).run(&scenario)?;
    /// assert!(study.stop_chart().starts_with("<svg"));
    /// # Ok::<(), stopbench::Error>(())
    /// ```
    pub fn stop_chart(&self) -> String {
        let baseline_name = if self.has_today { "today" } else { "all-stop" };
        super::plots::line::stop_chart(self, baseline_name, &[]).svg
    }
}

#[cfg(feature = "plots")]
impl crate::experiment::Results {
    /// The box plot of each heuristic's Index, as SVG. [`Report::plot`](crate::Report::plot) gives the others.
    ///
    /// ```
    /// use stopbench::{Experiment, Registry, Suite};
    /// let results = Experiment::new(Suite::paper(), &Registry::default(), &["greedy"])?.repeats(1).run()?;
    /// assert!(results.box_plot().contains("greedy"));
    /// # Ok::<(), stopbench::Error>(())
    /// ```
    pub fn box_plot(&self) -> String {
        use crate::experiment::{Analysis, Findings, Measure};
        super::plots::boxes::indexes(Findings::new(self, &Analysis::new(self), Measure::Index)).svg
    }
}
