//! One run of a race: a long cooling, or a series of perturbations that are each annealed briefly.

use super::annealer::{Annealer, Cooling};
use super::draft::Draft;
use super::ends;
use super::energy::Energy;
use super::perturb::perturb;
use super::scorer::Scorer;
use super::task::Task;
use crate::problem::Freedom;
use crate::support::meter::Meter;
use crate::support::rng::Rng;
use crate::timetable::times::Timetable;

/// The run after a perturbation has this many moves for each call of a train at a station, and this many more for each
/// choice of stopping. Runs of under half that length, and longer ones, both did slightly worse.
const MOVES_AFTER_PERTURBING_A_CALL: usize = 25;
const MOVES_AFTER_PERTURBING_A_CHOICE: usize = 70;
/// Under crowding that run has this many times the work, about half of which goes on the loads. It also ends this many
/// times colder, since the seconds then decide who boards which train.
const LONGER_UNDER_CROWDING: f64 = 2.5;
const COLDER_UNDER_CROWDING: f64 = 5.0;

pub(super) type Judged = (Energy, Draft);

pub(super) struct Runner<'a> {
    task: &'a Task<'a>,
    scorer: Scorer,
}

impl<'a> Runner<'a> {
    pub fn new(task: &'a Task<'a>) -> Self {
        Self { task, scorer: Scorer::new(task) }
    }

    pub fn judge(&self, draft: Draft) -> Judged {
        Annealer::new(&self.task_for(&draft), &self.scorer, draft).exactly()
    }

    pub fn timetable(&self, draft: &Draft) -> Timetable {
        let task = self.task_for(draft);
        Annealer::new(&task, &self.scorer, draft.clone()).schedule().timetable(&task)
    }

    pub fn anneal(&self, draft: Draft, cooling: Cooling, rng: &mut Rng, meter: &mut Meter) -> Judged {
        let task = self.task_for(&draft);
        let mut annealer = Annealer::new(&task, &self.scorer, draft);
        annealer.anneal(cooling, rng, meter);
        self.judge(annealer.best.1)
    }

    /// Perturbs the best draft and anneals from there, again and again, until the meter ends.
    pub fn perturb_and_anneal(
        &self,
        mut best: Judged,
        mut cooling: Cooling,
        rng: &mut Rng,
        meter: &mut Meter,
    ) -> Judged {
        let moves_for = |freedom: &Freedom| {
            MOVES_AFTER_PERTURBING_A_CALL * freedom.must.span().len()
                + MOVES_AFTER_PERTURBING_A_CHOICE * freedom.choices().len()
        };
        let mut moves = self.task_for(&best.1).service.freedoms().iter().map(moves_for).sum::<usize>() as u64;
        if self.task.setup.crowding > 0.0 {
            moves = (moves as f64 * LONGER_UNDER_CROWDING) as u64;
            cooling.cold /= COLDER_UNDER_CROWDING;
        }
        while !meter.exhausted() {
            // Perturbing is wasted without a whole run after it. Under a time limit, only a first run shows that one fits.
            let has_time = meter.left() >= moves && (meter.time_left().is_none() || meter.spent() > 0);
            let draft = if has_time { self.perturbed(&best.1, rng) } else { best.1.clone() };
            let mut own = Meter::new(moves.min(meter.left()), meter.time_left(), u64::MAX).under(meter.control());
            let found = self.anneal(draft, cooling, rng, &mut own);
            meter.spend(own.spent().max(1));
            meter.look();
            if found.0.rank(&best.0).is_lt() {
                best = found;
            }
        }
        best
    }

    /// Where the ends are free, every other perturbation changes them.
    fn perturbed(&self, draft: &Draft, rng: &mut Rng) -> Draft {
        let moves_ends = self.task.end_choices.is_some() && rng.below(2) == 0;
        moves_ends.then(|| ends::rearranged(self.task, draft, rng)).flatten().unwrap_or_else(|| {
            let mut draft = draft.clone();
            perturb(&self.task_for(&draft), &mut draft, rng);
            draft
        })
    }

    fn task_for(&self, draft: &Draft) -> Task<'a> {
        ends::task_for(self.task, draft).expect("every draft of a race keeps the rules")
    }
}
