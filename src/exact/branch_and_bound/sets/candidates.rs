//! One group's stop sets while a node is bounded: listing, pricing and dropping them, and choosing the core.

use std::collections::HashSet;

use super::pricing::{self, BLOCK, Pricer};
use crate::cost::Response;
use crate::exact::branch_and_bound::branching::Leaning;
use crate::exact::branch_and_bound::node::Group;
use crate::exact::branch_and_bound::relaxation::{Levels, MARGIN, Offer, Relaxation};
use crate::exact::branch_and_bound::travellers::{ByKind, Planning, Travellers};
use crate::problem::Stops;
use crate::support::meter::Meter;
use crate::support::simd::{higher, vectorised};

/// A searched group is listed once no more than this many of its sets can still help.
const MOST_FOUND: usize = 1 << 16;
/// A searched group is sampled by climbing from this many sets of its core.
const CLIMBS: usize = 64;
/// A climb may switch a station together with any of this many open stations after it.
const NEAR: usize = 4;
/// A search is told of this many of the sample's best sets. Scoring more takes longer than they save.
const HINTS: usize = 16;
/// The new sets in a core, for each train. A searched group gets more, since it is priced less often.
const NEW_LISTED: usize = 8;
const NEW_SEARCHED: usize = 32;
/// Setting up a block of sets takes as long as pricing it on this many terms.
const BLOCK_WORK: usize = 50;
/// The terms on which a block is priced in one unit of work.
const TERMS_IN_A_UNIT: usize = 12;

#[derive(Default)]
pub(super) struct Candidates {
    /// All that are left if the group is listed, and otherwise a sample.
    sets: Vec<Stops>,
    gains: Vec<f32>,
    pub is_listed: bool,
    /// At least the highest gain of any set of the group.
    pub ceiling: f64,
    /// The last search of a group that is not listed.
    response: Option<Response>,
    pub core: Vec<Stops>,
    /// For each set of the core, how much the last ascent used it.
    pub usage: Vec<f32>,
    /// Scratch for ranking the sets.
    ranking: Vec<u64>,
}

impl Candidates {
    /// The factor that lifts a gain from [`Candidates::take_earnings`] above the true one.
    pub const LIFT_OF_EARNINGS: f64 = 1.000_001;

    /// Takes over a group. Returns whether it has any stop set left.
    pub fn load(&mut self, group: &Group, most_listed: f64) -> bool {
        self.is_listed = group.listed.is_some() || group.stop_sets() <= most_listed;
        self.sets.clear();
        match &group.listed {
            Some(listed) => copy_allowed(listed, group, &mut self.sets),
            None if self.is_listed => list(group, group.must, group.open(), &mut self.sets),
            None => self.sets.push(group.must),
        }
        copy_allowed(group.core.as_deref().unwrap_or_default(), group, &mut self.core);
        if self.core.is_empty() {
            self.core.extend(self.sets.first());
        }
        self.usage.clear();
        !self.sets.is_empty()
    }

    /// Hands on to the group's children what is left of its sets.
    pub fn store(&self, group: &mut Group) {
        group.core = Some(self.core[..].into());
        if self.is_listed {
            narrow_to(group, &self.sets);
            if group.listed.as_ref().is_none_or(|listed| listed.len() > self.sets.len()) {
                group.listed = Some(self.sets[..].into());
            }
        }
    }

    pub fn len(&self) -> usize {
        self.sets.len()
    }

    pub fn sets(&self) -> &[Stops] {
        &self.sets
    }

    /// The sets, from the highest gain down.
    pub fn sets_by_gain(&mut self, sets: &mut Vec<Stops>) {
        rank(&self.gains, usize::MAX, &mut self.ranking);
        sets.clear();
        sets.extend(self.ranking.iter().map(|&key| self.sets[key as u32 as usize]));
    }

    /// The sets that the last ascent used, each with its share.
    pub fn mix(&self) -> impl Iterator<Item = (Stops, f32)> {
        let total: f32 = self.usage.iter().sum();
        let used = self.core.iter().zip(&self.usage).filter(|(_, usage)| **usage > 0.0);
        used.map(move |(&stops, usage)| (stops, usage / total))
    }

    pub fn leaning(&self) -> Leaning {
        let mut leaning = Leaning::default();
        self.mix().for_each(|(stops, share)| leaning.add(stops, share));
        leaning
    }

