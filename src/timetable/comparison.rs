//! The steps that make a timetable and compare it, like for like, with today's stops.

use std::time::{Duration, Instant};

use super::assessment::Assessment;
use super::attempt::{Attempt, time_baseline};
use super::published::PublishedTimetable;
use super::search::{Draft, EndChoices};
use super::setup::{GAMMA, Setup};
use super::study::{TimetableStudy, UnderCrowding};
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

/// One run of a [`Timetabler`](crate::Timetabler), with its settings checked.
#[derive(Clone)]
pub(super) struct Comparison<'a> {
    pub scenario: &'a Scenario,
    pub setup: Setup,
    /// Where the proposal's trains must and may stop, and any train that was extended.
    pub service: Service,
    pub extended: Option<usize>,
    pub end_choices: Option<EndChoices>,
    pub max_loss: Option<f64>,
    pub has_given_stops: bool,
    pub seed: u64,
    pub budget: Budget,
    pub started: Instant,
    pub control: &'a Control,
}

/// Today's stops, or else every train stopping everywhere.
pub(super) struct Baseline {
    /// Its timetable, or why it has none.
    pub timed: Result<Assessment>,
    /// Its stops in the order of the proposal's trains, or the rule that they break.
    allowed: Result<Pattern>,
    /// Its timetable in that order. If it has one and keeps the rules, it may be the proposal itself.
    pub candidate: Option<(Assessment, Draft)>,
}

