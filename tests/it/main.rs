//! Tests of the real binary and the public API, in one program so that they link once.

mod bad_input;
mod budgets;
mod committed;
mod conformance;
mod exports;
#[cfg(unix)]
mod external;
mod fair_contest;
mod grids;
mod gtfs;
mod known_values;
mod layout;
mod library;
mod matrix_suites;
mod operations;
mod own_heuristic;
mod plan;
mod publishing;
mod released_api;
mod replay;
mod report;
mod rules;
mod run;
mod sandbox;
#[cfg(unix)]
mod snapshots;
mod store;
mod tables;
mod timetable;
