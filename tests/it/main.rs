//! Tests of the real binary and the public API, in one program so that they link once.

mod bad_input;
mod committed;
mod conformance;
#[cfg(unix)]
mod external;
mod known_values;
mod own_heuristic;
mod plan;
mod report;
mod run;
mod sandbox;
#[cfg(unix)]
mod store;
mod tables;
