//! Keeps a process that has outlived a crash from hanging.
//!
//! A crash inside `malloc` or `free` may leave a heap locked for good. Nothing can ask whether it has, so an alarm is
//! set where that would show. If it rings, the process writes its last report, if it has one, and ends with status 1.

use std::hint::black_box;
use std::sync::atomic::{AtomicBool, Ordering};

const PATIENCE_SECONDS: u32 = 3;

/// Too large for the thread's own cache, which takes no lock.
const PROBE_BYTES: usize = 16 << 10;

static HAS_CRASHED: AtomicBool = AtomicBool::new(false);

/// To be called after a crash, before anything is allocated. It returns if this thread's heap can still be used.
pub(crate) fn probe_heap() {
    HAS_CRASHED.store(true, Ordering::Relaxed);
    set_alarm(PATIENCE_SECONDS);
    drop(black_box(Vec::<u8>::with_capacity(PROBE_BYTES)));
    set_alarm(0);
}

/// To be called when all that is left is to exit, which frees memory in the heaps of other threads.
pub(crate) fn limit_time_to_exit() {
    if HAS_CRASHED.load(Ordering::Relaxed) {
        set_alarm(PATIENCE_SECONDS);
    }
}

/// 0 cancels it.
#[cfg(unix)]
fn set_alarm(seconds: u32) {
    extern "C" fn give_up(_signal: libc::c_int) {
        super::exits::end_at_once(1)
    }
    // SAFETY: the handler calls only what a handler may.
    unsafe {
        libc::signal(libc::SIGALRM, give_up as extern "C" fn(libc::c_int) as usize);
        libc::alarm(seconds);
    }
}

/// Windows ends a process whose heap it finds damaged.
#[cfg(not(unix))]
fn set_alarm(_seconds: u32) {}
