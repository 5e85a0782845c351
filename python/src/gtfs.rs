//! Listing and importing a GTFS feed.

use std::path::PathBuf;

use pyo3::prelude::*;
use stopbench::{FeedListing, Import};

use crate::call::Call;
use crate::error::{Result, spelt};
use crate::scenario::table_options;
use crate::table::table;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Request {
    from: String,
    to: String,
    date: String,
    start: String,
    cycle: f64,
    stations: Vec<String>,
    routes: Vec<String>,
    without_trips: Vec<String>,
    with_trips: Vec<String>,
    /// A table, and JSON with the keys of an instance file's `[table]`.
    demand: Option<(PathBuf, String)>,
}

/// Writes the instance file, and returns the remarks.
#[pyfunction]
pub fn import_gtfs(py: Python, call: &Call, feed: PathBuf, request: Request, out: PathBuf) -> Result<Vec<String>> {
    let mut import = Import::new(&request.from, &request.to, &request.date, &request.start)?;
    (import.cycle, import.stations, import.routes) = (request.cycle, request.stations, request.routes);
    (import.without_trips, import.with_trips) = (request.without_trips, request.with_trips);
    if let Some((table, options)) = request.demand {
        import.demand = Some((table, table_options(&options)?));
    }
    call.run(py, |control| {
        let imported = import.run_with(&feed, control)?;
        imported.write(out)?;
        Ok(imported.remarks.iter().map(spelt).collect())
    })
}

/// The routes, the stations, and the first and the last date.
type Listing = (String, String, Option<(String, String)>);

#[pyfunction]
pub fn list_feed(py: Python, call: &Call, feed: PathBuf, routes: Vec<String>) -> Result<Listing> {
    let names = Vec::from_iter(routes.iter().map(String::as_str));
    let listing = call.run(py, |control| FeedListing::read(&feed, &names, control))?;
    let routes = table!(listing.routes, |route| { "id": route.id, "name": route.name, "mode": route.mode, "trips": route.trips });
    let stations =
        table!(listing.stations, |station| { "name": station.name, "id": station.id, "routes": station.routes });
    Ok((routes, stations, listing.dates))
}
