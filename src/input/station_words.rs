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

/// Each word, and the ways in which it is cut short or spelt otherwise. "St" makes a saint and a street one word.
const SPELLINGS: [(&str, &str); 20] = [
    ("avenue", "ave av"),
    ("boulevard", "blvd bd"),
    ("central", "ctl"),
    ("centre", "center ctr"),
    ("east", "e"),
    ("fort", "ft"),
    ("hauptbahnhof", "hbf"),
    ("heights", "hts"),
    ("international", "intl"),
    ("junction", "jct jn jcn"),
    ("mountain", "mount mt mtn"),
    ("north", "n no"),
    ("park", "pk"),
    ("parkway", "pkwy"),
    ("road", "rd"),
    ("south", "s so"),
    ("square", "sq"),
    ("street", "st saint"),
    ("university", "univ"),
    ("west", "w"),
];

/// A name's words, in full and without case or accents.
fn words(name: &str) -> Vec<String> {
    let plain: String = name.nfkd().filter(|&c| !is_combining_mark(c)).flat_map(char::to_lowercase).collect();
    let plain = plain.replace('駅', " 駅").replace('’', "'").replace("'s", "s");
    let words: Vec<&str> = plain.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    // A name of one word, such as the code N, is no abbreviation.
    let in_full = |word: &&str| {
        let spelling =
            SPELLINGS.iter().find(|(_, others)| words.len() > 1 && others.split(' ').any(|other| other == *word));
        spelling.map_or(*word, |(full, _)| full).to_owned()
    };
    words.iter().map(in_full).collect()
}

/// The words that most names of a list have, such as the operator's, and that so tell none of them apart.
#[derive(Default)]
pub(super) struct CommonWords(HashSet<String>);

impl CommonWords {
    /// Adds those of one more list.
    pub fn and<'a>(mut self, names: impl ExactSizeIterator<Item = &'a str>) -> Self {
        let (all, mut uses) = (names.len(), HashMap::<String, usize>::new());
        for word in names.flat_map(|name| HashSet::<String>::from_iter(words(name))) {
            *uses.entry(word).or_default() += 1;
        }
        self.0.extend(uses.into_iter().filter(|&(_, uses)| uses > 2 && 2 * uses > all).map(|(word, _)| word));
        self
    }

    /// What sets a name apart, if it has any letters that do. Two names that evidently mean one station share it.
    pub fn telling(&self, name: &str) -> Option<String> {
        let is_telling = |word: &String| !GENERIC.contains(&word.as_str()) && !self.0.contains(word);
        Some(words(name).into_iter().filter(is_telling).collect::<String>())
            .filter(|text| text.contains(char::is_alphabetic))
    }
}

/// The positions of the names that equal `wanted`; failing that, of those that do but for accents, punctuation,
/// abbreviations, words such as "station", and words that most of the names have.
pub(super) fn matches(wanted: &str, known: &[&str]) -> Vec<usize> {
    let key = names::key(wanted);
    let same: Vec<usize> = (0..known.len()).filter(|&position| names::key(known[position]) == key).collect();
    if !same.is_empty() {
        return same;
    }
    let common = CommonWords::default().and(known.iter().copied());
    let wanted = common.telling(wanted);
    (0..known.len()).filter(|&position| wanted.is_some() && common.telling(known[position]) == wanted).collect()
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
            bail!(
                Cause::unknown(name, known.clone()) =>
                "there is no station {}{}", quoted(name), suggestion(name, known)
            )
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
