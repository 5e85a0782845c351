//! `report.html`. It holds one run for each heuristic and problem, so repeats do not make it heavier.

use serde_json::{Value, json};

use super::{tables, verdict};
use crate::experiment::{Results, Run};
use crate::report::page::{self, embedded_json};
use crate::report::plots::{Data, Plot};
use crate::support::text::{fixed, number};

pub(super) fn render(data: Data, plots: Vec<Plot>) -> String {
    let tables: Vec<_> = tables::overview(data).into_iter().chain(tables::details(data)).collect();
    let content = json!({
        "title": super::title(data.results),
        "version": data.results.manifest.version,
        "verdict": verdict::verdict(data),
        "cautions": verdict::cautions(data.results),
        "tables": tables,
        "plots": plots,
        "data": embedded_json(&patterns(data.results)),
    });
    page::render("report", &content)
}

fn patterns(results: &Results) -> Value {
    let labels = results.labels();
    let mut runs = vec![vec![Value::Null; labels.len()]; results.references.len()];
    for cell in results.cells() {
        let mut by_score: Vec<&Run> = cell.iter().collect();
        by_score.sort_by(|a, b| a.z().unwrap_or(f64::INFINITY).total_cmp(&b.z().unwrap_or(f64::INFINITY)));
        let run = by_score[(cell.len() - 1) / 2];
        let index = run.index.map_or_else(String::new, |index| format!(", Index {}", fixed(index, 2)));
        runs[run.problem][run.heuristic] = match &run.record.answer {
            Some((pattern, z)) => json!([pattern, format!("Z = {}{index}, repeat {}", number(*z), run.repeat)]),
            None => json!([null, format!("failed ({}): {}", run.record.status, run.record.note)]),
        };
    }
    let problems =
        results.manifest.problems.iter().zip(&results.references).zip(runs).map(|((problem, reference), runs)| {
            json!({
                "name": problem.name,
                "stations": problem.stations,
                "kind": if reference.proven { "optimum" } else { "best known" },
                "z": number(reference.z),
                "pattern": reference.pattern,
                "runs": runs,
            })
        });
    json!({ "heuristics": labels, "problems": problems.collect::<Vec<_>>() })
}
