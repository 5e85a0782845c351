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
pub(crate) enum CodeFault {
    /// A file had changed by the time that the run ended.
    #[serde(rename = "code-changed")]
    Changed,
    /// Some of the code could not be hashed.
    #[serde(rename = "code-not-hashed")]
    NotHashed,
}

/// What a run's note can say of a run that counts. It is kept in words, so that `runs.csv` holds it too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Note {
    /// The heuristic has an end of its own, and its budget came first.
    CutShort,
    Overran,
    Stopped,
    Unscored,
    NotRepeated,
}

impl Note {
    pub const ALL: [Self; 5] = [Self::CutShort, Self::Overran, Self::Stopped, Self::Unscored, Self::NotRepeated];

    /// Stored runs are known by these words, so they must stay as they are.
    pub fn text(self) -> &'static str {
        match self {
            Self::CutShort => "stopped at its budget, with its best pattern so far",
            Self::Overran => "it went on past its budget, and only what it had found within it counts",
            Self::Stopped => "it was stopped far past its budget, and only what it had found within it counts",
            Self::Unscored => "the search never scored its answer",
            Self::NotRepeated => "it came out otherwise when it was replayed",
        }
    }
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
    /// What `seconds` were measured on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub machine: Option<String>,
    /// All that it did, even past its budget. For a program, the valid patterns that it printed.
    pub work: u64,
    /// The work that it was given; none under a time limit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub budget: Option<u64>,
    pub trace: Trace,
    /// A program's improvements against microseconds, since the lines that it prints say nothing of its time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub timeline: Option<Trace>,
    /// What thinning took from the integral of 1 / Z over the timeline, or else over the trace.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub thinned: Option<f64>,
    /// For a run read back from `runs.csv`, which has no trace: a Z_min, and its primal integral against that.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub primal_integral: Option<(f64, f64)>,
    #[serde(default, rename = "doubt", skip_serializing_if = "Option::is_none")]
    pub code_fault: Option<CodeFault>,
}

impl Record {
    pub fn found(pattern: Pattern, z: f64, work: u64, mut trace: Trace) -> Self {
        trace.close(work, z);
        Self { answer: Some((pattern, z)), work, thinned: Some(trace.1), trace, ..Self::failed(RunStatus::Ok, "") }
    }

    pub fn failed(status: RunStatus, note: impl ToString) -> Self {
        let note = note.to_string();
        Self {
            status,
            answer: None,
            note,
            seconds: None,
            machine: None,
            work: 0,
            budget: None,
            trace: Trace::default(),
            timeline: None,
            thinned: None,
            primal_integral: None,
            code_fault: None,
        }
    }

    pub fn add(&mut self, note: Note) {
        if !self.has(note) {
            self.note += if self.note.is_empty() { "" } else { "; " };
            self.note += note.text();
        }
    }

    pub fn has(&self, note: Note) -> bool {
        self.answer.is_some() && self.note.contains(note.text())
    }

    /// Whether the other found the same by the same steps, as far as a record shows.
    pub fn is_repeated_by(&self, other: &Self) -> bool {
        (&self.answer, self.work, &self.trace.0) == (&other.answer, other.work, &other.trace.0)
    }

    /// The work done by each improvement, with the Z reached.
    pub fn improvements_in_work(&self) -> Vec<(f64, f64)> {
        self.trace.0.iter().map(|&(work, z)| (work as f64, z)).collect()
    }

    /// The same in seconds. A program's lines are timed as they come. Any other run is taken to have done its work at
    /// an even pace.
    pub fn improvements_in_time(&self) -> Vec<(f64, f64)> {
        let trace = self.timeline.as_ref().unwrap_or(&self.trace);
        trace.0.iter().map(|&(used, z)| (used as f64 * self.seconds_a_step(), z)).collect()
    }

    /// The seconds of one microsecond of the timeline, or else of one unit of work.
    pub fn seconds_a_step(&self) -> f64 {
        if self.timeline.is_some() { 1e-6 } else { self.seconds.unwrap_or(0.0) / self.work.max(1) as f64 }
    }

    pub fn z(&self) -> Option<f64> {
        self.answer.as_ref().map(|&(_, z)| z)
    }

    pub fn pattern(&self) -> Option<&Pattern> {
        self.answer.as_ref().map(|(pattern, _)| pattern)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_released_record_keeps_its_fault_and_its_note() {
        for (word, fault) in [("code-changed", CodeFault::Changed), ("code-not-hashed", CodeFault::NotHashed)] {
            let stored = serde_json::json!({
                "status": "ok", "answer": ["101,111", 0.0], "seconds": 0.5, "work": 3, "trace": [], "doubt": word,
                "note": "stopped at its budget, with its best pattern so far",
            });
            let record: Record = serde_json::from_value(stored.clone()).unwrap();
            assert!(record.code_fault == Some(fault) && record.has(Note::CutShort));
            assert_eq!(serde_json::to_value(&record).unwrap(), stored);
        }
    }
}
