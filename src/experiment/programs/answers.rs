//! Checking and scoring the lines that a program prints.

use std::time::Duration;

use crate::experiment::record::{Record, RunStatus};
use crate::problem::{Instance, Pattern};
use crate::search::Trace;
use crate::support::text::quoted;

/// What a program has printed so far.
#[derive(Default)]
pub(super) struct Answers {
    best: Option<(Pattern, f64)>,
    valid_lines: u64,
    trace: Trace,
    timeline: Trace,
    /// The status and cause that the first bad line would give the run.
    first_rejection: Option<(RunStatus, String)>,
}

impl Answers {
    /// Takes a line that came this long after the start.
    pub fn take(&mut self, instance: &Instance, line: &str, time: Duration) {
        let line = line.trim().trim_start_matches('\u{feff}');
        if line.is_empty() {
            return;
        }
        if !line.bytes().all(|byte| matches!(byte, b'0' | b'1' | b',' | b' ')) {
            return self.reject(RunStatus::Garbage, || format!("it printed {}, which is not a pattern", quoted(line)));
        }
        match line.parse().and_then(|pattern| instance.check(&pattern)) {
            Ok(pattern) => self.accept(instance.z(&pattern), pattern, time),
            Err(cause) => self.reject(RunStatus::Invalid, || format!("it printed {}: {cause}", quoted(line))),
        }
    }

    fn accept(&mut self, z: f64, pattern: Pattern, time: Duration) {
        self.valid_lines += 1;
        if self.best.as_ref().is_none_or(|&(_, best)| z < best) {
            self.trace.record(self.valid_lines, z);
            self.timeline.record(time.as_micros() as u64, z);
            self.best = Some((pattern, z));
        }
    }

    fn reject(&mut self, status: RunStatus, cause: impl FnOnce() -> String) {
        self.first_rejection.get_or_insert_with(|| (status, cause()));
    }

    /// The run's record, given what was wrong with the program's ending and the end of its standard error.
    pub fn into_record(self, ending: Option<(RunStatus, String)>, errors: &str) -> Record {
        let (statuses, causes): (Vec<RunStatus>, Vec<String>) = ending.into_iter().chain(self.first_rejection).unzip();
        let mut note = causes.join("; ");
        if let Some((pattern, z)) = self.best
            && !statuses.contains(&RunStatus::Crash)
        {
            return Record {
                note,
                thinned: Some(self.timeline.1),
                timeline: Some(self.timeline),
                ..Record::found(pattern, z, self.valid_lines, self.trace)
            };
        }
        if causes.is_empty() {
            note += "it ended without printing a pattern";
        }
        if !errors.is_empty() {
            note += &format!("; standard error ends: {errors}");
        }
        Record::failed(statuses.first().copied().unwrap_or(RunStatus::NoOutput), note)
    }
}
