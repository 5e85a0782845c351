//! `stopbench._core`: the library's calls and types, as Python sees them.
//!
//! Only what must be fast, or must hold a value of the library, is here. The package in `stopbench/` checks the
//! arguments, waits for Ctrl-C and shows the results. `stopbench/_core.pyi` has the signatures.

mod arrays;
mod call;
mod command;
mod error;
mod experiment;
mod gtfs;
mod heuristic;
mod instance;
mod results;
mod scenario;
mod search;
mod stops;
mod studies;
mod suites;
mod table;
mod timetables;
mod workers;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::call::Call;
    #[pymodule_export]
    use crate::command::command;
    #[pymodule_export]
    use crate::experiment::Experiment;
    #[pymodule_export]
    use crate::gtfs::{import_gtfs, list_feed};
    #[pymodule_export]
    use crate::heuristic::Registry;
    #[pymodule_export]
    use crate::instance::{Demand, Freedom, Instance, improves};
    #[pymodule_export]
    use crate::results::{Report, Results};
    #[pymodule_export]
    use crate::scenario::Scenario;
    #[pymodule_export]
    use crate::search::{Rng, Search};
    #[pymodule_export]
    use crate::stops::{Pattern, Stops};
    #[pymodule_export]
    use crate::studies::{Solver, Study};
    #[pymodule_export]
    use crate::suites::Suite;
    #[pymodule_export]
    use crate::timetables::{TimetableStudy, Tradeoff, check_timetable};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
