//! Finding a heuristic by name.

use std::sync::Arc;

use super::contender::Contender;
use crate::problem::check_name;
use crate::search::{Heuristic, Settings};
use crate::support::error::{Cause, Result, bail};
use crate::support::text::{quoted, suggestion};

/// The heuristic that the name `best` stands for.
pub(crate) const BEST: &str = "iterated-search";

/// The heuristics that can be named. The default holds the built-in ones.
#[derive(Clone)]
pub struct Registry {
    /// Each with its module's name, if it is built in.
    pub(super) heuristics: Vec<(Option<&'static str>, Arc<dyn Heuristic>)>,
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
    pub(crate) fn contenders(&self) -> Result<Vec<Contender>> {
        if let Some(name) = self.names().into_iter().find(|name| name.contains([',', ':', '='])) {
            bail!("the heuristic's name {} holds a comma, a colon or an equals sign", quoted(name));
        }
        self.names().into_iter().map(|name| self.contender(name)).collect()
    }

    /// Reads `name` or `name:parameter=value:…`.
    pub(crate) fn contender(&self, text: &str) -> Result<Contender> {
        let parts = parts(text);
        let (module, heuristic) = self.find(parts[0])?;
        let label = parts.join(":");
        check_name("a heuristic", &label)?;
        let settings = Settings::new(parts[0], heuristic.parameters(), &parts[1..])?;
        Ok(Contender { label, module: *module, heuristic: heuristic.clone(), settings })
    }

    /// The same where a parameter may have several values, as in `hot=0.1/0.3`: one contender for each combination.
    pub(crate) fn grid(&self, text: &str) -> Result<Vec<Contender>> {
        let parts = parts(text);
        let (name, (_, heuristic)) = (parts[0], self.find(parts[0])?);
        let combinations = Settings::grid(name, &heuristic.parameters(), &parts[1..])?;
        let label = |assignments: Vec<String>| [vec![name.to_owned()], assignments].concat().join(":");
        combinations.into_iter().map(|assignments| self.contender(&label(assignments))).collect()
    }

    fn find(&self, name: &str) -> Result<&(Option<&'static str>, Arc<dyn Heuristic>)> {
        let find = |name| self.heuristics.iter().find(|(_, heuristic)| heuristic.name() == name);
        let Some(found) = find(name).or_else(|| find(BEST).filter(|_| name == "best")) else {
            let near = suggestion(name, self.names().into_iter().chain(["best"]));
            let cause = Cause::unknown(name, self.names().into_iter().chain(["best"]));
            bail!(cause => "there is no heuristic {}{near}. Choose from {} or best", quoted(name), self.names().join(", "));
        };
        Ok(found)
    }
}

/// The name, and then each assignment.
fn parts(text: &str) -> Vec<&str> {
    text.split([':', ',']).map(str::trim).collect()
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
