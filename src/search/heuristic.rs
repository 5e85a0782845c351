//! What a heuristic is.

use super::parameters::Parameter;
use super::run::Search;
use crate::problem::{Pattern, Rule};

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

    /// Whether it can keep this rule. If not, a problem that has the rule is refused before any work.
    ///
    /// A heuristic that takes only moves which improve [`Search::z`], or that returns [`Search::best`], keeps
    /// every rule without knowing of it. An answer that breaks a rule is a failed run.
    fn keeps(&self, rule: &Rule) -> bool {
        let _ = rule;
        true
    }

    /// For a heuristic in another crate: a text that changes whenever its results may. Stored runs are
    /// reused while it stays the same. Without one, any change to the executable runs them again.
    fn revision(&self) -> Option<String> {
        None
    }

    /// Finds a pattern. It should return soon after [`Search::exhausted`] turns true.
    fn run(&self, search: &mut Search) -> Pattern;
}
