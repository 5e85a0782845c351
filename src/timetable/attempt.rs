//! One search for a timetable, with the checks before it and after it.

use rayon::prelude::*;

use super::assessment::Assessment;
use super::capacity;
use super::search::{Draft, EndChoices, Fault, LossLimit, TIMING_SHARE, Task, race};
use super::setup::Setup;
use super::times::Timetable;
use crate::cost::Fairness;
use crate::problem::{Pattern, Rule, Service};
use crate::search::Budget;
use crate::support::control::Control;
use crate::support::error::{Cause, Error, Result, bail};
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
/// Under crowding there is this many times the work, since a move's loads take longer than the move. The least
/// stands for about six seconds.
const WORK_UNDER_CROWDING: f64 = 2.0;
const LEAST_WORK_UNDER_CROWDING: f64 = 3.2e8;
/// The work where the search chooses the ends too. More would spend more on its times than today's stops get.
const WORK_WITH_ENDS: f64 = 1.5;
const _: () = assert!(SHARE_FOR_GIVEN_STOPS >= TIMING_SHARE * WORK_WITH_ENDS);

/// The best timetable found for these stops.
pub(crate) fn time_stops(
    setup: &Setup,
    stops: &Pattern,
    seed: u64,
    budget: Budget,
    control: &Control,
) -> Result<(Assessment, Draft)> {
    let service = fixed_service(setup, stops)?;
    capacity::check(setup, &service)?;
    let attempt = Attempt { setup, service: &service, seed, control, limit: None, end_choices: None };
    attempt.run(std::slice::from_ref(stops), None, budget)
}

/// The same for stops to compare with. They are timed within the fleet if they can be, and otherwise beyond it.
pub(crate) fn time_baseline(
    setup: &Setup,
    stops: &Pattern,
    seed: u64,
    budget: Budget,
    control: &Control,
) -> Result<(Assessment, Draft)> {
    let Some(fleet) = setup.fleet else { return time_stops(setup, stops, seed, budget, control) };
    let budget = Budget { time: budget.time.map(|time| time / 2), ..budget };
    let unlimited = time_stops(&Setup { fleet: None, ..setup.clone() }, stops, seed, budget, control)?;
    if unlimited.0.circulation.sets <= fleet {
        return Ok(unlimited);
    }
    Ok(time_stops(setup, stops, seed, budget, control).unwrap_or(unlimited))
}

pub(super) fn fixed_service(setup: &Setup, stops: &Pattern) -> Result<Service> {
    let keeps = stops.trains().iter().enumerate().map(|(train, &stops)| Rule::TrainKeeps { train, stops });
    Service::new(setup.names(), &stops.ends(), &keeps.chain([Rule::NoAllStop]).collect::<Vec<_>>())
}

/// One search, from its start to a timetable that the plain checker has passed.
pub(super) struct Attempt<'a> {
    pub setup: &'a Setup,
    pub service: &'a Service,
    pub seed: u64,
    pub control: &'a Control,
    /// The most minutes that a station may lose, and against what.
    pub limit: Option<(f64, &'a Assessment)>,
    pub end_choices: Option<EndChoices>,
}

impl Attempt<'_> {
    pub fn run(&self, starts: &[Pattern], known: Option<Draft>, budget: Budget) -> Result<(Assessment, Draft)> {
        let mut task = Task::new(self.setup, self.service.clone());
        task.end_choices = self.end_choices;
        task.loss_limit =
            self.limit.map(|(minutes, baseline)| LossLimit::new(self.setup, &baseline.pair_costs, minutes));
        let moves = if budget.time.is_some() { u64::MAX } else { (budget.effort * self.standard_moves()) as u64 };
        let meter = Meter::new(moves, budget.time, u64::MAX).under(self.control);
        let mut finalists = race(&task, starts, known, self.seed, &meter).map_err(|fault| self.none_found(fault))?;
        // Only under crowding may the plain scorer prefer the second best.
        finalists.truncate(if self.setup.crowding > 0.0 { 2 } else { 1 });
        let checked: Vec<_> =
            finalists.into_par_iter().map(|(draft, timetable)| Ok((self.check(timetable)?, draft))).collect();
        let z = |checked: &Result<(Assessment, Draft)>| checked.as_ref().map_or(f64::INFINITY, |(timed, _)| timed.z);
        checked.into_iter().min_by(|a, b| z(a).total_cmp(&z(b))).expect("a race that has no fault has a finalist")
    }

    /// Holds what the search found to every rule, by the plain code.
    fn check(&self, timetable: Timetable) -> Result<Assessment> {
        let pattern = timetable.pattern();
        match self.end_choices {
            Some(_) => Service::new(self.setup.names(), &pattern.ends(), self.service.rules())?.check(&pattern)?,
            None => self.service.check(&pattern)?,
        };
        let timed = Assessment::new(self.setup, timetable)?;
        let sets = timed.circulation.sets;
        let too_many = self.setup.fleet.filter(|&fleet| sets > fleet).map(|_| format!("it needs {sets} sets"));
        if let Some(fault) = timed.conflicts.first().map(ToString::to_string).or(too_many) {
            bail!(
                Cause::MethodFailed =>
                "the search made a timetable that cannot run, which is a fault in stopbench: {fault}"
            );
        }
        self.check_losses(&timed)?;
        Ok(timed)
    }

    fn none_found(&self, fault: Fault) -> Error {
        let [tracks, headway, dwell, cycle] = ["tracks", "headway", "dwell", "cycle"].map(Setting);
        let [fleet, turn_time, max_dwell, max_loss] = ["fleet", "turn_time", "max_dwell", "max_loss"].map(Setting);
        capacity::none_found(&match fault {
            Fault::Overflow(station) => format!(
                "the trains did not fit at {}; give it more {tracks}, lower {headway} or {dwell}, or lengthen {cycle}",
                self.setup.names()[station]
            ),
            Fault::Unserved => "some trips were left without a journey; add trains or stops".to_owned(),
            Fault::TooManySets => {
                format!("all that were tried need more train sets; raise {fleet} or lower {turn_time}")
            }
            Fault::LongDwell => {
                format!("some train always had to wait too long; raise {max_dwell} or give more {tracks}")
            }
            Fault::Loss => format!("some station always lost too much; raise {max_loss}"),
        })
    }

    fn standard_moves(&self) -> f64 {
        let freedoms = self.service.freedoms();
        let calls = freedoms.iter().map(|freedom| freedom.must.span().len()).sum::<usize>() as f64;
        let mut moves = (MOVES_FACTOR * calls * calls.sqrt()).clamp(LEAST_WORK / calls, MOST_WORK / calls);
        let mut most_a_call = MOST_MOVES_A_CALL;
        if self.setup.crowding > 0.0 {
            moves = (WORK_UNDER_CROWDING * moves).max(LEAST_WORK_UNDER_CROWDING / calls);
            most_a_call *= LEAST_WORK_UNDER_CROWDING / LEAST_WORK;
        }
        let chooses_stops = freedoms.iter().any(|freedom| !freedom.choices().is_empty());
        let for_choices = match (self.end_choices, chooses_stops) {
            (Some(_), _) => WORK_WITH_ENDS,
            (None, true) => 1.0,
            (None, false) => SHARE_FOR_GIVEN_STOPS,
        };
        moves.min(most_a_call * calls) * for_choices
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
