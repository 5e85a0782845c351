//! One run of a heuristic of either kind, turned into a record whatever it does.

use std::time::Instant;

use super::machine::MACHINE;
use super::manifest::HeuristicInfo;
use super::programs::Program;
use super::record::{Note, Record, RunStatus};
use crate::heuristics::Contender;
use crate::problem::Instance;
use crate::search::{Attempt, Budget};
use crate::support::control::Control;
use crate::support::text::{clip, printable};

/// A note has room for a cause and the end of a traceback.
const LONGEST_NOTE: usize = 1000;

/// What does a heuristic's runs: code in this process, or a program.
#[derive(Clone)]
pub(super) enum Runner {
    InProcess(Contender),
    Program(Program),
}

impl Runner {
    pub fn label(&self) -> &str {
        match self {
            Self::InProcess(contender) => &contender.label,
            Self::Program(program) => &program.name,
        }
    }

    pub fn info(&self) -> HeuristicInfo {
        let (identity, command) = match self {
            Self::InProcess(contender) => (contender.identity(), None),
            Self::Program(program) => (format!("external:{}", program.name), Some(program.command.clone())),
        };
        let parameters = if let Self::InProcess(contender) = self { contender.settings.values() } else { [].into() };
        HeuristicInfo { label: self.label().to_owned(), identity, command, parameters }
    }

    pub fn run(&self, instance: &Instance, seed: u64, budget: Budget, control: &Control) -> Record {
        let started = Instant::now();
        let mut record = match self {
            Self::Program(program) => program.run(instance, seed, budget.time, control),
            Self::InProcess(contender) => record_of(contender.run(instance, seed, budget, control), instance),
        };
        record.seconds.get_or_insert_with(|| started.elapsed().as_secs_f64());
        record.machine = Some(MACHINE.clone());
        record.note = printable(&clip(&record.note, LONGEST_NOTE));
        record
    }
}

fn record_of(attempt: Attempt, instance: &Instance) -> Record {
    let Attempt { pattern, work, budget, cut_short, overran, stopped, unscored, trace } = attempt;
    let mut record = match pattern.map(|pattern| instance.check(&pattern)) {
        Err(message) => Record::failed(RunStatus::Panic, message),
        Ok(Err(cause)) => Record::failed(RunStatus::Invalid, cause),
        Ok(Ok(_)) if stopped && work == 0 => {
            Record::failed(RunStatus::Timeout, "it neither returned nor scored a pattern within its time limit")
        }
        Ok(Ok(pattern)) => {
            let z = instance.z(&pattern);
            Record::found(pattern, z, work, trace)
        }
    };
    let ending = [(stopped, Note::Stopped), (overran, Note::Overran), (cut_short, Note::CutShort)];
    let ending = ending.into_iter().find_map(|(applies, note)| applies.then_some(note));
    if record.answer.is_some() {
        ending.into_iter().chain(unscored.then_some(Note::Unscored)).for_each(|note| record.add(note));
    }
    Record { work, budget, ..record }
}
