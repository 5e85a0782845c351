//! The words of a zone matrix, each with the number of its line.

use std::fmt::Display;

use crate::input::table::options::{Decimal, TableOptions};
use crate::support::error::{Cause, Error, Result};
use crate::support::message::Setting;
use crate::support::text::quoted;

#[derive(Clone, Copy)]
pub(super) struct Word<'a> {
    pub line: usize,
    pub text: &'a str,
}

impl<'a> Word<'a> {
    /// The lines that are not empty, each as one word, without the comments that start with `mark`.
    pub fn lines(text: &'a str, mark: char) -> impl Iterator<Item = Self> + Clone {
        let lines = (1..).zip(text.lines()).map(move |(line, text)| {
            let is_name = text.contains('"') && !text.trim_start().starts_with(mark);
            Self { line, text: if is_name { text } else { text.split(mark).next().unwrap_or_default() }.trim() }
        });
        lines.filter(|word| !word.text.is_empty() && !word.text.starts_with('#'))
    }

    /// The parts that blanks divide it into.
    pub fn split(self) -> impl Iterator<Item = Self> + Clone {
        self.text.split_whitespace().map(move |text| Self { text, ..self })
    }

    pub fn error(self, fault: impl Display) -> Error {
        Error::new(Cause::Malformed, format!("line {} has {}, {fault}", self.line, quoted(self.text)))
            .at(self.line, None)
    }

    /// A number that is not negative. These formats have decimal points and no thousands separators.
    pub fn amount(self, what: &str, options: &TableOptions) -> Result<f64> {
        let value = options.decimal.map_or_else(|| self.text.parse().ok(), |mark| mark.parse(self.text));
        match value {
            Some(value) if value >= 0.0 && f64::is_finite(value) => Ok(value),
            None if options.decimal.is_none() && Decimal::Comma.parse(self.text).is_some() => {
                Err(self
                    .error(format_args!("which is not {what}; for decimal commas, give {} comma", Setting("decimal"))))
            }
            _ => Err(self.error(format_args!("which is not {what}"))),
        }
    }

    pub fn whole_number(self, what: &str) -> Result<usize> {
        self.text.parse().map_err(|_| self.error(format_args!("which is not {what}")))
    }
}
