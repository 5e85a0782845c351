//! Settings as far as a file or a caller gives them. What is not given has its default.

use super::model::{Gamma, Model, Passenger};
use crate::support::error::{Cause, Result, bail};
use crate::support::message::Setting;

/// The passenger model's settings. Without a gamma, the model is that of stop counts.
///
/// ```
/// use stopbench::{Model, ModelOptions, Passenger};
/// let options = ModelOptions::default().gamma(0.5).cycle(30.0);
/// assert_eq!(options.model()?, Model::Passenger(Passenger::new(0.5)?.with_times(30.0, 4.5, 3.0)?));
/// # Ok::<(), stopbench::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ModelOptions {
    pub(crate) gamma: Option<Gamma>,
    pub(crate) cycle: Option<f64>,
    pub(crate) stop_loss: Option<f64>,
    pub(crate) overtake_loss: Option<f64>,
}

impl ModelOptions {
    /// Sets the share of travellers who turn up at random.
    #[must_use]
    pub fn gamma(self, share: f64) -> Self {
        Self { gamma: Some(Gamma::Line(share)), ..self }
    }

    /// Sets the minutes after which the trains repeat.
    #[must_use]
    pub fn cycle(self, minutes: f64) -> Self {
        Self { cycle: Some(minutes), ..self }
    }

    /// Sets the minutes that a stop costs.
    #[must_use]
    pub fn stop_loss(self, minutes: f64) -> Self {
        Self { stop_loss: Some(minutes), ..self }
    }

    /// Sets the minutes that being overtaken costs.
    #[must_use]
    pub fn overtake_loss(self, minutes: f64) -> Self {
        Self { overtake_loss: Some(minutes), ..self }
    }

    /// Stop counts, unless there is a gamma.
    pub fn model(&self) -> Result<Model> {
        match &self.gamma {
            Some(gamma) => self.passenger(gamma.clone()).map(Model::Passenger),
            None => Ok(Model::StopCount),
        }
    }

    /// Lays other settings over these. Times without any gamma would be ignored, so they are refused.
    pub fn apply(&mut self, other: &Self) -> Result<()> {
        self.overlay(other);
        if self.gamma.is_none() && other.cycle.or(other.stop_loss).or(other.overtake_loss).is_some() {
            let [cycle, stop, overtake, gamma] = ["cycle", "stop_loss", "overtake_loss", "gamma"].map(Setting);
            bail!(
                Cause::Missing =>
                "{cycle}, {stop} and {overtake} belong to the passenger model; select it with {gamma}"
            );
        }
        self.model().map(drop)
    }

    pub(crate) fn overlay(&mut self, other: &Self) {
        self.gamma = other.gamma.clone().or(self.gamma.take());
        self.cycle = other.cycle.or(self.cycle);
        self.stop_loss = other.stop_loss.or(self.stop_loss);
        self.overtake_loss = other.overtake_loss.or(self.overtake_loss);
    }

    /// The passenger model with these times and this gamma.
    pub(crate) fn passenger(&self, gamma: Gamma) -> Result<Passenger> {
        let model = match gamma {
            Gamma::Line(share) => Passenger::for_line(share)?,
            Gamma::ByPair(_) => Passenger { gamma, ..Passenger::for_line(0.0)? },
        };
        let cycle = self.cycle.unwrap_or(model.cycle);
        let stop_loss = self.stop_loss.unwrap_or(model.stop_loss);
        let overtake_loss = self.overtake_loss.unwrap_or(model.overtake_loss);
        model.timed(cycle, stop_loss, overtake_loss)
    }
}

/// The settings that only a timetable has. Its cycle, stop loss and gamma are those of [`ModelOptions`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Timing {
    /// The least minutes that a train stands at a stop: by default 1, or the stop loss if that is less.
    pub dwell: Option<f64>,
    /// The least minutes between two trains: by default 2.
    pub headway: Option<f64>,
    /// The least minutes needed to change trains: by default 2.
    pub change_time: Option<f64>,
    /// The minutes that each change counts for, besides the time that it takes: by default 5.
    pub change_penalty: Option<f64>,
    /// Whether only direct journeys count.
    pub no_changes: bool,
    /// The time of day at which the cycle starts, in seconds from midnight.
    pub start: Option<u32>,
    /// The seats of each train, or one number for all.
    pub seats: Vec<f64>,
    /// How many cycles the demand covers, counting each direction: by default 1. Loads are divided by it.
    pub demand_cycles: Option<f64>,
    /// The weight of crowding: by default 0. With 1, a minute on a train with half as many riders again as seats
    /// counts as a minute and a half. It needs `seats`.
    pub crowding: Option<f64>,
    /// The most minutes that a train stands at a stop, or loses on a section. Infinity means no limit. By default a
    /// search keeps to 10 if it can, and a check has no limit.
    pub max_dwell: Option<f64>,
    /// The least minutes in which a train set turns: by default 10.
    pub turn_time: Option<f64>,
    /// The most train sets. By default there is no limit, or with `turn_at` it is what today's stops need.
    pub fleet: Option<usize>,
    /// Further stations at which trains may begin and end, counted from 0. If there are any, a search chooses each
    /// train's ends, among these and the stations at which trains already do.
    pub turn_at: Vec<usize>,
    /// Where some seats come from. It no longer applies once `seats` holds others.
    pub(crate) seats_note: Option<(Vec<f64>, String)>,
}

impl Timing {
    /// Where the seats come from, if that is known.
    pub(crate) fn seats_note(&self) -> Option<&str> {
        self.seats_note.as_ref().filter(|(seats, _)| *seats == self.seats).map(|(_, note)| note.as_str())
    }
}
