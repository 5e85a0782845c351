//! User equilibrium under crowding: the loads at which no traveller can do better alone.
//!
//! The method is gradient projection over routes. Each round finds every group's best route at the present prices,
//! and then moves trips between the routes that a group knows until they cost the same. It ends when the duality gap
//! proves that Z is accurate.

use super::journeys::{BySection, Group, Route, best_routes, loads};
use super::setup::Setup;
use super::times::Timetable;
use crate::support::error::{Cause, Result, bail};

/// Z is proven to lie within this share of its value at the exact equilibrium.
const ACCURACY: f64 = 1e-4;
/// Where Z is next to nothing, it is accurate enough within these seconds a trip.
const LEAST_ERROR: f64 = 1e-3;
/// Each round has this many more sweeps than the one before, up to a limit. The first rounds' routes are soon
/// replaced, so balancing them well would be wasted.
const MORE_SWEEPS: usize = 8;
const MOST_SWEEPS: usize = 300;
/// The share of a sweep's moves that the next one repeats.
const MOMENTUM: f64 = 0.97;
/// A line of 64 stations by 12 trains, with half as many riders again as seats, needs about 30 rounds.
const MOST_ROUNDS: usize = 1000;

/// Where the travellers go, and the seconds that each rider is charged.
pub(super) struct Equilibrium {
    pub groups: Vec<Group>,
    pub loads: BySection,
    pub prices: BySection,
    /// For each group, the seconds of its best route, prices included.
    pub least_costs: Vec<f64>,
}

impl Equilibrium {
    /// Without crowding, or with a seat for everyone, each group simply takes its quickest routes.
    pub fn new(setup: &Setup, timetable: &Timetable) -> Result<Self> {
        let trains = timetable.trains().len();
        let prices = vec![vec![0.0; setup.stations() - 1]; trains];
        let groups = best_routes(setup, timetable, &prices);
        let least_costs = groups.iter().map(|group| group.routes[0].seconds).collect();
        let mut this = Self { loads: loads(setup, trains, &groups), groups, prices, least_costs };
        if setup.crowding == 0.0 {
            return Ok(this);
        }
        setup.check_seats(trains)?;
        for round in 0..MOST_ROUNDS {
            this.price_loads(setup);
            this.add_best_routes(setup, timetable);
            if this.is_accurate(setup) {
                return Ok(this);
            }
            this.balance(setup, MOST_SWEEPS.min(MORE_SWEEPS * (round + 1)));
        }
        bail!(Cause::MethodFailed => "the loads did not settle under crowding, which is a fault in stopbench")
    }

    /// Adds up the loads afresh, so that no rounding builds up.
    fn price_loads(&mut self, setup: &Setup) {
        self.loads = loads(setup, self.loads.len(), &self.groups);
        for (train, prices) in self.prices.iter_mut().enumerate() {
            for (section, own) in prices.iter_mut().enumerate() {
                *own = price(setup, train, section, self.loads[train][section]);
            }
        }
    }

    fn add_best_routes(&mut self, setup: &Setup, timetable: &Timetable) {
        let best = best_routes(setup, timetable, &self.prices);
        for ((group, least_cost), best) in self.groups.iter_mut().zip(&mut self.least_costs).zip(best) {
            group.routes.retain(|route| route.trips > 0.0);
            for route in best.routes {
                *least_cost = route.cost(group.origin, &self.prices);
                if !group.routes.iter().any(|known| known.trains == route.trains && known.seconds == route.seconds) {
                    group.routes.push(Route { trips: 0.0, ..route });
                }
            }
        }
    }

    /// The duality gap G is what the travellers pay beyond their best routes. The dual is strongly concave in the
    /// prices, so Z is within 2 G + sqrt(2 G M) of its exact value, where M adds up w R x² / S over the trains and
    /// sections, with the load x taken as at least the seats S.
    fn is_accurate(&self, setup: &Setup) -> bool {
        let (mut gap, mut z, mut all_trips) = (0.0, 0.0, 0.0);
        for (group, least_cost) in self.groups.iter().zip(&self.least_costs) {
            for route in &group.routes {
                gap += route.trips * (route.cost(group.origin, &self.prices) - least_cost).max(0.0);
                z += route.trips * (least_cost - setup.non_stop_time(group.origin, group.destination));
                all_trips += route.trips;
            }
        }
        let mut sensitivity = 0.0;
        // A train that could seat every traveller never has a price.
        for (train, loads) in self.loads.iter().enumerate().filter(|&(train, _)| setup.capacity(train) < all_trips) {
            for (section, load) in loads.iter().enumerate() {
                sensitivity += slope(setup, train, section) * load.max(setup.capacity(train)).powi(2);
            }
        }
        2.0 * gap + (2.0 * gap * sensitivity).sqrt() <= (ACCURACY * z.abs()).max(LEAST_ERROR * all_trips)
    }

