//! The prices and the teams' levels, the fees that follow from them, and the steps that tune them.

use super::setting::{NO_TEAM, Rides, Setting, TeamLevels};
use super::table::MOST_UNITS;
use crate::exact::branch_and_bound::lanes::{Chunk, WIDTH, each, one_chunk_at_a_time, total};
use crate::exact::branch_and_bound::relaxation::Relaxation;
use crate::exact::branch_and_bound::slots::UNSERVED;
use crate::support::simd::{higher, lower};

/// The share of the last direction that is kept, against zigzagging.
const MOMENTUM: f32 = 0.7;
/// A direction smaller than this is what momentum has left of an old one, and is dropped.
const FADED: f32 = 1e-4;
/// A water level moves this many times as far as a price or a planner's level would, since its slopes are gentler.
const RANDOM_STRIDE: f32 = 3.0;
/// A price that is this near its highest is taken to be there.
const AT_THE_TOP: f32 = 0.9999;
/// Weights and fees are taken to be at least this, so that they can be divided by.
const LEAST: f32 = 1e-20;

/// One size of team on a chunk of slots.
#[derive(Clone, Copy, Default)]
struct Team {
    levels: TeamLevels,
    /// What each of its trains earns besides its own gain.
    share: Chunk,
    /// The minutes of the cycle that the fixed trains leave to it.
    left: Chunk,
    /// Of the rides that were chosen and get their fee from it: how many there are, how many are below the planners'
    /// level, and their headways.
    rides: Chunk,
    below: Chunk,
    headways: Chunk,
}

#[derive(Default)]
pub(super) struct Terms {
    /// In minutes, by chunk of slots: the price, then a planner's level and a water level for each team from 2.
    pub values: Vec<Chunk>,
    direction: Vec<Chunk>,
    /// By chunk of slots, as a share of the incumbent's Z.
    prices: Vec<Chunk>,
    /// By chunk of slots, then size of team from 1.
    teams: Vec<Team>,
    largest_team: usize,
    /// The units of a whole fee in the incumbent's Z.
    pub units: f32,
}

/// Where a team's planning level is among the values of a chunk. Its water level is the next.
#[inline(always)]
fn place_of(team: usize) -> usize {
    2 * team - 3
}

#[inline(always)]
fn moved(values: &mut Chunk, direction: Chunk, length: f32, top: Chunk) -> Chunk {
    let old = *values;
    *values = each(|i| lower(higher(old[i] + length * direction[i], 0.0), top[i]));
    *values
}

#[inline(always)]
fn blend(old: f32, new: f32) -> f32 {
    let turned = MOMENTUM * old + (1.0 - MOMENTUM) * new;
    if turned.abs() > FADED { turned } else { 0.0 }
}

impl Terms {
    fn values_in_a_chunk(&self) -> usize {
        2 * self.largest_team - 1
    }

    /// Sets the values from the ordinary levels, for teams whose trains all have these rides.
    #[inline(always)]
    pub fn guess(&mut self, rides: &[Chunk], relaxation: &Relaxation, setting: &Setting) {
        let [planning, random] = &relaxation.levels;
        self.values.clear();
        for (chunk, (slots, rides)) in setting.chunks.iter().zip(rides).enumerate() {
            let planning = planning.values.get(chunk).copied().unwrap_or_default();
            let (paid, _) = setting.paid(chunk, &TeamLevels { planning, random: random.values[chunk] });
            let weights = slots.weights();
            self.values.push(each(|i| paid[i] / higher(weights[i], LEAST)));
            for team in 2..=setting.free_trains {
                self.values.push(each(|i| lower(rides[i], planning[i])));
                self.values.push(setting.water_level(chunk, team as f32, rides));
            }
        }
    }

    /// Starts from the present values, with no direction.
    #[inline(always)]
    pub fn start(&mut self, setting: &Setting) {
        self.largest_team = setting.free_trains;
        self.prices.resize(setting.chunks.len(), [0.0; WIDTH]);
        self.teams.resize(setting.chunks.len() * self.largest_team, Team::default());
        self.direction.clear();
        self.direction.resize(self.values.len(), [0.0; WIDTH]);
    }

    /// Takes a step in the present direction, and works out what the fees need. Returns the sum of the prices.
    #[inline(always)]
    pub fn advance(&mut self, length: f32, setting: &Setting) -> f64 {
        let (count, mut paid, mut greatest) = (self.values_in_a_chunk(), [0.0; WIDTH], [LEAST; WIDTH]);
        for (chunk, slots) in setting.chunks.iter().enumerate() {
            let (values, direction) = (&mut self.values[chunk * count..][..count], &self.direction[chunk * count..]);
            let weights = slots.weights();
            let minutes = moved(
                &mut values[0],
                direction[0],
                length,
                each(|i| slots.highest_price[i] / higher(weights[i], LEAST)),
            );
            let prices = each(|i| lower(minutes[i] * weights[i], slots.highest_price[i]));
            self.prices[chunk] = prices;
            self.teams[chunk * self.largest_team].rides = [0.0; WIDTH];
            for size in slots.sizes.0..=slots.sizes.1 {
                let (place, stride) = (place_of(size), length * RANDOM_STRIDE);
                let planning = moved(&mut values[place], direction[place], length, slots.tops.planning);
                let random = moved(&mut values[place + 1], direction[place + 1], stride, slots.tops.random);
                let (levels, team) = (TeamLevels { planning, random }, size as i32 as f32);
                let (cost, left) = setting.paid(chunk, &levels);
                let share =
                    each(|i| if slots.can_have(team, i) { (prices[i] - cost[i]) * (1.0 / team) } else { -NO_TEAM });
                let team = &mut self.teams[chunk * self.largest_team + size - 1];
                (team.levels, team.share, team.left) = (levels, share, left);
                (team.rides, team.below, team.headways) = ([0.0; WIDTH], [0.0; WIDTH], [0.0; WIDTH]);
            }
            // No ride earns more than the cheapest.
            let (fees, _) = self.fees(chunk, &slots.cheapest, setting);
            greatest = each(|i| higher(greatest[i], fees[i]));
            paid = each(|i| paid[i] + f64::from(prices[i]));
        }
        self.units = MOST_UNITS / greatest.into_iter().fold(LEAST, higher);
        paid.iter().sum()
    }

