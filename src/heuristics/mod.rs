//! The heuristics, one file each. To add one, write its file, and add a `mod` line and a line in the list below.
//!
//! `random_search.rs` is the shortest to start from. A heuristic uses only the public API, under the name `stopbench`,
//! and `tests/it/fair_contest.rs` compiles each as part of another crate to hold that.

mod contender;
pub(crate) mod parts;
mod registry;
#[cfg(test)]
mod tests;

mod annealing;
mod greedy;
mod iterated_search;
mod link_addition;
mod link_removal;
mod random_search;
mod station_priority;
mod tabu;
mod train_priority;

pub(crate) use contender::Contender;
pub use registry::Registry;
pub(crate) use registry::{BEST, split_list};

/// Puts each heuristic in the default registry.
macro_rules! built_in {
    ($($module:ident :: $heuristic:ident,)*) => {
        impl Default for Registry {
            fn default() -> Self {
                Self { heuristics: vec![$((Some(stringify!($module)), std::sync::Arc::new($module::$heuristic)),)*] }
            }
        }
    };
}

built_in! {
    station_priority::StationPriority,
    train_priority::TrainPriority,
    link_addition::LinkAddition,
    link_removal::LinkRemoval,
    random_search::RandomSearch,
    greedy::Greedy,
    annealing::Annealing,
    tabu::Tabu,
    iterated_search::IteratedSearch,
}
