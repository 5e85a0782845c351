//! The heuristics, one file each. To add one, write its file and add a line to the list below.

pub(crate) mod parts;
mod registry;

pub use registry::Registry;
pub(crate) use registry::{Entrant, split_list};

use crate::{Parameter, Pattern, Search};

/// Declares each module and registers its heuristic.
macro_rules! built_in {
    ($($module:ident :: $heuristic:ident,)*) => {
        $(mod $module;)*

        fn built_in() -> Vec<(&'static str, std::sync::Arc<dyn Heuristic>)> {
            vec![$((stringify!($module), std::sync::Arc::new($module::$heuristic)),)*]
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
    iterated_search::IteratedSearch,
}

/// The heuristic that the name `best` stands for.
pub(crate) const BEST: &str = "iterated-search";

/// A way to find a good pattern.
///
/// The harness checks and scores what [`Heuristic::run`] returns. An invalid pattern or a panic becomes
/// a failed run.
///
/// ```
/// use stopbench::{Heuristic, Pattern, Registry, Search, Stops};
///
/// struct NonStop;
///
/// impl Heuristic for NonStop {
///     fn name(&self) -> &str {
///         "non-stop"
///     }
///
///     fn run(&self, search: &mut Search) -> Pattern {
///         search.instance().pattern(|_| Stops::default())
///     }
/// }
///
/// assert!(Registry::default().with(NonStop).names().contains(&"non-stop"));
/// ```
pub trait Heuristic: Send + Sync + 'static {
    /// The name that users type. It cannot hold a comma, a colon or an equals sign.
    fn name(&self) -> &str;

    /// One line for `stopbench list`.
    fn about(&self) -> &str {
        ""
    }

    /// What users may set; read the values with [`Search::choice`] and [`Search::number`].
    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    /// Whether it has an end of its own, as a descent or a construction has. Its budget is then only
    /// a safety limit, far above the usual one, and reaching it is reported.
    fn ends_by_itself(&self) -> bool {
        false
    }

    /// For a heuristic in another crate: a text that changes whenever its results may. Stored runs are
    /// reused while it stays the same. Without one, any change to the executable runs them again.
    fn revision(&self) -> Option<String> {
        None
    }

    /// Finds a pattern. It should return soon after [`Search::exhausted`] turns true.
    fn run(&self, search: &mut Search) -> Pattern;
}
