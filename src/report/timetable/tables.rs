//! A timetable's tables for people.

use super::operations::fleet_note;
use super::wording::baseline_name;
use crate::report::table::{Table, cell};
use crate::support::clock;
use crate::support::text::count;
use crate::timetable::{Assessment, Setup, TimetableStudy};

/// The most connections that are listed, those with the most passengers.
const MOST_CONNECTIONS: usize = 12;

pub(super) fn costs(study: &TimetableStudy) -> Table {
    let (setup, trains) = (&study.setup, count(study.proposal.timetable.trains().len(), "train"));
    let title = format!("{}: {} stations, {trains}", study.scenario.name, setup.stations());
    let mut table =
        Table::new(title).text(["timetable"]).numbers(["Z", "minutes a trip", "gain %", "train sets", "train-hours"]);
    let trips: f64 = setup.demand.by_pair().iter().sum();
    let mut row = |name: String, timed: Option<&Assessment>, gain: Option<f64>| {
        if let Some(Assessment { z, circulation, .. }) = timed {
            let costs = [name, cell(*z, 1), cell((trips > 0.0).then(|| z / trips), 2), cell(gain, 1)];
            table.row(costs.into_iter().chain([circulation.sets.to_string(), cell(circulation.train_hours, 1)]));
        }
    };
    row("today, as published".to_owned(), study.published.as_ref(), None);
    row(format!("{}, timed alike", baseline_name(study)), study.baseline.as_ref(), None);
    row(
        if study.has_given_stops { "the given stops" } else { "proposed" }.to_owned(),
        Some(&study.proposal),
        study.gain(),
    );
    let included =
        if setup.crowding > 0.0 { "waiting and crowding included, to within 0.01%" } else { "waiting included" };
    table.notes.push(format!(
        "Z is the passenger-minutes beyond the non-stop time, {included}. It is the best found, not proven optimal."
    ));
    table.notes.push(fleet_note(setup));
    table.notes.push(format!("Settings: {}.", setup.label()));
    table
}

/// The public timetable, with the trains in the order in which they start.
pub(super) fn public(setup: &Setup, timed: &Assessment) -> Table {
    let timetable = &timed.timetable;
    let mut order: Vec<usize> = (0..timetable.trains().len()).collect();
    order.sort_by_key(|&train| {
        timetable.trains()[train][0].departure - setup.run_time_to(timetable.trains()[train][0].station)
    });
    let names = order.iter().map(|&train| timetable.names()[train].clone());
    let mut table = Table::new("The public timetable").text(["station / train"]).numbers(names);
    // No departure is shown later than it is, and no arrival earlier.
    let (leaves, arrives) = (
        |time: i64| clock::short((setup.start + time).div_euclid(60) * 60),
        |time: i64| clock::short((setup.start + time + 59).div_euclid(60) * 60),
    );
    for (station, name) in setup.names().iter().enumerate() {
        let entry = |&train: &usize| match timetable.call(train, station) {
            None => String::new(),
            Some(call) if !call.stops => "│".to_owned(),
            Some(call) if timetable.call(train, station + 1).is_none() => arrives(call.arrival),
            Some(call) if call.departure - call.arrival >= setup.dwells[station] + 120 => {
                format!("{}-{}", arrives(call.arrival), leaves(call.departure))
            }
            Some(call) => leaves(call.departure),
        };
        table.row(std::iter::once(name.clone()).chain(order.iter().map(entry)));
    }
    let repeat = crate::support::text::number(setup.cycle as f64 / 60.0);
    table.notes.push(format!(
        "Departures, and arrivals at the last stop and before a long wait. │ passes. It repeats every {repeat} minutes."
    ));
    table
}

pub(super) fn overtakings(setup: &Setup, timed: &Assessment) -> Table {
    let mut table = Table::new("Overtakings")
        .text(["station", "train that waits"])
        .numbers(["from", "until"])
        .text(["train that passes"]);
    let names = timed.timetable.names();
    for overtaking in &timed.overtakings {
        let Some(call) = timed.timetable.call(overtaking.slow, overtaking.station) else { continue };
        let [from, until] = [call.arrival, call.departure].map(|time| clock::full(setup.start + time));
        table.row([
            setup.names()[overtaking.station].clone(),
            names[overtaking.slow].clone(),
            from,
            until,
            names[overtaking.fast].clone(),
        ]);
    }
    table
}

pub(super) fn connections(setup: &Setup, timed: &Assessment) -> Table {
    let mut table =
        Table::new("The busiest connections").text(["station", "from train", "to train"]).numbers(["trips"]);
    let (mut busiest, names) = (timed.connections.clone(), timed.timetable.names());
    busiest.sort_by(|a, b| b.trips.total_cmp(&a.trips));
    busiest.truncate(MOST_CONNECTIONS);
    busiest.sort_by_key(|connection| connection.station);
    for connection in busiest {
        let trains = [connection.from, connection.to].map(|train| names[train].clone());
        table.row(
            [setup.names()[connection.station].clone()].into_iter().chain(trains).chain([cell(connection.trips, 1)]),
        );
    }
    table
}

pub(super) fn stations(study: &TimetableStudy) -> Table {
    let columns = ["trips", "trains before", "trains after", "minutes saved"];
    let mut table = Table::new(format!("Who gains and who loses against {}", baseline_name(study)))
        .text(["station"])
        .numbers(columns);
    let Some((fairness, baseline)) = study.fairness.as_ref().zip(study.baseline.as_ref()) else { return table };
    for (station, name) in study.setup.names().iter().enumerate() {
        let stopping =
            |timed: &Assessment| timed.timetable.calls_at(station).filter(|(_, call)| call.stops).count().to_string();
        let (trips, saved) = (cell(fairness.trips(station), 0), cell(fairness.minutes(station), 1));
        table.row([name.clone(), trips, stopping(baseline), stopping(&study.proposal), saved]);
    }
    table.notes.push("The minutes are for a mean trip to or from the station. A negative figure is a loss.".to_owned());
    table
}
