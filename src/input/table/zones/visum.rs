//! Visum's text matrices, which SUMO reads too.
//!
//! The first line gives the format. Then come a transport mode (with the letter `M`), and a span of time and a factor
//! (unless there is an `N`). `$V` goes on with the number of zones, their codes and all the values, wrapped at any
//! width. `$O` has an origin, a destination and a value on each line. A `$NAMES` section may name the zones.

use std::collections::HashSet;
use std::iter::Peekable;

use super::words::Word;
use crate::input::names::key;
use crate::input::table::dictionary::Dictionary;
use crate::input::table::limits::{MOST_CELLS, MOST_ROWS, over_limit};
use crate::input::table::options::TableOptions;
use crate::input::table::stations::{Listing, Wanted};
use crate::input::table::tally::{Reading, Tally};
use crate::support::error::{Cause, Result, bail};
use crate::support::text::number;

const COMMENT: char = '*';
const TRIPS: &str = "a number of trips";

/// The line that gives the format, such as `$VMR;D3`.
#[derive(Clone, Copy)]
pub(crate) struct Opening {
    line: usize,
    format: char,
    has_mode: bool,
    may_lack_factor: bool,
}

impl Opening {
    /// The letter `R`, and the decimals and the width after a semicolon, do not change how values are read.
    pub(super) fn parse(line: usize, text: &str) -> Option<Self> {
        let text = text.trim_start_matches(|c: char| c.is_whitespace() || c == '"').strip_prefix('$')?;
        let letters = text.split(|c: char| !c.is_alphanumeric()).next()?.to_ascii_uppercase();
        let (format, flags) = letters.split_at_checked(1)?;
        let is_known = "VOES".contains(format) && flags.chars().all(|flag| "MNR".contains(flag));
        let format = format.chars().next().filter(|_| is_known)?;
        Some(Self { line, format, has_mode: flags.contains('M'), may_lack_factor: flags.contains('N') })
    }
}

pub(super) fn read(text: &str, opening: Opening, options: &TableOptions) -> Result<Reading> {
    if !matches!(opening.format, 'V' | 'O') {
        bail!(
            Cause::UnsupportedFormat =>
            "this is a Visum matrix in the format ${}, which is not read; save it as $V or $O", opening.format
        );
    }
    let lines = Word::lines(text, COMMENT).skip_while(|line| line.line <= opening.line);
    let mut body = lines.clone().take_while(|line| !line.text.starts_with('$')).peekable();
    let names = name_lines(lines.skip_while(|line| !line.text.starts_with('$')))?;
    let factor = read_factor(&mut body, opening, options)?;
    let mut remarks = Vec::new();
    if factor != 1.0 {
        remarks.push(format!("multiplied the values by the file's factor, {}", number(factor)));
    }
    let file = Sections { body, names, factor, remarks };
    if opening.format == 'V' { file.read_values(options) } else { file.read_pairs(options) }
}

/// The lines of the `$NAMES` section, which is the only one that may follow the values.
fn name_lines<'a>(rest: impl Iterator<Item = Word<'a>> + Clone) -> Result<impl Iterator<Item = Word<'a>>> {
    let is_other_section = |line: &Word| line.text.starts_with('$') && !line.text.eq_ignore_ascii_case("$NAMES");
    match rest.clone().find(is_other_section) {
        Some(line) => Err(line.error("which starts another section or matrix; keep one matrix a file")),
        None => Ok(rest.skip(1)),
    }
}

/// Reads the lines between the opening and the matrix.
fn read_factor<'a>(
    body: &mut Peekable<impl Iterator<Item = Word<'a>>>,
    opening: Opening,
    options: &TableOptions,
) -> Result<f64> {
    let has_words = |words: usize| move |line: &Word| line.split().count() == words;
    if opening.has_mode {
        body.next_if(has_words(1));
    }
    let has_span = body.next_if(has_words(2)).is_some();
    if !has_span && opening.may_lack_factor {
        return Ok(1.0);
    }
    match body.next() {
        Some(line) if has_span => line.amount("the matrix's factor", options),
        Some(line) => Err(line.error("where a span of time, such as 0.00 24.00, should be")),
        None => bail!(Cause::Malformed => "the file ends before its matrix starts"),
    }
}

/// What follows the factor.
struct Sections<B, N> {
    body: B,
    names: N,
    factor: f64,
    remarks: Vec<String>,
}

