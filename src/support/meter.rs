//! Counts work against a limit, a deadline and cancelling.

use std::time::{Duration, Instant};

use super::control::Control;

#[derive(Clone, Debug)]
pub(crate) struct Meter {
    spent: u64,
    limit: u64,
    started: Instant,
    time: Option<Duration>,
    /// The clock is read only once in this much work.
    stride: u64,
    next_look: u64,
    time_used: f64,
    exhausted: bool,
    control: Control,
}

impl Meter {
    pub fn new(limit: u64, time: Option<Duration>, stride: u64) -> Self {
        let started = Instant::now();
        Self {
            spent: 0,
            limit,
            started,
            time,
            stride,
            next_look: 0,
            time_used: 0.0,
            exhausted: limit == 0,
            control: Control::new(),
        }
    }

    /// The same meter, which also ends when `control` is cancelled.
    pub fn under(self, control: &Control) -> Self {
        Self { control: control.clone(), ..self }
    }

    pub fn control(&self) -> &Control {
        &self.control
    }

    /// The same limit on work, with a deadline.
    pub fn within(self, time: Option<Duration>) -> Self {
        Self { time, ..self }
    }

    /// A meter with its own count and limit, and the same deadline.
    pub fn part(&self, limit: u64) -> Self {
        Self { spent: 0, limit, next_look: 0, exhausted: self.exhausted || limit == 0, ..self.clone() }
    }

    #[inline]
    pub fn spend(&mut self, work: u64) {
        self.spent = self.spent.saturating_add(work);
        if self.spent >= self.next_look {
            self.look();
        }
    }

    /// Reads the clock and the handle now.
    #[cold]
    pub fn look(&mut self) {
        self.next_look = self.spent.saturating_add(self.stride).min(self.limit);
        if let Some(time) = self.time {
            self.time_used = self.started.elapsed().as_secs_f64() / time.as_secs_f64().max(1e-9);
        }
        self.exhausted = self.spent >= self.limit || self.time_used >= 1.0 || self.control.is_cancelled();
    }

    pub fn exhausted(&self) -> bool {
        self.exhausted
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    pub fn left(&self) -> u64 {
        self.limit.saturating_sub(self.spent)
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.time.map(|time| time.saturating_sub(self.started.elapsed()))
    }

    /// The share of the work or the time that is used, whichever is more.
    pub fn progress(&self) -> f64 {
        if self.exhausted { 1.0 } else { self.time_used.max(self.spent as f64 / self.limit as f64) }
    }
}
