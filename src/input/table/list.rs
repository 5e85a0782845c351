//! Long lists: an origin, a destination and their trips on each row.

use std::collections::{HashMap, HashSet};

use super::grid::{Cell, Grid, Row};
use super::layout::TOP_ROWS;
use super::numbers::{Decimal, is_dash, is_number};
use super::{Flows, TableOptions};
use crate::input::names::{is_total, key, tidy};
use crate::support::error::{Result, bail};
use crate::support::text::{count, quoted, some_of, suggestion};

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Origin,
    Destination,
    Trips,
}

/// The words that announce each column. A `*` lets the word go on.
const HEADINGS: [(Role, &str); 3] = [
    (Role::Origin, "orig* from* o source src start entry board* left von quell* desde 出発* 発* 乗車* 起点*"),
    (
        Role::Destination,
        "dest* to tostation tostop d target dst end exit alight* right nach ziel* hasta 到着* 着* 降車* 目的* 終点*",
    ),
    (
        Role::Trips,
        "trips volume* count* passenger* pax flow* demand rider* journeys customers value weight total anzahl fahr* 人* 旅客* 需要* 流動* 輸送* 利用者*",
    ),
];

fn role(heading: &str) -> Option<Role> {
    let heading = heading.to_lowercase();
    let has = |keyword: &str| {
        let mut words = heading.split(|c: char| !c.is_alphabetic());
        words.any(|word| keyword.strip_suffix('*').map_or(word == keyword, |stem| word.starts_with(stem)))
    };
    HEADINGS.iter().find(|(_, keywords)| keywords.split(' ').any(has)).map(|heading| heading.0)
}

/// The index of a row that names an origin and a destination column.
pub(super) fn header(grid: &Grid) -> Option<usize> {
    let names = |row: Row, wanted| row.cells().any(|cell| role(cell.text) == Some(wanted));
    let is_header = |row: Row| {
        (3..=64).contains(&row.len())
            && !row.cells().any(is_number)
            && names(row, Role::Origin)
            && names(row, Role::Destination)
    };
    let first_data = grid.rows(0).take(TOP_ROWS).position(|row| is_data(row) && row.len() >= 3).unwrap_or(TOP_ROWS);
    let fits = |&index: &usize| {
        index + 1 < grid.len()
            && (first_data..grid.len()).next().is_none_or(|data| grid.row(data).len() <= grid.row(index).len() + 1)
    };
    (0..first_data.min(grid.len())).rev().filter(fits).find(|&index| is_header(grid.row(index)))
}

fn is_data(row: Row) -> bool {
    !row.is_comment() && row.cells().any(|cell| is_number(cell) || is_dash(cell.text))
}

struct Columns {
    ends: [usize; 2],
    trips: usize,
    /// The rightmost column of the table.
    last: usize,
    /// The index of the first row after the titles and the header.
    start: usize,
    header: Option<usize>,
}

