//! A lower bound that needs no search, for any size.

use crate::problem::{Instance, Model, pairs};

/// No pattern of the instance scores below this.
pub(super) fn lower_bound(instance: &Instance) -> f64 {
    let stops = by_origin(instance, false).max(by_origin(instance, true));
    let bound = match instance.model() {
        Model::StopCount => stops,
        // Every stop costs at least the stop loss, and no wait beats evenly spaced trains.
        Model::Passenger(model) => {
            let wait = |(pair, (r, s)): (usize, (usize, usize))| {
                let runs = |&train: &usize| instance.ends(train).first() <= r && s <= instance.ends(train).last();
                let trains = (0..instance.trains()).filter(runs).count() as f64;
                instance.demand().trips(r, s) * model.share(pair) * (model.cycle / (2.0 * trains))
            };
            stops * model.stop_loss + pairs(instance.stations()).enumerate().map(wait).sum::<f64>()
        }
    };
    bound * (1.0 - 1e-11)
}

/// From one origin, each train has only one first stop, one second stop and so on. So of that origin's
/// trips at most one for each train pays no stop, as many pay one, and at best those are the heaviest.
fn by_origin(instance: &Instance, backwards: bool) -> f64 {
    let m = instance.stations();
    let from = |origin: usize| {
        let others: Vec<usize> = if backwards { (0..origin).rev().collect() } else { (origin + 1..m).collect() };
        let Some(&neighbour) = others.first() else { return 0.0 };
        let spans = (0..instance.trains()).map(|train| instance.ends(train).span());
        let trains = spans.filter(|span| span.contains(origin) && span.contains(neighbour)).count();
        let mut trips: Vec<f64> = others.iter().map(|&other| instance.demand().trips(origin, other)).collect();
        trips.sort_by(|a, b| b.total_cmp(a));
        trips.iter().enumerate().map(|(rank, trips)| trips * (rank / trains) as f64).sum()
    };
    (0..m).map(from).sum()
}
