//! Proving that no timetable exists, by counting the time that the trains need.
//!
//! Where trains may run as slowly as they like, there is nearly always a timetable where these counts allow one.

use super::setup::Setup;
use crate::problem::{Freedom, Quotas, Service, Stops, pairs};
use crate::support::error::{Cause, Error, Result};
use crate::support::message::Setting;
use crate::support::text::{count, number};

/// Refuses trains that can have no timetable, and says what to relax.
pub(super) fn check(setup: &Setup, service: &Service) -> Result<()> {
    check_room(setup, service.freedoms(), service.quotas())?;
    check_journeys(setup, service)?;
    let who_needs = "even with only the stops that they must make, the trains need";
    check_fleet(setup, who_needs, service.freedoms().iter().map(|freedom| freedom.must))
}

/// The sets that a train with these stops keeps busy at the least, in both directions and with its turns.
pub(super) fn sets_for(setup: &Setup, stops: Stops) -> f64 {
    let running = |section: usize| {
        setup.run_times[section] + setup.slowing_on(section, stops.contains(section), stops.contains(section + 1))
    };
    let standing: i64 = (stops & stops.inner()).iter().map(|station| setup.dwells[station]).sum();
    let one_way = (stops.first()..stops.last()).map(running).sum::<i64>() + standing + setup.turn_time;
    2.0 * one_way as f64 / setup.cycle as f64
}

/// Refuses a fleet that is too small even for the train that must stop everywhere.
pub(super) fn check_fleet_for_any_ends(setup: &Setup, service: &Service) -> Result<()> {
    let Some(train) = service.all_stop_train() else { return Ok(()) };
    check_fleet(setup, "the train that stops everywhere needs", [service.freedoms()[train].must].into_iter())
}

/// Refuses a fleet that is too small for trains with just these stops.
fn check_fleet(setup: &Setup, who_needs: &str, trains: impl Iterator<Item = Stops>) -> Result<()> {
    /// The shares of a set are not exact in binary.
    const ROUNDING: f64 = 1e-9;
    let least = (trains.map(|stops| sets_for(setup, stops)).sum::<f64>() - ROUNDING).ceil() as usize;
    match setup.fleet {
        Some(fleet) if fleet < least => Err(impossible(format!(
            "{who_needs} {least} sets, so a fleet of {fleet} is too small; raise {} or lower {}",
            Setting("fleet"),
            Setting("turn_time")
        ))),
        _ => Ok(()),
    }
}

/// Refuses trains that leave some trips without a journey even if they stop wherever they may.
fn check_journeys(setup: &Setup, service: &Service) -> Result<()> {
    let mut reached = vec![Stops::default(); setup.stations()];
    for origin in (0..setup.stations()).rev() {
        for Freedom { may, .. } in service.freedoms().iter().filter(|freedom| freedom.may.contains(origin)) {
            let onward = *may - Stops::before(origin + 1);
            let by_changing = onward.iter().filter(|_| setup.changes.is_some()).map(|station| reached[station]);
            reached[origin] = by_changing.fold(reached[origin] | onward, |all, more| all | more);
        }
    }
    match pairs(setup.stations()).find(|&(r, s)| setup.demand.trips(r, s) > 0.0 && !reached[r].contains(s)) {
        Some((r, s)) => {
            let kind = if setup.changes.is_some() { "journey" } else { "direct train" };
            let (from, to) = (&setup.names()[r], &setup.names()[s]);
            Err(impossible(format!("the trips between {from} and {to} are unserved, with no {kind}; add stops")))
        }
        None => Ok(()),
    }
}

/// Refuses trains that a section or a station cannot hold.
fn check_room(setup: &Setup, trains: &[Freedom], quotas: &Quotas) -> Result<()> {
    let (headway, cycle) = (Setting("headway"), Setting("cycle"));
    for (station, name) in setup.names().iter().enumerate() {
        let running = |stations: Stops| trains.iter().filter(|train| (stations - train.must.span()).is_empty()).count();
        if let Some(next) = setup.names().get(station + 1) {
            let on_section = running(Stops::from_iter([station, station + 1]));
            if on_section as i64 * setup.headway > setup.cycle {
                return Err(impossible(format!(
                    "{} between {name} and {next}, {} min apart, need {} min, and the cycle has {}; \
                     lower {headway}, lengthen {cycle} or run fewer trains",
                    count(on_section, "train"),
                    minutes(setup.headway),
                    minutes(on_section as i64 * setup.headway),
                    minutes(setup.cycle)
                )));
            }
        }
        let (here, standing) = (running(Stops::from_iter([station])), least_standing(station, trains, quotas));
        let held = here as i64 * setup.headway + standing as i64 * setup.dwells[station];
        if held > setup.tracks[station] as i64 * setup.cycle {
            return Err(impossible(format!(
                "at {name} {}, of which {standing} must stand, hold a track for {} min in all, and it has {} for a \
                 cycle of {} min; give it more {}, lower {} or {headway}, or lengthen {cycle}",
                count(here, "train"),
                minutes(held),
                count(setup.tracks[station], "track"),
                minutes(setup.cycle),
                Setting("tracks"),
                Setting("dwell")
            )));
        }
    }
    Ok(())
}

/// The error where the search found nothing although the counts allow a timetable. `what` says what it lacked.
pub(super) fn none_found(what: &str) -> Error {
    let message = format!("no timetable was found, though one may exist: {what}");
    Error::new(Cause::NoTimetable { is_impossible: false }, message)
}

pub(super) fn impossible(why: String) -> Error {
    Error::new(Cause::NoTimetable { is_impossible: true }, format!("no timetable can exist: {why}"))
}

/// The fewest trains that stop at a station on their way through it.
fn least_standing(station: usize, trains: &[Freedom], quotas: &Quotas) -> usize {
    let ending = trains.iter().filter(|train| train.ends().contains(station)).count();
    let must = trains.iter().filter(|train| train.must.contains(station)).count();
    let asked = quotas.iter().filter(|quota| quota.stations.contains(station)).map(|quota| quota.least).max();
    must.max(asked.unwrap_or(0)) - ending
}

fn minutes(seconds: i64) -> String {
    number(seconds as f64 / 60.0)
}
