//! Finding a station by the words that set its name apart: "Lawrence" for "Lawrence Caltrain Station".

use std::collections::{HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::names;
use crate::problem::Scenario;
use crate::support::error::{Cause, Result, bail};
use crate::support::text::{quoted, suggestion};

/// Words that say only that something is a station.
const GENERIC: [&str; 12] =
    ["station", "stn", "sta", "gare", "de", "d", "bahnhof", "bf", "stazione", "estacion", "stesen", "駅"];

/// A name's words, without case or accents.
fn words(name: &str) -> Vec<String> {
    let plain: String = name.nfkd().filter(|&c| !is_combining_mark(c)).flat_map(char::to_lowercase).collect();
    plain
        .replace('駅', " 駅")
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

/// The positions of the names that equal `wanted`; failing that, of those that do but for accents, punctuation,
/// words such as "station", and words that most of the names have.
pub(super) fn matches(wanted: &str, known: &[&str]) -> Vec<usize> {
    let key = names::key(wanted);
    let same: Vec<usize> = (0..known.len()).filter(|&position| names::key(known[position]) == key).collect();
    if !same.is_empty() {
        return same;
    }
    let known: Vec<Vec<String>> = known.iter().map(|name| words(name)).collect();
    let mut uses: HashMap<&String, usize> = HashMap::new();
    for word in known.iter().flat_map(HashSet::<&String>::from_iter) {
        *uses.entry(word).or_default() += 1;
    }
    let is_common = |word: &String| uses.get(word).is_some_and(|&uses| uses > 2 && 2 * uses > known.len());
    let telling = |words: &[String]| -> String {
        words.iter().filter(|word| !GENERIC.contains(&word.as_str()) && !is_common(word)).map(String::as_str).collect()
    };
    let wanted = telling(&words(wanted));
    (0..known.len()).filter(|&position| !wanted.is_empty() && telling(&known[position]) == wanted).collect()
}

/// The position of one station among a line's.
pub(super) fn find(name: &str, stations: &[String]) -> Result<usize> {
    if let Some(station) = stations.iter().position(|station| station == name) {
        return Ok(station);
    }
    let known: Vec<&str> = stations.iter().map(String::as_str).collect();
    match matches(name, &known)[..] {
        [station] => Ok(station),
        [] => {
            bail!(Cause::unknown(name, known.clone()) => "there is no station {}{}", quoted(name), suggestion(name, known))
        }
        [a, b, ..] => {
            bail!(Cause::Ambiguous => "{} could be {} or {}", quoted(name), quoted(known[a]), quoted(known[b]))
        }
    }
}

impl Scenario {
    /// A station's position on the line, counted from 0. Case and spaces do not matter, nor do words such as
    /// "station" that do not tell it from the others.
    pub fn station(&self, name: &str) -> Result<usize> {
        find(name, self.line().stations())
    }
}
