//! The report as text: for the terminal, in Markdown and in LaTeX.

use std::fmt;

use super::summary::summary;
use super::{budgets, tables, verdict};
use crate::experiment::{Findings, Ranking};
use crate::report::latex::TooWide;
use crate::report::table::markdown_text;
use crate::support::files::slug;

pub(super) fn terminal(findings: Findings) -> String {
    let tables = tables::overview(findings).into_iter().map(|table| table.terminal());
    tables.chain(sentences(findings)).map(|block| block + "\n").collect()
}

pub(super) fn markdown(findings: Findings) -> String {
    let mut blocks = vec![format!("# {}\n", markdown_text(&verdict::title(findings.results)))];
    blocks.extend(sentences(findings).iter().map(|sentence| markdown_text(sentence) + "\n"));
    blocks.extend(tables::all(findings).iter().map(|table| table.markdown()));
    blocks.join("\n")
}

/// The main table. Its notes also say who had an advantage, since it will be read without the verdict.
pub(super) fn latex(findings: Findings) -> String {
    let mut table = summary(findings);
    let without_advice =
        |sentence: String| sentence.split(budgets::FOR_EQUAL_TIME).next().unwrap_or_default().trim().to_owned();
    let advantages = budgets::advantages(findings).into_iter().map(without_advice);
    let cautions = verdict::incomplete(findings.results).into_iter().chain(advantages);
    table.notes.splice(..0, bold_note(findings, "mean").into_iter().chain(cautions));
    table.latex(&label(findings), TooWide::KeepWhole)
}

pub(super) fn latex_by_problem(findings: Findings) -> String {
    let mut table = tables::problems(findings, false);
    table
        .notes
        .splice(..0, bold_note(findings, "of each row").into_iter().chain(verdict::incomplete(findings.results)));
    table.latex(&format!("{}-problems", label(findings)), TooWide::Cut)
}

fn bold_note(findings: Findings, what: &str) -> Option<String> {
    (findings.analysis.summaries.len() > 1).then(|| format!("The best {what} is in bold."))
}

/// Such as `tab:hard-gap`, so that the tables of several reports can stand in one paper.
fn label(findings: Findings) -> String {
    let words = [slug(&findings.results.manifest.suite), findings.measure().to_string()];
    format!("tab:{}", words.join("-").trim_start_matches('-'))
}

fn sentences(findings: Findings) -> Vec<String> {
    [verdict::verdict(findings), verdict::cautions(findings)].concat()
}

impl fmt::Display for Ranking {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table = tables::ranking(self);
        table.notes.splice(..0, budgets::advantages_in(self));
        table.notes.extend(self.not_repeating.iter().map(|sentence| format!("{sentence}.")));
        f.write_str(&table.terminal())
    }
}
