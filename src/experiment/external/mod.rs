//! A heuristic in another language: a command that reads a problem and prints patterns.

mod process;

use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use serde_json::json;

use super::record::Record;
use crate::problem::{Gamma, Instance, Model, Pattern, check_name, pair_index};
use crate::search::Trace;
use crate::support::control::Control;
use crate::support::error::{Error, Result, bail};
use crate::support::text::quoted;
use process::Ending;

/// Without `--time-limit`, so that a hang can never hold up an experiment.
const DEFAULT_TIME: Duration = Duration::from_secs(10);

#[derive(Clone, Debug)]
pub(crate) struct External {
    pub name: String,
    pub command: String,
    /// Further files and folders that count as its code.
    pub depends_on: Vec<PathBuf>,
}

impl FromStr for External {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        // In a name with parameters, such as mine:k=2, the first equals sign is the parameter's.
        let balanced = |&(at, _): &(usize, &str)| {
            let last = text[..at].rsplit(':').next().unwrap_or_default();
            let value = text[at + 1..].split(['=', ':']).next().unwrap_or_default();
            !text[..at].contains(':')
                || last.contains('=')
                || value.contains([' ', '/'])
                || at + 1 + value.len() == text.len()
        };
        let Some((at, _)) = text.match_indices('=').filter(|&(at, _)| at > 0).find(balanced) else {
            bail!("write it as NAME=COMMAND, such as 'mine=python3 mine.py'");
        };
        let (name, command) = (text[..at].trim(), text[at + 1..].trim());
        check_name("an external heuristic", name)?;
        if command.is_empty() {
            bail!("{} has no command after the equals sign", quoted(name));
        }
        Ok(Self { name: name.to_owned(), command: command.to_owned(), depends_on: Vec::new() })
    }
}

/// What a program has printed so far.
#[derive(Default)]
struct Answers {
    best: Option<(Pattern, f64)>,
    valid: u64,
    trace: Trace,
    /// The status and cause that the first bad line would give the run.
    first_rejection: Option<(&'static str, String)>,
}

impl Answers {
    fn take(&mut self, instance: &Instance, line: &str) {
        let line = line.trim().trim_start_matches('\u{feff}');
        if line.is_empty() {
            return;
        }
        let is_pattern = line.bytes().all(|byte| matches!(byte, b'0' | b'1' | b',' | b' '));
        let checked = is_pattern.then(|| line.parse().and_then(|pattern| instance.check(&pattern)));
        if let Some(Ok(pattern)) = checked {
            let z = instance.z(&pattern);
            self.valid += 1;
            if self.best.as_ref().is_none_or(|best| z < best.1) {
                self.trace.record(self.valid, z);
                self.best = Some((pattern, z));
            }
            return;
        }
        self.first_rejection.get_or_insert_with(|| match checked {
            Some(Err(cause)) => ("invalid", format!("it printed {}: {cause}", quoted(line))),
            _ => ("garbage", format!("it printed {}, which is not a pattern", quoted(line))),
        });
    }
}

impl External {
    pub(super) fn run(&self, instance: &Instance, seed: u64, time: Option<Duration>, control: &Control) -> Record {
        let time = time.unwrap_or(DEFAULT_TIME);
        let mut answers = Answers::default();
        let input = format!("{}\n", request(instance, seed, time));
        let (ending, errors) =
            match process::run(&self.command, input, time, control, |line| answers.take(instance, line)) {
                Ok(finished) => finished,
                Err(cause) => return Record::failed("crash", format!("it could not be started: {cause}")),
            };
        let stopped = match &ending {
            Ending::Exited(status) if status.success() => None,
            Ending::Exited(status) => Some(("crash", format!("it ended with {status}"))),
            Ending::TimeUp => {
                Some(("timeout", format!("it was stopped at the time limit of {} s", time.as_secs_f64())))
            }
            Ending::Flood => {
                Some(("flood", format!("it was stopped after printing {} MB", process::MOST_OUTPUT >> 20)))
            }
        };
        let crashed = matches!(stopped, Some(("crash", _)));
        let causes: Vec<(&str, String)> = stopped.into_iter().chain(answers.first_rejection).collect();
        let mut note = causes.iter().map(|cause| cause.1.as_str()).collect::<Vec<_>>().join("; ");
        if let Some((pattern, z)) = answers.best.filter(|_| !crashed) {
            return Record { note, ..Record::found(pattern, z, answers.valid, answers.trace) };
        }
        if causes.is_empty() {
            note += "it ended without printing a pattern";
        }
        if !errors.is_empty() {
            note += &format!("; standard error ends: {errors}");
        }
        Record::failed(causes.first().map_or("no-output", |cause| cause.0), note)
    }
}

fn request(instance: &Instance, seed: u64, time: Duration) -> serde_json::Value {
    let (m, trains) = (instance.stations(), 0..instance.trains());
    let mut request = json!({
        "format": 1,
        "name": instance.name(),
        "stations": instance.demand().stations(),
        "trains": instance.trains(),
        "ends": trains.clone().map(|train| Vec::from_iter(instance.ends(train).iter())).collect::<Vec<_>>(),
        "all_stop_train": trains.into_iter().find(|train| !instance.free_trains().contains(train)),
        "demand": instance.demand().matrix(),
        "model": "stop-count",
        "seed": seed,
        "time_limit": time.as_secs_f64(),
    });
    if let Model::Passenger(model) = instance.model() {
        request["model"] = json!("passenger");
        request["gamma"] = match &model.gamma {
            Gamma::Line(share) => json!(share),
            Gamma::ByPair(shares) => {
                let share = |r, s| if r < s { shares[pair_index(m, r, s)] } else { 0.0 };
                json!((0..m).map(|r| (0..m).map(|s| share(r, s)).collect()).collect::<Vec<Vec<f64>>>())
            }
        };
        request["cycle"] = json!(model.cycle);
        request["stop_loss"] = json!(model.stop_loss);
        request["overtake_loss"] = json!(model.overtake_loss);
    }
    request
}
