//! What the files for other planners' tools have in common.

use super::wording::sources;
use crate::support::text::count;
use crate::timetable::{Call, Circulation, TimetableStudy};

/// A file's content, and the ways in which its format made it differ from the timetable.
pub(super) struct Export {
    pub bytes: Vec<u8>,
    pub remarks: Vec<String>,
}

/// The other tools colour a train by its category, which a timetable does not have. A train is local if it stops
/// everywhere between its ends.
pub(super) const CATEGORIES: [&str; 2] = ["Local", "Express"];

pub(super) fn category(calls: &[Call]) -> usize {
    calls.iter().any(|call| !call.stops).into()
}

/// What someone who has only this file should know of it, a sentence or two to a line.
pub(super) fn notes(study: &TimetableStudy, circulation: &Circulation, remarks: &[String]) -> Vec<String> {
    let origin = format!("Proposed by stopbench, with {}.", study.setup.label());
    let fleet = format!("The other direction is the mirror image. It takes {}.", count(circulation.sets, "set"));
    let remarks = remarks.iter().map(|remark| format!("In this file, {remark}."));
    [origin, fleet].into_iter().chain(sources(study)).chain(remarks).collect()
}
