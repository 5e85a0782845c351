//! The library's errors and remarks, in Python's terms.

use std::io::ErrorKind;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use pyo3::prelude::*;
use stopbench::{Cause, Message};

pyo3::import_exception!(stopbench._errors, InputError);
pyo3::import_exception!(stopbench._errors, Stopped);

/// Does work that is counted against a run's budget. The library stops a run that is far past its budget by unwinding,
/// which reaches the heuristic as `Stopped`. Any other panic goes on.
pub fn stoppable<T>(work: impl FnOnce() -> T) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| match payload.downcast_ref::<&str>() {
        Some(text) if text.contains("far past its budget") => Stopped::new_err(()),
        _ => resume_unwind(payload),
    })
}

/// The text, with each setting spelt as its keyword argument.
pub fn spelt(message: &Message) -> String {
    message.spelt(|key| format!("`{key}=`"))
}

/// An error of either language. Making the library's into an exception needs the GIL, so that waits until the end.
pub enum Error {
    Library(stopbench::Error),
    Python(PyErr),
}

pub type Result<T> = std::result::Result<T, Error>;

impl From<stopbench::Error> for Error {
    fn from(error: stopbench::Error) -> Self {
        Self::Library(error)
    }
}

impl From<PyErr> for Error {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error {
            Error::Library(error) => Python::attach(|py| exception(py, &error).unwrap_or_else(|failure| failure)),
            Error::Python(error) => error,
        }
    }
}

fn exception(py: Python, error: &stopbench::Error) -> PyResult<PyErr> {
    let class = match error.cause() {
        Cause::Io(ErrorKind::NotFound) => "MissingFileError",
        Cause::Io(_) | Cause::Locked => "FileError",
        Cause::NoTimetable { .. } | Cause::MethodFailed | Cause::OutOfReach => "NoAnswerError",
        Cause::BelowOptimum | Cause::Interrupted => "Error",
        _ => "InputError",
    };
    let exception = py.import("stopbench._errors")?.getattr(class)?.call1((spelt(&error.message()),))?;
    exception.setattr("path", error.path())?;
    exception.setattr("row", error.place().map(|place| place.row))?;
    exception.setattr("column", error.place().and_then(|place| place.column))?;
    Ok(PyErr::from_value(exception))
}
