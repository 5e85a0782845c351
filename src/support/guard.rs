//! Running code that may panic, such as a user's heuristic.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

thread_local! {
    /// While this thread is inside [`catch`]: the place of its panic, or nothing yet.
    static PLACE: Cell<Option<String>> = const { Cell::new(None) };
}

/// The work's result, or its panic's message.
pub(crate) fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    let outer = PLACE.replace(Some(String::new()));
    let result = catch_unwind(AssertUnwindSafe(work));
    let place = PLACE.replace(outer).unwrap_or_default();
    result.map_err(|payload| {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or(payload.downcast_ref::<&str>().copied());
        format!("{}{place}", message.unwrap_or("a panic with no message"))
    })
}

/// For a program's panic hook: whether [`catch`] will report this panic, and then with its place.
#[cfg(feature = "cli")]
pub(crate) fn will_report(panic: &std::panic::PanicHookInfo) -> bool {
    let is_caught = PLACE.take().is_some();
    if is_caught {
        PLACE.set(Some(panic.location().map_or_else(String::new, |place| format!(" (at {place})"))));
    }
    is_caught
}
