//! From an operator's GTFS feed to an instance.
//!
//! `archive.rs` and `rows.rs` stream a feed's files, and `stations.rs`, `services.rs` and `catalogue.rs` hold the
//! small ones. `trips.rs` goes through the stop times, keeping only those that matter. `routes.rs` and `order.rs`
//! find the line, `fit.rs` its running times, and `trains.rs` and `cycle.rs` the trains of one cycle. Start at
//! `import.rs`, which calls these in turn. `file.rs` writes the result.

mod archive;
mod catalogue;
mod cycle;
mod file;
mod fit;
mod geography;
mod import;
mod importer;
mod listing;
mod order;
mod request;
mod routes;
mod rows;
mod services;
mod stations;
mod trains;
mod trips;

pub use import::Imported;
pub use listing::{FeedListing, FeedRoute, FeedStation};
pub use request::Import;
