use serde::{Deserialize, Serialize};

use crate::problem::Pattern;
use crate::search::Trace;

/// The outcome of one run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    /// `ok`, or a word for what failed.
    pub status: String,
    /// The checked pattern and the harness's own score of it; none for a failed run.
    pub answer: Option<(Pattern, f64)>,
    /// The cause of a failure, or a remark.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub note: String,
    /// Unknown for a run read back from `runs.csv`.
    pub seconds: Option<f64>,
    pub work: u64,
    pub trace: Trace,
}

impl Record {
    pub fn found(pattern: Pattern, z: f64, work: u64, mut trace: Trace) -> Self {
        trace.close(work, z);
        Self { status: "ok".to_owned(), answer: Some((pattern, z)), note: String::new(), seconds: None, work, trace }
    }

    pub fn failed(status: &str, note: impl ToString) -> Self {
        Self {
            status: status.to_owned(),
            answer: None,
            note: note.to_string(),
            seconds: None,
            work: 0,
            trace: Trace::default(),
        }
    }
}
