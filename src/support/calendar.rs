//! Dates.

use std::fmt;
use std::str::FromStr;

use time::{Date, Month};

use super::error::{Error, Result, bail};
use super::text::quoted;

/// A date. It reads as YYYY-MM-DD or YYYYMMDD, and prints as the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Day(Date);

impl Day {
    /// The day so many later, or earlier.
    pub fn plus(self, days: i32) -> Self {
        Date::from_julian_day(self.0.to_julian_day() + days).map_or(self, Self)
    }

    /// From 0 for Monday.
    pub fn weekday(self) -> usize {
        self.0.weekday().number_days_from_monday().into()
    }

    /// YYYYMMDD, as GTFS has it.
    pub fn compact(self) -> String {
        self.to_string().replace('-', "")
    }

    fn read(text: &str) -> Option<Self> {
        let is_dashed = text.len() == 10 && text.match_indices('-').map(|(at, _)| at).eq([4, 7]);
        let digits = if is_dashed { text.replace('-', "") } else { text.to_owned() };
        if digits.len() != 8 || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
            return None;
        }
        let month = Month::try_from(digits[4..6].parse::<u8>().ok()?).ok()?;
        Date::from_calendar_date(digits[..4].parse().ok()?, month, digits[6..].parse().ok()?).ok().map(Self)
    }
}

impl FromStr for Day {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match Self::read(text.trim()) {
            Some(day) => Ok(day),
            None => bail!("{} is not a date; write it as YYYY-MM-DD", quoted(text)),
        }
    }
}

impl fmt::Display for Day {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04}-{:02}-{:02}", self.0.year(), u8::from(self.0.month()), self.0.day())
    }
}
