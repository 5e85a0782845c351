//! The JSON object that tells a program its problem. docs/programs.md lists the keys.

use std::time::Duration;

use serde_json::{Value, json};

use crate::problem::{Instance, Stops};

pub(super) fn request(instance: &Instance, seed: u64, time: Duration) -> Value {
    let mut request = instance.model().to_json(instance.stations());
    let mut set = |key: &str, value: Value| request.insert(key.to_owned(), value);
    set("format", json!(1));
    set("name", json!(instance.name()));
    set("stations", json!(instance.demand().stations()));
    set("trains", json!(instance.trains()));
    set("ends", for_each_train(instance, |train| instance.ends(train)));
    set("all_stop_train", json!(instance.service().all_stop_train()));
    set("demand", json!(instance.demand().matrix()));
    set("seed", json!(seed));
    set("time_limit", json!(time.as_secs_f64()));
    if !instance.rules().is_empty() {
        set("must", for_each_train(instance, |train| instance.freedom(train).must));
        set("may", for_each_train(instance, |train| instance.freedom(train).may));
        set("quotas", quotas(instance));
    }
    Value::Object(request)
}

fn for_each_train(instance: &Instance, stops: impl Fn(usize) -> Stops) -> Value {
    (0..instance.trains()).map(|train| stations(stops(train))).collect()
}

fn quotas(instance: &Instance) -> Value {
    let quotas = instance.quotas().iter();
    quotas.map(|quota| json!({ "stations": stations(quota.stations), "trains": quota.least })).collect()
}

fn stations(stops: Stops) -> Value {
    stops.iter().collect()
}
