//! What an experiment is asked to do.

use std::sync::Arc;
use std::time::Duration;

use super::manifest::{MOST_RUNS, Manifest, ProblemInfo};
use super::programs::Program;
use super::runner::Runner;
use super::shard::Shard;
use super::workers::Workers;
use crate::exact::Bracket;
use crate::heuristics::{Contender, Registry};
use crate::problem::Instance;
use crate::search::Budget;
use crate::suite::Suite;
use crate::support::error::{Cause, Error, Result, bail};
use crate::support::message::{Message, Setting};
use crate::support::text::quoted;
use crate::support::versioned;

const DEFAULT_REPEATS: usize = 30;

/// Every chosen heuristic, run several times on every problem of a suite.
///
/// ```
/// use stopbench::{Experiment, Registry, Suite};
/// let names = ["station-priority", "best"];
/// let results = Experiment::new(Suite::paper(), &Registry::default(), &names)?.repeats(2).run()?;
/// let summaries = results.summaries();
/// assert!(summaries[0].mean < summaries[1].mean);
/// println!("{results}");
/// # Ok::<(), stopbench::Error>(())
/// ```
#[derive(Clone)]
pub struct Experiment {
    pub(super) suite: Suite,
    pub(super) runners: Vec<Runner>,
    repeats: usize,
    seed: u64,
    budget: Budget,
    pub(super) shard: Option<Shard>,
    pub(super) rerun: Rerun,
    pub(super) workers: Option<Arc<dyn Workers>>,
    /// On the heuristics that were left out.
    pub(super) remarks: Vec<Message>,
}

/// Which stored runs are done again although nothing has changed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rerun {
    /// None of them.
    #[default]
    None,
    /// Those that failed.
    Failed,
    /// All of them.
    All,
}

impl Experiment {
    /// An experiment of 30 repeats with seed 0. Each of `heuristics` is a name with any parameters, such as
    /// `annealing:hot=1`. If there are none, all those of the registry run that can keep the suite's rules.
    ///
    /// A grid of values gives an entry for each combination:
    ///
    /// ```
    /// use stopbench::{Experiment, ParameterValue, Registry, Suite};
    /// let suite = Suite::paper().only(&["7x2-gravity"])?;
    /// let results = Experiment::new(suite, &Registry::default(), &["annealing:hot=0.3/1:cold=0.01/0.1"])?.run()?;
    /// let last = &results.summaries()[3];
    /// assert_eq!(last.heuristic, "annealing:hot=1:cold=0.1");
    /// assert_eq!(last.parameters["hot"], ParameterValue::Number(1.0));
    /// # Ok::<(), stopbench::Error>(())
    /// ```
    pub fn new(suite: Suite, registry: &Registry, heuristics: &[&str]) -> Result<Self> {
        Self::with_programs(suite, registry, heuristics, []).map_err(Error::as_released)
    }

    /// The same with [programs](Program). They come last in the tables, unless `heuristics` names them. The name
    /// `none` stands for no heuristic, so that the programs can run alone. A program takes the place of a heuristic of
    /// its name, so a later built-in one cannot clash with it.
    pub fn with_programs(
        suite: Suite,
        registry: &Registry,
        heuristics: &[&str],
        programs: impl IntoIterator<Item = Program>,
    ) -> Result<Self> {
        let mut programs = Vec::from_iter(programs);
        let (mut runners, mut remarks) = (Vec::new(), Vec::new());
        if heuristics.is_empty() {
            let is_free = |contender: &Contender| programs.iter().all(|program| program.name != contender.label);
            for contender in registry.contenders()?.into_iter().filter(is_free) {
                match check_rules(&contender, &suite) {
                    Ok(()) => runners.push(Runner::InProcess(contender)),
                    Err(refusal) => remarks.push(left_out(&contender, &refusal)),
                }
            }
        }
        for &name in heuristics {
            let program = programs.iter().position(|program| program.name == name);
            match (registry.grid(name), program) {
                (Err(_), _) if name == "none" => {}
                (_, Some(program)) => runners.push(Runner::Program(programs.remove(program))),
                (Err(unknown), None) => return Err(unknown),
                (Ok(contenders), None) => {
                    contenders.iter().try_for_each(|contender| check_rules(contender, &suite))?;
                    runners.extend(contenders.into_iter().map(Runner::InProcess));
                }
            }
        }
        runners.extend(programs.into_iter().map(Runner::Program));
        if runners.is_empty() {
            let (heuristics, external) = (Setting("heuristics"), Setting("external"));
            bail!(Cause::Missing => "{heuristics} none leaves nothing to run; add a program with {external}");
        }
        Ok(Self {
            budget: Budget::default(),
            suite,
            runners,
            repeats: DEFAULT_REPEATS,
            seed: 0,
            shard: None,
            rerun: Rerun::None,
            workers: None,
            remarks,
        })
    }

