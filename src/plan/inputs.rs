//! A study's inputs, checked before any work.

use crate::cost::total_cost;
use crate::problem::{Gamma, Instance, Model, Pattern, Rule, Scenario, Timing};
use crate::support::error::{Cause, Result, bail};
use crate::support::message::Setting;
use crate::timetable::{Setup, check_loads};

/// The paper's values.
const DEFAULT_GAMMAS: [f64; 5] = [0.0, 0.25, 0.5, 0.75, 1.0];
/// Steps of 0.05. More would not fit a chart.
const MOST_GAMMAS: usize = 21;

/// The problem under one gamma.
pub(super) struct Case {
    pub label: String,
    pub instance: Instance,
    /// For its timetables, unless the settings allow none.
    pub setup: Result<Setup>,
}

pub(super) struct Inputs {
    /// Under stop counts.
    pub instance: Instance,
    pub cases: Vec<Case>,
    pub baseline: Pattern,
    pub extended: Option<usize>,
    pub max_loss: Option<f64>,
    pub times: String,
}

impl Inputs {
    /// Without `shares`, the gammas are the paper's and the scenario's own.
    pub fn new(scenario: &Scenario, shares: &[f64]) -> Result<Self> {
        let build = || {
            let (ends, extended) = scenario.proposed_ends()?;
            Ok((scenario.instance_between(&ends, &scenario.all_rules()?)?, extended))
        };
        let (instance, extended) = build().map_err(|error| scenario.in_file(error))?;
        let baseline = scenario.today().cloned().unwrap_or_else(|| instance.all_stop());
        total_cost(instance.demand(), instance.model(), &baseline).map_err(|error| error.about("today"))?;
        let case = |gamma| Case::new(scenario, &instance, gamma);
        Ok(Self {
            cases: gammas(scenario, shares)?.into_iter().map(case).collect::<Result<_>>()?,
            max_loss: scenario.checked_max_loss()?,
            times: scenario.model.passenger(Gamma::Line(0.0))?.times_label(),
            instance,
            baseline,
            extended,
        })
    }

    /// Whether any rule narrows the choice of patterns. Doing without the all-stop train widens it.
    pub fn has_binding_rules(&self) -> bool {
        self.instance.rules().iter().any(|rule| *rule != Rule::NoAllStop)
    }
}

impl Case {
    fn new(scenario: &Scenario, instance: &Instance, gamma: Gamma) -> Result<Self> {
        let model = scenario.model.passenger(gamma.clone())?;
        let mut without_changes = scenario.clone();
        (without_changes.model.gamma, without_changes.timing.no_changes) = (Some(gamma), true);
        // The passenger model allows times that no timetable does, and a study then goes without. But a wrong
        // setting that only timetables have is a mistake.
        let Timing { dwell, headway, crowding, max_dwell, turn_time, fleet, .. } = scenario.timing;
        let has_own_settings = dwell.or(headway).or(crowding).or(max_dwell).or(turn_time).is_some() || fleet.is_some();
        check_loads(scenario)?;
        // Seats for some other number of trains are a mistake only where crowding needs them.
        if crowding.unwrap_or(0.0) == 0.0 && ![1, instance.trains()].contains(&scenario.timing.seats.len()) {
            without_changes.timing.seats.clear();
        }
        let setup = match Setup::for_search(&without_changes) {
            Err(error) if has_own_settings => return Err(error),
            setup => setup,
        };
        setup.as_ref().map_or(Ok(()), |setup| setup.check_seats(instance.trains()))?;
        Ok(Self { label: model.gamma_label(), instance: instance.clone().under_model(Model::Passenger(model))?, setup })
    }

    /// The same problem with no rule that narrows the choice.
    pub fn without_rules(&self) -> Result<Instance> {
        let widening: Vec<Rule> =
            self.instance.rules().iter().copied().filter(|rule| *rule == Rule::NoAllStop).collect();
        self.instance.clone().with_rules(&widening)
    }
}

fn gammas(scenario: &Scenario, shares: &[f64]) -> Result<Vec<Gamma>> {
    let own = scenario.model.gamma.clone().filter(|_| shares.is_empty());
    let shares = if shares.is_empty() { &DEFAULT_GAMMAS } else { shares };
    let mut gammas = Vec::new();
    for gamma in shares.iter().copied().map(Gamma::Line).chain(own) {
        if !gammas.contains(&gamma) {
            gammas.push(gamma);
        }
    }
    if gammas.len() > MOST_GAMMAS {
        bail!(Cause::OverLimit => "{} has {} values; the limit is {MOST_GAMMAS}", Setting("gamma"), gammas.len());
    }
    Ok(gammas)
}
