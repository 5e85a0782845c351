//! Reading a table of counts: its runs, their trips, and how well they balance.

use super::columns::{self, Columns};
use super::estimate::{self, Imbalance, Stop};
use super::runs::{Run, Runs, Table};
use crate::input::table::grid::Grid;
use crate::input::table::list::{Body, Header};
use crate::input::table::options::TableOptions;
use crate::input::table::stations::Listing;
use crate::input::table::tally::{Reading, Tally};
use crate::support::error::{Cause, Result, bail};
use crate::support::message::Setting;
use crate::support::text::{count, fixed, number, quoted};

/// A smaller imbalance comes from rounding the counts or from the arithmetic, and gets no warning.
const LEAST_IMBALANCE_SHARE: f64 = 1e-4;
/// In one direction nobody alights at the first station or boards at the last. Miscounts stay below this share of
/// the station's passengers.
const LEAST_RETURNING_SHARE: f64 = 0.02;

pub(in crate::input::table) fn read(grid: &Grid, options: &TableOptions) -> Result<Reading> {
    if options.count_rows {
        bail!("{} and {} are for different kinds of table; give one", Setting("counts"), Setting("count_rows"));
    }
    let header = columns::find_header(grid, options)?;
    let body = Body::new(grid, &header, options)?;
    let columns = columns::choose(&header, &body, options)?;
    let mut runs = Table { grid, header: &header, body: &body, columns: &columns }.runs(options)?;
    let names = stations_in_order(&mut runs, options)?;

    let mut tally = Tally::new(&names, Listing::Ordered, options)?;
    let mut estimate = Estimate::new((0..names.len()).map(|station| tally.position(station)).collect());
    for run in &runs.runs {
        estimate.add(run, runs.are_one_way, &names)?;
    }
    estimate.hand_to(&mut tally);

    let mut remarks = vec![about_columns(&header, &columns, &runs)];
    remarks.extend(body.remarks.iter().chain(&runs.remarks).cloned());
    remarks.extend(estimate.remarks(runs.runs.len()));
    tally.finish("an estimate from boardings and alightings", remarks)
}

/// The table's stations. Unless the user lists the line's, they are renumbered in the order of a run that has all.
fn stations_in_order<'a>(runs: &mut Runs<'a>, options: &TableOptions) -> Result<Vec<&'a str>> {
    let names = &runs.stations.names;
    if names.len() < 2 {
        bail!(Cause::Missing => "the table has counts for {}, and a line needs two", count(names.len(), "station"));
    }
    if !options.stations.is_empty() {
        return Ok(names.clone());
    }
    let Some(whole) = runs.runs.iter().find(|run| run.counts.len() == names.len()) else {
        bail!(
            Cause::Missing =>
            "no train has a row for every station; give their order with {} A,B,C", Setting("stations")
        );
    };
    let order: Vec<usize> = whole.counts.iter().map(|count| count.station).collect();
    let mut place = vec![0; order.len()];
    order.iter().enumerate().for_each(|(at, &station)| place[station] = at);
    runs.runs.iter_mut().flat_map(|run| &mut run.counts).for_each(|count| count.station = place[count.station]);
    Ok(order.into_iter().map(|station| names[station]).collect())
}

fn about_columns(header: &Header, columns: &Columns, runs: &Runs) -> String {
    let shown =
        |columns: Vec<usize>| columns.iter().map(|&column| header.shown(column)).collect::<Vec<_>>().join(" and ");
    let boardings = shown(columns.counts.iter().map(|pair| pair.boardings).collect());
    let alightings = shown(columns.counts.iter().map(|pair| pair.alightings).collect());
    let station = header.shown(columns.station);
    let taken = format!("took {station} as the station, {boardings} as boardings and {alightings} as alightings");
    match runs.labels.last() {
        None => taken,
        Some(&last) => format!(
            "{taken}; added up {}, told apart by {}; {} {}=A,B takes some",
            count(runs.runs.len(), "run"),
            shown(runs.labels.clone()),
            Setting("where"),
            header.typed(last)
        ),
    }
}

/// The trips of the runs so far. Each station of the line has a slot, and all others share the last.
struct Estimate {
    /// For each of the table's stations, its position on the line.
    positions: Vec<Option<usize>>,
    trips: Vec<Vec<f64>>,
    boardings: f64,
    alightings: f64,
    imbalance: Imbalance,
    unbalanced_runs: usize,
    /// The passengers by which the worst run is out, and its first row.
    worst: (f64, usize),
    has_both_ways: bool,
}

impl Estimate {
    fn new(positions: Vec<Option<usize>>) -> Self {
        let slots = positions.iter().flatten().max().map_or(0, |last| last + 1) + 1;
        Self {
            positions,
            trips: vec![vec![0.0; slots]; slots],
            boardings: 0.0,
            alightings: 0.0,
            imbalance: Imbalance::default(),
            unbalanced_runs: 0,
            worst: (0.0, 0),
            has_both_ways: false,
        }
    }

