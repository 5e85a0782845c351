//! A problem as JSON, exactly, for a worker in another process. An instance file would reword some rules and names.

use serde::{Deserialize, Serialize};

use crate::problem::{Demand, Gamma, Instance, Model, Passenger, Rule, Stops};
use crate::support::error::Result;

/// All of a problem that a heuristic can see.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct PortableProblem {
    name: String,
    stations: Vec<String>,
    trips: Vec<Vec<f64>>,
    ends: Vec<(usize, usize)>,
    rules: Vec<PortableRule>,
    #[serde(with = "ModelFields")]
    model: Model,
    run_effort: Option<f64>,
}

impl PortableProblem {
    pub fn new(instance: &Instance) -> Self {
        Self {
            name: instance.name().to_owned(),
            stations: instance.demand().stations().to_vec(),
            trips: instance.demand().matrix(),
            ends: instance.service().ends(),
            rules: instance.rules().iter().copied().map(PortableRule).collect(),
            model: instance.model().clone(),
            run_effort: instance.run_effort,
        }
    }

    pub fn instance(self) -> Result<Instance> {
        let demand = Demand::new(self.stations, &self.trips)?;
        let rules = Vec::from_iter(self.rules.iter().map(|rule| rule.0));
        let mut instance = Instance::under_rules(self.name, demand, &self.ends, &rules)?.under_model(self.model)?;
        instance.run_effort = self.run_effort;
        Ok(instance)
    }
}

// The public types do not implement serde's traits, which would make their fields a format. The compiler checks
// that these copies have all their fields and variants.

#[derive(Clone, Serialize, Deserialize)]
struct PortableRule(#[serde(with = "RuleFields")] Rule);

#[derive(Serialize, Deserialize)]
#[serde(remote = "Rule")]
enum RuleFields {
    MustStop {
        station: usize,
    },
    MinTrains {
        station: usize,
        trains: usize,
    },
    MinDirect {
        from: usize,
        to: usize,
        trains: usize,
    },
    TrainStops {
        train: usize,
        station: usize,
    },
    TrainPasses {
        train: usize,
        station: usize,
    },
    TrainKeeps {
        train: usize,
        #[serde(with = "StopsFields")]
        stops: Stops,
    },
    NoAllStop,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Stops")]
struct StopsFields(u128);

#[derive(Serialize, Deserialize)]
#[serde(remote = "Model")]
enum ModelFields {
    StopCount,
    Passenger(#[serde(with = "PassengerFields")] Passenger),
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Passenger")]
struct PassengerFields {
    #[serde(with = "GammaFields")]
    gamma: Gamma,
    cycle: f64,
    stop_loss: f64,
    overtake_loss: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Gamma")]
enum GammaFields {
    Line(f64),
    ByPair(Vec<f64>),
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Case, cases};

    #[test]
    fn a_problem_comes_back_as_it_was() {
        for Case { seed, instance } in cases(30, 3..=100, 2..=6).flat_map(Case::under_both_models) {
            let train = instance.free_trains()[0];
            let kept = Rule::TrainKeeps { train, stops: instance.ends(train).span() };
            let instance = if seed % 2 == 0 { instance } else { instance.with_rules(&[kept]).unwrap() };
            let json = serde_json::to_string(&PortableProblem::new(&instance)).unwrap();
            let back = serde_json::from_str::<PortableProblem>(&json).unwrap().instance().unwrap();
            assert_eq!(back, instance, "{seed}");
        }
    }
}
