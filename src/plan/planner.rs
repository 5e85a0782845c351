//! The steps of a study, in their order.

use rayon::prelude::*;

use super::brief::{Brief, Case};
use super::study::{Proposal, Study, Timed};
use super::{loss_limit, sharing, unconstrained};
use crate::cost::{Fairness, improves};
use crate::exact;
use crate::heuristics::parts::long_line::LONG_LINE;
use crate::problem::{Instance, Pattern, Rule, Scenario};
use crate::search::Budget;
use crate::solver::{Solution, Solver};
use crate::support::control::Control;
use crate::support::error::{Cause, Result, bail};
use crate::support::message::{Message, Setting};
use crate::timetable::time_stops;

/// The effort of timing one pattern, against that of `timetable`. A study times ten patterns, and this keeps them
/// to a few seconds in all. Without changes of train there are no connections to find, so less is needed.
const TIMETABLE_EFFORT: f64 = 0.25;

/// The work of `best` for each of several gammas on a long line, against that of `solve`. It can be less, because
/// the gammas then share what they found.
const LONG_LINE_EFFORT: f64 = 0.42;

/// Studies a line: a proposal for each gamma, its gain, and who gains and loses.
///
/// ```
/// use stopbench::{Family, Planner, Registry, Scenario, Solver};
/// let mut scenario = Scenario::new("example", Family::TwoEnds.demand(8, 1)?);
/// scenario.set_today("10000001,10101011,11111111".parse()?)?;
/// let study = Planner::new(Solver::new(&Registry::default(), "best")?).gammas(&[0.0, 0.5]).run(&scenario)?;
/// for proposal in &study.proposals {
///     assert!(proposal.solution.proven && proposal.gain() > Some(0.0));
///     println!("gamma {}: {:?} in a timetable", proposal.gamma, proposal.timetable_gain());
/// }
/// # Ok::<(), stopbench::Error>(())
/// ```
#[derive(Clone)]
pub struct Planner {
    solver: Solver,
    gammas: Vec<f64>,
    with_timetables: bool,
    with_bounds: bool,
}

impl Planner {
    /// A study by this method. Its gammas are 0, 0.25, 0.5, 0.75 and 1, and the scenario's own.
    pub fn new(solver: Solver) -> Self {
        Self { solver, gammas: Vec::new(), with_timetables: true, with_bounds: true }
    }

    /// Sets the gammas.
    #[must_use]
    pub fn gammas(self, gammas: &[f64]) -> Self {
        Self { gammas: gammas.to_vec(), ..self }
    }

    /// Sets whether each proposal is put into a timetable, to see what is left of its gain. It is at first.
    #[must_use]
    pub fn timetables(self, with_timetables: bool) -> Self {
        Self { with_timetables, ..self }
    }

    /// Sets whether each proposal gets a proof, or else a lower bound. It does at first.
    #[must_use]
    pub fn bounds(self, with_bounds: bool) -> Self {
        Self { with_bounds, ..self }
    }

    /// Refuses what [`Planner::run`] would refuse before its work.
    pub fn check(&self, scenario: &Scenario) -> Result<()> {
        self.brief(scenario).map(drop)
    }

    /// Makes the study.
    pub fn run(&self, scenario: &Scenario) -> Result<Study> {
        self.run_with(scenario, &Control::new())
    }

    /// The same under a [`Control`].
    pub fn run_with(&self, scenario: &Scenario, control: &Control) -> Result<Study> {
        let brief = self.brief(scenario)?;
        let instances: Vec<&Instance> = brief.cases.iter().map(|case| &case.instance).collect();
        let mut solutions = self.solve(&instances, &brief.baseline, control)?;
        if self.with_bounds {
            self.certify(&instances, &mut solutions, control);
        }
        let z_without_rules = self.z_without_rules(&brief, &solutions, control)?;
        if let Some(minutes) = brief.max_loss {
            self.limit_losses(&brief, minutes, &mut solutions, control)?;
        }
        let timed = self.time(&brief, &solutions, control);
        control.check()?;

        let mut proposals = Vec::new();
        for (position, (solution, timed)) in solutions.into_iter().zip(timed).enumerate() {
            let z_without_rules = z_without_rules.as_ref().map(|all| all[position]);
            proposals.push(Proposal {
                z_without_rules,
                timed,
                ..propose(&brief, &brief.cases[position], solution, control)
            });
        }
        control.check()?;
        let Brief { instance, baseline, extended, max_loss, times, .. } = brief;
        Ok(Study { baseline, proposals, instance, times, has_today: scenario.today().is_some(), extended, max_loss })
    }

    fn brief(&self, scenario: &Scenario) -> Result<Brief> {
        let brief = Brief::new(scenario, &self.gammas)?;
        self.solver.check_rules(&brief.instance)?;
        if brief.max_loss.is_some() && !self.solver.is_best() {
            let (rule, method) = (Setting("max_loss"), Setting("method"));
            bail!(Cause::UnsupportedRule("max_loss".to_owned()) => "only {method} best can keep the rule {rule}");
        }
        Ok(brief)
    }

    /// The steps that follow the search get less work when it does, and never more than their standard.
    fn effort(&self) -> f64 {
        self.solver.relative_effort().min(1.0)
    }

