//! A heuristic with its parameters set, and one guarded run of it.

use std::sync::Arc;

use crate::problem::{Instance, Pattern};
use crate::search::{Budget, Heuristic, Search, Settings, Trace};
use crate::support::control::Control;
use crate::support::error::{Cause, Result, bail};
use crate::support::guard;
use crate::support::message::Setting;
use crate::support::meter::Meter;

/// A heuristic with its parameters set.
#[derive(Clone)]
pub(crate) struct Entrant {
    /// As the user wrote it.
    pub label: String,
    pub module: Option<&'static str>,
    pub heuristic: Arc<dyn Heuristic>,
    pub settings: Settings,
}

/// What a run returned, not yet checked.
pub(crate) struct Attempt {
    /// The pattern, or the panic's message.
    pub pattern: Result<Pattern, String>,
    pub work: u64,
    /// It has an end of its own, and the budget came first.
    pub cut_short: bool,
    pub trace: Trace,
}

impl Entrant {
    /// The name and the parameters that differ from their defaults: the same however it was written.
    /// Seeds derive from this, so a heuristic that gains a parameter keeps its results.
    pub fn identity(&self) -> String {
        let mut parts = self.settings.assignments();
        let defaults: Vec<String> =
            self.heuristic.parameters().iter().map(|parameter| parameter.assignment()).collect();
        parts.retain(|assignment| !defaults.contains(assignment));
        parts.insert(0, self.heuristic.name().to_owned());
        parts.join(":")
    }

    /// Refuses a problem that has a rule which the heuristic cannot keep.
    pub fn check_rules(&self, instance: &Instance) -> Result<()> {
        let Some(rule) = instance.rules().iter().find(|rule| !self.heuristic.keeps(rule)) else { return Ok(()) };
        bail!(
            Cause::UnsupportedRule(rule.key().to_owned()) =>
            "{} cannot keep the rule {} ({}); best, station-priority, exact and enumeration keep every rule",
            self.label,
            Setting(rule.key()),
            rule.describe(instance.demand().stations())
        )
    }

    pub fn run(&self, instance: &Instance, seed: u64, budget: Budget, control: &Control) -> Attempt {
        self.run_on(instance, seed, budget.meter(instance, self.heuristic.ends_by_itself()).under(control))
    }

    pub fn run_on(&self, instance: &Instance, seed: u64, meter: Meter) -> Attempt {
        let mut search = Search::start(instance, seed, meter, self.settings.clone());
        Attempt {
            pattern: guard::catch(|| self.heuristic.run(&mut search)),
            work: search.meter().spent(),
            cut_short: self.heuristic.ends_by_itself() && search.exhausted(),
            trace: search.into_trace(),
        }
    }
}
