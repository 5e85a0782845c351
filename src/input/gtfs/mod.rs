//! From an operator's GTFS feed to an instance.
//!
//! `archive.rs` and `rows.rs` stream a feed's files, and `stations.rs`, `services.rs` and `catalogue.rs` hold the
//! small ones. `trips.rs` goes through the stop times, keeping only those that matter. `order.rs` finds the line's
//! stations, `fit.rs` its running times, and `cycle.rs` the trains of one cycle. `import.rs` calls these in turn,
//! and `file.rs` writes the result.

mod archive;
mod catalogue;
mod cycle;
mod file;
mod fit;
mod geography;
mod import;
mod listing;
mod order;
mod rows;
mod services;
mod stations;
mod trips;

pub use import::{Import, Imported};
pub use listing::{FeedListing, FeedRoute, FeedStation};
