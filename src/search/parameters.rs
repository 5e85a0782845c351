//! A heuristic's parameters: what it declares, and what a user sets.

use std::ops::RangeInclusive;

use crate::support::error::{Result, bail};
use crate::support::text::quoted;

/// A setting that users give after a colon, as in `link-removal:ties=first`.
/// The harness checks the value before any run.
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
                bail!("{heuristic}: {name} cannot be {}; it takes {}", quoted(value), parameter.allowed());
            }
        }
        Ok(Self(parameters))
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