    /// Prices all the sets of a listed group, and a sample of any other's.
    pub fn price(&mut self, group: &Group, prices: &mut Prices) {
        if !self.is_listed {
            return self.explore(group, prices);
        }
        prices.work_out(&self.sets, &mut self.gains);
        self.ceiling = f64::from(highest(&self.gains)) * pricing::lift(prices.offer);
    }

    /// Prices a listed group's sets by what they earn in whole units, and returns the most that any earns. Earnings
    /// can be negative and gains cannot, so a set's gain is 1 less what it falls short by.
    #[inline(always)]
    pub fn take_earnings(&mut self, earnings: &[i32], unit: f64) -> f64 {
        let most = f64::from(earnings.iter().copied().fold(i32::MIN, i32::max));
        self.gains.clear();
        self.gains.extend(earnings.iter().map(|&own| higher(1.0 - (most - f64::from(own)) * unit, 0.0) as f32));
        self.ceiling = 1.0;
        most * unit
    }

    /// Makes the sample the core and what is met in climbing from its best sets. The ceiling is then only a guess.
    fn explore(&mut self, group: &Group, prices: &mut Prices) {
        self.sets.clone_from(&self.core);
        prices.work_out(&self.sets, &mut self.gains);
        let (mut neighbours, mut gains) = (Vec::new(), Vec::new());
        let mut seen: HashSet<Stops> = self.core.iter().copied().collect();
        for start in (0..self.core.len()).step_by(self.core.len().div_ceil(CLIMBS)) {
            let (mut stops, mut gain) = (self.sets[start], self.gains[start]);
            loop {
                list_neighbours(stops, group.open(), &mut neighbours);
                prices.work_out(&neighbours, &mut gains);
                let best = highest(&gains);
                let Some(position) = gains.iter().position(|&other| other == best) else { break };
                let is_better = best > gain;
                (stops, gain) = (neighbours[position], best);
                if !seen.insert(stops) {
                    break;
                }
                self.sets.push(stops);
                self.gains.push(gain);
                if !is_better {
                    break;
                }
            }
        }
        self.ceiling = highest(&self.gains).into();
    }

    /// Finds the ceiling of a group that is not listed, under stop counts; `None` if the meter runs out first.
    pub fn search(&mut self, group: &Group, relaxation: &Relaxation, meter: &mut Meter) -> Option<()> {
        let (m, planning) = (relaxation.stations, &relaxation.levels[Planning::KIND]);
        let (mut weights, mut levels) = (vec![0.0; m * (m - 1) / 2], vec![0.0; m * (m - 1) / 2]);
        for (position, slot) in relaxation.slots.all.iter().enumerate() {
            weights[slot.pair] = planning.weights.as_flattened()[position].into();
            levels[slot.pair] = planning.values.as_flattened()[position].into();
        }
        rank(&self.gains, HINTS, &mut self.ranking);
        let hints: Vec<Stops> = self.ranking.iter().map(|&key| self.sets[key as u32 as usize]).collect();
        let mut response = Response::unsolved(m, group.must, group.may, &weights, &levels);
        response.solve(&hints, meter)?;
        let (gain, best) = response.best();
        self.ceiling = gain * (1.0 + MARGIN);
        self.sets.push(best);
        self.gains.push(gain as f32);
        self.response = Some(response);
        Some(())
    }

    /// Drops the sets of a listed group whose gain is more than `room` below the ceiling. Any of them would lift
    /// the bound past the cutoff.
    pub fn drop_hopeless(&mut self, room: f64, lift: f64) {
        let floor = ((self.ceiling - room) / lift) as f32;
        let (sets, gains, mut kept) = (&mut self.sets[..], &mut self.gains[..], 0);
        for position in 0..sets.len().min(gains.len()) {
            let (stops, gain) = (sets[position], gains[position]);
            (sets[kept], gains[kept]) = (stops, gain);
            kept += usize::from(gain >= floor);
        }
        self.sets.truncate(kept);
        self.gains.truncate(kept);
    }

    /// Lists a searched group, if few enough of its sets are within `room` of the ceiling. They are not yet priced.
    pub fn try_listing(&mut self, room: f64, meter: &mut Meter) -> bool {
        let floor = self.ceiling - room - MARGIN * (1.0 + self.ceiling);
        if let Some(sets) = self.response.take().and_then(|response| response.above(floor, MOST_FOUND, meter)) {
            (self.sets, self.is_listed) = (sets, true);
        }
        self.is_listed
    }