    /// Sets how often each heuristic runs on each problem.
    #[must_use]
    pub fn repeats(self, repeats: usize) -> Self {
        Self { repeats, ..self }
    }

    /// Sets the seed from which each run's own is derived.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Multiplies each run's counted work, which is its problem's [`run_effort`](Instance::run_effort) at first.
    ///
    /// ```
    /// use stopbench::{Experiment, Family, Registry, Suite};
    /// let suite = Suite::generate(9, 3, &[Family::Gravity], 0)?;
    /// let experiment = Experiment::new(suite, &Registry::default(), &["annealing"])?.repeats(1);
    /// let (usual, longer) = (experiment.run()?, experiment.effort(4.0)?.run()?);
    /// assert!(longer.runs().next().unwrap().work > 3 * usual.runs().next().unwrap().work);
    /// # Ok::<(), stopbench::Error>(())
    /// ```
    pub fn effort(self, effort: f64) -> Result<Self> {
        let budget = Budget { effort, ..self.budget };
        budget.check()?;
        Ok(Self { budget, ..self })
    }

    /// Gives each run this time, in place of a counted amount of work. Without it a program has 10 seconds.
    ///
    /// ```
    /// use std::time::Duration;
    /// use stopbench::{Experiment, Family, Registry, Suite};
    /// let suite = Suite::generate(9, 3, &[Family::Gravity], 0)?;
    /// let experiment = Experiment::new(suite, &Registry::default(), &["annealing"])?;
    /// let results = experiment.repeats(2).time_limit(Duration::from_millis(20)).run()?;
    /// assert_eq!(results.runs().len(), 2);
    /// # Ok::<(), stopbench::Error>(())
    /// ```
    #[must_use]
    pub fn time_limit(self, time: Duration) -> Self {
        Self { budget: Budget { time: Some(time), ..self.budget }, ..self }
    }

    /// Does only this part of the runs. [`Shard`] has an example.
    #[must_use]
    pub fn shard(self, shard: Shard) -> Self {
        Self { shard: Some(shard), ..self }
    }

    /// Does these stored runs again. [`Experiment::run_in`] has an example.
    #[must_use]
    pub fn rerun(self, rerun: Rerun) -> Self {
        Self { rerun, ..self }
    }

    pub(super) fn check(&self) -> Result<()> {
        let runs = self.repeats.saturating_mul(self.runners.len() * self.suite.instances().len());
        if !(1..=MOST_RUNS).contains(&runs) {
            let (cause, repeats) = (if runs == 0 { Cause::InvalidValue } else { Cause::OverLimit }, Setting("repeats"));
            bail!(cause => "an experiment needs 1 to {MOST_RUNS} runs, and this one has {runs}; change {repeats}");
        }
        for (position, runner) in self.runners.iter().enumerate() {
            if self.runners[..position].iter().any(|other| other.label() == runner.label()) {
                let name = quoted(runner.label());
                bail!("the heuristic {name} is entered twice; give it other parameters or another name");
            }
        }
        Ok(())
    }

    /// The budget of each run on a problem.
    pub(super) fn budget_on(&self, instance: &Instance) -> Budget {
        Budget { effort: self.budget.effort * instance.run_effort(), ..self.budget }
    }

    /// `references` has each problem's Z_min.
    pub(super) fn manifest(&self, references: Vec<Bracket>) -> Manifest {
        let problems = self.suite.instances().iter().zip(references);
        let work = |instance| self.budget_on(instance).meter(instance, false).counted_limit();
        Manifest {
            format: versioned::FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            suite: self.suite.name().to_owned(),
            source: self.suite.source.clone(),
            comparable_with_paper: self.suite.is_paper,
            seed: self.seed,
            repeats: self.repeats,
            effort: self.budget.effort,
            time_limit: self.budget.time.map(|time| time.as_secs_f64()),
            budgets: self.suite.instances().iter().filter_map(work).collect(),
            heuristics: self.runners.iter().map(Runner::info).collect(),
            problems: problems.map(|(instance, reference)| ProblemInfo::new(instance, reference)).collect(),
        }
    }
}

fn check_rules(contender: &Contender, suite: &Suite) -> Result<()> {
    for instance in suite.instances() {
        contender.check_rules(instance).map_err(|refusal| refusal.about(instance.name()))?;
    }
    Ok(())
}

fn left_out(contender: &Contender, refusal: &Error) -> Message {
    let rule = match refusal.cause() {
        Cause::UnsupportedRule(key) => format!("rule {key}"),
        _ => "rules".to_owned(),
    };
    format!("left out {}, which cannot keep the suite's {rule}", contender.label).into()
}