fn columns(grid: &Grid, options: &TableOptions) -> Result<Columns> {
    let Some(first_data) = grid.rows(0).take(TOP_ROWS).position(|row| is_data(row) && row.len() >= 3) else {
        bail!(
            "found neither a matrix with station names along its top and side, nor rows of origin, destination and trips"
        );
    };
    let first = grid.row(first_data);
    let header = header(grid)
        .or((0..first_data).rev().find(|&index| grid.row(index).len() >= first.len() && !grid.row(index).is_comment()));
    let model = header.map_or(first, |index| grid.row(index));
    let all: Vec<usize> = model.cells().map(|cell| cell.column).collect();
    let heading = |column: usize| header.and_then(|_| model.get(column)).map(|cell| cell.text);
    let sample = |column: usize| {
        grid.rows(first_data).take(2000).filter(|row| is_data(*row)).filter_map(move |row| row.get(column))
    };
    let is_numeric = |column: &usize| {
        2 * sample(*column).filter(|&cell| is_number(cell) || is_dash(cell.text)).count() > sample(*column).count()
    };
    let having = |wanted: Role| -> Vec<usize> {
        all.iter().copied().filter(|&column| heading(column).and_then(role) == Some(wanted)).collect()
    };
    let only = |columns: Vec<usize>| (columns.len() == 1).then(|| columns[0]);

    let chosen = if !options.columns.is_empty() {
        let find = |name: &String| {
            let by_heading = all.iter().copied().find(|&column| {
                heading(column).is_some_and(|heading| key(heading.trim_start_matches('#')) == key(name))
            });
            match by_heading.or(name
                .parse::<usize>()
                .ok()
                .and_then(|number| number.checked_sub(1))
                .filter(|column| Some(column) <= all.last()))
            {
                Some(column) => Ok(column),
                None => bail!(
                    "--columns: there is no column {}{}",
                    quoted(name),
                    suggestion(name, all.iter().filter_map(|&column| heading(column)))
                ),
            }
        };
        match options.columns.iter().map(find).collect::<Result<Vec<_>>>()?[..] {
            [a, b, c] if a != b && b != c && a != c => Some([a, b, c]),
            _ => bail!("--columns takes three different columns: origin, destination, trips"),
        }
    } else if let [a, b, c] = all[..] {
        // Direction does not matter, so only the column of trips has to be found.
        let unnamed = all
            .iter()
            .copied()
            .filter(|&column| matches!(heading(column).and_then(role), None | Some(Role::Trips)))
            .collect();
        let trips = only(all.iter().copied().filter(is_numeric).collect())
            .or(only(having(Role::Trips)))
            .or(only(unnamed))
            .unwrap_or(c);
        Some(if trips == a {
            [b, c, a]
        } else if trips == b {
            [a, c, b]
        } else {
            [a, b, c]
        })
    } else {
        // Of a code and a name, take the column that holds the stations asked for.
        let wanted: HashSet<String> = options.stations.iter().map(|name| key(name)).collect();
        let hits = |column: usize| sample(column).filter(|cell| wanted.contains(&key(cell.text))).count();
        let end = |role| having(role).into_iter().rev().max_by_key(|column| (hits(*column), !is_numeric(column)));
        let rest = || {
            all.iter()
                .copied()
                .filter(|&column| !matches!(heading(column).and_then(role), Some(Role::Origin | Role::Destination)))
        };
        let trips = only(having(Role::Trips).into_iter().filter(is_numeric).collect())
            .or(only(rest().filter(is_numeric).collect()));
        end(Role::Origin).zip(end(Role::Destination)).zip(trips).map(|((a, b), c)| [a, b, c])
    };
    let Some([origin, destination, trips]) = chosen else {
        let shown: Vec<&str> = model.cells().map(|cell| cell.text).collect();
        bail!(
            "cannot tell which columns of row {} ({}) are origin, destination and trips; name them with --columns, as in \
             --columns 1,2,3. If this is a matrix, its rows and columns must carry the same station names",
            model.number,
            some_of(&shown, 10)
        );
    };
    let last = all.last().copied().unwrap_or(0).max(trips);
    Ok(Columns {
        ends: [origin, destination],
        trips,
        last,
        start: header.map_or(first_data, |index| index + 1),
        header,
    })
}

/// Gives each spelling of a name one number, working out each spelling's key only once.
#[derive(Default)]
struct Stations<'a> {
    by_text: HashMap<&'a str, Option<usize>>,
    by_key: HashMap<String, usize>,
    names: Vec<String>,
}

impl<'a> Stations<'a> {
    /// `None` for the label of a total.
    fn number(&mut self, text: &'a str, wanted: &HashSet<String>) -> Option<usize> {
        *self.by_text.entry(text).or_insert_with(|| {
            let key = key(text);
            (wanted.contains(&key) || !is_total(&key)).then(|| {
                *self.by_key.entry(key).or_insert_with(|| {
                    self.names.push(tidy(text));
                    self.names.len() - 1
                })
            })
        })
    }
}

