//! Results go to standard output, and remarks to standard error.

use std::fmt::Display;
use std::io::{ErrorKind, Write};

use crate::support::error::{Cause, Result, bail};
use crate::support::message::Message;

/// A reader that has seen enough, such as `head`, is no error.
pub(super) fn print(text: impl Display) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.to_string().as_bytes()).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            bail!(Cause::Io(cause.kind()) => "cannot write to standard output: {cause}")
        }
        _ => Ok(()),
    }
}

/// Prints a line on standard error, with each of the library's settings spelt as its flag.
pub(super) fn remark(text: impl Into<Message>) {
    let line = text.into().spelt(|key| format!("--{}", key.replace('_', "-")));
    writeln!(std::io::stderr(), "{line}").ok();
}
