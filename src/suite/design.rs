//! Generated suites: the built-in designs, and lines of any one size.

use std::sync::LazyLock;

use super::family::Family;
use super::hard;
use super::problems::Suite;
use crate::problem::Instance;
use crate::support::digest::Digest;
use crate::support::error::{Cause, Result, bail};
use crate::support::text::quoted;

/// Stations, trains, and a mark for a size that stands twice.
type Size = (usize, usize, &'static str);

/// A built-in suite.
pub(crate) struct Design {
    pub name: &'static str,
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command `list` shows it"))]
    pub about: &'static str,
    /// Draws its problems from a seed.
    problems: fn(u64) -> Result<Vec<Instance>>,
}

const PAPER_SIZES: [Size; 8] =
    [(7, 2, ""), (7, 3, ""), (7, 4, ""), (7, 5, ""), (7, 3, "b"), (8, 3, ""), (9, 3, ""), (10, 3, "")];
const LARGE_SIZES: [Size; 8] =
    [(12, 4, ""), (12, 8, ""), (17, 4, ""), (17, 6, ""), (20, 3, ""), (24, 4, ""), (35, 6, ""), (35, 8, "")];

const PAPER: Design = Design {
    name: "paper",
    about: "the paper's 40 problems: 7 to 10 stations, 2 to 5 trains",
    problems: |seed| of_families(&PAPER_SIZES, Family::ALL, seed),
};

const LARGE: Design = Design {
    name: "large",
    about: "40 problems of real size: 12 to 35 stations, 3 to 8 trains, with stored reference values",
    problems: |seed| of_families(&LARGE_SIZES, Family::ALL, seed),
};

const HARD: Design = Design {
    name: "hard",
    about: "40 problems that tell good heuristics apart: 35 to 100 stations, 6 to 16 trains, both models, some rules",
    problems: hard::problems,
};

pub(crate) static DESIGNS: [Design; 3] = [PAPER, LARGE, HARD];

impl Design {
    pub(super) fn named(name: &str) -> Option<&'static Self> {
        DESIGNS.iter().find(|design| design.name == name)
    }

    pub(super) fn names() -> Vec<&'static str> {
        DESIGNS.iter().map(|design| design.name).collect()
    }

    pub(super) fn draw(&self, seed: u64) -> Suite {
        let suite = (self.problems)(seed).and_then(|problems| Suite::checked(self.name.to_owned(), problems));
        let mut suite = suite.expect("every draw of a built-in suite is valid");
        suite.is_paper = self.name == PAPER.name;
        suite
    }
}

impl Suite {
    /// The paper's 40 small problems.
    pub fn paper() -> Self {
        PAPER.draw(0)
    }

    /// 40 problems of 12 to 35 stations.
    pub fn large() -> Self {
        LARGE.draw(0)
    }

    /// 40 problems of 35 to 100 stations, under both models, some with short workings and rules. Each gives its
    /// runs three standard budgets.
    pub fn hard() -> Self {
        HARD.draw(0)
    }

    /// A draw of the built-in suite `paper`, `large` or `hard`. Seed 0 gives the usual one.
    ///
    /// ```
    /// use stopbench::Suite;
    /// assert_eq!(Suite::draw("paper", 0)?.instances(), Suite::paper().instances());
    /// assert_ne!(Suite::draw("paper", 1)?.instances(), Suite::paper().instances());
    /// # Ok::<(), stopbench::Error>(())
    /// ```
    pub fn draw(name: &str, seed: u64) -> Result<Self> {
        let Some(design) = Design::named(name) else {
            let names = Design::names();
            bail!(Cause::unknown(name, names.clone()) => "there is no suite {}; choose from {}", quoted(name), names.join(", "));
        };
        Ok(design.draw(seed))
    }

    /// A suite named `custom`, with a line of this size for each of these families. If there are none, it has
    /// all five. [`Suite::write`] has an example.
    pub fn generate(stations: usize, trains: usize, families: &[Family], seed: u64) -> Result<Self> {
        let chosen = Family::ALL.into_iter().filter(|family| families.is_empty() || families.contains(family));
        Self::checked("custom".to_owned(), of_families(&[(stations, trains, "")], chosen, seed)?)
    }
}

/// Whether some draw of `hard` has a problem of this name and family. Every draw has the same names.
pub(crate) fn is_of_hard(name: &str, family: Option<&str>) -> bool {
    static PROBLEMS: LazyLock<Vec<(String, Option<String>)>> = LazyLock::new(|| {
        let problems = hard::problems(0).unwrap_or_default();
        problems.into_iter().map(|problem| (problem.name().to_owned(), problem.family)).collect()
    });
    // The first test saves drawing the suite for a report on any other built-in one.
    family.is_some_and(|family| Family::ALL.iter().all(|plain| plain.name() != family))
        && PROBLEMS.iter().any(|problem| (problem.0.as_str(), problem.1.as_deref()) == (name, family))
}

/// Each family at each size.
fn of_families(sizes: &[Size], families: impl IntoIterator<Item = Family>, seed: u64) -> Result<Vec<Instance>> {
    let mut instances = Vec::new();
    for family in families {
        for &size in sizes {
            instances.push(problem(family, size, seed)?);
        }
    }
    Ok(instances)
}

/// One generated problem. Its draw depends on the seed and its name alone.
fn problem(family: Family, (stations, trains, mark): Size, seed: u64) -> Result<Instance> {
    let name = format!("{stations}x{trains}{mark}-{}", family.name());
    let demand = family.demand(stations, Digest::default().whole(seed).bytes(&name).seed())?;
    let mut instance = Instance::new(name, demand, trains)?;
    instance.family = Some(family.name().to_owned());
    Ok(instance)
}
