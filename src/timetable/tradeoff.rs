//! What one more train set buys: the best timetable for each fleet, with as many trains as suit it.

use std::ops::RangeInclusive;

use super::assessment::Assessment;
use super::capacity;
use super::comparison::Comparison;
use super::search::{Draft, EndChoices};
use super::setup::Setup;
use super::study::percent_saved;
use super::timetabler::Timetabler;
use crate::problem::{MAX_TRAINS, Pattern, Scenario, Stops};
use crate::search::Budget;
use crate::support::control::Control;
use crate::support::error::{Cause, Result, bail};
use crate::support::message::{Message, Setting};

/// Each fleet is a search of its own, and more would not fit a chart.
const MOST_FLEETS: usize = 40;
/// Each fleet is searched twice, each time with this share of the work of one search for the ends. It can be less,
/// because a fleet starts from the timetables of its neighbours. Either share gives a fleet of a short line five seconds.
const EFFORT_A_SEARCH: f64 = 0.9;
const EFFORT_A_SEARCH_UNDER_CROWDING: f64 = 0.33;

/// The best timetable found for each of several fleets. It prints as the `tradeoff` command's output.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tradeoff {
    /// One for each fleet, the smallest first. Z never rises from one to the next.
    pub points: Vec<TradeoffPoint>,
    /// Today's stops, or else every train stopping everywhere, timed under the same settings with no limit on the
    /// sets. It is `None` if they have no timetable.
    pub baseline: Option<Assessment>,
    /// Whether the search was cancelled before its end.
    pub cut_short: bool,
    pub(crate) scenario: Scenario,
    pub(crate) setup: Setup,
    /// Whether the default longest dwell left the baseline no timetable, so that all were timed without it.
    pub(crate) is_dwell_lifted: bool,
}

/// One fleet of a [`Tradeoff`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TradeoffPoint {
    /// The most train sets. Its timetable may need fewer.
    pub fleet: usize,
    /// The best timetable found, which has passed the plain checker, or why there is none.
    pub timed: Result<Assessment, Message>,
}

impl Tradeoff {
    /// The fall in Z from the baseline to a point's timetable, in percent.
    pub fn gain(&self, point: &TradeoffPoint) -> Option<f64> {
        percent_saved(point.timed.as_ref().ok()?.z, self.baseline.as_ref()?.z)
    }
}

impl Timetabler {
    /// Finds a timetable for each fleet, choosing the number of trains, their ends and their stops. Trains begin and
    /// end where the scenario's do, or at its `turn_at`. A time limit is shared among the fleets.
    ///
    /// ```
    /// use stopbench::{Family, Scenario, Timetabler};
    /// let scenario = Scenario::new("example", Family::TwoEnds.demand(4, 1)?);
    /// let tradeoff = Timetabler::new().effort(0.05)?.tradeoff(&scenario, 1..=4)?;
    /// let z = |fleet: usize| tradeoff.points[fleet - 1].timed.as_ref().map(|timed| timed.z).ok();
    /// assert!(z(1).is_none() && z(4) < z(2));
    /// # Ok::<(), stopbench::Error>(())
    /// ```
    pub fn tradeoff(&self, scenario: &Scenario, fleets: RangeInclusive<usize>) -> Result<Tradeoff> {
        self.tradeoff_with(scenario, fleets, &Control::new())
    }

    /// Refuses what [`Timetabler::tradeoff`] would refuse before its work.
    pub fn check_tradeoff(&self, scenario: &Scenario, fleets: RangeInclusive<usize>) -> Result<()> {
        self.prepare_tradeoff(&for_any_trains(scenario, &fleets)?, &fleets, &Control::new()).map(drop)
    }

