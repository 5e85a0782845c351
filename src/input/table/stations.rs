//! Finding the line's stations among a table's names.

use std::collections::{HashMap, HashSet};

use super::options::{Rename, TableOptions};
use crate::input::names::{key, tidy};
use crate::input::station_words::{self, CommonWords};
use crate::problem::MAX_STATIONS;
use crate::support::error::{Cause, Error, Result, bail};
use crate::support::message::Setting;
use crate::support::text::{count, quoted, some_of, suggestion};

const STATIONS: Setting = Setting("stations");
const RENAME: Setting = Setting("rename");
/// A missing station is compared with this many of the table's names at most.
const MOST_COMPARED: usize = 100_000;

/// The names that the user asked for. They settle what a table's layout leaves open.
pub(super) struct Wanted {
    keys: HashSet<String>,
    common: CommonWords,
    telling: HashSet<String>,
}

impl Wanted {
    pub fn new(options: &TableOptions) -> Self {
        let stations = || options.stations.iter().map(String::as_str);
        let renamed = options.rename.iter().filter(|_| stations().len() > 0).map(|rename| rename.in_table.as_str());
        let common = CommonWords::default().and(stations());
        let telling = stations().filter_map(|name| common.telling(name)).collect();
        Self { keys: stations().chain(renamed).map(key).collect(), common, telling }
    }

    pub fn is_empty(&self) -> bool {
        self.keys.is_empty()
    }

    pub fn has(&self, name: &str) -> bool {
        let is_evident = || self.common.telling(name).is_some_and(|telling| self.telling.contains(&telling));
        self.keys.contains(&key(name)) || (!self.telling.is_empty() && is_evident())
    }
}

/// How a table names its stations.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Listing {
    /// All of them in order, as a matrix does.
    Ordered,
    /// Only as the ends of trips, as a long list does.
    Unordered,
}

/// The line's stations, and which of the table's names stand for them.
pub(super) struct Selection {
    pub stations: Vec<String>,
    /// For each of the table's names, its position on the line.
    pub positions: Vec<Option<usize>>,
    pub remarks: Vec<String>,
}

impl Selection {
    pub fn new(names: &[&str], listing: Listing, options: &TableOptions) -> Result<Self> {
        if options.stations.is_empty() {
            if !options.rename.is_empty() {
                bail!("{RENAME} needs the line's stations; give them with {STATIONS}");
            }
            return Self::whole_table(names, listing);
        }
        let mut by_key = HashMap::new();
        for (position, station) in options.stations.iter().enumerate() {
            if by_key.insert(key(station), position).is_some() {
                bail!("station {} is listed twice", quoted(station));
            }
        }
        let positions = names.iter().map(|name| by_key.get(&key(name)).copied()).collect();
        let mut selection = Self { stations: options.stations.clone(), positions, remarks: Vec::new() };
        for (name, position) in names.iter().zip(&selection.positions).rev() {
            if let &Some(position) = position {
                selection.stations[position] = tidy(name);
            }
        }
        selection.rename(names, options).map_err(|error| error.about(RENAME))?;
        selection.match_the_evident(names)?;
        match selection.missing()[..] {
            [] => Ok(selection),
            ref missing => Err(selection.no_such_stations(missing, names, listing)),
        }
    }

    /// The positions of the line's stations that none of the table's names stands for.
    fn missing(&self) -> Vec<usize> {
        let found: HashSet<usize> = self.positions.iter().flatten().copied().collect();
        (0..self.stations.len()).filter(|position| !found.contains(position)).collect()
    }