    /// Sweeps over the groups that have a choice, moving trips from each dearer route to the cheapest.
    ///
    /// Where groups gain by exchanging places on full trains, a sweep moves only a few trips, and the same ones each
    /// time. So each sweep first repeats what the one before it moved, for as long as that lowers the objective.
    fn balance(&mut self, setup: &Setup, sweeps: usize) {
        let Self { groups, loads, prices, .. } = self;
        let mut choosing: Vec<&mut Group> = groups.iter_mut().filter(|group| group.routes.len() > 1).collect();
        let trips_of = |group: &&mut Group| group.routes.iter().map(|route| route.trips).collect::<Vec<f64>>();
        let mut earlier: Vec<Vec<f64>> = choosing.iter().map(trips_of).collect();
        let mut least = f64::INFINITY;
        for _ in 0..sweeps {
            let reached = objective(setup, &choosing, loads, prices);
            let momentum = if reached < least { MOMENTUM } else { 0.0 };
            least = reached;
            for (group, earlier) in choosing.iter_mut().zip(&mut earlier) {
                carry_on(setup, group, earlier, momentum, loads, prices);
            }
            for Group { origin, routes, .. } in choosing.iter_mut().map(|group| &mut **group) {
                let costs = routes.iter().map(|route| route.cost(*origin, prices)).enumerate();
                let cheapest = costs.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(route, _)| route);
                for dearer in 0..routes.len() {
                    if let Ok([from, to]) = routes.get_disjoint_mut([dearer, cheapest]) {
                        shift(setup, *origin, from, to, loads, prices);
                    }
                }
            }
        }
    }
}

/// What the equilibrium minimises, less what the other groups add: the unpriced seconds, and each price's integral.
fn objective(setup: &Setup, groups: &[&mut Group], loads: &BySection, prices: &BySection) -> f64 {
    let unpriced: f64 = groups.iter().flat_map(|group| &group.routes).map(|route| route.trips * route.seconds).sum();
    let of_train = |train: usize| -> f64 {
        loads[train].iter().zip(&prices[train]).map(|(load, price)| (load - setup.capacity(train)) * price / 2.0).sum()
    };
    unpriced + (0..loads.len()).map(of_train).sum::<f64>()
}

/// Moves a group's trips on by a share of their change since `earlier`, as far as no route is emptied, and notes where
/// they were.
fn carry_on(
    setup: &Setup,
    group: &mut Group,
    earlier: &mut [f64],
    share: f64,
    loads: &mut BySection,
    prices: &mut BySection,
) {
    let falling = group.routes.iter().zip(&*earlier).filter(|(route, earlier)| route.trips < **earlier);
    let share = falling.map(|(route, earlier)| route.trips / (earlier - route.trips)).fold(share, f64::min);
    for (route, earlier) in group.routes.iter_mut().zip(earlier) {
        let more = (share * (route.trips - std::mem::replace(earlier, route.trips))).max(-route.trips);
        if more != 0.0 {
            route.trips += more;
            route.rides(group.origin).for_each(|ride| add_riders(setup, ride, more, loads, prices));
        }
    }
}

fn add_riders(
    setup: &Setup,
    (train, section): (usize, usize),
    trips: f64,
    loads: &mut BySection,
    prices: &mut BySection,
) {
    loads[train][section] += trips;
    prices[train][section] = price(setup, train, section, loads[train][section]);
}

/// The seconds that each rider of a train is charged on a section.
fn price(setup: &Setup, train: usize, section: usize, load: f64) -> f64 {
    slope(setup, train, section) * (load - setup.capacity(train)).max(0.0)
}

/// By how much one more trip raises the price, once the train is full.
fn slope(setup: &Setup, train: usize, section: usize) -> f64 {
    setup.crowding * setup.run_times[section] as f64 / setup.capacity(train)
}

/// Moves trips between two routes by a Newton step towards equal costs. The step ends early where a train of the
/// cheaper route becomes full, so that it never overshoots.
fn shift(
    setup: &Setup,
    origin: usize,
    from: &mut Route,
    to: &mut Route,
    loads: &mut BySection,
    prices: &mut BySection,
) {
    /// A train this near to its seats counts as full, or rounding could leave steps of no length.
    const FULL: f64 = 1.0 - 1e-12;
    let saving = if from.trips > 0.0 { from.cost(origin, prices) - to.cost(origin, prices) } else { 0.0 };
    if saving <= 0.0 {
        return;
    }
    let differing = || from.rides(origin).zip(to.rides(origin)).filter(|(left, boarded)| left != boarded);
    let (mut trips, mut slopes) = (from.trips, 0.0);
    for ((left, section), (boarded, _)) in differing() {
        if prices[left][section] > 0.0 {
            slopes += slope(setup, left, section);
        }
        if loads[boarded][section] >= FULL * setup.capacity(boarded) {
            slopes += slope(setup, boarded, section);
        } else {
            trips = trips.min(setup.capacity(boarded) - loads[boarded][section]);
        }
    }
    trips = trips.min(saving / slopes);
    for (left, boarded) in differing() {
        add_riders(setup, left, -trips, loads, prices);
        add_riders(setup, boarded, trips, loads, prices);
    }
    (from.trips, to.trips) = (from.trips - trips, to.trips + trips);
}