pub(super) fn read(grid: &Grid, options: &TableOptions) -> Result<Flows> {
    let columns = columns(grid, options)?;
    let wanted: HashSet<String> = options.stations.iter().map(|name| key(name)).collect();
    let header = columns.header.map(|index| grid.row(index));
    let is_header = |row: Row| {
        header.is_some_and(|header| header.cells().map(|cell| cell.text).eq(row.cells().map(|cell| cell.text)))
    };
    let body = || {
        grid.rows(columns.start)
            .filter(|&row| !(row.is_comment() && !wanted.contains(&key(row.first().text)) || is_header(row)))
    };
    let decimal = Decimal::of(body().filter_map(|row| row.get(columns.trips)), options.decimal, grid.point_is_usual)?;

    let (mut flows, mut stations) = (Flows::default(), Stations::default());
    let (mut totals, mut notes) = (0, Vec::new());
    for row in body() {
        let (ends, trips) = (columns.ends.map(|column| row.get(column)), row.get(columns.trips));
        let announces_total = |cell: Cell| is_total(&key(cell.text)) || cell.text.to_lowercase().ends_with(" total");
        let [Some(from), Some(to)] = ends else {
            let is_last_sum = ends.iter().all(Option::is_none) && row.number == grid.row(grid.len() - 1).number;
            if row.cells().any(announces_total) || is_last_sum {
                totals += 1;
            } else if trips.is_some_and(is_number) || ends.iter().flatten().any(|cell| wanted.contains(&key(cell.text)))
            {
                let missing = usize::from(ends[0].is_some());
                bail!(
                    "{} is empty; each row needs its {}",
                    grid.place(row.number, columns.ends[missing]),
                    ["origin", "destination"][missing]
                );
            } else {
                notes.push(row.number.to_string());
            }
            continue;
        };
        if let Some(extra) = row.cells().find(|&cell| cell.column > columns.last && is_number(cell)) {
            bail!(
                "{} is {}, beyond the table's last column; a number with a separator in it needs quotes",
                extra.place(),
                quoted(extra.text)
            );
        }
        match (stations.number(from.text, &wanted), stations.number(to.text, &wanted), trips) {
            (Some(from), Some(to), Some(trips)) => flows.add(from, to, decimal.trips(trips)),
            (Some(from), Some(to), None) if row.fields.is_some_and(|fields| fields <= columns.trips) => {
                flows.add(
                    from,
                    to,
                    Err(format!("{} is missing; the row ends before its trips", grid.place(row.number, columns.trips))),
                );
            }
            (Some(_), Some(_), None) => {}
            _ => totals += 1,
        }
    }
    // What looked like a header is a row of trips with a bad cell, if it names two stations.
    for row in grid.rows(0).take(columns.start).filter(|row| !row.is_comment()) {
        let known = |column| {
            row.get(column).and_then(|cell| {
                stations.by_key.get(&key(cell.text)).copied().or(wanted.contains(&key(cell.text)).then_some(0))
            })
        };
        if let Some(trips) =
            row.get(columns.trips).filter(|_| columns.ends.iter().all(|&column| known(column).is_some()))
        {
            bail!("{} is {}, which is not a number of trips", trips.place(), quoted(trips.text));
        }
    }
    flows.names = stations.names;
    if let Some(header) = header.filter(|header| header.len() > 3) {
        let [a, b, c] = [columns.ends[0], columns.ends[1], columns.trips]
            .map(|column| quoted(header.get(column).map_or("", |cell| cell.text)));
        flows
            .remarks
            .push(format!("took {a}, {b} and {c} as origin, destination and trips, and left out the other columns"));
    }
    flows.remarks.extend((totals > 0).then(|| format!("left out {} of totals", count(totals, "row"))));
    flows.remarks.extend((!notes.is_empty()).then(|| format!("left out the notes in row {}", some_of(&notes, 6))));
    Ok(flows)
}
