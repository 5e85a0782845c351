//! Picking the line's stations out of a table.

use std::collections::HashMap;

use super::Flows;
use crate::input::names::key;
use crate::problem::{Demand, MAX_STATIONS, pairs};
use crate::support::error::{Result, bail};
use crate::support::text::{count, nearest, number, quoted, some_of, suggestion};

/// Names off the line are compared with those on it, up to this many.
const MOST_COMPARED: usize = 2000;

/// The line's demand, and remarks, of which the first is the summary.
pub(super) fn pick(flows: Flows, wanted: &[String]) -> Result<(Demand, Vec<String>)> {
    let names = &flows.names;
    let on_line = stations(&flows, wanted)?;
    let m = on_line.len();
    let mut position = vec![None; names.len()];
    on_line.iter().enumerate().for_each(|(at, &station)| position[station] = Some(at));
    let counts = |from: usize, to: usize| from != to && position[from].is_some() && position[to].is_some();
    if let Some((from, to, cause)) = flows.unreadable.iter().find(|(from, to, _)| counts(*from, *to)) {
        bail!("{cause} (from {} to {})", quoted(&names[*from]), quoted(&names[*to]));
    }

    let mut matrix = vec![vec![0.0; m]; m];
    let mut given = vec![vec![false; m]; m];
    let (mut off_line, mut diagonal, mut repeated) = (0.0, 0.0, 0);
    for &(from, to, trips) in &flows.trips {
        match (position[from], position[to]) {
            (Some(r), Some(s)) if r != s => {
                matrix[r][s] += trips;
                repeated += usize::from(std::mem::replace(&mut given[r][s], true));
            }
            (Some(_), Some(_)) => diagonal += trips,
            _ => off_line += trips,
        }
    }
    let line_names: Vec<&str> = on_line.iter().map(|&station| names[station].as_str()).collect();
    let demand = Demand::new(line_names.iter().copied(), &matrix)?;

    let kind = if flows.is_matrix { "a matrix" } else { "a long list" };
    let total: f64 = demand.by_pair().iter().sum();
    let mut remarks =
        vec![format!("{kind}; {m} stations from {} to {}, {} trips", line_names[0], line_names[m - 1], number(total))];
    let others: Vec<&str> = (0..names.len())
        .filter(|&station| position[station].is_none())
        .map(|station| names[station].as_str())
        .collect();
    if !others.is_empty() {
        let stations = count(others.len(), "other station");
        remarks.push(format!("left out {} trips to or from {stations}: {}", number(off_line), some_of(&others, 8)));
    }
    let lookalike = |other: &&str| {
        let (near, likeness) = nearest(other, line_names.iter().copied())?;
        (likeness >= 0.75 && !other.contains(|c: char| c.is_ascii_digit()))
            .then(|| format!("{} (like {})", quoted(other), quoted(near)))
    };
    let lookalikes: Vec<String> = others.iter().take(MOST_COMPARED).filter_map(lookalike).collect();
    if !lookalikes.is_empty() {
        remarks.push(format!("check the spelling of these, which were left out: {}", some_of(&lookalikes, 6)));
    }
    if diagonal > 0.0 {
        remarks.push(format!("left out {} trips that start and end at one station", number(diagonal)));
    }
    if let Some((.., cause)) = flows.unreadable.iter().find(|(from, to, _)| from != to) {
        remarks.push(format!("off the line, and so left out: {cause}"));
    }
    if repeated > 0 {
        remarks.push(format!("added up {} for pairs already listed", count(repeated, "row")));
    }
    if total > 0.0 && pairs(m).all(|(r, s)| matrix[r][s] == matrix[s][r]) {
        remarks.push("the two directions are equal throughout, and were added".to_owned());
    }
    remarks.extend(flows.remarks);
    Ok((demand, remarks))
}

/// The table's number for each station of the line.
fn stations(flows: &Flows, wanted: &[String]) -> Result<Vec<usize>> {
    let names = &flows.names;
    if wanted.is_empty() {
        if !flows.is_matrix {
            let found = format!("{}: {}", count(names.len(), "station"), some_of(names, 40));
            bail!(
                "a long list does not show the order of the stations; give it with --stations A,B,C. The list has {found}"
            );
        }
        if names.len() > MAX_STATIONS {
            bail!(
                "the matrix has {} stations, and a line at most {MAX_STATIONS}; pick them with --stations",
                names.len()
            );
        }
        return Ok((0..names.len()).collect());
    }
    let by_key: HashMap<String, usize> = names.iter().enumerate().map(|(station, name)| (key(name), station)).collect();
    let mut on_line = Vec::new();
    for name in wanted {
        let Some(&station) = by_key.get(&key(name)) else {
            let near = suggestion(name, names.iter().take(50 * MOST_COMPARED).map(String::as_str));
            let advice = if flows.is_matrix { "" } else { ". A station with no trips needs one row with 0" };
            bail!("there is no station {} in the table{near}{advice}", quoted(name));
        };
        if on_line.contains(&station) {
            bail!("station {} is listed twice", quoted(name));
        }
        on_line.push(station);
    }
    Ok(on_line)
}
