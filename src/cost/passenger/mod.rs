//! The passenger objective (equations 3-1 to 3-6): a trip pays minutes of stopping, being overtaken and waiting.

mod estimate;
mod fast;
mod kernels;
mod plain;

pub(super) use fast::FastPassenger;
pub(super) use plain::pair_costs;
pub(crate) use plain::{stop_losses, waiting_cost};
