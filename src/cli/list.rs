//! `stopbench list`.

use super::console;
use crate::exact::ExactMethod;
use crate::heuristics::{BEST, Registry};
use crate::report::Table;
use crate::suite::{DESIGNS, Family};
use crate::support::error::Result;

pub(super) fn run(registry: &Registry) -> Result<()> {
    let table = |title: &str| Table::new(title).text(["name", "what it is"]);
    let (mut heuristics, mut methods, mut suites) = (table("Heuristics"), table("Exact methods"), table("Suites"));
    let mut parameters = Table::new("Parameters, written as link-removal:ties=first").text([
        "heuristic",
        "default",
        "values",
        "meaning",
    ]);
    for heuristic in registry.iter() {
        heuristics.row([heuristic.name(), heuristic.about()].map(str::to_owned));
        for parameter in heuristic.parameters() {
            parameters.row([
                heuristic.name().to_owned(),
                parameter.assignment(),
                parameter.allowed(),
                parameter.about.to_owned(),
            ]);
        }
    }
    heuristics.row(["best".to_owned(), format!("the strongest, now {BEST}; the default of solve and plan")]);
    ExactMethod::ALL.iter().for_each(|&(name, _, about)| methods.row([name, about].map(str::to_owned)));
    DESIGNS.iter().for_each(|design| suites.row([design.name, design.about].map(str::to_owned)));
    suites
        .notes
        .push(format!("The first two have these demand families: {}.", Family::ALL.map(Family::name).join(", ")));
    console::print([heuristics, parameters, methods, suites].map(|table| table.terminal()).join("\n"))
}
