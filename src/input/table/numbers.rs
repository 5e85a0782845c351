//! Numbers with decimal commas, thousands separators and dashes for none.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use super::grid::Cell;
use crate::support::error::{Result, bail};
use crate::support::text::quoted;

/// The mark before the decimals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Decimal {
    /// 1,234.5
    #[value(alias = ".")]
    Point,
    /// 1.234,5
    #[value(alias = ",")]
    Comma,
}

impl Decimal {
    /// Finds the one mark that fits all of a table's numbers.
    pub(super) fn of<'a>(
        cells: impl Iterator<Item = Cell<'a>>,
        given: Option<Self>,
        point_is_usual: bool,
    ) -> Result<Self> {
        if let Some(given) = given {
            return Ok(given);
        }
        let (mut point, mut comma, mut either) = (None, None, None);
        let (mut bare, mut bare_thousands, mut padded) = (false, false, false);
        for cell in cells.filter(|cell| !cell.is_typed) {
            if cell.text.bytes().all(|byte| byte.is_ascii_digit()) {
                bare |= cell.text != "0";
                bare_thousands |= cell.text.len() > 3;
                continue;
            }
            match (Self::Point.parse(cell.text), Self::Comma.parse(cell.text)) {
                (Some(_), None) => point = point.or(Some(cell)),
                (None, Some(_)) => comma = comma.or(Some(cell)),
                (Some(a), Some(b)) if a != b => {
                    either = either.or(Some(cell));
                    padded |= cell.text.ends_with('0');
                }
                _ => {}
            }
        }
        // Between commas, 1.234 is a fraction and "1,234" a thousand, unless the other numbers speak against it:
        // nobody writes the fraction 1.690 beside 950, or the thousand 1,690 beside 2400.
        let usual =
            |cell: Cell| point_is_usual && !if cell.text.contains('.') { padded && bare } else { bare_thousands };
        match (point, comma, either) {
            (Some(a), Some(b), _) => bail!(
                "{} is {} but {} is {}, which mixes decimal points and commas; correct one, or give --decimal",
                a.place(),
                quoted(a.text),
                b.place(),
                quoted(b.text)
            ),
            (None, Some(_), _) => Ok(Self::Comma),
            (None, None, Some(cell)) if !usual(cell) => bail!(
                "{} is {}, and nothing shows whether its separator marks thousands or decimals; \
                 give --decimal point (1,234.5) or --decimal comma (1.234,5)",
                cell.place(),
                quoted(cell.text)
            ),
            _ => Ok(Self::Point),
        }
    }

    /// A cell's trips, or its place and what is wrong with it.
    pub(super) fn trips(self, cell: Cell) -> Result<f64, String> {
        let value = if cell.is_typed { cell.text.parse().ok() } else { self.parse(cell.text) };
        let fault = match value {
            Some(trips) if trips < 0.0 => "and trips cannot be negative",
            Some(trips) if trips.is_finite() => return Ok(trips),
            Some(_) => "which is too large",
            None if is_dash(cell.text) => return Ok(0.0),
            None if is_number(cell) => "which does not fit the decimal mark (--decimal)",
            None => "which is not a number of trips; for none, write 0, a dash or nothing",
        };
        Err(format!("{} is {}, {fault}", cell.place(), quoted(cell.text)))
    }

    fn parse(self, text: &str) -> Option<f64> {
        let text: Cow<str> =
            if text.is_ascii() { text.into() } else { text.replace('−', "-").replace('’', "'").nfkc().collect() };
        let (mark, other) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let (sign, text) =
            text.strip_prefix('-').map_or((1.0, text.strip_prefix('+').unwrap_or(&text)), |rest| (-1.0, rest));
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, decimals) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
        let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        let groups: Vec<&str> = whole.split([other, ' ', '\'']).collect();
        let grouped = match groups[..] {
            [_] => true,
            // Threes, or the Indian 12,34,567.
            [first, ref middle @ .., last] => {
                (1..=3).contains(&first.len())
                    && !first.starts_with('0')
                    && last.len() == 3
                    && [2, 3].iter().any(|&size| middle.iter().all(|group| group.len() == size))
            }
            [] => false,
        };
        if !(grouped && groups.iter().all(|group| digits(group)) && digits(decimals)) {
            return None;
        }
        format!("{}.{decimals}e{exponent}", groups.concat()).parse::<f64>().ok().map(|value| sign * value)
    }
}

/// Whether the cell is a number under either decimal mark.
pub(super) fn is_number(cell: Cell) -> bool {
    cell.is_typed
        || cell.text.bytes().all(|byte| byte.is_ascii_digit())
        || cell.text.contains(char::is_numeric)
            && Decimal::Point.parse(cell.text).or(Decimal::Comma.parse(cell.text)).is_some()
}

pub(super) fn is_dash(text: &str) -> bool {
    text.chars().all(|c| matches!(c, '-' | '\u{2010}'..='\u{2015}' | '−' | '－' | 'ー' | 'ｰ' | '─'))
}
