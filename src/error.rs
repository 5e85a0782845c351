//! The one error type.

use std::path::{Path, PathBuf};

/// Why something could not be done. The message is written for the user.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value, name or setting that cannot be used.
    #[error("{0}")]
    Invalid(String),
    /// A file that cannot be read, written or understood.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    File {
        /// The file or folder.
        path: PathBuf,
        /// The place in it and what is wrong there.
        cause: String,
    },
    /// An exact method was asked for a problem beyond its reach.
    #[error("{0}")]
    OutOfReach(String),
    /// A pattern scored below a proven optimum, so the proof or the scoring is wrong.
    #[error("SCORE BELOW A PROVEN OPTIMUM: {0}")]
    BelowOptimum(String),
    /// The user pressed Ctrl-C.
    #[error("interrupted")]
    Interrupted,
}

/// A result whose error is this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn file(path: &Path, cause: impl ToString) -> Self {
        Self::File { path: path.to_owned(), cause: cause.to_string() }
    }
}

/// Adds the file's name to an error that lacks one.
pub(crate) trait InFile<T> {
    fn in_file(self, path: &Path) -> Result<T>;
}

impl<T, E: std::fmt::Display> InFile<T> for Result<T, E> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::file(path, cause))
    }
}

/// Returns early with an [`Error::Invalid`].
macro_rules! bail {
    ($($message:tt)*) => { return Err($crate::Error::Invalid(format!($($message)*))) };
}
pub(crate) use bail;