    /// The numbers of the table's names that stand for no station yet.
    fn unmatched(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.positions.len()).filter(|&name| self.positions[name].is_none()).take(MOST_COMPARED)
    }

    fn rename(&mut self, names: &[&str], options: &TableOptions) -> Result<()> {
        let mut renamed = HashSet::new();
        for Rename { in_table, on_line } in &options.rename {
            let (position, wanted) = (station_words::find(on_line, &options.stations)?, key(in_table));
            let Some(name) = names.iter().position(|name| key(name) == wanted) else {
                let known = || names.iter().copied().take(MOST_COMPARED);
                let (name, near) = (quoted(in_table), suggestion(in_table, known()));
                bail!(
                    Cause::unknown(in_table, known()) =>
                    "the table has no {name}{near}. The table's name comes first"
                );
            };
            if !renamed.insert(name) {
                bail!("{} is renamed twice", quoted(in_table));
            }
            self.positions[name] = Some(position);
        }
        Ok(())
    }

    /// Matches each missing station to the one name that differs from it only in words that tell nothing.
    fn match_the_evident(&mut self, names: &[&str]) -> Result<()> {
        let missing = self.missing();
        if missing.is_empty() {
            return Ok(());
        }
        let stations = self.stations.iter().map(String::as_str);
        let common = CommonWords::default().and(stations).and(names.iter().copied().take(MOST_COMPARED));
        let mut by_telling: HashMap<String, Vec<usize>> = HashMap::new();
        for (name, telling) in self.unmatched().filter_map(|name| Some((name, common.telling(names[name])?))) {
            by_telling.entry(telling).or_default().push(name);
        }
        let mut matches = Vec::new();
        for position in missing {
            let station = quoted(&self.stations[position]);
            let candidates = common.telling(&self.stations[position]).and_then(|telling| by_telling.get(&telling));
            match candidates.map_or(&[][..], Vec::as_slice) {
                [] => {}
                &[name] => {
                    if let Some(other) = self.positions[name].replace(position) {
                        let (name, other) = (quoted(names[name]), quoted(&self.stations[other]));
                        bail!(
                            Cause::Ambiguous =>
                            "the table's {name} could be {other} or {station}; say which with {RENAME}"
                        );
                    }
                    matches.push((names[name], position));
                }
                &[one, other, ..] => {
                    let (one, other) = (quoted(names[one]), quoted(names[other]));
                    bail!(
                        Cause::Ambiguous =>
                        "{station} could be the table's {one} or {other}; say which with {RENAME}"
                    );
                }
            }
        }
        self.remark_on(&matches);
        Ok(())
    }

    /// Names each match, but only the first few of those in which one name is a part of the other.
    fn remark_on(&mut self, matches: &[(&str, usize)]) {
        const PLAIN_SHOWN: usize = 3;
        let is_plain = |&(name, position): &(&str, usize)| {
            let (name, station) = (key(name), key(&self.stations[position]));
            name.contains(&station) || station.contains(&name)
        };
        let (plain, others): (Vec<_>, Vec<_>) = matches.iter().copied().partition(is_plain);
        let shown = others.iter().chain(plain.iter().take(PLAIN_SHOWN));
        let shown: Vec<String> = shown
            .map(|&(name, position)| format!("{} as {}", quoted(name), quoted(&self.stations[position])))
            .collect();
        let rest = match plain.len().saturating_sub(PLAIN_SHOWN) {
            0 => String::new(),
            more => format!(", and {more} more like the last"),
        };
        if !shown.is_empty() {
            self.remarks.push(format!("took the table's {}{rest}", shown.join(", ")));
        }
    }

    fn no_such_stations(&self, missing: &[usize], names: &[&str], listing: Listing) -> Error {
        const MOST_SHOWN: usize = 12;
        // A name that stands for another station is no help, unless there is no other.
        let mut known: Vec<&str> = self.unmatched().map(|name| names[name]).collect();
        let can_rename = !known.is_empty();
        if !can_rename {
            known.extend(names.iter().take(MOST_COMPARED));
        }
        let nearest = |station: &str| suggestion(station, known.iter().copied());
        let first = &self.stations[missing[0]];
        let mut message = format!("there is no station {} in the table{}", quoted(first), nearest(first));
        for station in missing[1..].iter().take(MOST_SHOWN).map(|&position| &self.stations[position]) {
            message += &format!(". Nor is there {}{}", quoted(station), nearest(station));
        }
        if missing.len() > 1 + MOST_SHOWN {
            message += &format!(". Nor are there {} more", missing.len() - 1 - MOST_SHOWN);
        }
        if can_rename {
            message += &format!(". If the table has another name for it, give {RENAME} \"TABLE'S NAME={first}\"");
        }
        if listing == Listing::Unordered {
            message += ". A station with no trips needs one row with 0";
        }
        Error::new(Cause::unknown(first, known), message)
    }

    fn whole_table(names: &[&str], listing: Listing) -> Result<Self> {
        if listing == Listing::Unordered {
            bail!(
                Cause::Missing =>
                "a long list does not show the order of the stations; give it with {STATIONS} A,B,C. The list has {}: {}",
                count(names.len(), "station"),
                some_of(names, 40)
            );
        }
        if names.len() > MAX_STATIONS {
            bail!(
                Cause::OverLimit =>
                "the table has {} stations, and a line at most {MAX_STATIONS}; pick them with {STATIONS}", names.len()
            );
        }
        let stations = names.iter().map(|name| tidy(name)).collect();
        Ok(Self { stations, positions: (0..names.len()).map(Some).collect(), remarks: Vec::new() })
    }
}
