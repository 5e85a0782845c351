//! Who travels where.

use super::limits::{MAX_STATIONS, check_name};
use super::pairs::{pair_index, pairs};
use crate::support::error::{Error, Result, bail};
use crate::support::text::quoted;

/// A line's stations, in order, and the trips between each two with both directions added.
#[derive(Clone, Debug, PartialEq)]
pub struct Demand {
    stations: Vec<String>,
    trips: Vec<f64>,
}

impl Demand {
    /// Demand from a square matrix. Its two triangles are added and its diagonal is ignored.
    ///
    /// ```
    /// let demand = stopbench::Demand::new(["A", "B"], &[vec![0.0, 3.0], vec![4.0, 0.0]])?;
    /// assert_eq!(demand.trips(0, 1), 7.0);
    /// # Ok::<(), stopbench::Error>(())
    /// ```
    pub fn new(stations: impl IntoIterator<Item = impl Into<String>>, matrix: &[Vec<f64>]) -> Result<Self> {
        Self::from_matrix(stations.into_iter().map(Into::into).collect(), matrix).map_err(Error::as_released)
    }

    fn from_matrix(stations: Vec<String>, matrix: &[Vec<f64>]) -> Result<Self> {
        Self::check_stations(&stations)?;
        let m = stations.len();
        if matrix.len() != m {
            bail!("demand has {} rows for {m} stations", matrix.len());
        }
        for (r, row) in matrix.iter().enumerate() {
            if row.len() != m {
                bail!("demand row {} ({}) has {} values for {m} stations", r + 1, stations[r], row.len());
            }
            if let Some(s) = row.iter().position(|trips| !(trips.is_finite() && *trips >= 0.0)) {
                let place = format!("row {}, column {} ({} to {})", r + 1, s + 1, stations[r], stations[s]);
                bail!("demand {place} is {}; trips must be finite and not negative", row[s]);
            }
        }
        // Adding 0 turns -0 into 0, so that equal demand has one hash.
        let trips: Vec<f64> = pairs(m).map(|(r, s)| matrix[r][s] + matrix[s][r] + 0.0).collect();
        if !(trips.iter().sum::<f64>() * m as f64).is_finite() {
            bail!("demand is too large to add up; give it in a larger unit");
        }
        Ok(Self { stations, trips })
    }

    pub(crate) fn check_stations(stations: &[String]) -> Result<()> {
        if !(2..=MAX_STATIONS).contains(&stations.len()) {
            bail!("a line needs 2 to {MAX_STATIONS} stations, not {}", stations.len());
        }
        for (i, name) in stations.iter().enumerate() {
            check_name(&format!("station {}", i + 1), name)?;
            if stations[..i].contains(name) {
                bail!("station {} is listed twice", quoted(name));
            }
        }
        Ok(())
    }

    /// The stations' names, in line order.
    pub fn stations(&self) -> &[String] {
        &self.stations
    }

    /// The trips between two stations, in either order; 0 from a station to itself.
    pub fn trips(&self, r: usize, s: usize) -> f64 {
        assert!(r.max(s) < self.stations.len(), "there is no station {}", r.max(s));
        if r == s { 0.0 } else { self.trips[pair_index(self.stations.len(), r.min(s), r.max(s))] }
    }

    /// The trips in the order of [`pairs`].
    pub(crate) fn by_pair(&self) -> &[f64] {
        &self.trips
    }

    /// The upper-triangular matrix that [`Demand::new`] turns back into this demand.
    pub(crate) fn matrix(&self) -> Vec<Vec<f64>> {
        let m = self.stations.len();
        (0..m).map(|r| (0..m).map(|s| if r < s { self.trips(r, s) } else { 0.0 }).collect()).collect()
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.trips.iter().all(|trips| trips.fract() == 0.0)
    }
}
