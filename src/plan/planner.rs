//! The steps of a study, in their order.

use rayon::prelude::*;

use super::inputs::{Case, Inputs};
use super::loss_limit::LossLimit;
use super::study::{Proposal, Study, Timed};
use super::timing::Timing;
use super::{sharing, unconstrained};
use crate::cost::{Fairness, improves};
use crate::exact;
use crate::heuristics::parts::long_line::LONG_LINE;
use crate::problem::{Instance, Pattern, Rule, Scenario};
use crate::search::Budget;
use crate::solver::{Solution, Solver};
use crate::support::control::Control;
use crate::support::error::{Cause, Result, bail};
use crate::support::message::{Message, Setting};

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
        self.inputs(scenario).map(drop)
    }

    /// Makes the study.
    pub fn run(&self, scenario: &Scenario) -> Result<Study> {
        self.run_with(scenario, &Control::new())
    }

    /// The same under a [`Control`].
    pub fn run_with(&self, scenario: &Scenario, control: &Control) -> Result<Study> {
        let inputs = self.inputs(scenario)?;
        let instances: Vec<&Instance> = inputs.cases.iter().map(|case| &case.instance).collect();
        let mut solutions = self.solve(&instances, &inputs.baseline, control)?;
        if self.with_bounds {
            self.certify(&instances, &mut solutions, control);
        }
        let z_without_rules = self.z_without_rules(&inputs, &solutions, control)?;
        if let Some(minutes) = inputs.max_loss {
            self.limit_losses(&inputs, minutes, &mut solutions, control)?;
        }
        let timed = self.time(scenario, &inputs, &solutions, control);
        control.check()?;

        let propose = |(case, solution)| propose(&inputs, case, solution, control);
        let mut proposals: Vec<Proposal> = inputs.cases.iter().zip(solutions).map(propose).collect();
        for ((proposal, z_without_rules), timed) in proposals.iter_mut().zip(z_without_rules).zip(timed) {
            (proposal.z_without_rules, proposal.timed) = (z_without_rules, timed);
        }
        control.check()?;
        let Inputs { instance, baseline, extended, max_loss, times, .. } = inputs;
        let (has_today, scenario) = (scenario.today().is_some(), scenario.clone());
        Ok(Study { baseline, proposals, instance, scenario, times, has_today, extended, max_loss })
    }

    fn inputs(&self, scenario: &Scenario) -> Result<Inputs> {
        let inputs = Inputs::new(scenario, &self.gammas)?;
        self.solver.check_rules(&inputs.instance)?;
        if inputs.max_loss.is_some() && !self.solver.is_best() {
            let (rule, method) = (Setting("max_loss"), Setting("method"));
            bail!(Cause::UnsupportedRule("max_loss".to_owned()) => "only {method} best can keep the rule {rule}");
        }
        Ok(inputs)
    }

    /// The steps that follow the search get less work when it does, and never more than their standard.
    fn effort(&self) -> f64 {
        self.solver.relative_effort().min(1.0)
    }

    /// The solver for each of these instances. Several of them fill the cores between them, and share what they find.
    fn solver_for(&self, instances: &[&Instance]) -> Result<Solver> {
        if instances.len() == 1 {
            return Ok(self.solver.clone());
        }
        let solver = self.solver.clone().unpaired();
        if solver.is_best() && instances[0].stations() >= LONG_LINE {
            return solver.effort(LONG_LINE_EFFORT * self.solver.relative_effort());
        }
        Ok(solver)
    }

    fn solve(&self, instances: &[&Instance], today: &Pattern, control: &Control) -> Result<Vec<Solution>> {
        let stage = control.stage("planning", instances.len());
        let solver = self.solver_for(instances)?;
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
        solutions.iter_mut().for_each(mark_if_proven);
    }

    /// For each gamma, the least Z found without the rules; `None` if there are none.
    fn z_without_rules(&self, inputs: &Inputs, solutions: &[Solution], control: &Control) -> Result<Vec<Option<f64>>> {
        let with_rules = solutions.iter().map(|solution| solution.z);
        if !inputs.has_binding_rules() {
            return Ok(with_rules.map(|z| inputs.max_loss.and(Some(z))).collect());
        }
        let instances: Vec<Instance> = inputs.cases.iter().map(Case::without_rules).collect::<Result<_>>()?;
        let free = self.solve(&instances.iter().collect::<Vec<_>>(), &inputs.baseline, control)?;
        Ok(with_rules.zip(free).map(|(z, free)| Some(z.min(free.z))).collect())
    }

    fn limit_losses(&self, inputs: &Inputs, minutes: f64, solutions: &mut [Solution], control: &Control) -> Result<()> {
        let stage = control.stage("limiting", solutions.len());
        let limit = |(case, solution): (&Case, &mut Solution)| {
            let limit = LossLimit::new(&case.instance, &inputs.baseline, minutes, &solution.pattern);
            let pattern = limit.search(self.solver.own_seed(), self.solver.relative_effort(), control);
            solution.pattern = pattern.map_err(|error| error.about(format!("gamma {}", case.label)))?;
            solution.z = case.instance.z(&solution.pattern);
            mark_if_proven(solution);
            stage.step();
            Ok(())
        };
        let outcomes: Vec<Result<()>> = inputs.cases.par_iter().zip(solutions).with_max_len(1).map(limit).collect();
        outcomes.into_iter().collect()
    }

    /// Times each proposal, and the baseline with the same effort.
    fn time(
        &self,
        scenario: &Scenario,
        inputs: &Inputs,
        solutions: &[Solution],
        control: &Control,
    ) -> Vec<Option<Result<Timed, Message>>> {
        if !self.with_timetables {
            return vec![None; solutions.len()];
        }
        let stage = control.stage("timing", solutions.len());
        let budget = Budget { effort: TIMETABLE_EFFORT * self.effort(), time: None };
        let time = |(case, solution): (&Case, &Solution)| {
            let setup = case.setup.as_ref().map_err(|error| error.message())?;
            let timing = Timing { scenario, seed: self.solver.own_seed(), budget, control };
            let timed = timing.time_both(setup, &solution.pattern, &inputs.baseline);
            stage.step();
            timed.map_err(|error| error.message())
        };
        inputs.cases.par_iter().zip(solutions).with_max_len(1).map(|both| Some(time(both))).collect()
    }
}

/// A solution is proven if it meets its bound.
fn mark_if_proven(solution: &mut Solution) {
    solution.proven = solution.lower_bound.is_some_and(|bound| !improves(bound, solution.z));
    if solution.proven {
        solution.lower_bound = Some(solution.z);
    }
}

fn propose(inputs: &Inputs, case: &Case, solution: Solution, control: &Control) -> Proposal {
    let (instance, baseline) = (&case.instance, &inputs.baseline);
    let costs = |pattern| instance.model().pair_costs(pattern);
    let needs_all_stop = !instance.rules().contains(&Rule::NoAllStop) && !baseline.has_all_stop_train();
    Proposal {
        gamma: case.label.clone(),
        baseline_z: instance.z(baseline),
        fairness: Fairness::new(instance.demand(), &costs(baseline), &costs(&solution.pattern)),
        z_under: inputs.cases.iter().map(|other| other.instance.z(&solution.pattern)).collect(),
        unconstrained_z: needs_all_stop
            .then(|| unconstrained::least_z(instance, [baseline, &solution.pattern], control)),
        z_without_rules: None,
        timed: None,
        solution,
    }
}
