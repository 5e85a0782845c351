//! A program as its user describes it, and one run of it.

use std::path::PathBuf;
use std::str::FromStr;
use std::time::{Duration, Instant};

use super::answers::Answers;
use super::process::{self, Ending};
use super::request::request;
use crate::experiment::record::{Record, RunStatus};
use crate::problem::{Instance, check_name};
use crate::support::control::Control;
use crate::support::error::{Cause, Error, Result, bail};
use crate::support::text::quoted;

/// The time of a run where the experiment sets none, so that a hang can never hold it up.
pub(crate) const DEFAULT_TIME: Duration = Duration::from_secs(10);

/// A heuristic in any language: a shell command that reads a problem as JSON and prints patterns.
///
/// ```
/// use stopbench::{Experiment, Family, Program, Registry, Suite};
/// let suite = Suite::generate(5, 2, &[Family::Uniform], 0)?;
/// let express = Program::new("express", "echo 10001,11111")?;
/// let experiment = Experiment::with_programs(suite, &Registry::default(), &["none"], [express])?;
/// assert_eq!(experiment.repeats(1).run()?.summaries()[0].failed, 0);
/// # Ok::<(), stopbench::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) name: String,
    pub(crate) command: String,
    pub(crate) depends_on: Vec<PathBuf>,
    pub(crate) ignored: Vec<String>,
}

impl Program {
    /// A program that the tables call `name`. The shell starts `command` once for each run.
    pub fn new(name: &str, command: &str) -> Result<Self> {
        let (name, command) = (name.trim(), command.trim());
        check_name("an external heuristic", name)?;
        if command.is_empty() {
            bail!(Cause::Missing => "{} has no command", quoted(name));
        }
        Ok(Self { name: name.to_owned(), command: command.to_owned(), depends_on: Vec::new(), ignored: Vec::new() })
    }

    /// Counts further files and folders as its code, so that a change in them makes its stored runs stale.
    #[must_use]
    pub fn depends_on(mut self, paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        self.depends_on.extend(paths.into_iter().map(Into::into));
        self
    }

    /// Leaves files and folders out of its code, such as those that it writes. Each pattern is a name or a
    /// path, in which `*` stands for any text.
    #[must_use]
    pub fn ignore(mut self, patterns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.ignored.extend(patterns.into_iter().map(Into::into));
        self
    }

    pub(crate) fn run(&self, instance: &Instance, seed: u64, time: Option<Duration>, control: &Control) -> Record {
        let time = time.unwrap_or(DEFAULT_TIME);
        let input = format!("{}\n", request(instance, seed, time));
        let (mut answers, started) = (Answers::default(), Instant::now());
        match process::run(&self.command, input, time, control, |line| answers.take(instance, line, started.elapsed()))
        {
            Ok(finished) => Record {
                seconds: Some(finished.time.as_secs_f64()),
                ..answers.into_record(fault_of(&finished.ending, time), &finished.errors)
            },
            Err(cause) => Record::failed(RunStatus::Crash, format!("it could not be started: {cause}")),
        }
    }
}

fn fault_of(ending: &Ending, time: Duration) -> Option<(RunStatus, String)> {
    match ending {
        Ending::Exited(status) if status.success() => None,
        Ending::Exited(status) => Some((RunStatus::Crash, format!("it ended with {status}"))),
        Ending::TimeUp => {
            Some((RunStatus::Timeout, format!("it was stopped at the time limit of {} s", time.as_secs_f64())))
        }
        Ending::Flood => {
            Some((RunStatus::Flood, format!("it was stopped after printing {} MB", process::MOST_OUTPUT >> 20)))
        }
    }
}

/// Reads `NAME=COMMAND`.
impl FromStr for Program {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut signs = text.match_indices('=').map(|(at, _)| at);
        match signs.find(|&at| at > 0 && ends_name(&text[..at], &text[at + 1..])) {
            Some(at) => Self::new(&text[..at], &text[at + 1..]),
            None => bail!("write it as NAME=COMMAND, such as 'mine=python3 mine.py'"),
        }
    }
}

/// Whether the equals sign between these texts ends the name. In `mine:k=2=./mine` the first is a parameter's.
fn ends_name(before: &str, after: &str) -> bool {
    let Some((_, parameter)) = before.rsplit_once(':') else { return true };
    let value = after.split(['=', ':']).next().unwrap_or_default();
    let is_command = value.contains([' ', '/']) || value == after;
    parameter.contains('=') || is_command
}
