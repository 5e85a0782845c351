//! The entry point for making a timetable.

use std::time::{Duration, Instant};

use super::attempt::fixed_service;
use super::capacity;
use super::comparison::Comparison;
use super::search::EndChoices;
use super::setup::Setup;
use super::study::TimetableStudy;
use crate::problem::{Pattern, Rule, Scenario, Service, Stops};
use crate::search::Budget;
use crate::support::control::Control;
use crate::support::error::Result;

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
        self.prepare(scenario, &Control::new()).map(drop)
    }

    /// Finds the timetable. Where there is none, the error has [`NoTimetable`](crate::Cause::NoTimetable) as its
    /// cause, and says what to relax.
    pub fn run(&self, scenario: &Scenario) -> Result<TimetableStudy> {
        self.run_with(scenario, &Control::new())
    }

    /// The same under a [`Control`]. If that is cancelled, it returns the best timetable so far.
    pub fn run_with(&self, scenario: &Scenario, control: &Control) -> Result<TimetableStudy> {
        self.prepare(scenario, control)?.run()
    }

    pub(super) fn prepare<'a>(&self, scenario: &'a Scenario, control: &'a Control) -> Result<Comparison<'a>> {
        let started = Instant::now();
        let setup = Setup::for_search(scenario)?;
        let max_loss = scenario.checked_max_loss()?;
        let (service, extended) = self.service(scenario, &setup).map_err(|error| scenario.in_file(error))?;
        let (seed, budget, has_given_stops) = (self.seed, self.budget, self.pattern.is_some());
        let end_choices = (!scenario.timing.turn_at.is_empty() && !has_given_stops)
            .then(|| EndChoices { turning: scenario.turning_stations(), varies_trains: false });
        if end_choices.is_some() {
            capacity::check(&Setup { fleet: None, ..setup.clone() }, &service)?;
            capacity::check_fleet_for_any_ends(&setup, &service)?;
        } else {
            capacity::check(&setup, &service)?;
        }
        setup.check_seats(service.freedoms().len())?;
        scenario.today().map_or(Ok(()), |today| setup.check_seats(today.trains().len()))?;
        Ok(Comparison {
            scenario,
            setup,
            service,
            extended,
            end_choices,
            max_loss,
            has_given_stops,
            seed,
            budget,
            started,
            control,
        })
    }

    /// Where the proposal's trains must and may stop, and any train that was extended.
    fn service(&self, scenario: &Scenario, setup: &Setup) -> Result<(Service, Option<usize>)> {
        if let Some(pattern) = &self.pattern {
            scenario.with_ends_of(pattern)?.check(pattern)?;
            return Ok((fixed_service(setup, pattern)?, None));
        }
        let (ends, extended) = scenario.proposed_ends()?;
        let mut rules = scenario.all_rules()?;
        // Where seats differ, the train that stops everywhere today stays the one that must.
        if setup.tells_trains_apart() && !rules.contains(&Rule::NoAllStop) {
            let stops = Stops::before(setup.stations());
            let todays = scenario.today().and_then(|today| today.trains().iter().rposition(|&own| own == stops));
            let unnamed = todays.filter(|&train| rules.iter().all(|rule| rule.train() != Some(train)));
            rules.extend(unnamed.map(|train| Rule::TrainKeeps { train, stops }));
        }
        let service = Service::new(setup.names(), &ends, &rules)?;
        Ok((if setup.changes.is_some() { service } else { service.serving_directly(&setup.demand)? }, extended))
    }
}
