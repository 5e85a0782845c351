//! Running code that may panic, without the panic being printed.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Once;

thread_local! {
    /// Set while this thread is inside [`catch`].
    static MESSAGE: Cell<Option<String>> = const { Cell::new(None) };
}

/// The work's result, or its panic's message and place. Other panics are printed as ever.
pub(crate) fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let previous = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| match MESSAGE.take() {
            Some(unknown) => {
                let place = panic.location().map_or_else(String::new, |place| format!(" (at {place})"));
                MESSAGE.set(Some(format!("{}{place}", panic.payload_as_str().unwrap_or(&unknown))));
            }
            None => previous(panic),
        }));
    });
    let outer = MESSAGE.replace(Some("a panic with no message".to_owned()));
    let result = catch_unwind(AssertUnwindSafe(work));
    let message = MESSAGE.replace(outer).unwrap_or_default();
    result.map_err(|_| message)
}
