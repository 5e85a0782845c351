//! A scenario's settings for a timetable, checked and in seconds.

use crate::problem::{CYCLE, Model, STOP_LOSS};
use crate::problem::{Demand, Gamma, MAX_TRAINS, Scenario, check_minutes, pairs};
use crate::support::error::{Cause, Error, Result, bail};
use crate::support::message::Setting;
use crate::support::text::{count, number};

// The defaults, in minutes. With this dwell and headway, being overtaken costs the passenger model's 3 minutes.
const DWELL: f64 = 1.0;
const HEADWAY: f64 = 2.0;
const CHANGE_TIME: f64 = 2.0;
const CHANGE_PENALTY: f64 = 5.0;
/// It leaves time to be overtaken by three trains, and none to wait for another service.
const LONGEST_DWELL: i64 = 10;
const TURN_TIME: f64 = 10.0;
pub(super) const GAMMA: f64 = 0.5;
/// Studies of crowding give weights of about 1 to 4.
const MOST_CROWDING: f64 = 20.0;
/// Beyond this the seats or the period of the demand must be a mistake: 32 trains would each be three times full.
const MOST_RIDERS_A_SEAT: f64 = 100.0;
/// The seconds of each section where none are given. Running times change only the fleet and the price of crowding.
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
    /// The weight of crowding, the seats of each train or one number for all, and the cycles that the demand covers.
    pub crowding: f64,
    pub seats: Vec<f64>,
    pub demand_cycles: f64,
    /// The longest that a train may stand at a stop, or lose on a section.
    pub longest_dwell: Option<i64>,
    /// Whether that is only a search's default, which gives way if it leaves no timetable.
    pub is_dwell_default: bool,
    /// The least time in which a train set turns, and the most sets.
    pub turn_time: i64,
    pub fleet: Option<usize>,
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
        check_sets(scenario)?;
        Ok(Self {
            crowding: timing.crowding.unwrap_or(0.0),
            seats: timing.seats.clone(),
            demand_cycles: timing.demand_cycles.unwrap_or(1.0),
            longest_dwell: longest_dwell(scenario, &dwells)?,
            is_dwell_default: false,
            fleet: timing.fleet,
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

    /// The settings of a search, which has a longest dwell unless the scenario says otherwise.
    pub fn for_search(scenario: &Scenario) -> Result<Self> {
        let setup = Self::new(scenario)?;
        if scenario.timing.max_dwell.is_some() {
            return Ok(setup);
        }
        let longest = setup.dwells.iter().fold(60 * LONGEST_DWELL, |longest, &least| longest.max(least));
        Ok(Self { longest_dwell: Some(longest), is_dwell_default: true, ..setup })
    }

    /// The same without the longest dwell, if that is only the default and this error may be its doing.
    pub fn lifted_after(&self, error: &Error) -> Option<Self> {
        let may_help = self.is_dwell_default && error.cause() == Cause::NoTimetable { is_impossible: false };
        may_help.then(|| Self { longest_dwell: None, is_dwell_default: false, ..self.clone() })
    }

    /// The same with the standard weight of crowding, if there are seats that allow it and no weight was given.
    pub fn with_standard_crowding(&self) -> Option<Self> {
        let least_seats = self.seats.iter().copied().reduce(f64::min).filter(|_| self.crowding == 0.0)?;
        let is_plausible = busiest_section(&self.demand) / self.demand_cycles <= MOST_RIDERS_A_SEAT * least_seats;
        is_plausible.then(|| Self { crowding: 1.0, ..self.clone() })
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
        let longest_dwell =
            self.longest_dwell.map(|longest| format!(", longest dwell {} min", minutes(longest as f64)));
        let crowding = (self.crowding > 0.0).then(|| format!(", crowding {}", number(self.crowding)));
        let fleet = self.fleet.map(|fleet| format!(", at most {}", count(fleet, "train set")));
        let more: String = [longest_dwell, crowding, fleet].into_iter().flatten().collect();
        format!(
            "gamma {}, cycle {} min, stop loss {} min, dwell {} min, headway {} min, {changes}{more}",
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

    /// A train's seats. They are known wherever crowding counts.
    pub fn seats_of(&self, train: usize) -> f64 {
        self.seats[train.min(self.seats.len() - 1)]
    }

    /// The trips that a train can seat, over all the cycles that the demand covers.
    pub fn capacity(&self, train: usize) -> f64 {
        self.seats_of(train) * self.demand_cycles
    }

    /// Whether it matters to Z which train is which.
    pub fn tells_trains_apart(&self) -> bool {
        self.crowding > 0.0 && self.seats.iter().any(|&seats| seats != self.seats[0])
    }

    pub fn check_seats(&self, trains: usize) -> Result<()> {
        if self.seats.len() > 1 && self.seats.len() != trains {
            bail!("{} has {} values for {}", Setting("seats"), self.seats.len(), count(trains, "train"));
        }
        Ok(())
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
pub(crate) fn check_loads(scenario: &Scenario) -> Result<()> {
    let (timing, is_positive) = (&scenario.timing, |value: &f64| *value > 0.0 && value.is_finite());
    if let Some(cycles) = timing.demand_cycles.filter(|cycles| !is_positive(cycles)) {
        bail!("{} is {cycles}; it must be above 0", Setting("demand_cycles"));
    }
    if let Some(seats) = timing.seats.iter().find(|seats| !is_positive(seats)) {
        bail!("{} holds {seats}; it must be above 0", Setting("seats"));
    }
    let (weight, crowding) = (timing.crowding.unwrap_or(0.0), Setting("crowding"));
    if !(0.0..=MOST_CROWDING).contains(&weight) {
        bail!("the weight of crowding ({crowding}) is {weight}; it must be from 0 to {MOST_CROWDING}");
    }
    if weight == 0.0 {
        return Ok(());
    }
    let Some(least_seats) = timing.seats.iter().copied().reduce(f64::min) else {
        bail!(Cause::Missing => "{crowding} needs the trains' seats; give {}", Setting("seats"))
    };
    let riders = busiest_section(scenario.demand()) / timing.demand_cycles.unwrap_or(1.0);
    if riders > MOST_RIDERS_A_SEAT * least_seats {
        bail!(
            "the busiest section has {} riders a cycle, over {MOST_RIDERS_A_SEAT} times a train's {} seats; \
             check {}, and say with {} how many cycles the demand covers",
            number(riders.round()),
            number(least_seats),
            Setting("seats"),
            Setting("demand_cycles")
        );
    }
    Ok(())
}

/// The most trips that cross one section.
fn busiest_section(demand: &Demand) -> f64 {
    let stations = demand.stations().len();
    let crossing = |section: usize| {
        pairs(stations).filter(|&(r, s)| r <= section && section < s).map(|(r, s)| demand.trips(r, s)).sum::<f64>()
    };
    (0..stations - 1).map(crossing).fold(0.0, f64::max)
}

fn check_sets(scenario: &Scenario) -> Result<()> {
    let (timing, stations) = (&scenario.timing, scenario.line().stations().len());
    if timing.fleet == Some(0) {
        bail!("{} is 0; it must be at least 1", Setting("fleet"));
    }
    if let Some(station) = timing.turn_at.iter().find(|&&station| station >= stations) {
        bail!("{} names station {station}, counted from 0, but the line has {stations}", Setting("turn_at"));
    }
    Ok(())
}

/// The longest dwell, if one is given.
fn longest_dwell(scenario: &Scenario, least_dwells: &[i64]) -> Result<Option<i64>> {
    let Some(minutes) = scenario.timing.max_dwell.filter(|&minutes| minutes != f64::INFINITY) else { return Ok(None) };
    let longest = (seconds("max_dwell", minutes)? + ROUNDING).floor() as i64;
    if let Some(least) = least_dwells.iter().find(|&&least| least > longest) {
        let (max_dwell, least) = (Setting("max_dwell"), number(*least as f64 / 60.0));
        bail!("{max_dwell} is {minutes} min, but a train must stand for {least} min ({})", Setting("dwell"));
    }
    Ok(Some(longest))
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
