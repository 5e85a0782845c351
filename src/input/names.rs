//! Matching station names as people type them.

use unicode_normalization::UnicodeNormalization;

use crate::problem::MAX_STATIONS;
use crate::support::error::{Cause, Result, bail};
use crate::support::text::quoted;

/// Blanks, the invisible ones included.
pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}')
}

/// A name as it is shown: on one line, without stray spaces.
pub(super) fn tidy(name: &str) -> String {
    name.split(is_blank).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// What two spellings of one name have in common: no case, width, kind of dash or apostrophe, or spaces.
/// The codes 07 and 7.0 are 7.
pub(super) fn key(name: &str) -> String {
    let plain = |c| match c {
        '\u{2010}'..='\u{2015}' | '\u{2212}' => '-',
        '’' | '‘' => '\'',
        _ => c,
    };
    let key: String = if name.is_ascii() {
        name.chars().filter(|c| !c.is_whitespace()).map(|c| c.to_ascii_lowercase()).collect()
    } else {
        name.nfkc().filter(|&c| !is_blank(c)).map(plain).flat_map(char::to_lowercase).collect()
    };
    let (digits, decimals) = key.split_once(['.', ',']).unwrap_or((&key, ""));
    match digits.parse::<u64>() {
        Ok(code) if decimals.len() < 3 && decimals.bytes().all(|digit| digit == b'0') => code.to_string(),
        _ => key,
    }
}

/// Splits `A,"B, North",C`. An item such as `1..24` stands for those codes.
pub(crate) fn split_names(list: &str) -> Result<Vec<String>> {
    let list = list.replace(['、', '，', '\n'], ",").replace(", \"", ",\"");
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(list.as_bytes());
    let mut names = Vec::new();
    for item in &reader.records().next().and_then(Result::ok).unwrap_or_default() {
        match item.trim().split_once("..").and_then(|(a, b)| a.parse::<usize>().ok().zip(b.parse::<usize>().ok())) {
            Some((a, b)) if a.abs_diff(b) >= MAX_STATIONS => {
                bail!(Cause::OverLimit => "{item} is over the limit of {MAX_STATIONS} stations")
            }
            Some((a, b)) if a <= b => names.extend((a..=b).map(|code| code.to_string())),
            Some((a, b)) => names.extend((b..=a).rev().map(|code| code.to_string())),
            None => names.push(tidy(item)),
        }
    }
    if names.is_empty() || names.contains(&String::new()) {
        bail!("the list {} has an empty name", quoted(&list));
    }
    Ok(names)
}

/// A name in an instance file, where a code may stand without quotes.
#[derive(serde::Deserialize)]
#[serde(untagged, expecting = "a name or a whole number")]
pub(super) enum Name {
    Text(String),
    Code(i64),
}

impl From<Name> for String {
    fn from(name: Name) -> Self {
        match name {
            Name::Text(text) => tidy(&text),
            Name::Code(code) => code.to_string(),
        }
    }
}

/// Reads a list of [`Name`]s.
pub(super) fn deserialize_names<'de, D: serde::Deserializer<'de>>(list: D) -> Result<Vec<String>, D::Error> {
    let names: Vec<Name> = serde::Deserialize::deserialize(list)?;
    Ok(names.into_iter().map(String::from).collect())
}
