//! Giving trains other ends, and adding or removing trains, so that they use the fleet.
//!
//! An annealing run keeps its trains' ends. They change between runs, as a perturbation.

use super::draft::Draft;
use super::task::{EndChoices, Task};
use crate::problem::{MAX_TRAINS, Rule, Service, Stops};
use crate::support::rng::Rng;
use crate::timetable::capacity;

/// Of up to this many random changes, the one that best fits the fleet is taken. With few, any change can be.
const MOST_CANDIDATES: usize = 12;
/// A change is made of up to this many edits, since within a fleet one train can grow only if another shrinks.
const MOST_EDITS: usize = 3;
/// Trains fit a fleet if their least times leave between so many sets for dwells and for waiting at the ends.
const SPARE_SETS: (f64, f64) = (0.3, 2.0);
/// Enough changes to get from one train to the most, with as many that fail.
const MOST_STEPS_TO_FIT: usize = 2 * MAX_TRAINS;

/// The task for a draft's trains, if their ends allow the rules to be kept. `task` is the search's own.
pub(super) fn task_for<'a>(task: &Task<'a>, draft: &Draft) -> Option<Task<'a>> {
    if task.end_choices.is_none() {
        return Some(task.clone());
    }
    let (setup, mut rules) = (task.setup, task.service.rules().to_vec());
    if task.service.all_stop_train().is_some() {
        let stops = Stops::before(task.stations());
        rules.push(Rule::TrainKeeps { train: draft.stops.iter().rposition(|&own| own == stops)?, stops });
    }
    let ends: Vec<(usize, usize)> = draft.stops.iter().map(|stops| (stops.first(), stops.last())).collect();
    let mut service = Service::new(setup.names(), &ends, &rules).ok()?;
    if setup.changes.is_none() {
        service = service.serving_directly(&setup.demand).ok()?;
    }
    Some(task.with_service(service))
}

/// A draft with other ends or trains, which keeps the rules.
pub(super) fn rearranged(task: &Task, draft: &Draft, rng: &mut Rng) -> Option<Draft> {
    let choices = task.end_choices?;
    let drawn = 1 + rng.below(MOST_CANDIDATES);
    let edited = |_| (0..=rng.below(MOST_EDITS)).fold(draft.clone(), |draft, _| edit(task, choices, draft, rng));
    let mut candidates: Vec<Draft> = (0..drawn).map(edited).filter(|other| other.stops != draft.stops).collect();
    candidates.sort_by(|a, b| misfit(task, a).total_cmp(&misfit(task, b)));
    candidates.into_iter().find_map(|draft| within_rules(task, draft, rng))
}

/// Rearranges a draft at least so many times, and then for as long as that fits it better to the fleet.
pub(super) fn fitted(task: &Task, mut draft: Draft, least_changes: usize, rng: &mut Rng) -> Draft {
    for step in 0..MOST_STEPS_TO_FIT {
        if task.end_choices.is_none() || step >= least_changes && misfit(task, &draft) == 0.0 {
            break;
        }
        let is_wanted = |other: &Draft| step < least_changes || misfit(task, other) < misfit(task, &draft);
        draft = rearranged(task, &draft, rng).filter(is_wanted).unwrap_or(draft);
    }
    draft
}

/// By how many sets a draft's trains seem to need too many, or to leave too many unused.
fn misfit(task: &Task, draft: &Draft) -> f64 {
    let Some(fleet) = task.setup.fleet else { return 0.0 };
    let spare = fleet as f64 - draft.stops.iter().map(|&stops| capacity::sets_for(task.setup, stops)).sum::<f64>();
    (SPARE_SETS.0 - spare).max(spare - SPARE_SETS.1).max(0.0)
}

/// Adds the stops that the rules ask for, unless the trains cannot keep them or cannot run.
fn within_rules(task: &Task, mut draft: Draft, rng: &mut Rng) -> Option<Draft> {
    let Task { setup, service, .. } = task_for(task, &draft)?;
    capacity::check(setup, &service).ok()?;
    let mut stops: Vec<Stops> =
        service.freedoms().iter().zip(&draft.stops).map(|(own, &stops)| own.nearest(stops)).collect();
    service.meet_quotas(&mut stops, |trains| rng.pick(trains));
    stops.into_iter().enumerate().for_each(|(train, stops)| draft.set_stops(task, train, stops));
    Some(draft)
}

/// Mostly one train gets another end. Otherwise a train is added beside one that runs, or is taken away.
fn edit(task: &Task, choices: EndChoices, mut draft: Draft, rng: &mut Rng) -> Draft {
    let trains = draft.stops.len();
    let (train, mut order) = (rng.below(trains), Vec::from_iter(0..trains));
    match if choices.varies_trains { rng.below(4) } else { 3 } {
        0 if trains < MAX_TRAINS => {
            order.push(train);
            draft = draft.reordered(&order);
            draft.departures[trains] = rng.below(task.cycle as usize) as i32;
            draft.clear_preferences(trains);
            if rng.below(2) == 0 {
                move_an_end(task, choices.turning, &mut draft, trains, rng);
            }
        }
        1 if trains > 1 => {
            order.swap_remove(train);
            draft = draft.reordered(&order);
        }
        _ => move_an_end(task, choices.turning, &mut draft, train, rng),
    }
    draft
}

/// The train keeps its stops and times where it ran before. Where it is new, it stops as some other train does.
fn move_an_end(task: &Task, turning: Stops, draft: &mut Draft, train: usize, rng: &mut Rng) {
    let old = draft.stops[train];
    let kept = rng.pick(&[old.first(), old.last()]);
    let others: Vec<usize> = (turning - old.ends()).iter().collect();
    if others.is_empty() {
        return;
    }
    let ends = Stops::from_iter([kept, rng.pick(&others)]);
    let stops = ends | (ends.span() & (old | (rng.pick(&draft.stops) - old.span())));
    let passes_at = |draft: &Draft| draft.preference(train, kept).least_arrival;
    let before = passes_at(draft);
    draft.set_stops(task, train, stops);
    draft.clear_preferences(train);
    draft.departures[train] = (draft.departures[train] + before - passes_at(draft)).rem_euclid(task.cycle);
}