    /// Keeps the sets that the last ascent used, and adds those of highest gain.
    pub fn renew_core(&mut self, trains: usize) {
        let mut usage = self.usage.iter();
        self.core.retain(|_| usage.next().is_some_and(|&usage| usage > 0.0));
        let used = self.core.len();
        let size = (used + trains * if self.is_listed { NEW_LISTED } else { NEW_SEARCHED }).next_multiple_of(BLOCK);
        rank(&self.gains, size, &mut self.ranking);
        for stops in self.ranking.iter().map(|&key| self.sets[key as u32 as usize]) {
            if self.core.len() < size && !self.core[..used].contains(&stops) {
                self.core.push(stops);
            }
        }
        // The best new sets go first, and so win ties.
        self.core.rotate_left(used);
    }
}

/// What one group's sets are priced with.
pub(super) struct Prices<'a> {
    pub offer: &'a Offer,
    pub levels: &'a ByKind<Levels>,
    pub pricer: &'a mut Pricer,
    pub meter: &'a mut Meter,
}

impl Prices<'_> {
    fn work_out(&mut self, sets: &[Stops], gains: &mut Vec<f32>) {
        let terms = self.offer.terms.each_ref().map(Vec::as_slice);
        let terms = pricing::price(self.pricer, sets, terms, self.offer, self.levels, gains);
        self.meter.spend(((terms + sets.len().div_ceil(BLOCK) * BLOCK_WORK) / TERMS_IN_A_UNIT) as u64);
    }
}

/// Gains are not negative, so their bits have the same order, and comparing those vectorises.
fn highest(gains: &[f32]) -> f32 {
    f32::from_bits(gains.iter().fold(0, |highest, gain| highest.max(gain.to_bits())))
}

/// The sets that differ from `stops` at one open station, or at two that are near each other.
fn list_neighbours(stops: Stops, open: Stops, neighbours: &mut Vec<Stops>) {
    neighbours.clear();
    for station in open.iter() {
        let switched = stops.toggled(station);
        neighbours.push(switched);
        neighbours.extend((open - Stops::before(station + 1)).iter().take(NEAR).map(|other| switched.toggled(other)));
    }
}

/// The `count` highest gains in falling order, each as a key whose low half is its position.
fn rank(gains: &[f32], count: usize, keys: &mut Vec<u64>) {
    keys.clear();
    keys.extend((0..).zip(gains).map(|(position, gain)| u64::from(!gain.to_bits()) << 32 | position));
    if keys.len() > count {
        keys.select_nth_unstable(count);
        keys.truncate(count);
    }
    keys.sort_unstable();
}

/// Adds, in rising order, the group's sets that are `chosen` with some of `open`.
fn list(group: &Group, chosen: Stops, open: Stops, sets: &mut Vec<Stops>) {
    let (fewest, most) = (chosen.len(), chosen.len() + open.len());
    if group.fewest <= fewest && most <= group.most {
        sets.extend(open.subsets().map(|subset| subset | chosen));
    } else if fewest <= group.most && group.fewest <= most {
        let last = open.last();
        list(group, chosen, open.toggled(last), sets);
        list(group, chosen.toggled(last), open.toggled(last), sets);
    }
}

vectorised! {
    /// A filter without a branch, which here would be mispredicted half the time.
    fn copy_allowed(sets: &[Stops], group: &Group, allowed: &mut Vec<Stops>) {
        allowed.clear();
        allowed.extend_from_slice(sets);
        let (places, mut kept) = (&mut allowed[..], 0);
        for &stops in sets {
            places[kept] = stops;
            kept += usize::from(group.allows(stops));
        }
        allowed.truncate(kept);
    }
}

vectorised! {
    /// Decides whatever all these sets agree on.
    fn narrow_to(group: &mut Group, sets: &[Stops]) {
        let (mut must, mut may, mut fewest, mut most) = (group.may, group.must, usize::MAX, 0);
        for &stops in sets {
            (must, may) = (must & stops, may | stops);
            (fewest, most) = (fewest.min(stops.len()), most.max(stops.len()));
        }
        (group.must, group.may) = (must, may);
        (group.fewest, group.most) = (fewest.max(group.fewest), most.min(group.most));
    }
}
