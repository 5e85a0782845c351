//! A heuristic's parameters: what it declares, and what a user sets.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::support::error::{Cause, Result, bail};
use crate::support::text::quoted;

/// A grid may have this many entries. The tests of a report grow with their square, and its plots with their number.
const MOST_IN_GRID: usize = 256;

/// A setting that users give after a colon, as in `link-removal:ties=first`.
/// The harness checks the value before any run. An experiment also takes a grid, as in `annealing:hot=0.1/0.3/1`.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub(crate) name: &'static str,
    pub(crate) about: &'static str,
    value: Value,
}

#[derive(Clone, Debug)]
enum Value {
    Choice(&'static str, &'static [&'static str]),
    Number(f64, RangeInclusive<f64>),
}

/// The value that a [`Parameter`] had in an experiment. It prints as users write it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum ParameterValue {
    /// A finite number.
    Number(f64),
    /// The word of a choice, or `inf` or `-inf`.
    Word(String),
}

impl ParameterValue {
    /// A number if the text is a finite one, since JSON holds no other.
    pub(crate) fn read(text: &str) -> Self {
        text.parse().ok().filter(|number: &f64| number.is_finite()).map_or(Self::Word(text.to_owned()), Self::Number)
    }
}

impl fmt::Display for ParameterValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Word(word) => word.fmt(f),
        }
    }
}

impl Parameter {
    /// One of several words. The first is the default.
    pub fn choice(name: &'static str, options: &'static [&'static str], about: &'static str) -> Self {
        Self { name, about, value: Value::Choice(options[0], options) }
    }

    /// A number within a range.
    pub fn number(name: &'static str, default: f64, range: RangeInclusive<f64>, about: &'static str) -> Self {
        Self { name, about, value: Value::Number(default, range) }
    }

    /// `name=value`.
    pub(crate) fn assignment(&self) -> String {
        match &self.value {
            Value::Choice(word, _) => format!("{}={word}", self.name),
            Value::Number(number, _) => format!("{}={number}", self.name),
        }
    }

    pub(crate) fn allowed(&self) -> String {
        match &self.value {
            Value::Choice(_, options) => options.join(", "),
            Value::Number(_, range) => format!("{} to {}", range.start(), range.end()),
        }
    }

    fn value(&self) -> ParameterValue {
        match &self.value {
            Value::Choice(word, _) => ParameterValue::Word((*word).to_owned()),
            Value::Number(number, _) => ParameterValue::read(&number.to_string()),
        }
    }

    /// The values of `a/b/c`. A choice's own word may hold a slash, so the longest that fits is taken each time.
    fn split<'a>(&self, text: &'a str) -> Vec<&'a str> {
        let words = if let Value::Choice(_, words) = self.value { words } else { &[] };
        let (mut values, mut rest) = (Vec::new(), Some(text));
        while let Some(text) = rest {
            let ends_a_value = |word: &&&str| {
                text.strip_prefix(**word).is_some_and(|after| after.is_empty() || after.starts_with('/'))
            };
            let longest = words.iter().filter(ends_a_value).map(|word| word.len()).max();
            let end = longest.or(text.find('/')).unwrap_or(text.len());
            values.push(text[..end].trim());
            rest = text.get(end + 1..);
        }
        values
    }

    fn set(&mut self, text: &str) -> Option<()> {
        match &mut self.value {
            Value::Choice(word, options) => *word = options.iter().find(|option| **option == text)?,
            Value::Number(number, range) => *number = text.parse().ok().filter(|value| range.contains(value))?,
        }
        Some(())
    }
}

/// Every parameter of one heuristic, with its value.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings(Vec<Parameter>);

