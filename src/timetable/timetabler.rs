//! Making a timetable, and comparing it like for like with today's stops.

use std::time::{Duration, Instant};

use super::assessment::Assessment;
use super::attempt::{Attempt, check_journeys, fixed_service, time_with_draft};
use super::capacity;
use super::search::Draft;
use super::setup::{GAMMA, Setup};
use super::study::TimetableStudy;
use super::times::Timetable;
use crate::cost::Fairness;
use crate::heuristics::Registry;
use crate::problem::{Gamma, Model, Pattern, Scenario, Service, Stops};
use crate::search::Budget;
use crate::solver::Solver;
use crate::support::control::Control;
use crate::support::error::{Error, Result, bail};
use crate::support::message::Setting;

/// The effort of `best` for the stops that the search starts from, which it then changes anyway.
const FIRST_STOPS_EFFORT: f64 = 0.05;

/// Finds a timetable that can run, for given stops or together with the stops.
///
/// ```
/// use stopbench::{Family, Scenario, Timetabler};
/// let mut scenario = Scenario::new("example", Family::TwoEnds.demand(6, 1)?);
/// scenario.set_today("100001,101101,111111".parse()?)?;
/// let study = Timetabler::new().effort(0.1)?.run(&scenario)?;
/// assert!(study.proposal.conflicts.is_empty() && study.gain() >= Some(0.0));
/// println!("{}", study.proposal.timetable.pattern());
/// # Ok::<(), stopbench::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Timetabler {
    pattern: Option<Pattern>,
    seed: u64,
    budget: Budget,
}

impl Timetabler {
    /// A search for stops and times together, with seed 0 and a counted amount of work.
    pub fn new() -> Self {
        Self::default()
    }

    /// Keeps these stops, and finds only their times.
    #[must_use]
    pub fn pattern(self, pattern: Pattern) -> Self {
        Self { pattern: Some(pattern), ..self }
    }

    /// Sets the seed.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Uses this time, in place of a counted amount of work. Half of it goes to timing the baseline.
    #[must_use]
    pub fn time_limit(self, time: Duration) -> Self {
        Self { budget: Budget { time: Some(time), ..self.budget }, ..self }
    }

    /// Multiplies the counted work.
    pub fn effort(self, effort: f64) -> Result<Self> {
        let budget = Budget { effort, ..self.budget };
        budget.check()?;
        Ok(Self { budget, ..self })
    }

    /// Refuses what [`Timetabler::run`] would refuse before its work.
    pub fn check(&self, scenario: &Scenario) -> Result<()> {
        self.prepare(scenario).map(drop)
    }

    /// Finds the timetable. Where there is none, the error has [`NoTimetable`](crate::Cause::NoTimetable) as its
    /// cause, and says what to relax.
    pub fn run(&self, scenario: &Scenario) -> Result<TimetableStudy> {
        self.run_with(scenario, &Control::new())
    }

    /// The same under a [`Control`]. If that is cancelled, it returns the best timetable so far.
    pub fn run_with(&self, scenario: &Scenario, control: &Control) -> Result<TimetableStudy> {
        let started = Instant::now();
        let (setup, service, extended) = self.prepare(scenario)?;
        let max_loss = scenario.checked_max_loss()?;

        let stage = control.stage("timing", 2);
        let old_stops = scenario.today().cloned().unwrap_or_else(|| service.fullest().stopping_everywhere());
        let is_the_same =
            service.fullest() == old_stops && service.freedoms().iter().all(|own| own.choices().is_empty());
        let time = self.budget.time.map(|time| if is_the_same { time } else { time / 2 });
        let baseline = time_with_draft(&setup, &old_stops, self.seed, Budget { time, ..self.budget }, control);
        stage.step();

        // The baseline is a candidate itself, with its trains in the proposal's order, if it keeps the rules.
        let allowed = service.check(&old_stops);
        let carried = match (&baseline, &allowed) {
            (Ok(baseline), Ok(stops)) => Some(reordered(&setup, baseline, stops)?),
            _ => None,
        };
        let limit = match (max_loss, &baseline) {
            (Some(minutes), Ok((baseline, _))) => Some((minutes, baseline)),
            (Some(_), Err(error)) => {
                bail!(
                    error.cause() =>
                    "{} needs a timetable for the baseline: {}", Setting("max_loss"), error.message().marked()
                )
            }
            (None, _) => None,
        };
        let found = match is_the_same {
            true => baseline
                .as_ref()
                .map(|(timed, _)| timed.clone())
                .map_err(|error| Error::new(error.cause(), error.message())),
            false => {
                let time = self.budget.time.map(|time| time.saturating_sub(started.elapsed()));
                let attempt = Attempt { setup: &setup, service: &service, seed: self.seed, control, limit };
                let starts = first_stops(scenario, &service, allowed.as_ref().ok(), self.seed, time, control);
                let time = self.budget.time.map(|time| time.saturating_sub(started.elapsed()));
                let known = carried.as_ref().map(|(_, draft)| draft.clone());
                attempt.run(&starts, known, Budget { time, ..self.budget }).map(|(timed, _)| timed)
            }
        };
        stage.step();
        let proposal = match (found, carried) {
            (Ok(found), Some((carried, _))) if carried.z < found.z => carried,
            (Err(_), Some((carried, _))) => carried,
            (found, _) => found.or_else(|error| control.check().and(Err(error)))?,
        };

        let baseline_fault = baseline.as_ref().err().or(allowed.as_ref().err().filter(|_| self.pattern.is_none()));
        let baseline_fault = baseline_fault.map(|error| error.message().spelt(|key| key.replace('_', " ")));
        let baseline = baseline.ok().map(|(timed, _)| timed);
        Ok(TimetableStudy {
            fairness: baseline.as_ref().map(|old| Fairness::new(&setup.demand, &old.pair_costs, &proposal.pair_costs)),
            published: published(scenario, &setup),
            cut_short: control.is_cancelled(),
            scenario: scenario.clone(),
            has_given_stops: self.pattern.is_some(),
            proposal,
            baseline,
            setup,
            baseline_fault,
            extended,
        })
    }

