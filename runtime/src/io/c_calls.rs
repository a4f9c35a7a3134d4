//! Keeps what Stack and C write to standard output in order, though each has a buffer of its own.
//!
//! Stack's buffer is emptied before a call of C, which may write, or end the process. So whatever C's buffer holds is
//! older than what Stack's holds, and is sent first whenever that is flushed.

use super::output;
use crate::global::Global;

/// The function that was called last. There is no function 0.
static LAST_CALLED: Global<u64> = Global::new(0);

entries! {
    /// Comes before each call of a C function that may write. `function` tells those of one program apart, from 1.
    ///
    /// One function may use stdio and the next `write`, so C's buffer is flushed between them. A run of calls of one
    /// function, such as `putchar`, stays buffered.
    World fn before_c_call(function: u64) {
        if LAST_CALLED.replace(function) != function || output::is_pending() {
            output::prepare_and_flush();
        }
    }
}