    /// The same as [`Timetabler::tradeoff`], under a [`Control`]. If that is cancelled, it returns what it has.
    pub fn tradeoff_with(
        &self,
        scenario: &Scenario,
        fleets: RangeInclusive<usize>,
        control: &Control,
    ) -> Result<Tradeoff> {
        let scenario = for_any_trains(scenario, &fleets)?;
        let mut comparison = self.prepare_tradeoff(&scenario, &fleets, control)?;
        let fleets: Vec<usize> = fleets.collect();
        let stage = control.stage("timing", 2 * fleets.len() + 1);
        // The baseline takes half of the time that it is given.
        comparison.budget.time = comparison.budget.time.map(|time| time.div_f64(2.0 * fleets.len() as f64 + 0.5));
        let mut baseline = comparison.time_baseline()?;
        let lifted = baseline.timed.as_ref().err().and_then(|error| comparison.setup.lifted_after(error));
        let is_dwell_lifted = lifted.is_some();
        if let Some(setup) = lifted {
            comparison.setup = setup;
            baseline = comparison.time_baseline()?;
        }
        stage.step();

        let (first_starts, limit) = (comparison.starts(&baseline), comparison.loss_limit(&baseline)?);
        let (mut found, mut faults) = (Vec::from_iter(baseline.candidate.clone()), Vec::new());
        // Going up, a fleet builds on the one below it. Coming down, it tries to do what the one above it does.
        let (up, down) = (
            fleets.iter().map(|&fleet| (fleet, None)),
            fleets.iter().rev().map(|&fleet| (fleet, Some(fleet.saturating_add(1)))),
        );
        for (fleet, above) in up.chain(down) {
            let stops_within = |fleet| best_within(&found, fleet).map(|(timed, _)| timed.timetable.pattern());
            let starts: Vec<Pattern> = match above.and_then(stops_within) {
                Some(stops) => vec![stops],
                None => stops_within(fleet).into_iter().chain(first_starts.iter().cloned()).collect(),
            };
            match search(&comparison, fleet, limit, &starts, best_within(&found, fleet)) {
                Ok(timed) => found.push(timed),
                Err(error) if error.cause() == Cause::MethodFailed => return Err(error),
                Err(error) => faults.push((fleet, error.message())),
            }
            stage.step();
        }
        // What was found for one fleet counts for every other that it fits, so more sets are never worse.
        let point = |fleet: usize| {
            let fault = || {
                faults.iter().find(|(own, _)| *own == fleet).expect("a search gives a timetable or a fault").1.clone()
            };
            TradeoffPoint { fleet, timed: best_within(&found, fleet).map(|(timed, _)| timed.clone()).ok_or_else(fault) }
        };
        Ok(Tradeoff {
            points: fleets.into_iter().map(point).collect(),
            baseline: baseline.timed.ok(),
            cut_short: control.is_cancelled(),
            setup: comparison.setup,
            scenario,
            is_dwell_lifted,
        })
    }

    fn prepare_tradeoff<'a>(
        &self,
        scenario: &'a Scenario,
        fleets: &RangeInclusive<usize>,
        control: &'a Control,
    ) -> Result<Comparison<'a>> {
        let mut comparison = self.prepare(scenario, control)?;
        if comparison.has_given_stops {
            bail!("a tradeoff chooses the trains and their stops, so it takes no {}", Setting("pattern"));
        }
        let largest = Setup { fleet: Some(*fleets.end()), ..comparison.setup.clone() };
        capacity::check_fleet_for_any_ends(&largest, &comparison.service)?;
        comparison.end_choices = Some(EndChoices { turning: scenario.turning_stations(), varies_trains: true });
        Ok(comparison)
    }
}

/// One search within a fleet.
fn search(
    comparison: &Comparison,
    fleet: usize,
    limit: Option<(f64, &Assessment)>,
    starts: &[Pattern],
    known: Option<&(Assessment, Draft)>,
) -> Result<(Assessment, Draft)> {
    let setup = Setup { fleet: Some(fleet), ..comparison.setup.clone() };
    capacity::check_fleet_for_any_ends(&setup, &comparison.service)?;
    if comparison.control.is_cancelled() {
        return Err(capacity::none_found("the search was interrupted"));
    }
    let share = if setup.crowding > 0.0 { EFFORT_A_SEARCH_UNDER_CROWDING } else { EFFORT_A_SEARCH };
    let budget = Budget { effort: share * comparison.budget.effort, ..comparison.budget };
    comparison.attempt(&setup, limit).run(starts, known.map(|(_, draft)| draft.clone()), budget)
}

fn best_within(found: &[(Assessment, Draft)], fleet: usize) -> Option<&(Assessment, Draft)> {
    found.iter().filter(|(timed, _)| timed.circulation.sets <= fleet).min_by(|a, b| a.0.z.total_cmp(&b.0.z))
}

/// The scenario without a fleet of its own, with seats that suit any number of trains, and with some trains to start from.
fn for_any_trains(scenario: &Scenario, fleets: &RangeInclusive<usize>) -> Result<Scenario> {
    let (&least, &most, setting) = (fleets.start(), fleets.end(), Setting("fleet"));
    if least == 0 || least > most {
        bail!("{setting} is {least}..{most}; it must start at 1 or more, and end no lower");
    }
    if most - least >= MOST_FLEETS {
        bail!(Cause::OverLimit => "{setting} is {least}..{most}; the limit is {MOST_FLEETS} fleets");
    }
    let mut scenario = scenario.clone();
    scenario.timing.fleet = None;
    scenario.timing.seats.dedup();
    if scenario.timing.seats.len() > 1 {
        bail!("a tradeoff changes the number of trains, so {} must be one number for all", Setting("seats"));
    }
    if scenario.ends().is_err() {
        // As many stopping trains as the largest fleet can run, but no more than fill half of the track's time.
        let setup = Setup::new(&scenario)?;
        let trains = (most as f64 / capacity::sets_for(&setup, Stops::before(setup.stations()))) as usize;
        scenario.set_trains(trains.min((setup.cycle / setup.headway / 2) as usize).clamp(1, MAX_TRAINS))?;
    }
    Ok(scenario)
}
