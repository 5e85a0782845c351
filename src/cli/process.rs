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
    let on_signal = move || {
        remote.cancel();
        std::thread::sleep(GRACE);
        std::process::exit(INTERRUPTED.into());
    };
    if let Err(cause) = ctrlc::set_handler(on_signal) {
        console::remark(format!("warning: Ctrl-C will end the program at once ({cause})"));
    }
    control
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
