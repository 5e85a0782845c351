//! What the command sets up for its whole process: the handling of signals and of panics.

use std::time::Duration;

use super::console;
use crate::support::control::Control;
use crate::support::guard;

/// The exit status after Ctrl-C, as shells have it.
pub(super) const INTERRUPTED: u8 = 130;
/// Work that watches its handle ends well within this. Anything else is cut off, which loses nothing stored.
const GRACE: Duration = Duration::from_secs(2);

/// A handle that Ctrl-C, SIGTERM and SIGHUP cancel.
pub(super) fn cancel_on_signals() -> Control {
    let control = Control::new();
    let remote = control.clone();
    let stop = move || {
        remote.cancel();
        std::thread::sleep(GRACE);
        std::process::exit(INTERRUPTED.into());
    };
    if let Err(cause) = on_signal(stop) {
        console::remark(format!("warning: Ctrl-C will end the program at once ({cause})"));
    }
    control
}

#[cfg(unix)]
fn on_signal(action: impl Fn() + Send + 'static) -> std::io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    let hangup = (!is_hangup_ignored()).then_some(SIGHUP);
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM].into_iter().chain(hangup))?;
    std::thread::Builder::new().spawn(move || signals.forever().for_each(|_| action()))?;
    Ok(())
}

#[cfg(not(unix))]
fn on_signal(action: impl Fn() + Send + 'static) -> Result<(), ctrlc::Error> {
    ctrlc::set_handler(action)
}

/// Whether this process was started by `nohup` or the like. A handler would undo that.
#[cfg(unix)]
fn is_hangup_ignored() -> bool {
    use std::io::IsTerminal;
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    match ignored.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()) {
        Some(mask) => mask & (1 << (signal_hook::consts::SIGHUP - 1)) != 0,
        // Where there is no /proc to ask: nohup leaves neither stream on the terminal.
        None => !std::io::stdout().is_terminal() && !std::io::stderr().is_terminal(),
    }
}

/// A heuristic's panic becomes a failed row, so it is not printed as well.
pub(super) fn silence_caught_panics() {
    let previous = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !guard::will_report(panic) {
            previous(panic);
        }
    }));
}
