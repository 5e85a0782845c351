//! A feed's stops, gathered into stations.

use std::collections::HashMap;

use super::archive::Archive;
use super::geography::{Point, kilometres};
use super::rows::{name, parsed};
use crate::input::names::key;
use crate::input::station_words;
use crate::support::error::{Cause, Result, bail};
use crate::support::text::{quoted, ranked_by_likeness};

/// Stops of one name that have no parent are one station's platforms if they are within this many kilometres.
const SAME_STATION: f64 = 0.8;
/// A boarding area's parent is a platform, whose parent is the station.
const MOST_PARENTS: usize = 2;
const MOST_STOPS: usize = 1_500_000;
const NEAREST_SHOWN: usize = 4;

pub(super) struct Station {
    pub id: String,
    pub name: String,
    pub place: Option<Point>,
}

pub(super) struct Stations {
    pub all: Vec<Station>,
    by_stop: HashMap<Box<[u8]>, u32>,
}

impl Stations {
    pub fn read(archive: &mut Archive) -> Result<Self> {
        let (mut stops, mut parents, mut by_stop) = (Vec::new(), Vec::<Box<[u8]>>::new(), HashMap::new());
        archive.read("stops.txt", ["stop_id", "stop_name", "stop_lat", "stop_lon", "parent_station"], 2, |row| {
            let [id, title, latitude, longitude, parent] = row.values;
            let is_real =
                |&(north, east): &Point| north.abs() <= 90.0 && east.abs() <= 180.0 && (north, east) != (0.0, 0.0);
            let place = parsed(latitude).zip(parsed(longitude)).filter(is_real);
            if stops.len() == MOST_STOPS {
                bail!(Cause::OverLimit => "the feed is over the limit of {MOST_STOPS} stops");
            }
            by_stop.entry(Box::from(id)).or_insert(stops.len() as u32);
            stops.push(Station { id: name(id), name: name(if title.is_empty() { id } else { title }), place });
            parents.push(parent.into());
            Ok(())
        })?;
        let parent_of =
            |stop: usize| by_stop.get(&parents[stop]).filter(|_| !parents[stop].is_empty()).map(|&at| at as usize);
        let top = |stop: usize| (0..MOST_PARENTS).fold(stop, |stop, _| parent_of(stop).unwrap_or(stop));
        let tops: Vec<usize> = (0..stops.len()).map(top).collect();
        let (all, station_of) = gather(stops, &tops);
        by_stop.values_mut().for_each(|stop| *stop = station_of[*stop as usize]);
        Ok(Self { all, by_stop })
    }

    /// The station of a stop's id.
    pub fn of_stop(&self, id: &[u8]) -> Option<u32> {
        self.by_stop.get(id).copied()
    }

    pub fn name(&self, station: u32) -> &str {
        &self.all[station as usize].name
    }

    pub fn place(&self, station: u32) -> Option<Point> {
        self.all[station as usize].place
    }

    /// The name with the id, which tells apart stations of one name.
    pub fn label(&self, station: u32) -> String {
        format!("{} ({})", self.name(station), self.all[station as usize].id)
    }

    /// The stations that a name or an id stands for. Several may share a name.
    pub fn named(&self, wanted: &str) -> Result<Vec<u32>> {
        let names: Vec<&str> = self.all.iter().map(|station| station.name.as_str()).collect();
        let by_name = station_words::matches(wanted, &names);
        let is_exact = by_name.first().is_some_and(|&station| key(names[station]) == key(wanted));
        match self.of_stop(wanted.trim().as_bytes()) {
            Some(station) if !is_exact => Ok(vec![station]),
            _ if !by_name.is_empty() => Ok(by_name.into_iter().map(|station| station as u32).collect()),
            _ => {
                let nearest: Vec<String> =
                    ranked_by_likeness(wanted, &names, NEAREST_SHOWN).into_iter().map(quoted).collect();
                let cause = Cause::unknown(wanted, names);
                bail!(cause => "the feed has no station {}; the nearest are {}", quoted(wanted), nearest.join(", "))
            }
        }
    }
}

/// Makes a station of each stop that has no parent, unless it is another platform of one made before.
/// Returns the stations, and each stop's.
fn gather(stops: Vec<Station>, tops: &[usize]) -> (Vec<Station>, Vec<u32>) {
    let mut is_top = vec![false; stops.len()];
    let mut child_place = vec![None; stops.len()];
    for (stop, &top) in tops.iter().enumerate() {
        is_top[top] = true;
        child_place[top] = child_place[top].or(stops[stop].place);
    }
    let (mut all, mut made_from) = (Vec::<Station>::new(), vec![0; stops.len()]);
    let mut by_name: HashMap<String, Vec<u32>> = HashMap::new();
    for (position, mut stop) in stops.into_iter().enumerate().filter(|(position, _)| is_top[*position]) {
        stop.place = stop.place.or(child_place[position]);
        let namesakes = by_name.entry(key(&stop.name)).or_default();
        let is_near = |other: &&u32| {
            all[**other as usize].place.zip(stop.place).is_none_or(|(a, b)| kilometres(a, b) < SAME_STATION)
        };
        // Platforms are listed close together, and a national feed has thousands of stops called "Church".
        made_from[position] = namesakes.iter().rev().take(64).find(is_near).copied().unwrap_or(all.len() as u32);
        if made_from[position] == all.len() as u32 {
            namesakes.push(made_from[position]);
            all.push(stop);
        }
    }
    (all, tops.iter().map(|&top| made_from[top]).collect())
}
