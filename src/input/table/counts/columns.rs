//! Finding the columns of a table of counts.

use crate::input::table::grid::{Grid, Row};
use crate::input::table::labels::is_among;
use crate::input::table::list::{Body, Header, TOP_ROWS, has_word, row_with_given_names, words};
use crate::input::table::numbers::{is_amount, is_number};
use crate::input::table::options::TableOptions;
use crate::input::table::stations::Wanted;
use crate::support::error::{Cause, Error, Result, bail};
use crate::support::message::Setting;

const COLUMNS: Setting = Setting("columns");
const BOARDINGS: &str = "on ons board* entry entries entering in embark* einst* montée* montee* subida* 乗車* 승차*";
const ALIGHTINGS: &str = "off offs alight* exit* out deboard* disembark* ausst* descente* bajada* 降車* 하차*";
const STATION: &str = "station* stop stops stopname halt* location bahnhof gare arrêt estaci* parada *駅* *역*";
const DIRECTION: &str =
    "nb sb eb wb north* south* east* west* up down inbound outbound forward backward 上り* 下り* 상행* 하행*";

/// The columns of one direction's boardings and alightings.
#[derive(Clone, Copy)]
pub(super) struct CountColumns {
    pub boardings: usize,
    pub alightings: usize,
}

pub(super) struct Columns {
    pub station: usize,
    /// One pair, or two where each direction has its own.
    pub counts: Vec<CountColumns>,
    /// The columns that the user named to tell the trains apart.
    pub labels: Vec<usize>,
}

/// Whether a table has a column of boardings and one of alightings.
pub(in crate::input::table) fn has_counts(grid: &Grid) -> bool {
    let Some(row) = row_naming_counts(grid).filter(|row| row.index + 1 < grid.len()) else { return false };
    let below = grid.row(row.index + 1);
    let mut counts = row.cells().filter(|cell| is_boardings(cell.text) || is_alightings(cell.text));
    counts.all(|heading| below.get(heading.column).is_none_or(is_amount)) && !below.cells().all(is_amount)
}

pub(super) fn find_header<'a>(grid: &'a Grid, options: &TableOptions) -> Result<Header<'a>> {
    if let Some(row) = row_with_given_names(grid, options).or_else(|| row_naming_counts(grid)) {
        return Ok(Header::at(grid, row));
    }
    if options.columns.is_empty() {
        return Err(no_columns("found no heading for boardings beside one for alightings"));
    }
    Header::find(grid, options)
}

pub(super) fn choose(header: &Header, body: &Body, options: &TableOptions) -> Result<Columns> {
    if options.columns.is_empty() {
        let counts = counts_by_heading(header)?;
        return Ok(Columns { station: station_column(header, body, &counts, options)?, counts, labels: Vec::new() });
    }
    let named = options.columns.iter().map(|name| header.column(name, "columns")).collect::<Result<Vec<_>>>()?;
    let [station, boardings, alightings, ref labels @ ..] = named[..] else {
        bail!("for counts, {COLUMNS} names the station, the boardings and the alightings, and then any train's column");
    };
    if let Some(twice) = (1..named.len()).find(|&at| named[..at].contains(&named[at])) {
        bail!("{COLUMNS} names {} twice", header.shown(named[twice]));
    }
    Ok(Columns { station, counts: vec![CountColumns { boardings, alightings }], labels: labels.to_vec() })
}

fn no_columns(fault: &str) -> Error {
    Error::new(Cause::Missing, format!("{fault}; name the columns with {COLUMNS} STATION,BOARDINGS,ALIGHTINGS"))
}

/// "On board" is the load, and no count of boardings.
fn is_boardings(heading: &str) -> bool {
    let is_load = has_word(heading, "on") && has_word(heading, "board train");
    has_word(heading, BOARDINGS) && !is_load && !has_word(heading, ALIGHTINGS)
}

fn is_alightings(heading: &str) -> bool {
    has_word(heading, ALIGHTINGS) && !has_word(heading, BOARDINGS)
}

fn row_naming_counts(grid: &Grid) -> Option<Row<'_>> {
    let names = |row: Row, is_such: fn(&str) -> bool| row.cells().any(|cell| is_such(cell.text));
    grid.rows(0).take(TOP_ROWS).find(|&row| row.len() >= 2 && names(row, is_boardings) && names(row, is_alightings))
}

fn counts_by_heading(header: &Header) -> Result<Vec<CountColumns>> {
    let such = |is_such: fn(&str) -> bool| -> Vec<usize> {
        header.headings.iter().filter(|(_, heading)| is_such(heading)).map(|(&column, _)| column).collect()
    };
    let (boardings, alightings) = (such(is_boardings), such(is_alightings));
    let direction = |column: usize| words(header.heading(column)).into_iter().find(|word| is_among(word, DIRECTION));
    let of_direction = |boardings: usize| {
        let own = direction(boardings)?;
        let alightings = *alightings.iter().find(|&&column| direction(column).as_ref() == Some(&own))?;
        Some(CountColumns { boardings, alightings })
    };
    match (&boardings[..], &alightings[..]) {
        ([], _) | (_, []) => return Err(no_columns("found no heading for boardings beside one for alightings")),
        (&[boardings], &[alightings]) => return Ok(vec![CountColumns { boardings, alightings }]),
        (&[one, other], [_, _]) if direction(one) != direction(other) => {
            if let Some(both) = [one, other].into_iter().map(of_direction).collect() {
                return Ok(both);
            }
        }
        _ => {}
    }
    let shown: Vec<String> = boardings.iter().chain(&alightings).take(8).map(|&column| header.shown(column)).collect();
    Err(no_columns(&format!("several columns could be the counts: {}", shown.join(", "))))
}

/// The column with most of the line's stations, or else the one that is headed as a station and holds names.
fn station_column(header: &Header, body: &Body, counts: &[CountColumns], options: &TableOptions) -> Result<usize> {
    /// The columns are judged on this many rows.
    const SAMPLE_ROWS: usize = 500;
    let wanted = Wanted::new(options);
    let evidence = |column: usize| {
        let cells = || body.kept().take(SAMPLE_ROWS).filter_map(move |row| row.label(column));
        let has_names = cells().any(|cell| !is_number(cell));
        let is_headed = has_word(header.heading(column), STATION);
        // A column of numbers, such as the stop's place in its trip, can hold the stations' codes by chance.
        let is_credible = has_names || is_headed;
        let matches = cells().filter(|cell| is_credible && wanted.has(cell.text)).count();
        (matches, is_headed, has_names)
    };
    let is_count = |column: usize| counts.iter().any(|pair| [pair.boardings, pair.alightings].contains(&column));
    let others = (0..=header.last_column()).filter(|&column| !is_count(column));
    let mut ranked: Vec<_> = others.map(|column| (evidence(column), column)).collect();
    ranked.sort_unstable_by(|a, b| b.cmp(a));
    match ranked[..] {
        [] => Err(no_columns("found no column of stations")),
        [(best, first), (next, second), ..] if best == next && best.0 == 0 => {
            let (first, second) = (header.shown(first), header.shown(second));
            Err(no_columns(&format!("the stations could be in {second} or in {first}")))
        }
        [(_, column), ..] => Ok(column),
    }
}
