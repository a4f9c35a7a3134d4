//! Lets one thread at a time into the runtime, whose state is global.

use std::cell::Cell;
use std::sync::{Mutex, MutexGuard, PoisonError};

static RUNTIME: Mutex<()> = Mutex::new(());

thread_local! {
    static IS_INSIDE: Cell<bool> = const { Cell::new(false) };
}

/// A thread may take its turn again, since a Rust word may call into Stack. Only the outermost holds the lock.
pub(super) struct Turn(Option<MutexGuard<'static, ()>>);

impl Turn {
    pub(super) fn take() -> Turn {
        let is_outermost = !IS_INSIDE.replace(true);
        Turn(is_outermost.then(|| RUNTIME.lock().unwrap_or_else(PoisonError::into_inner)))
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        if self.0.is_some() {
            IS_INSIDE.set(false);
        }
    }
}