    fn solve(&self, instances: &[&Instance], today: &Pattern, control: &Control) -> Result<Vec<Solution>> {
        let stage = control.stage("planning", instances.len());
        let solver = if instances.len() > 1 { self.solver.clone().unpaired() } else { self.solver.clone() };
        let is_cut = solver.is_best() && instances.len() > 1 && instances[0].stations() >= LONG_LINE;
        let solver = if is_cut { solver.effort(LONG_LINE_EFFORT * self.solver.relative_effort())? } else { solver };
        let solve = |instance: &&Instance| solver.solve_with(instance, &control.unwatched()).inspect(|_| stage.step());
        let mut solutions: Vec<Solution> = instances.par_iter().with_max_len(1).map(solve).collect::<Result<_>>()?;
        if solver.is_best() {
            sharing::share(instances, &mut solutions, today, control);
        }
        Ok(solutions)
    }

    /// Gives each solution a proof where that is quick, and otherwise a bound. Only `best` takes a better pattern
    /// that turns up on the way, since with another method the user wants that method's answer.
    fn certify(&self, instances: &[&Instance], solutions: &mut [Solution], control: &Control) {
        let stage = control.stage("proving", instances.len());
        let certify = |(instance, solution): (&&Instance, &mut Solution)| {
            if solution.lower_bound.is_some() {
                return solution.pattern.clone();
            }
            let bracket = exact::certify(instance, solution.pattern.clone(), self.effort(), &control.unwatched());
            solution.lower_bound = Some(bracket.lower_bound);
            stage.step();
            bracket.pattern
        };
        let found: Vec<Pattern> = instances.par_iter().zip(&mut *solutions).with_max_len(1).map(certify).collect();
        if self.solver.is_best() {
            sharing::take_the_best(instances, solutions, &found);
        }
        solutions.iter_mut().for_each(settle);
    }

    /// For each gamma, the least Z found without the rules; `None` if there are none.
    fn z_without_rules(&self, brief: &Brief, solutions: &[Solution], control: &Control) -> Result<Option<Vec<f64>>> {
        let with_rules = solutions.iter().map(|solution| solution.z);
        if !brief.has_binding_rules() {
            return Ok(brief.max_loss.map(|_| with_rules.collect()));
        }
        let instances: Vec<Instance> = brief.cases.iter().map(Case::without_rules).collect::<Result<_>>()?;
        let free = self.solve(&instances.iter().collect::<Vec<_>>(), &brief.baseline, control)?;
        Ok(Some(with_rules.zip(free).map(|(z, free)| z.min(free.z)).collect()))
    }

    fn limit_losses(&self, brief: &Brief, minutes: f64, solutions: &mut [Solution], control: &Control) -> Result<()> {
        let stage = control.stage("limiting", solutions.len());
        let limit = |(case, solution): (&Case, &mut Solution)| {
            let (rule, work) = ((&brief.baseline, minutes), (self.solver.own_seed(), self.solver.relative_effort()));
            let pattern = loss_limit::search(&case.instance, rule, &solution.pattern, work, control);
            solution.pattern = pattern.map_err(|error| error.about(format!("gamma {}", case.label)))?;
            solution.z = case.instance.z(&solution.pattern);
            settle(solution);
            stage.step();
            Ok(())
        };
        let outcomes: Vec<Result<()>> = brief.cases.par_iter().zip(solutions).with_max_len(1).map(limit).collect();
        outcomes.into_iter().collect()
    }

    /// Times each proposal, and the baseline with the same effort.
    fn time(&self, brief: &Brief, solutions: &[Solution], control: &Control) -> Vec<Option<Result<Timed, Message>>> {
        if !self.with_timetables {
            return vec![None; solutions.len()];
        }
        let stage = control.stage("timing", solutions.len());
        let budget = Budget { effort: TIMETABLE_EFFORT * self.effort(), time: None };
        let time = |(case, solution): (&Case, &Solution)| {
            let setup = case.setup.as_ref().map_err(|error| error.message())?;
            // Timed in one order of trains, so that the same stops get the same timetable.
            let z_of = |pattern: &Pattern| {
                let timed = time_stops(setup, &pattern.in_display_order(), self.solver.own_seed(), budget, control);
                timed.map(|timed| timed.z).map_err(|error| error.message())
            };
            let (z, baseline_z) = (z_of(&solution.pattern), z_of(&brief.baseline));
            stage.step();
            Ok(Timed { z: z?, baseline_z: baseline_z? })
        };
        brief.cases.par_iter().zip(solutions).with_max_len(1).map(|both| Some(time(both))).collect()
    }
}

/// Calls a solution proven if it meets its bound.
fn settle(solution: &mut Solution) {
    solution.proven = solution.lower_bound.is_some_and(|bound| !improves(bound, solution.z));
    if solution.proven {
        solution.lower_bound = Some(solution.z);
    }
}

fn propose(brief: &Brief, case: &Case, solution: Solution, control: &Control) -> Proposal {
    let (instance, baseline) = (&case.instance, &brief.baseline);
    let costs = |pattern| instance.model().pair_costs(pattern);
    let needs_all_stop = !instance.rules().contains(&Rule::NoAllStop) && !baseline.has_all_stop_train();
    Proposal {
        gamma: case.label.clone(),
        baseline_z: instance.z(baseline),
        fairness: Fairness::new(instance.demand(), &costs(baseline), &costs(&solution.pattern)),
        z_under: brief.cases.iter().map(|other| other.instance.z(&solution.pattern)).collect(),
        unconstrained_z: needs_all_stop
            .then(|| unconstrained::least_z(instance, [baseline, &solution.pattern], control)),
        z_without_rules: None,
        timed: None,
        solution,
    }
}
