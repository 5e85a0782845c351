//! The tables for LaTeX as text in memory.

use super::text;
use crate::experiment::{Analysis, Findings, Measure, Results};

impl Results {
    /// The main table, as `summary.tex` has it.
    pub fn latex(&self, measure: Measure) -> String {
        text::latex(Findings::new(self, &Analysis::new(self), measure))
    }

    /// The table by problem, as `problems.tex` has it.
    pub fn latex_by_problem(&self, measure: Measure) -> String {
        text::latex_by_problem(Findings::new(self, &Analysis::new(self), measure))
    }
}