impl Comparison<'_> {
    /// Times the baseline and then the proposal. If either fails under the default longest dwell and need not without
    /// it, both are timed without it.
    pub fn run(mut self) -> Result<TimetableStudy> {
        let mut lifted = self.clone();
        let (baseline, proposal) = self.time_both()?;
        let error = proposal.as_ref().err().or(baseline.timed.as_ref().err());
        if let Some(setup) = error.and_then(|error| self.setup.lifted_after(error)) {
            (lifted.setup, lifted.started) = (Setup { fleet: lifted.setup.fleet, ..setup }, Instant::now());
            if let (second_baseline, Ok(second)) = lifted.time_both()?
                && (proposal.is_err() || second_baseline.timed.is_ok())
            {
                return Ok(TimetableStudy { is_dwell_lifted: true, ..lifted.study(second, second_baseline)? });
            }
        }
        self.study(proposal?, baseline)
    }

    fn time_both(&mut self) -> Result<(Baseline, Result<Assessment>)> {
        let stage = self.control.stage("timing", 2);
        let baseline = self.time_baseline()?;
        stage.step();
        let proposal = self.limit_fleet_to(&baseline).and_then(|()| self.propose(&baseline));
        stage.step();
        Ok((baseline, proposal))
    }

    /// A search for the ends needs a fleet, or every train would run the whole line. By default it has the baseline's.
    fn limit_fleet_to(&mut self, baseline: &Baseline) -> Result<()> {
        if self.end_choices.is_some() && self.setup.fleet.is_none() {
            self.setup.fleet = Some(needed(baseline, "turn_at")?.circulation.sets);
        }
        Ok(())
    }

    pub fn time_baseline(&self) -> Result<Baseline> {
        let stops = self.baseline_stops();
        let time = self.budget.time.map(|time| if self.is_baseline_the_only_choice() { time } else { time / 2 });
        let timed = time_baseline(&self.setup, &stops, self.seed, Budget { time, ..self.budget }, self.control);
        let allowed = self.service.check(&stops);
        let candidate = match (&timed, &allowed) {
            (Ok((timed, draft)), Ok(stops)) if self.setup.fleet.is_none_or(|fleet| timed.circulation.sets <= fleet) => {
                let order = order_of(&timed.timetable.pattern(), stops);
                Some((self.reordered(timed, &order)?, draft.reordered(&order)))
            }
            _ => None,
        };
        Ok(Baseline { timed: timed.map(|(timed, _)| timed), allowed, candidate })
    }

    /// The better of what the search finds and the baseline, if that may be proposed.
    fn propose(&self, baseline: &Baseline) -> Result<Assessment> {
        let limit = self.loss_limit(baseline)?;
        let found = match &baseline.timed {
            _ if !self.is_baseline_the_only_choice() => self.search(baseline, limit),
            Ok(_) if baseline.candidate.is_none() => self.search(baseline, limit),
            Ok(timed) => Ok(timed.clone()),
            Err(error) => Err(Error::new(error.cause(), error.message())),
        };
        match (found, &baseline.candidate) {
            (Ok(found), Some((candidate, _))) if candidate.z < found.z => Ok(candidate.clone()),
            (Err(_), Some((candidate, _))) => Ok(candidate.clone()),
            (found, _) => found.or_else(|error| self.control.check().and(Err(error))),
        }
    }

    pub fn study(self, proposal: Assessment, baseline: Baseline) -> Result<TimetableStudy> {
        let broken_rule = baseline.allowed.as_ref().err().filter(|_| !self.has_given_stops);
        let fault = baseline.timed.as_ref().err().or(broken_rule);
        let sets = baseline.timed.as_ref().map_or(0, |timed| timed.circulation.sets);
        let beyond_fleet = self
            .setup
            .fleet
            .filter(|&fleet| sets > fleet)
            .map(|fleet| format!("it needs {sets} sets, and the fleet is {fleet}"));
        let baseline_fault = fault.map(|error| error.message().spelt(|key| key.replace('_', " "))).or(beyond_fleet);
        let baseline = baseline.timed.ok().map(|timed| named(timed, self.scenario.train_names()));
        let proposal = self.with_todays_numbers(proposal)?;
        let as_published = PublishedTimetable::new(self.scenario, &self.setup)?;
        let demand = &self.setup.demand;
        Ok(TimetableStudy {
            under_crowding: UnderCrowding::new(&self.setup, &proposal, baseline.as_ref())?,
            is_dwell_lifted: false,
            fairness: baseline.as_ref().map(|old| Fairness::new(demand, &old.pair_costs, &proposal.pair_costs)),
            published: as_published.as_ref().and_then(PublishedTimetable::assess),
            as_published,
            cut_short: self.control.is_cancelled(),
            scenario: self.scenario.clone(),
            has_given_stops: self.has_given_stops,
            proposal,
            baseline,
            setup: self.setup,
            baseline_fault,
            extended: self.extended,
        })
    }

    fn baseline_stops(&self) -> Pattern {
        self.scenario.today().cloned().unwrap_or_else(|| self.service.fullest().stopping_everywhere())
    }

    fn is_baseline_the_only_choice(&self) -> bool {
        self.end_choices.is_none()
            && self.service.fullest() == self.baseline_stops()
            && self.service.freedoms().iter().all(|own| own.choices().is_empty())
    }

    /// The most minutes that a station may lose, and against what.
    pub fn loss_limit<'b>(&self, baseline: &'b Baseline) -> Result<Option<(f64, &'b Assessment)>> {
        self.max_loss.map(|minutes| Ok((minutes, needed(baseline, "max_loss")?))).transpose()
    }

    /// Searches for stops and times together.
    fn search(&self, baseline: &Baseline, limit: Option<(f64, &Assessment)>) -> Result<Assessment> {
        let known = baseline.candidate.as_ref().map(|(_, draft)| draft.clone());
        self.attempt(&self.setup, limit).run(&self.starts(baseline), known, self.budget_left()).map(|(timed, _)| timed)
    }

    pub fn attempt<'b>(&'b self, setup: &'b Setup, limit: Option<(f64, &'b Assessment)>) -> Attempt<'b> {
        let Self { seed, control, end_choices, .. } = *self;
        Attempt { setup, service: &self.service, seed, control, limit, end_choices }
    }

    /// The stops that a search starts from: the passenger model's best, and the baseline's.
    pub fn starts(&self, baseline: &Baseline) -> Vec<Pattern> {
        // The passenger model has no answer where some trips need a change.
        let planned = self.planned_stops().unwrap_or_else(|_| self.service.fullest());
        [planned].into_iter().chain(baseline.allowed.as_ref().ok().cloned()).collect()
    }

    fn budget_left(&self) -> Budget {
        Budget { time: self.time_left(), ..self.budget }
    }

    /// The passenger model's best stops.
    fn planned_stops(&self) -> Result<Pattern> {
        let Self { scenario, service, .. } = self;
        let mut model = scenario.model.passenger(scenario.model.gamma.clone().unwrap_or(Gamma::Line(GAMMA)))?;
        // The model needs the overtakings of all the other trains to fit well within a cycle.
        model.overtake_loss = model.overtake_loss.min(model.cycle / (2 * service.freedoms().len()) as f64);
        let instance =
            scenario.instance_between(&service.ends(), service.rules())?.under_model(Model::Passenger(model))?;
        let solver = Solver::new(&Registry::default(), "best")?.seed(self.seed).effort(FIRST_STOPS_EFFORT)?;
        let solver =
            self.time_left().map_or(solver.clone(), |time| solver.time_limit(time.mul_f64(FIRST_STOPS_EFFORT)));
        service.check(&solver.solve_with(&instance, &self.control.unwatched())?.pattern)
    }

    fn time_left(&self) -> Option<Duration> {
        self.budget.time.map(|time| time.saturating_sub(self.started.elapsed()))
    }

    /// Gives each train the number of the one of today's that it is most like. Unless the user gave the stops in
    /// an order of their own, the trains are also put in today's order, which is that of the seats. Where the
    /// search weighed different seats, each train keeps its seats and their number.
    fn with_todays_numbers(&self, proposal: Assessment) -> Result<Assessment> {
        let names = self.scenario.train_names().filter(|names| names.len() == proposal.timetable.trains().len());
        let Some(names) = names else { return Ok(proposal) };
        let counterparts = self.scenario.counterparts(&proposal.timetable.pattern());
        if self.setup.tells_trains_apart() && !self.has_given_stops {
            return Ok(named(proposal, Some(names)));
        }
        if self.has_given_stops {
            return Ok(named(proposal, Some(counterparts.iter().map(|&today| names[today].clone()).collect())));
        }
        let mut order: Vec<usize> = (0..names.len()).collect();
        order.sort_by_key(|&train| counterparts[train]);
        Ok(named(self.reordered(&proposal, &order)?, Some(names)))
    }

    /// The same timetable, whose train `j` is the old train `order[j]`.
    fn reordered(&self, timed: &Assessment, order: &[usize]) -> Result<Assessment> {
        if order.is_sorted() {
            return Ok(timed.clone());
        }
        let trains = order.iter().map(|&train| timed.timetable.trains()[train].clone()).collect();
        Assessment::new(&self.setup, Timetable::new(self.setup.stations(), trains)?)
    }
}

/// The baseline's timetable, which this setting cannot do without.
fn needed<'a>(baseline: &'a Baseline, key: &'static str) -> Result<&'a Assessment> {
    match &baseline.timed {
        Ok(timed) => Ok(timed),
        Err(error) => {
            let why = error.message();
            bail!(error.cause() => "{} needs a timetable for the baseline: {}", Setting(key), why.marked())
        }
    }
}

/// The timetable has no conflict, so nothing else in its assessment names a train.
fn named(mut timed: Assessment, names: Option<Vec<String>>) -> Assessment {
    if let Some(names) = names {
        timed.timetable.rename(names);
    }
    timed
}

/// Where each train of `wanted` is in a pattern that has the same stops in another order.
fn order_of(pattern: &Pattern, wanted: &Pattern) -> Vec<usize> {
    let mut unplaced: Vec<Option<Stops>> = pattern.trains().iter().copied().map(Some).collect();
    let place = |&stops: &Stops| {
        let train = unplaced.iter().position(|&own| own == Some(stops)).expect("the same stops in another order");
        unplaced[train] = None;
        train
    };
    wanted.trains().iter().map(place).collect()
}
