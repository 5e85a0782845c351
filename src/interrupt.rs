//! The flag that Ctrl-C raises and every long loop polls.

use std::sync::atomic::{AtomicBool, Ordering};

static RAISED: AtomicBool = AtomicBool::new(false);

pub(crate) fn raise() {
    RAISED.store(true, Ordering::Relaxed);
}

pub(crate) fn raised() -> bool {
    RAISED.load(Ordering::Relaxed)
}

pub(crate) fn check() -> crate::Result<()> {
    if raised() { Err(crate::Error::Interrupted) } else { Ok(()) }
}
