//! Finding a heuristic by name, and running it under guard.

use std::sync::Arc;

use super::{BEST, Heuristic, built_in};
use crate::problem::{Instance, Pattern, check_name};
use crate::search::{Budget, Search, Settings, Trace};
use crate::support::control::Control;
use crate::support::error::{Result, bail};
use crate::support::guard;
use crate::support::meter::Meter;
use crate::support::text::{quoted, suggestion};

/// The heuristics that can be named. The default holds the built-in ones.
#[derive(Clone)]
pub struct Registry {
    /// Each with its module's name, if it is built in.
    heuristics: Vec<(Option<&'static str>, Arc<dyn Heuristic>)>,
}

impl Default for Registry {
    fn default() -> Self {
        Self { heuristics: built_in().into_iter().map(|(module, heuristic)| (Some(module), heuristic)).collect() }
    }
}

impl Registry {
    /// Adds a heuristic. It replaces any of the same name, so a later built-in one cannot clash with yours.
    #[must_use]
    pub fn with(mut self, heuristic: impl Heuristic) -> Self {
        self.heuristics.retain(|(_, other)| other.name() != heuristic.name());
        self.heuristics.push((None, Arc::new(heuristic)));
        self
    }

    /// The heuristics' names.
    pub fn names(&self) -> Vec<&str> {
        self.iter().map(Heuristic::name).collect()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &dyn Heuristic> {
        self.heuristics.iter().map(|(_, heuristic)| &**heuristic)
    }

    /// Every heuristic, with its default parameters.
    pub(crate) fn entrants(&self) -> Result<Vec<Entrant>> {
        if let Some(name) = self.names().into_iter().find(|name| name.contains([',', ':', '='])) {
            bail!("the heuristic's name {} holds a comma, a colon or an equals sign", quoted(name));
        }
        self.names().into_iter().map(|name| self.entrant(name)).collect()
    }

    /// Reads `name` or `name:parameter=value:…`.
    pub(crate) fn entrant(&self, text: &str) -> Result<Entrant> {
        let parts: Vec<&str> = text.split([':', ',']).map(str::trim).collect();
        let find = |name| self.heuristics.iter().find(|(_, heuristic)| heuristic.name() == name);
        let name = parts[0];
        let Some((module, heuristic)) = find(name).or_else(|| find(BEST).filter(|_| name == "best")) else {
            let near = suggestion(name, self.names().into_iter().chain(["best"]));
            bail!("there is no heuristic {}{near}. Choose from {} or best", quoted(name), self.names().join(", "));
        };
        let label = parts.join(":");
        check_name("a heuristic", &label)?;
        let settings = Settings::new(name, heuristic.parameters(), &parts[1..])?;
        Ok(Entrant { label, module: *module, heuristic: heuristic.clone(), settings })
    }
}

/// Splits `a,b:x=1,y=2` into heuristics. A bare `y=2` belongs to the one before it.
pub(crate) fn split_list(list: &str) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for item in list.split(',').map(str::trim) {
        match names.last_mut() {
            Some(last) if item.split(':').next().is_some_and(|head| head.contains('=')) => *last += &format!(":{item}"),
            _ => names.push(item.to_owned()),
        }
    }
    names
}

/// A heuristic with its parameters set.
#[derive(Clone)]
pub(crate) struct Entrant {
    /// As the user wrote it.
    pub label: String,
    pub module: Option<&'static str>,
    pub heuristic: Arc<dyn Heuristic>,
    settings: Settings,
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
