//! A scenario's settings for a timetable, checked and in seconds.

use crate::problem::{CYCLE, Model, STOP_LOSS};
use crate::problem::{Demand, Gamma, MAX_TRAINS, Scenario, check_minutes};
use crate::support::error::{Cause, Result, bail};
use crate::support::message::Setting;
use crate::support::text::number;

// The defaults, in minutes. With this dwell and headway, being overtaken costs the passenger model's 3 minutes.
const DWELL: f64 = 1.0;
const HEADWAY: f64 = 2.0;
const CHANGE_TIME: f64 = 2.0;
const CHANGE_PENALTY: f64 = 5.0;
const TURN_TIME: f64 = 10.0;
pub(super) const GAMMA: f64 = 0.5;
/// The seconds of each section where none are given. Running times change neither the rules nor the cost.
const ASSUMED_RUN_TIME: i64 = 600;
/// No setting may be longer than a day, which keeps every sum of times within 32 bits.
const LONGEST: f64 = 1440.0;
/// Minutes such as 2.2 are not exact in binary, so seconds this close to a whole number count as that number.
const ROUNDING: f64 = 1e-6;

/// How passengers change trains.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Changes {
    pub least_time: i64,
    pub penalty: i64,
}

/// All that the rules and the cost of a timetable depend on.
#[derive(Clone, Debug)]
pub(crate) struct Setup {
    pub demand: Demand,
    /// For each pair, the share of its travellers who turn up at random.
    pub gammas: Vec<f64>,
    pub gamma_label: String,
    pub cycle: i64,
    pub headway: i64,
    /// `None` where only direct journeys count.
    pub changes: Option<Changes>,
    /// By section.
    pub run_times: Vec<i64>,
    /// By station: the least dwell, the time lost in braking and again in starting, and the tracks.
    pub dwells: Vec<i64>,
    pub slowing: Vec<f64>,
    pub tracks: Vec<usize>,
    /// The least time in which a train set turns.
    pub turn_time: i64,
    /// The time of day at which the cycle starts. It only labels the times.
    pub start: i64,
}

impl Setup {
    pub fn new(scenario: &Scenario) -> Result<Self> {
        let (line, timing, demand) = (scenario.line(), &scenario.timing, scenario.demand());
        let model = scenario.model.passenger(scenario.model.gamma.clone().unwrap_or(Gamma::Line(GAMMA)))?;
        let stations = line.stations().len();
        Model::Passenger(model.clone()).check(stations, 1)?;
        if !(demand.by_pair().iter().sum::<f64>() * LONGEST * (stations * stations) as f64).is_finite() {
            bail!("demand is too large to add up in minutes; give it in a larger unit");
        }
        let cycle = seconds("cycle", scenario.model.cycle.unwrap_or(CYCLE))?;
        if (cycle - cycle.round()).abs() > ROUNDING || cycle < 1.0 {
            bail!("the cycle ({}) is {cycle} s; a timetable needs a whole number of seconds", Setting("cycle"));
        }
        let changes = Changes {
            least_time: rounded_up(seconds("change_time", timing.change_time.unwrap_or(CHANGE_TIME))?),
            penalty: seconds("change_penalty", timing.change_penalty.unwrap_or(CHANGE_PENALTY))?.round() as i64,
        };
        let headway = rounded_up(seconds("headway", timing.headway.unwrap_or(HEADWAY))?);
        if headway == 0 {
            bail!("the headway ({}) must be above 0: two trains cannot be in one place", Setting("headway"));
        }
        check_loads(scenario)?;
        let (dwells, slowing) = stop_times(scenario)?;
        Ok(Self {
            demand: demand.clone(),
            gammas: (0..demand.by_pair().len()).map(|pair| model.share(pair)).collect(),
            gamma_label: model.gamma_label(),
            cycle: cycle.round() as i64,
            headway,
            changes: (!timing.no_changes).then_some(changes),
            run_times: match line.run_times() {
                Some(times) => times.iter().map(|&time| time.into()).collect(),
                None => vec![ASSUMED_RUN_TIME; stations - 1],
            },
            dwells,
            slowing,
            tracks: line.tracks().iter().map(|&tracks| tracks.min(MAX_TRAINS)).collect(),
            turn_time: rounded_up(seconds("turn_time", timing.turn_time.unwrap_or(TURN_TIME))?),
            start: timing.start.unwrap_or(0).into(),
        })
    }

