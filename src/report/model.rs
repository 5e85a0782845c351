//! A problem's cost model as data.

use crate::problem::Instance;

impl Instance {
    /// The cost model as a JSON object, with the keys that a [program](crate::Program) is given: `model`, and under the
    /// passenger model `gamma`, `cycle`, `stop_loss` and `overtake_loss`.
    pub fn model_as_json(&self) -> String {
        serde_json::Value::Object(self.model().to_json(self.stations())).to_string()
    }
}
