//! Going through the stop times, which may come in any order, and keeping only what is asked for.

use super::catalogue::Catalogue;
use super::geography::kilometres;
use super::rows::{parsed, text, whole};
use crate::support::clock;
use crate::support::error::{Cause, Result, bail};

pub(super) const FILE: &str = "stop_times.txt";
/// The most stop times of the line's routes that are held, at 24 bytes each.
const MOST_KEPT: usize = 12_000_000;
pub(super) const DAY: i64 = 86_400;

// Values of a time or a station that stand for what is not one.
const UNTIMED: i32 = -1;
const UNREADABLE: i32 = -2;
const UNKNOWN_STOP: u32 = u32::MAX;
const NO_SEQUENCE: u32 = u32::MAX;

/// One row of the file.
#[derive(Clone, Copy)]
pub(super) struct StopTime {
    pub trip: u32,
    pub sequence: u32,
    pub station: u32,
    row: u32,
    arrival: i32,
    departure: i32,
}

impl StopTime {
    pub fn departure(&self) -> Option<i64> {
        (self.departure >= 0).then_some(self.departure.into())
    }
}

/// Calls `visit` with each stop time of the wanted trips at the stations of interest, and with whether passengers
/// can board or alight there. Returns the first row at those stations whose trip is not in `trips.txt`, if any is.
pub(super) fn scan(
    catalogue: &mut Catalogue,
    is_wanted: &[bool],
    is_of_interest: impl Fn(u32) -> bool,
    mut visit: impl FnMut(StopTime, bool) -> Result<()>,
) -> Result<Option<usize>> {
    let Catalogue { archive, stations, trip_numbers, .. } = catalogue;
    let columns =
        ["trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time", "pickup_type", "drop_off_type"];
    // A trip's rows mostly stand together, which saves looking it up.
    let (mut last_id, mut last_trip, mut first_unlisted) = (Vec::new(), None, None);
    archive.read(FILE, columns, 5, |row| {
        let [trip_id, stop, sequence, arrival, departure, pickup, drop_off] = row.values;
        if trip_id != last_id {
            trip_id.clone_into(&mut last_id);
            last_trip = trip_numbers.get(trip_id).copied();
        }
        if last_trip.is_none() && stations.of_stop(stop).is_some_and(&is_of_interest) {
            first_unlisted.get_or_insert(row.number);
        }
        let Some(trip) = last_trip.filter(|&trip| is_wanted[trip as usize]) else { return Ok(()) };
        let station = stations.of_stop(stop).unwrap_or(UNKNOWN_STOP);
        if !is_of_interest(station) {
            return Ok(());
        }
        let (arrival, departure) = match (time(arrival), time(departure)) {
            (UNTIMED, only) | (only, UNTIMED) => (only, only),
            both => both,
        };
        let sequence = parsed(sequence).unwrap_or(NO_SEQUENCE);
        let is_served = whole(pickup) != b"1" || whole(drop_off) != b"1";
        visit(StopTime { trip, sequence, station, row: row.number as u32, arrival, departure }, is_served)
    })?;
    Ok(first_unlisted)
}

fn time(value: &[u8]) -> i32 {
    if value.is_empty() { UNTIMED } else { clock::parse(&text(value)).map_or(UNREADABLE, |seconds| seconds as i32) }
}

/// The stop times of some trips, in order of trip and sequence.
pub(super) struct StopTimes {
    served: Vec<StopTime>,
    /// By trip: the sequence and the departure of its first timed row, served or not, from which frequencies count.
    first_departures: Vec<(u32, i32)>,
}

/// One stop of one train.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Halt {
    pub station: u32,
    pub arrival: i64,
    pub departure: i64,
    /// Whether the feed gives the time. If not, it is interpolated.
    pub is_timed: bool,
}

/// Why a trip cannot be used, and the row of `stop_times.txt` that shows it.
pub(super) struct Flaw {
    pub row: usize,
    pub fault: &'static str,
}

impl StopTimes {
    pub fn read(catalogue: &mut Catalogue, is_wanted: &[bool]) -> Result<Self> {
        let (mut served, mut first_departures) = (Vec::new(), vec![(NO_SEQUENCE, 0); is_wanted.len()]);
        let keep = |stop_time: StopTime, is_served: bool| {
            if served.len() == MOST_KEPT {
                bail!(Cause::OverLimit => "the line's routes are over the limit of {MOST_KEPT} stop times a day");
            }
            if stop_time.departure >= 0 {
                let first = &mut first_departures[stop_time.trip as usize];
                *first = (*first).min((stop_time.sequence, stop_time.departure));
            }
            served.extend(is_served.then_some(stop_time));
            Ok(())
        };
        scan(catalogue, is_wanted, |_| true, keep)?;
        served.sort_unstable_by_key(|stop_time| (stop_time.trip, stop_time.sequence, stop_time.row));
        // Some feeds repeat a row.
        served.dedup_by_key(|at| (at.trip, at.sequence, at.station, at.arrival, at.departure));
        Ok(Self { served, first_departures })
    }

