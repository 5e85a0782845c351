//! What a timetable's report says of seats and train sets.

use crate::support::text::{count, fixed, number, some_of};
use crate::timetable::{Assessment, Setup, TimetableStudy};

pub(in crate::report) const LIFTED_DWELL: &str =
    "No timetable was found within the default longest dwell of 10 minutes, so that limit was lifted.";

/// What the figures for sets and train-hours mean.
pub(in crate::report) fn fleet_note(setup: &Setup) -> String {
    format!(
        "Sets and train-hours are for one cycle in both directions. A set turns in {} min, and spares are not counted.",
        number(setup.turn_time as f64 / 60.0)
    )
}

pub(crate) fn sets_and_hours(sets: usize, train_hours: f64) -> String {
    format!("{} and {} train-hours", count(sets, "train set"), fixed(train_hours, 1))
}

pub(super) fn fleet(study: &TimetableStudy, baseline_name: &str) -> String {
    let needs = |timed: &Assessment| sets_and_hours(timed.circulation.sets, timed.circulation.train_hours);
    let against = study.baseline.as_ref().map(|baseline| format!(", against {} for {baseline_name}", needs(baseline)));
    format!("It needs {} a cycle{}.", needs(&study.proposal), against.unwrap_or_default())
}

/// How full the trains are, and what that does to the gain.
pub(super) fn seats(study: &TimetableStudy) -> Vec<String> {
    if study.setup.seats.is_empty() {
        return Vec::from_iter(unevenness(&study.setup, &study.proposal));
    }
    let mut sentences = vec![standing(&study.setup, &study.proposal)];
    if let Some(crowded) =
        study.under_crowding.filter(|crowded| crowded.z > study.proposal.z || crowded.gain() != study.gain())
    {
        let outcome = match crowded.gain() {
            Some(gain) if gain < 0.0 => format!("turns the gain into a loss of {}%", fixed(-gain, 1)),
            Some(gain) => format!("leaves a gain of {}%", fixed(gain, 1)),
            None => format!("raises its cost to {} passenger-hours", fixed(crowded.z / 60.0, 1)),
        };
        sentences.push(format!("The search did not weigh crowding. Counting it {outcome}; --crowding 1 plans for it."));
    } else if study.under_crowding.is_none() && study.setup.crowding == 0.0 {
        sentences
            .push("The demand is far beyond the seats; --demand-cycles says how many cycles it covers.".to_owned());
    }
    sentences
}

/// Which trains have more riders than seats, and the fullest.
pub(crate) fn standing(setup: &Setup, timed: &Assessment) -> String {
    /// The loads at an equilibrium are not exact, and a report shows whole percents.
    const FULL: f64 = 1.005;
    let fullest_of =
        |(train, loads): (usize, &Vec<f64>)| loads.iter().copied().fold(0.0, f64::max) / setup.capacity(train);
    let fullest: Vec<f64> = timed.loads.iter().enumerate().map(fullest_of).collect();
    let over: Vec<&String> =
        timed.timetable.names().iter().zip(&fullest).filter(|at| *at.1 > FULL).map(|at| at.0).collect();
    let most = fixed(100.0 * fullest.iter().copied().fold(0.0, f64::max), 0);
    match over[..] {
        [] => format!("No train is fuller than its seats: the fullest is at {most}%."),
        _ => format!(
            "Some passengers have no seat on train {}: the fullest is at {most}% of its seats.",
            some_of(&over, 12)
        ),
    }
}

/// On the section with the most trips, the fullest train against an even spread.
fn unevenness(setup: &Setup, timed: &Assessment) -> Option<String> {
    let loads =
        |section: usize| timed.timetable.runs_on(section).map(move |(train, ..)| (train, timed.loads[train][section]));
    let trips = |section: usize| loads(section).map(|(_, load)| load).sum::<f64>();
    let section = (0..setup.stations() - 1).max_by(|&a, &b| trips(a).total_cmp(&trips(b)))?;
    let (train, load) = loads(section).max_by(|a, b| a.1.total_cmp(&b.1))?;
    let trains = loads(section).count();
    (trains > 1 && load > 0.0).then(|| {
        format!(
            "From {} to {}, the busiest section, train {} carries {} times its even share. \
             Give --seats to see what that does to the gain.",
            setup.names()[section],
            setup.names()[section + 1],
            timed.timetable.names()[train],
            fixed(load * trains as f64 / trips(section), 1)
        )
    })
}
