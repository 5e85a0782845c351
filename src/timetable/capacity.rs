//! Proving that no timetable exists, by counting the time that the trains need.
//!
//! Trains may run as slowly as they like, so there is nearly always a timetable where these counts allow one.

use super::setup::Setup;
use crate::problem::{Freedom, Quotas, Stops};
use crate::support::error::{Cause, Error, Result};
use crate::support::message::Setting;
use crate::support::text::{count, number};

/// Refuses trains that a section or a station cannot hold, and says what to relax.
pub(super) fn check(setup: &Setup, trains: &[Freedom], quotas: &Quotas) -> Result<()> {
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
