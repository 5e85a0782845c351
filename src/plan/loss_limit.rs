//! The best pattern under which no station's mean trip gets much worse than today's.
//!
//! Adding a stop can break this rule as well as mend it, so a search cannot simply avoid the moves that break it.
//! It anneals on Z plus a surcharge for each minute beyond the limit, and keeps the best pattern that has none.

use crate::cost::Fairness;
use crate::heuristics::parts::walk::{Surcharge, Walk};
use crate::problem::{Instance, Pattern};
use crate::search::{Budget, Search};
use crate::support::control::Control;
use crate::support::error::{Cause, Result, bail};
use crate::support::message::Setting;
use crate::support::text::fixed;

/// The work of the search at effort 1, in standard runs. It is about that of the search without the limit.
const RUNS_OF_WORK: f64 = 24.0;
/// The surcharge is scored plainly, which takes as long as this many moves.
const PLAIN_SCORE: u64 = 20;
/// A minute beyond the limit at a station counts as a minute for this share of all trips. Each cooling has the
/// next weight, since a low one crosses freely between good patterns and only a high one is sure to end within.
const WEIGHTS: [f64; 4] = [0.05, 0.2, 1.0, 10.0];
/// The temperatures of a cooling, in the unit of [`Walk::scale`], and its moves for each decision.
const HOT: f64 = 0.3;
const COLD: f64 = 0.01;
const STEPS: u64 = 60;

struct Limit<'a> {
    instance: &'a Instance,
    baseline_costs: Vec<Option<f64>>,
    minutes: f64,
    weight: f64,
    /// The current pattern's minutes beyond the limit, added over the stations.
    excess: f64,
    /// The least excess so far, and the best pattern that has it with its Z.
    best: (f64, f64, Pattern),
}

impl Limit<'_> {
    fn fairness(&self, pattern: &Pattern) -> Fairness {
        Fairness::new(self.instance.demand(), &self.baseline_costs, &self.instance.model().pair_costs(pattern))
    }

    /// A pattern's excess. The pattern is remembered if it is the best so far.
    fn judge(&mut self, pattern: Pattern, z: f64) -> f64 {
        let excess = self.fairness(&pattern).losing_over(self.minutes).map(|(_, loss)| loss - self.minutes).sum();
        if (excess, z) < (self.best.0, self.best.1) {
            self.best = (excess, z, pattern);
        }
        excess
    }
}

impl Surcharge for Limit<'_> {
    fn current(&self) -> f64 {
        self.weight * self.excess
    }

    fn admits(&mut self, search: &mut Search, z: f64, limit: f64) -> bool {
        search.spend(PLAIN_SCORE);
        let excess = self.judge(search.trial(), z);
        let is_admitted = z + self.weight * excess <= limit;
        if is_admitted {
            self.excess = excess;
        }
        is_admitted
    }
}

/// The best pattern found under which no station loses over `minutes` against the baseline. `unlimited` is the best
/// that is known without that rule.
pub(super) fn search(
    instance: &Instance,
    (baseline, minutes): (&Pattern, f64),
    unlimited: &Pattern,
    (seed, effort): (u64, f64),
    control: &Control,
) -> Result<Pattern> {
    let (baseline_costs, best) = (instance.model().pair_costs(baseline), (f64::INFINITY, 0.0, unlimited.clone()));
    let mut limit = Limit { instance, baseline_costs, minutes, weight: 0.0, excess: 0.0, best };
    if limit.judge(unlimited.clone(), instance.z(unlimited)) == 0.0 {
        return Ok(unlimited.clone());
    }
    for known in instance.check(baseline).into_iter().chain([instance.fullest()]) {
        limit.judge(known.clone(), instance.z(&known));
    }

    let work = Budget { effort: RUNS_OF_WORK * effort, time: None }.meter(instance, false).left();
    let search = &mut Search::within(instance, seed, work, control);
    let walk = Walk::new(search);
    let scale = walk.scale(search);
    let all_trips: f64 = instance.demand().by_pair().iter().sum();
    for (round, weight) in WEIGHTS.iter().cycle().enumerate() {
        if search.exhausted() {
            break;
        }
        let start = if round % 3 == 0 { unlimited.clone() } else { limit.best.2.clone() };
        let z = search.set(&start);
        (limit.weight, limit.excess) = (weight * all_trips, limit.judge(start, z));
        walk.cool_with(search, HOT * scale, COLD / HOT, STEPS * instance.decisions() as u64, &mut limit);
    }

    control.check()?;
    let fairness = limit.fairness(&limit.best.2);
    let Some((station, loss)) = fairness.losing_over(minutes).max_by(|a, b| a.1.total_cmp(&b.1)) else {
        return Ok(limit.best.2);
    };
    let rule = format!("no station may lose more than {minutes} minutes");
    bail!(
        Cause::ConflictingRules(vec![rule.clone()]) =>
        "no pattern was found in which {rule} ({}) and the other rules hold; in the nearest, {} loses {}",
        Setting("max_loss"),
        instance.demand().stations()[station],
        fixed(loss, 2)
    )
}
