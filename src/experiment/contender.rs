//! One run of a heuristic of either kind, turned into a record whatever it does.

use std::sync::mpsc::channel;
use std::time::{Duration, Instant};

use super::external::External;
use super::fingerprint;
use super::manifest::Entered;
use super::record::Record;
use crate::heuristics::Entrant;
use crate::problem::Instance;
use crate::search::Budget;
use crate::support::control::Control;
use crate::support::error::Result;
use crate::support::text::{clip, printable};

/// How long past its time limit a Rust heuristic is waited for.
const GRACE: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub(crate) enum Contender {
    InProcess(Entrant),
    External(External),
}

impl Contender {
    pub fn label(&self) -> &str {
        match self {
            Self::InProcess(entrant) => &entrant.label,
            Self::External(external) => &external.name,
        }
    }

    pub(super) fn describe(&self) -> Entered {
        let (identity, command) = match self {
            Self::InProcess(entrant) => (entrant.identity(), None),
            Self::External(external) => (format!("external:{}", external.name), Some(external.command.clone())),
        };
        Entered { label: self.label().to_owned(), identity, command }
    }

    pub(super) fn fingerprint(&self) -> Result<String> {
        match self {
            Self::InProcess(entrant) => fingerprint::of_entrant(entrant),
            Self::External(external) => fingerprint::of_command(&external.command, &external.depends_on),
        }
    }

    pub(super) fn run(&self, instance: &Instance, seed: u64, budget: Budget, control: &Control) -> Record {
        let started = Instant::now();
        let record = match (self, budget.time) {
            (Self::External(external), _) => external.run(instance, seed, budget.time, control),
            (Self::InProcess(entrant), None) => in_process(entrant, instance, seed, budget, control),
            // A thread cannot be killed, but it can be left behind.
            (Self::InProcess(entrant), Some(time)) => {
                let (sender, receiver) = channel();
                let (entrant, instance, control) = (entrant.clone(), instance.clone(), control.clone());
                std::thread::spawn(move || sender.send(in_process(&entrant, &instance, seed, budget, &control)).ok());
                let late =
                    |_| Record::failed("timeout", "it did not return at its time limit; check Search::exhausted");
                receiver.recv_timeout(time + GRACE).unwrap_or_else(late)
            }
        };
        Record { seconds: Some(started.elapsed().as_secs_f64()), note: printable(&clip(&record.note, 1000)), ..record }
    }
}

fn in_process(entrant: &Entrant, instance: &Instance, seed: u64, budget: Budget, control: &Control) -> Record {
    let attempt = entrant.run(instance, seed, budget, control);
    match attempt.pattern.map(|pattern| instance.check(&pattern)) {
        Err(message) => Record::failed("panic", message),
        Ok(Err(cause)) => Record::failed("invalid", cause),
        Ok(Ok(pattern)) => {
            let z = instance.z(&pattern);
            let note = if attempt.cut_short { "stopped at its budget, with its best pattern so far" } else { "" };
            Record { note: note.to_owned(), ..Record::found(pattern, z, attempt.work, attempt.trace) }
        }
    }
}