impl Settings {
    pub fn new(heuristic: &str, mut parameters: Vec<Parameter>, assignments: &[&str]) -> Result<Self> {
        let names: Vec<&str> = parameters.iter().map(|parameter| parameter.name).collect();
        let mut given = Vec::new();
        for assignment in assignments {
            let Some((name, value)) = assignment.split_once('=') else {
                bail!("{heuristic}: write the parameter {} as name=value", quoted(assignment));
            };
            let (name, value) = (name.trim(), value.trim());
            let Some(parameter) = parameters.iter_mut().find(|parameter| parameter.name == name) else {
                let known = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
                bail!("{heuristic} has no parameter {}; it has {known}", quoted(name));
            };
            if given.contains(&name) {
                bail!("{heuristic}: {name} is given twice");
            }
            given.push(name);
            if parameter.set(value).is_none() {
                let is_grid = parameter.split(value).len() > 1;
                let advice = if is_grid { ", and only an experiment takes several values" } else { "" };
                bail!("{heuristic}: {name} cannot be {}; it takes {}{advice}", quoted(value), parameter.allowed());
            }
        }
        Ok(Self(parameters))
    }

    /// The assignments of each combination in a grid such as `hot=0.1/1` and `cold=0.01/0.1`. The last varies fastest.
    pub fn grid(heuristic: &str, parameters: &[Parameter], assignments: &[&str]) -> Result<Vec<Vec<String>>> {
        let axes = assignments.iter().map(|assignment| Self::axis(heuristic, parameters, assignment));
        let axes = axes.collect::<Result<Vec<_>>>()?;
        if axes.iter().fold(1, |size: usize, axis| size.saturating_mul(axis.len())) > MOST_IN_GRID {
            let sizes = Vec::from_iter(axes.iter().filter(|axis| axis.len() > 1).map(|axis| axis.len().to_string()));
            bail!(
                Cause::OverLimit =>
                "{heuristic}: the grid has {} entries, and the most is {MOST_IN_GRID}; give fewer values",
                sizes.join(" x ")
            );
        }
        let mut combinations = vec![Vec::new()];
        for axis in &axes {
            let extend = |before: Vec<String>| axis.iter().map(move |one| [before.clone(), vec![one.clone()]].concat());
            combinations = combinations.into_iter().flat_map(extend).collect();
        }
        Ok(combinations)
    }

    /// One checked assignment for each value of `name=a/b/c`. Anything else is left as it is, for [`Settings::new`].
    fn axis(heuristic: &str, parameters: &[Parameter], assignment: &str) -> Result<Vec<String>> {
        let (name, text) = assignment.split_once('=').map_or(("", ""), |(name, text)| (name.trim(), text.trim()));
        let parameter = parameters.iter().find(|parameter| parameter.name == name);
        let Some(parameter) = parameter.filter(|parameter| parameter.split(text).len() > 1) else {
            return Ok(vec![assignment.to_owned()]);
        };
        let (mut axis, mut seen) = (Vec::new(), BTreeSet::new());
        for value in parameter.split(text) {
            let one = format!("{name}={value}");
            if !seen.insert(Self::new(heuristic, vec![parameter.clone()], &[&one])?.assignments()) {
                bail!("{heuristic}: the grid {} has the value {} twice", quoted(assignment), quoted(value));
            }
            axis.push(one);
        }
        Ok(axis)
    }

    pub fn values(&self) -> BTreeMap<String, ParameterValue> {
        self.0.iter().map(|parameter| (parameter.name.to_owned(), parameter.value())).collect()
    }

    /// Every value, in the order declared, so that the order given makes no difference.
    pub fn assignments(&self) -> Vec<String> {
        self.0.iter().map(Parameter::assignment).collect()
    }

    pub fn choice(&self, name: &str) -> &'static str {
        match self.value(name) {
            Some(Value::Choice(word, _)) => word,
            _ => panic!("the heuristic declares no choice named {name}"),
        }
    }

    pub fn number(&self, name: &str) -> f64 {
        match self.value(name) {
            Some(Value::Number(number, _)) => *number,
            _ => panic!("the heuristic declares no number named {name}"),
        }
    }

    fn value(&self, name: &str) -> Option<&Value> {
        self.0.iter().find(|parameter| parameter.name == name).map(|parameter| &parameter.value)
    }
}