    fn elsewhere(&self) -> usize {
        self.trips.len() - 1
    }

    fn add(&mut self, run: &Run, is_one_way: bool, names: &[&str]) -> Result<()> {
        let elsewhere = self.elsewhere();
        let slot = |station: usize| self.positions[station].unwrap_or(elsewhere);
        let stops = run.counts.iter().map(|count| Stop {
            slot: slot(count.station),
            boardings: count.boardings,
            alightings: count.alightings,
        });
        let mut stops: Vec<Stop> = stops.collect();
        let on_line = || stops.iter().map(|stop| stop.slot).filter(|&slot| slot != elsewhere);
        // Only rows in the line's order, one way or the other, show where the stations off the line lie.
        let mut unplaced = None;
        if !on_line().is_sorted() && !on_line().rev().is_sorted() {
            let is_counted = |at: &usize| stops[*at].boardings + stops[*at].alightings > 0.0;
            unplaced = (0..stops.len()).filter(|&at| stops[at].slot == elsewhere).find(is_counted);
            stops.sort_by_key(|stop| stop.slot);
        }
        let imbalance = if !is_one_way && holds_both_ways(&stops) {
            self.has_both_ways = true;
            estimate::add_both_ways(&stops, &mut self.trips)
        } else if let Some(at) = unplaced {
            bail!(
                Cause::Ambiguous =>
                "the counts from row {} are not in the line's order, so nothing shows where {} lies; sort the rows \
                 along the line",
                run.row, quoted(names[run.counts[at].station])
            );
        } else {
            if !estimate::is_in_travel_order(&stops) {
                stops.reverse();
            }
            estimate::add_one_way(&stops, &mut self.trips)
        };
        self.account_for(&stops, imbalance, run.row);
        Ok(())
    }

    fn account_for(&mut self, stops: &[Stop], imbalance: Imbalance, row: usize) {
        let boardings: f64 = stops.iter().map(|stop| stop.boardings).sum();
        self.boardings += boardings;
        self.alightings += stops.iter().map(|stop| stop.alightings).sum::<f64>();
        if imbalance.passengers() > LEAST_IMBALANCE_SHARE * boardings {
            self.unbalanced_runs += 1;
            self.imbalance.never_boarded += imbalance.never_boarded;
            self.imbalance.never_alighted += imbalance.never_alighted;
            if imbalance.passengers() > self.worst.0 {
                self.worst = (imbalance.passengers(), row);
            }
        }
    }

    fn hand_to(&self, tally: &mut Tally) {
        let elsewhere = self.elsewhere();
        let station_in = |slot: usize| self.positions.iter().position(|position| position.unwrap_or(elsewhere) == slot);
        let stations: Vec<Option<usize>> = (0..=elsewhere).map(station_in).collect();
        for (from_slot, row) in self.trips.iter().enumerate() {
            for (to_slot, &trips) in row.iter().enumerate() {
                let is_own = from_slot == to_slot && from_slot != elsewhere;
                if let (Some(from), Some(to), false) = (stations[from_slot], stations[to_slot], is_own) {
                    tally.add(from, to, trips);
                }
            }
        }
    }

    fn remarks(&self, runs: usize) -> Vec<String> {
        let mut remarks = Vec::new();
        if self.has_both_ways {
            remarks.push(
                "warning: passengers board and alight at both ends, so the counts were taken to hold both directions \
                 together, which gives a rougher estimate; if they are of one direction, add a column headed direction"
                    .to_owned(),
            );
        }
        if self.unbalanced_runs > 0 {
            let passengers = |passengers: f64| number((passengers * 10.0).round() / 10.0);
            let which = match runs {
                1 => String::new(),
                _ => format!(" in {} of {runs} runs, most of all from row {}", self.unbalanced_runs, self.worst.1),
            };
            remarks.push(format!(
                "warning: the counts do not balance{which}: {} board and {} alight. Left out {} who alight with nobody \
                 on board, and found no alighting for {} who board, which is {}% of the boardings in all",
                passengers(self.boardings),
                passengers(self.alightings),
                passengers(self.imbalance.never_boarded),
                passengers(self.imbalance.never_alighted),
                fixed(100.0 * self.imbalance.passengers() / self.boardings.max(self.alightings), 1)
            ));
        }
        remarks
    }
}

/// Whether passengers both board and alight at each of the two ends.
fn holds_both_ways(stops: &[Stop]) -> bool {
    let mut counted = stops.iter().filter(|stop| stop.boardings + stop.alightings > 0.0);
    let has_both =
        |stop: &Stop| stop.boardings.min(stop.alightings) > LEAST_RETURNING_SHARE * (stop.boardings + stop.alightings);
    counted.next().is_some_and(has_both) && counted.next_back().is_some_and(has_both)
}