impl<'a, B: Iterator<Item = Word<'a>> + Clone, N: Iterator<Item = Word<'a>>> Sections<B, N> {
    /// `$V`.
    fn read_values(self, options: &TableOptions) -> Result<Reading> {
        let mut words = self.body.flat_map(Word::split);
        let Some(size) = words.next() else { bail!(Cause::Malformed => "the file ends before its number of zones") };
        let size = size.whole_number("a number of zones")?;
        if size.saturating_mul(size) > MOST_CELLS {
            return Err(over_limit(MOST_CELLS, "cells"));
        }
        let mut zones = Dictionary::default();
        for (position, code) in words.by_ref().take(size).enumerate() {
            if zones.add(code.text)? != position {
                return Err(code.error(format_args!("which stands twice among the codes of the {size} zones")));
            }
        }
        let (needed, given) = (size * size, words.clone().count());
        if given != needed {
            bail!(Cause::Malformed => "a matrix of {size} zones needs {needed} values, but the file has {given}");
        }
        let names = zone_names(&mut zones, self.names, false, options)?;
        let mut tally = Tally::new(&names, Listing::Ordered, options)?;
        for (at, word) in words.enumerate() {
            tally.add(at / size, at % size, self.factor * word.amount(TRIPS, options)?);
        }
        tally.finish("a Visum $V matrix", self.remarks)
    }

    /// `$O`. Its zones are in the order of their numbers.
    fn read_pairs(self, options: &TableOptions) -> Result<Reading> {
        let mut zones = Dictionary::default();
        for (rows, line) in self.body.clone().enumerate() {
            if rows > MOST_ROWS {
                return Err(over_limit(MOST_ROWS, "rows"));
            }
            let [from, to, _] = three_words(line)?;
            zones.add(from.text)?;
            zones.add(to.text)?;
        }
        let names = zone_names(&mut zones, self.names, true, options)?;
        let codes: Option<Vec<u64>> = zones.names.iter().map(|code| code.parse().ok()).collect();
        let mut order: Vec<usize> = (0..names.len()).collect();
        if let Some(codes) = &codes {
            order.sort_by_key(|&zone| codes[zone]);
        }
        let mut rank = vec![0; order.len()];
        order.iter().enumerate().for_each(|(position, &zone)| rank[zone] = position);

        let names: Vec<&str> = order.iter().map(|&zone| names[zone]).collect();
        let listing =
            if codes.is_some() && options.stations.is_empty() { Listing::Ordered } else { Listing::Unordered };
        let mut tally = Tally::new(&names, listing, options)?;
        for line in self.body {
            let [from, to, trips] = three_words(line)?;
            let (from, to) = (rank[zones.add(from.text)?], rank[zones.add(to.text)?]);
            tally.add(from, to, self.factor * trips.amount(TRIPS, options)?);
        }
        let mut remarks = self.remarks;
        if listing == Listing::Ordered {
            remarks.push("the stations are taken in the order of their zones' numbers".to_owned());
        }
        tally.finish("a Visum $O matrix", remarks)
    }
}

fn three_words(line: Word<'_>) -> Result<[Word<'_>; 3]> {
    let mut words = line.split();
    match [words.next(), words.next(), words.next(), words.next()] {
        [Some(from), Some(to), Some(trips), None] => Ok([from, to, trips]),
        _ => Err(line.error("which is not an origin, a destination and their trips")),
    }
}

/// Each zone by its name, or by its code where the user asked for that or the name is not its own.
/// With `adds_zones`, a zone that has a name and no trips is a station too.
fn zone_names<'a>(
    zones: &mut Dictionary<'a>,
    lines: impl Iterator<Item = Word<'a>>,
    adds_zones: bool,
    options: &TableOptions,
) -> Result<Vec<&'a str>> {
    let mut names = zones.names.clone();
    for line in lines {
        let (code, name) = line.text.split_once(char::is_whitespace).unwrap_or((line.text, ""));
        if code.parse::<u64>().is_err() && zones.find(code).is_none() {
            return Err(line.error("which is not a zone's number and its name"));
        }
        let Some(zone) = (if adds_zones { Some(zones.add(code)?) } else { zones.find(code) }) else { continue };
        names.resize(zones.names.len(), code);
        let name = name.trim().trim_matches('"').trim();
        if !name.is_empty() {
            names[zone] = name;
        }
    }
    let wanted = Wanted::new(options);
    let hits = |names: &[&str]| names.iter().filter(|name| wanted.has(name)).count();
    if hits(&zones.names) > hits(&names) {
        return Ok(zones.names.clone());
    }
    let (mut seen, mut shared) = (HashSet::new(), HashSet::new());
    for name in &names {
        shared.extend(seen.replace(key(name)));
    }
    let own_name = |(name, code): (&'a str, &&'a str)| if shared.contains(&key(name)) { *code } else { name };
    Ok(names.into_iter().zip(&zones.names).map(own_name).collect())
}