    /// Each trip's stop times.
    pub fn trips(&self) -> impl Iterator<Item = &[StopTime]> {
        self.served.chunk_by(|a, b| a.trip == b.trip)
    }

    pub fn first_departure(&self, trip: u32) -> i64 {
        self.first_departures[trip as usize].1.into()
    }
}

/// The stations of a trip, without stops that `stops.txt` lacks.
pub(super) fn stations(rows: &[StopTime]) -> Vec<u32> {
    let mut stations: Vec<u32> =
        rows.iter().map(|row| row.station).filter(|&station| station != UNKNOWN_STOP).collect();
    stations.dedup();
    stations
}

/// The row of a stop that `stops.txt` lacks, if the trip has one.
pub(super) fn unknown_stop(rows: &[StopTime]) -> Option<usize> {
    rows.iter().find(|row| row.station == UNKNOWN_STOP).map(|row| row.row as usize)
}

/// A trip's stops with their times, one for each of its [`stations`].
pub(super) fn halts(catalogue: &Catalogue, rows: &[StopTime]) -> Result<Vec<Halt>, Flaw> {
    let mut halts: Vec<Halt> = Vec::new();
    let (mut latest, mut days) = (0, 0);
    for (position, row) in rows.iter().enumerate().filter(|(_, row)| row.station != UNKNOWN_STOP) {
        let flaw = |fault| Flaw { row: row.row as usize, fault };
        if row.sequence == NO_SEQUENCE || (position > 0 && rows[position - 1].sequence == row.sequence) {
            return Err(flaw("stop_sequence is not a number that rises along the trip"));
        }
        if row.arrival == UNREADABLE || row.departure == UNREADABLE {
            return Err(flaw("a time is not of the form HH:MM:SS"));
        }
        let mut times = [i64::from(row.arrival), i64::from(row.departure)];
        let is_timed = row.arrival != UNTIMED;
        for time in times.iter_mut().filter(|_| is_timed) {
            // Some feeds write 00:05 where the reference asks for 24:05.
            days += i64::from(*time + days * DAY < latest - DAY / 2);
            *time += days * DAY;
            if *time < latest {
                return Err(flaw("the times go backwards"));
            }
            latest = *time;
        }
        match halts.last_mut().filter(|halt| halt.station == row.station) {
            Some(halt) if halt.is_timed => halt.departure = latest,
            Some(halt) => *halt = Halt { arrival: times[0], departure: times[1], is_timed, ..*halt },
            None => halts.push(Halt { station: row.station, arrival: times[0], departure: times[1], is_timed }),
        }
    }
    if !(halts.first().is_some_and(|halt| halt.is_timed) && halts.last().is_some_and(|halt| halt.is_timed)) {
        return Err(Flaw { row: rows[0].row as usize, fault: "its first or last stop has no time" });
    }
    interpolate(catalogue, &mut halts);
    Ok(halts)
}

/// Times the untimed stops by their distance between the timed ones, or evenly if they have no coordinates.
fn interpolate(catalogue: &Catalogue, halts: &mut [Halt]) {
    let timed: Vec<usize> = (0..halts.len()).filter(|&position| halts[position].is_timed).collect();
    for two in timed.windows(2).filter(|two| two[1] - two[0] > 1) {
        let stretch = &mut halts[two[0]..=two[1]];
        let place = |halt: &Halt| catalogue.stations.place(halt.station);
        let length = |two: &[Halt]| Some(kilometres(place(&two[0])?, place(&two[1])?)).filter(|&length| length > 0.0);
        let lengths: Vec<f64> =
            stretch.windows(2).map(length).collect::<Option<_>>().unwrap_or(vec![1.0; stretch.len() - 1]);
        let (leaves, duration) = (stretch[0].departure, stretch[stretch.len() - 1].arrival - stretch[0].departure);
        for position in 1..stretch.len() - 1 {
            let share = lengths[..position].iter().sum::<f64>() / lengths.iter().sum::<f64>();
            let time = leaves + (share * duration as f64).round() as i64;
            (stretch[position].arrival, stretch[position].departure) = (time, time);
        }
    }
}
