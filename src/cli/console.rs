//! Results go to standard output; progress and remarks go to standard error.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::error::{Result, bail};

/// A reader that has seen enough, such as `head`, is no error.
pub(super) fn print(text: impl Display) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.to_string().as_bytes()).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => bail!("cannot write to standard output: {cause}"),
        _ => Ok(()),
    }
}

pub(super) fn remark(text: impl Display) {
    writeln!(std::io::stderr(), "{text}").ok();
}

/// Shown on a terminal only, and cleared when dropped.
pub(super) fn progress_bar(stage: &'static str) -> ProgressBar {
    styled("{prefix:8} {bar:40} {pos}/{len}  {elapsed}").with_prefix(stage)
}

pub(super) fn spinner() -> ProgressBar {
    styled("{spinner} {elapsed}  {msg}")
}

fn styled(template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the templates are fixed");
    let bar = ProgressBar::new(0).with_style(style).with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(100));
    }
    bar
}
