//! The outcome of one run, as it is stored.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::problem::Pattern;
use crate::search::Trace;

/// How a run ended. It prints as in the `status` column of `runs.csv`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RunStatus {
    /// It gave a valid pattern.
    Ok,
    /// A heuristic in Rust panicked, or one in Python raised an exception.
    Panic,
    /// A program ended with an error or a signal, whatever it printed.
    Crash,
    /// It had no valid pattern at its time limit.
    Timeout,
    /// A program printed too much, and no valid pattern.
    Flood,
    /// It gave only patterns that do not answer the problem.
    Invalid,
    /// A program printed only text that is no pattern.
    Garbage,
    /// A program printed nothing.
    NoOutput,
}

impl RunStatus {
    /// The word that files and tables use, such as `no-output`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Panic => "panic",
            Self::Crash => "crash",
            Self::Timeout => "timeout",
            Self::Flood => "flood",
            Self::Invalid => "invalid",
            Self::Garbage => "garbage",
            Self::NoOutput => "no-output",
        }
    }
}

impl fmt::Display for RunStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Why a run cannot be tied to the hash of its program's code. Such a run is reported, but never reused.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Doubt {
    /// A file had changed by the time that the run ended.
    CodeChanged,
    /// Some of the code could not be hashed.
    CodeNotHashed,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    pub status: RunStatus,
    /// The checked pattern and the harness's own score of it; none for a failed run.
    pub answer: Option<(Pattern, f64)>,
    /// The cause of a failure, or a remark.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub note: String,
    /// Unknown for a run read back from `runs.csv`.
    pub seconds: Option<f64>,
    pub work: u64,
    pub trace: Trace,
    /// A program's improvements against microseconds, since the lines that it prints say nothing of its time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub timeline: Option<Trace>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub doubt: Option<Doubt>,
}

impl Record {
    pub fn found(pattern: Pattern, z: f64, work: u64, mut trace: Trace) -> Self {
        trace.close(work, z);
        Self { answer: Some((pattern, z)), work, trace, ..Self::failed(RunStatus::Ok, "") }
    }

    pub fn failed(status: RunStatus, note: impl ToString) -> Self {
        let note = note.to_string();
        Self {
            status,
            answer: None,
            note,
            seconds: None,
            work: 0,
            trace: Trace::default(),
            timeline: None,
            doubt: None,
        }
    }

    pub fn z(&self) -> Option<f64> {
        self.answer.as_ref().map(|&(_, z)| z)
    }

    pub fn pattern(&self) -> Option<&Pattern> {
        self.answer.as_ref().map(|(pattern, _)| pattern)
    }
}
