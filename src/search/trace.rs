//! How a run improved as it worked.

/// Each kept point has this many times the work of the one before, which is about ten for each tenfold.
const SPACING: f64 = 1.25;

/// A run's improvements, as (work done, Z), thinned to about ten for each tenfold of work.
///
/// The second field is what the thinning takes from the integral of 1 / Z over the work. With it, the primal integral
/// is exact for any Z_min.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(transparent)]
pub(crate) struct Trace(pub Vec<(u64, f64)>, #[serde(skip)] pub f64);

impl Trace {
    pub fn record(&mut self, work: u64, z: f64) {
        let work = work.max(1);
        match self.0.as_mut_slice() {
            [.., last] if last.0 == work => last.1 = z,
            // The last point is kept only once it is well past the one before.
            [.., kept, last] if (last.0 as f64) < kept.0 as f64 * SPACING => {
                self.1 += work.saturating_sub(last.0) as f64 * (1.0 / last.1 - 1.0 / kept.1);
                *last = (work, z);
            }
            _ => self.0.push((work, z)),
        }
    }

    /// Ends the trace at the score of the pattern that the run returned.
    pub fn close(&mut self, work: u64, z: f64) {
        let reached = self.0.iter().position(|point| !crate::cost::improves(z, point.1));
        let work = reached.map_or(work, |point| self.0[point].0);
        self.0.truncate(reached.unwrap_or(self.0.len()));
        self.record(work, z);
    }
}