    fn prepare(&self, scenario: &Scenario) -> Result<(Setup, Service, Option<usize>)> {
        let setup = Setup::new(scenario)?;
        scenario.checked_max_loss()?;
        let (service, extended) = self.service(scenario, &setup).map_err(|error| scenario.in_file(error))?;
        capacity::check(&setup, service.freedoms(), service.quotas())?;
        check_journeys(&setup, &service)?;
        let (seats, trains) = (scenario.timing.seats.len(), service.freedoms().len());
        if seats > 1 && seats != trains {
            bail!("{} has {seats} values for {trains} trains", Setting("seats"));
        }
        Ok((setup, service, extended))
    }

    /// Where the proposal's trains must and may stop, and any train that was extended.
    fn service(&self, scenario: &Scenario, setup: &Setup) -> Result<(Service, Option<usize>)> {
        if let Some(pattern) = &self.pattern {
            scenario.check(pattern)?;
            return Ok((fixed_service(setup, pattern)?, None));
        }
        let (ends, extended) = scenario.proposed_ends()?;
        let service = Service::new(setup.names(), &ends, &scenario.all_rules()?)?;
        Ok((if setup.changes.is_some() { service } else { service.serving_directly(&setup.demand)? }, extended))
    }
}

/// The stops that the search starts from: the passenger model's best, and today's if they keep the rules.
fn first_stops(
    scenario: &Scenario,
    service: &Service,
    today: Option<&Pattern>,
    seed: u64,
    time: Option<Duration>,
    control: &Control,
) -> Vec<Pattern> {
    let planned = || {
        let gamma = scenario.model.gamma.clone().unwrap_or(Gamma::Line(GAMMA));
        let mut model = scenario.model.passenger(gamma)?;
        // The model needs the overtakings of all the other trains to fit well within a cycle.
        model.overtake_loss = model.overtake_loss.min(model.cycle / (2 * service.freedoms().len()) as f64);
        let instance =
            scenario.instance_between(&service.ends(), service.rules())?.under_model(Model::Passenger(model))?;
        let solver = Solver::new(&Registry::default(), "best")?.seed(seed).effort(FIRST_STOPS_EFFORT)?;
        let solver = time.map_or(solver.clone(), |time| solver.time_limit(time.mul_f64(FIRST_STOPS_EFFORT)));
        service.check(&solver.solve_with(&instance, &control.unwatched())?.pattern)
    };
    // The passenger model has no answer where some trips need a change.
    let planned = planned().unwrap_or_else(|_: Error| service.fullest());
    [planned].into_iter().chain(today.cloned()).collect()
}

/// The same timetable with its trains in the order of `stops`.
fn reordered(setup: &Setup, (timed, draft): &(Assessment, Draft), stops: &Pattern) -> Result<(Assessment, Draft)> {
    let mut unplaced: Vec<Option<Stops>> = timed.timetable.pattern().trains().iter().copied().map(Some).collect();
    let mut order = Vec::new();
    for &wanted in stops.trains() {
        let train = unplaced.iter().position(|&own| own == Some(wanted)).expect("the same stops in another order");
        unplaced[train] = None;
        order.push(train);
    }
    let trains = order.iter().map(|&train| timed.timetable.trains()[train].clone()).collect();
    Ok((Assessment::new(setup, Timetable::new(setup.stations(), trains)?)?, draft.reordered(&order)))
}

fn published(scenario: &Scenario, setup: &Setup) -> Option<Assessment> {
    let timetable = Timetable::as_published(scenario.today()?, scenario.published.as_ref()?, setup.start).ok()?;
    // Its passing times are not known, so its conflicts and overtakings mean nothing.
    Some(Assessment { conflicts: Vec::new(), overtakings: Vec::new(), ..Assessment::new(setup, timetable).ok()? })
}