    /// The fees of some rides, and the size of team that gives each.
    #[inline(always)]
    pub fn fees(&self, chunk: usize, rides: &Rides, setting: &Setting) -> (Chunk, Chunk) {
        let (slots, prices) = (&setting.chunks[chunk], self.prices[chunk]);
        let (mut fees, mut sizes, mut size) =
            (each(|i| prices[i] - rides.alone[i]), [1.0; WIDTH], slots.sizes.0 as i32 as f32);
        for team in &self.teams[chunk * self.largest_team..][slots.sizes.0 - 1..slots.sizes.1] {
            one_chunk_at_a_time();
            let gains = slots.gains(rides.minutes, &team.levels);
            let offered = each(|i| team.share[i] + gains[i]);
            sizes = each(|i| higher(sizes[i], if offered[i] > fees[i] { size } else { 0.0 }));
            fees = each(|i| higher(offered[i], fees[i]));
            size += 1.0;
        }
        (fees, sizes)
    }

    /// Notes that so many trains have chosen these rides, each for the team that gives it its fee.
    #[inline(always)]
    pub fn note(&mut self, rides: &[Rides], trains: f32, setting: &Setting) {
        for (chunk, (rides, slots)) in rides.iter().zip(&setting.chunks).enumerate() {
            let ((_, sizes), minutes) = (self.fees(chunk, rides, setting), rides.minutes);
            let serving = each(|i| if minutes[i] < UNSERVED { trains } else { 0.0 });
            let teams = &mut self.teams[chunk * self.largest_team..];
            let alone = teams[0].rides;
            teams[0].rides = each(|i| alone[i] + if sizes[i] == 1.0 { serving[i] } else { 0.0 });
            for size in slots.sizes.0..=slots.sizes.1 {
                one_chunk_at_a_time();
                let Team { levels, rides, below, headways, .. } = &mut teams[size - 1];
                let joining = each(|i| if sizes[i] == size as i32 as f32 { serving[i] } else { 0.0 });
                *rides = each(|i| rides[i] + joining[i]);
                *below = each(|i| below[i] + if minutes[i] < levels.planning[i] { joining[i] } else { 0.0 });
                *headways = each(|i| headways[i] + joining[i] * higher(levels.random[i] - minutes[i], 0.0));
            }
        }
    }

    /// Turns towards the values at which the noted rides would make up one whole team for each slot, and its levels
    /// would be right for them. Returns the direction's squared length.
    #[inline(always)]
    pub fn turn(&mut self, setting: &Setting) -> f32 {
        let (count, per_cycle, mut squares) = (self.values_in_a_chunk(), 1.0 / setting.cycle, [0.0; WIDTH]);
        for (chunk, (slots, direction)) in setting.chunks.iter().zip(self.direction.chunks_exact_mut(count)).enumerate()
        {
            let teams = &self.teams[chunk * self.largest_team..][..self.largest_team];
            let mut uncovered = each(|i| 1.0 - teams[0].rides[i]);
            for size in slots.sizes.0..=slots.sizes.1 {
                one_chunk_at_a_time();
                let (team, place, per_train) = (&teams[size - 1], place_of(size), 1.0 / size as i32 as f32);
                let made = each(|i| team.rides[i] * per_train);
                uncovered = each(|i| uncovered[i] - made[i]);
                let planning = each(|i| blend(direction[place][i], made[i] - team.below[i]));
                let is_held = |i: usize| (planning[i] > 0.0) & (team.levels.planning[i] >= slots.tops.planning[i]);
                let planning = each(|i| if is_held(i) { 0.0 } else { planning[i] });
                let unused = each(|i| (made[i] * team.left[i] - team.headways[i]) * per_cycle);
                let random = each(|i| blend(direction[place + 1][i], unused[i]));
                (direction[place], direction[place + 1]) = (planning, random);
                squares = each(|i| squares[i] + slots.planning[i] * (planning[i] * planning[i]));
                squares = each(|i| squares[i] + slots.random[i] * (RANDOM_STRIDE * random[i] * random[i]));
            }
            let (turned, weights) = (each(|i| blend(direction[0][i], uncovered[i])), slots.weights());
            let is_held = |i: usize| (turned[i] > 0.0) & (self.prices[chunk][i] >= AT_THE_TOP * slots.highest_price[i]);
            direction[0] = each(|i| if is_held(i) { 0.0 } else { turned[i] });
            squares = each(|i| squares[i] + weights[i] * (direction[0][i] * direction[0][i]));
        }
        total(squares)
    }
}
