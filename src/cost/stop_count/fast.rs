//! Stop counts for the evaluator.

use super::kernels;
use super::station_scan::StationScan;
use crate::cost::rows::{self, Block, LANES, Layout, in_blocks};
use crate::problem::Demand;

#[derive(Clone)]
enum Trips {
    /// Whole numbers whose Z fits 31 bits, which take half the room and add up exactly.
    Whole(Vec<[i32; LANES]>),
    Fractional(Vec<[f64; LANES]>),
}

#[derive(Clone)]
pub(in crate::cost) struct FastStopCount<'a> {
    demand: &'a Demand,
    trips: Trips,
    scan: StationScan,
}

impl<'a> FastStopCount<'a> {
    pub fn new(demand: &'a Demand) -> Self {
        let (by_pair, stations) = (demand.by_pair(), demand.stations().len());
        let z_at_most = by_pair.iter().sum::<f64>() * stations as f64;
        let trips = if demand.is_whole() && z_at_most < f64::from(i32::MAX) {
            Trips::Whole(in_blocks(by_pair.iter().map(|&trips| trips as i32)))
        } else {
            Trips::Fractional(in_blocks(by_pair.iter().copied()))
        };
        Self { demand, trips, scan: StationScan::new(rows::width(stations)) }
    }

    pub fn score(&self, rows: &[Block], pattern: &Layout) -> f64 {
        match &self.trips {
            Trips::Whole(trips) => kernels::score_whole(rows, &pattern.starts, trips),
            Trips::Fractional(trips) => kernels::score_fractional(rows, &pattern.starts, trips),
        }
    }

    /// Z for every combination of these trains' stops at one station.
    pub fn scan(&mut self, rows: &[Block], current: &Layout, station: usize, trains: &[usize], scores: &mut [f64]) {
        self.scan.prepare(rows, &current.starts, trains);
        self.scan.score(self.demand, rows, &current.trains, current.z, station, scores);
    }

    /// To be called when the current pattern changes.
    pub fn forget(&mut self) {
        self.scan.forget();
    }
}