    /// The settings in words.
    pub fn label(&self) -> String {
        let minutes = |seconds: f64| number((seconds / 60.0 * 1000.0).round() / 1000.0);
        let range = |values: Vec<f64>| {
            let (least, most) =
                (values.iter().copied().fold(f64::MAX, f64::min), values.iter().copied().fold(0.0, f64::max));
            if least == most { minutes(least) } else { format!("{} to {}", minutes(least), minutes(most)) }
        };
        let losses = self.dwells.iter().zip(&self.slowing).map(|(&dwell, slowing)| dwell as f64 + 2.0 * slowing);
        let changes = self.changes.map_or("no changes of train".to_owned(), |Changes { least_time, penalty }| {
            format!("{} min to change, with a penalty of {} min", minutes(least_time as f64), minutes(penalty as f64))
        });
        format!(
            "gamma {}, cycle {} min, stop loss {} min, dwell {} min, headway {} min, {changes}",
            self.gamma_label,
            minutes(self.cycle as f64),
            range(losses.collect()),
            range(self.dwells.iter().map(|&dwell| dwell as f64).collect()),
            minutes(self.headway as f64)
        )
    }

    pub fn names(&self) -> &[String] {
        self.demand.stations()
    }

    pub fn stations(&self) -> usize {
        self.names().len()
    }

    /// What a section takes at the least beyond its running time, for a train that stops at its two ends or not.
    pub fn slowing_on(&self, section: usize, starts: bool, brakes: bool) -> i64 {
        let lost = |stops: bool, station: usize| if stops { self.slowing[station] } else { 0.0 };
        rounded_up(lost(starts, section) + lost(brakes, section + 1))
    }

    /// The running time from the first station to this one.
    pub fn run_time_to(&self, station: usize) -> i64 {
        self.run_times[..station].iter().sum()
    }

    /// The seconds of a journey without intermediate stops, beyond which costs are counted.
    pub fn non_stop_time(&self, r: usize, s: usize) -> f64 {
        (self.run_time_to(s) - self.run_time_to(r)) as f64 + self.slowing[r] + self.slowing[s]
    }
}

/// Checks the settings that say how full the trains are.
fn check_loads(scenario: &Scenario) -> Result<()> {
    let (timing, is_positive) = (&scenario.timing, |value: &f64| *value > 0.0 && value.is_finite());
    if let Some(cycles) = timing.demand_cycles.filter(|cycles| !is_positive(cycles)) {
        bail!("{} is {cycles}; it must be above 0", Setting("demand_cycles"));
    }
    if let Some(seats) = timing.seats.iter().find(|seats| !is_positive(seats)) {
        bail!("{} holds {seats}; it must be above 0", Setting("seats"));
    }
    Ok(())
}

/// Each station's least dwell, and half of the rest of its stop loss.
fn stop_times(scenario: &Scenario) -> Result<(Vec<i64>, Vec<f64>)> {
    let (mut dwells, mut slowing) = (Vec::new(), Vec::new());
    for (name, own_loss) in scenario.line().stations().iter().zip(scenario.line().stop_losses()) {
        let loss = seconds("stop_loss", own_loss.or(scenario.model.stop_loss).unwrap_or(STOP_LOSS))?;
        let dwell = match scenario.timing.dwell {
            Some(minutes) => seconds("dwell", minutes)?,
            None => loss.min(60.0 * DWELL),
        };
        if dwell > loss + ROUNDING {
            let place = if own_loss.is_some() { format!(" at {name}") } else { String::new() };
            bail!(
                "the dwell ({}) is {} min, but it is part of the stop loss ({}), which is only {} min{place}",
                Setting("dwell"),
                dwell / 60.0,
                Setting("stop_loss"),
                loss / 60.0
            );
        }
        dwells.push(rounded_up(dwell));
        slowing.push((loss - dwell).max(0.0) / 2.0);
    }
    Ok((dwells, slowing))
}

fn seconds(key: &'static str, minutes: f64) -> Result<f64> {
    check_minutes(key, minutes, 0.0)?;
    if minutes > LONGEST {
        bail!(Cause::OverLimit => "{} is {minutes} minutes; in a timetable the limit is {LONGEST}", Setting(key));
    }
    Ok(60.0 * minutes)
}

/// Times are whole seconds, so "at least 37.5" is "at least 38".
fn rounded_up(seconds: f64) -> i64 {
    (seconds - ROUNDING).ceil() as i64
}
