//! One search for a timetable, with the checks before it and after it.

use super::assessment::Assessment;
use super::capacity;
use super::search::{Draft, Found, LossLimit, TIMING_SHARE, Task, race};
use super::setup::Setup;
use crate::cost::Fairness;
use crate::problem::{Freedom, Pattern, Rule, Service, Stops, pairs};
use crate::search::Budget;
use crate::support::control::Control;
use crate::support::error::{Cause, Result, bail};
use crate::support::message::Setting;
use crate::support::meter::Meter;
use crate::support::text::fixed;

// The budget at effort 1 goes by the calls, which are each train's stations from its first to its last. A move takes
// time in proportion to them. Each figure is set by the time that a planner should wait on two cores.

/// The moves grow faster than the calls, since a longer line also has more ways to order its trains. This factor
/// gives a line of 35 stations by 7 trains just under ten seconds.
const MOVES_FACTOR: f64 = 850.0;
/// The bounds on the moves times the calls, which stand for about two seconds and about 25.
const LEAST_WORK: f64 = 9e7;
const MOST_WORK: f64 = 7e8;
/// A tiny line has nothing left to find after this many moves for each call.
const MOST_MOVES_A_CALL: f64 = 40_000.0;
/// With the stops given, a search has this share of the moves. One that chooses stops spends less than this share on
/// its times, so today's stops are never timed with less effort than the proposal that they are compared with.
const SHARE_FOR_GIVEN_STOPS: f64 = 0.5;
const _: () = assert!(SHARE_FOR_GIVEN_STOPS >= TIMING_SHARE);

/// The best timetable found for these stops.
pub(crate) fn time_stops(
    setup: &Setup,
    stops: &Pattern,
    seed: u64,
    budget: Budget,
    control: &Control,
) -> Result<Assessment> {
    time_with_draft(setup, stops, seed, budget, control).map(|(timed, _)| timed)
}

pub(super) fn time_with_draft(
    setup: &Setup,
    stops: &Pattern,
    seed: u64,
    budget: Budget,
    control: &Control,
) -> Result<(Assessment, Draft)> {
    let service = fixed_service(setup, stops)?;
    capacity::check(setup, service.freedoms(), service.quotas())?;
    check_journeys(setup, &service)?;
    Attempt { setup, service: &service, seed, control, limit: None }.run(std::slice::from_ref(stops), None, budget)
}

pub(super) fn fixed_service(setup: &Setup, stops: &Pattern) -> Result<Service> {
    let keeps = stops.trains().iter().enumerate().map(|(train, &stops)| Rule::TrainKeeps { train, stops });
    Service::new(setup.names(), &stops.ends(), &keeps.chain([Rule::NoAllStop]).collect::<Vec<_>>())
}

/// Refuses trains that leave some trips without a journey even if they stop wherever they may.
pub(super) fn check_journeys(setup: &Setup, service: &Service) -> Result<()> {
    let mut reached = vec![Stops::default(); setup.stations()];
    for origin in (0..setup.stations()).rev() {
        for Freedom { may, .. } in service.freedoms().iter().filter(|freedom| freedom.may.contains(origin)) {
            let onward = *may - Stops::before(origin + 1);
            let by_changing = onward.iter().filter(|_| setup.changes.is_some()).map(|station| reached[station]);
            reached[origin] = by_changing.fold(reached[origin] | onward, |all, more| all | more);
        }
    }
    match pairs(setup.stations()).find(|&(r, s)| setup.demand.trips(r, s) > 0.0 && !reached[r].contains(s)) {
        Some((r, s)) => {
            let kind = if setup.changes.is_some() { "journey" } else { "direct train" };
            let (from, to) = (&setup.names()[r], &setup.names()[s]);
            Err(capacity::impossible(format!(
                "the trips between {from} and {to} are unserved, with no {kind}; add stops"
            )))
        }
        None => Ok(()),
    }
}

/// One search, from its start to a timetable that the plain checker has passed.
pub(super) struct Attempt<'a> {
    pub setup: &'a Setup,
    pub service: &'a Service,
    pub seed: u64,
    pub control: &'a Control,
    /// The most minutes that a station may lose, and against what.
    pub limit: Option<(f64, &'a Assessment)>,
}

impl Attempt<'_> {
    pub fn run(&self, starts: &[Pattern], known: Option<Draft>, budget: Budget) -> Result<(Assessment, Draft)> {
        let mut task = Task::new(self.setup, self.service);
        task.loss_limit =
            self.limit.map(|(minutes, baseline)| LossLimit::new(self.setup, &baseline.pair_costs, minutes));
        let moves = if budget.time.is_some() { u64::MAX } else { (budget.effort * self.standard_moves()) as u64 };
        let meter = Meter::new(moves, budget.time, u64::MAX).under(self.control);
        let Found { draft, timetable } = race(&task, starts, known, self.seed, &meter);
        let timetable = timetable.map_err(|station| {
            let [tracks, headway, dwell, cycle] = ["tracks", "headway", "dwell", "cycle"].map(Setting);
            let name = &self.setup.names()[station];
            capacity::none_found(&format!(
                "the trains did not fit at {name}; give it more {tracks}, lower {headway} or {dwell}, or lengthen {cycle}"
            ))
        })?;
        self.service.check(&timetable.pattern())?;
        let timed = Assessment::new(self.setup, timetable)?;
        if let Some(conflict) = timed.conflicts.first() {
            bail!(
                Cause::MethodFailed =>
                "the search made a timetable that cannot run, which is a fault in stopbench: {conflict}"
            );
        }
        self.check_losses(&timed)?;
        Ok((timed, draft))
    }

    fn standard_moves(&self) -> f64 {
        let freedoms = self.service.freedoms();
        let calls = freedoms.iter().map(|freedom| freedom.must.span().len()).sum::<usize>() as f64;
        let moves = (MOVES_FACTOR * calls * calls.sqrt()).clamp(LEAST_WORK / calls, MOST_WORK / calls);
        let chooses_stops = freedoms.iter().any(|freedom| !freedom.choices().is_empty());
        moves.min(MOST_MOVES_A_CALL * calls) * if chooses_stops { 1.0 } else { SHARE_FOR_GIVEN_STOPS }
    }

    fn check_losses(&self, timed: &Assessment) -> Result<()> {
        let Some((minutes, baseline)) = self.limit else { return Ok(()) };
        let fairness = Fairness::new(&self.setup.demand, &baseline.pair_costs, &timed.pair_costs);
        let Some((station, loss)) = fairness.losing_over(minutes).max_by(|a, b| a.1.total_cmp(&b.1)) else {
            return Ok(());
        };
        let (name, loss) = (&self.setup.names()[station], fixed(loss, 2));
        Err(capacity::none_found(&format!(
            "in the nearest, {name} loses {loss} minutes; raise {}",
            Setting("max_loss")
        )))
    }
}
