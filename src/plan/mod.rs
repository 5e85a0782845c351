//! The study of a real line (the paper's sections 5 and 6): a proposal for each gamma, against today's pattern.

mod fairness;
mod rates;
mod unconstrained;

use crate::support::control::Control;
use rayon::prelude::*;

pub(crate) use fairness::Fairness;
pub(crate) use rates::Rates;

use crate::heuristics::parts::walk::polish;
use crate::input::Source;
use crate::problem::{Gamma, Instance, Model, Pattern};
use crate::solver::{Solution, Solver};
use crate::support::error::Result;

pub(crate) struct Study {
    /// Under stop counts; each proposal has its own model.
    pub instance: Instance,
    pub times: String,
    /// Today's pattern, or all-stop where none was given.
    pub baseline: Pattern,
    pub has_today: bool,
    /// The train of today's that was lengthened because none ran the whole line.
    pub extended: Option<usize>,
    pub proposals: Vec<Proposal>,
}

pub(crate) struct Proposal {
    pub gamma: String,
    pub solution: Solution,
    pub baseline_z: f64,
    pub fairness: Fairness,
    /// Its Z under each gamma of the study.
    pub z_under: Vec<f64>,
    /// Where today's pattern has no all-stop train: the least Z found without one.
    pub unconstrained_z: Option<f64>,
}

impl Proposal {
    /// The gain over the baseline, in percent.
    pub fn gain(&self) -> Option<f64> {
        (self.baseline_z > 0.0).then(|| 100.0 * (1.0 - self.solution.z / self.baseline_z))
    }

    pub fn hours(&self) -> f64 {
        (self.baseline_z - self.solution.z) / 60.0
    }
}

/// A study's checked inputs.
pub(crate) struct Brief {
    instance: Instance,
    today: Option<Pattern>,
    extended: Option<usize>,
    times: String,
    /// Each gamma's label, and the instance under it.
    scenarios: Vec<(String, Instance)>,
}

impl Brief {
    pub fn new(mut source: Source, gammas: Vec<Gamma>) -> Result<Self> {
        let whole = (0, source.demand.stations().len() - 1);
        let mut extended = None;
        if let Some(ends) = source.ends.as_mut().filter(|ends| source.today.is_some() && !ends.contains(&whole)) {
            extended = (0..ends.len()).max_by_key(|&train| ends[train].1 - ends[train].0);
            ends[extended.unwrap_or(0)] = whole;
        }
        source.model.gamma = None;
        let instance = source.instance()?;
        let times = source.model.passenger(Gamma::Line(0.0))?.times_label();
        let scenario = |gamma| {
            let model = source.model.passenger(gamma)?;
            Ok((model.gamma_label(), instance.clone().with_model(Model::Passenger(model))?))
        };
        let scenarios = gammas.into_iter().map(scenario).collect::<Result<_>>()?;
        Ok(Self { instance, today: source.today, extended, times, scenarios })
    }

    pub fn study(self, solver: &Solver, control: &Control) -> Result<Study> {
        let Self { instance, today, extended, times, scenarios } = self;
        let stage = control.stage("planning", scenarios.len());
        let solver = if scenarios.len() > 1 { solver.clone().unpaired() } else { solver.clone() };
        let solve = |(_, instance): &(String, Instance)| {
            solver.solve_with(instance, &control.unwatched()).inspect(|_| stage.step())
        };
        let mut solutions: Vec<Solution> = scenarios.par_iter().with_max_len(1).map(solve).collect::<Result<_>>()?;
        if solver.is_best() {
            share_findings(&scenarios, &mut solutions, today.as_ref());
        }

        let baseline = today.clone().unwrap_or_else(|| instance.all_stop());
        let propose = |((gamma, scenario), solution): (&(String, Instance), Solution)| {
            Ok(Proposal {
                gamma: gamma.clone(),
                baseline_z: crate::score(scenario.demand(), scenario.model(), &baseline)?,
                fairness: Fairness::new(scenario, &baseline, &solution.pattern),
                z_under: scenarios.iter().map(|(_, other)| other.z(&solution.pattern)).collect(),
                unconstrained_z: (!baseline.has_all_stop_train())
                    .then(|| unconstrained::least_z(scenario, [&baseline, &solution.pattern])),
                solution,
            })
        };
        let proposals = scenarios.par_iter().zip(solutions).map(propose).collect::<Result<_>>()?;
        control.check()?;
        Ok(Study { instance, times, baseline, has_today: today.is_some(), extended, proposals })
    }
}

/// Lets each gamma improve on today's pattern and on the other gammas' findings, then takes the best of
/// all under each. So no proposal is worse than today's, or than another proposal under its own gamma.
fn share_findings(scenarios: &[(String, Instance)], solutions: &mut [Solution], today: Option<&Pattern>) {
    let today = today.and_then(|today| scenarios[0].1.check(today).ok());
    let starts: Vec<Pattern> = solutions.iter().map(|solution| solution.pattern.clone()).chain(today).collect();
    let improve = |(_, instance): &(String, Instance)| {
        let mut starts: Vec<&Pattern> = starts.iter().collect();
        starts.sort_by(|a, b| instance.z(a).total_cmp(&instance.z(b)));
        starts
            .into_iter()
            .take(4)
            .map(|start| polish(&mut crate::search::Search::new(instance, 0), start))
            .collect::<Vec<_>>()
    };
    let polished: Vec<Pattern> = scenarios.par_iter().flat_map_iter(improve).collect();
    for ((_, instance), solution) in scenarios.iter().zip(solutions) {
        for pattern in starts.iter().chain(&polished) {
            let z = instance.z(pattern);
            if z < solution.z {
                (solution.pattern, solution.z) = (pattern.clone(), z);
            }
        }
    }
}
