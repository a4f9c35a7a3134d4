//! What follows when C code or a bad pointer makes the system stop the running code.

use core::fmt::{self, Write};
use core::ops::Range;
use core::sync::atomic::{AtomicBool, Ordering};

use super::failure::StandardError;
use super::{Failure, Stop, leave};
use crate::global::Global;
use crate::platform::{self, Registers};
use crate::{backtrace, os};

#[derive(Clone, Copy, Debug)]
pub enum Crash {
    /// With the address at fault, if the system tells it.
    Segmentation(Option<usize>),
    Bus,
    Instruction,
    Arithmetic,
    Abort,
}

/// The process that goes on after a crash. The child of a `fork` must not, or there would be two hosts.
static SURVIVOR: Global<Option<u32>> = Global::new(None);

/// Set while a crash is being reported, which may crash in turn.
static IS_REPORTING: Global<bool> = Global::new(false);

/// Whether a crash on another thread is to be reported. Those of a host are its own affair. Only the first one is.
static WATCHES_THREADS: AtomicBool = AtomicBool::new(cfg!(standalone));

/// For a host that does nothing but run the program: a crash on another thread during a run is then reported too.
pub fn report_crashes_of_threads() {
    WATCHES_THREADS.store(true, Ordering::Relaxed);
}

/// From now on a crash ends only the run, with [`Failure::Crashed`]. The process may have been damaged by then.
pub fn survive_crashes() {
    SURVIVOR.set(Some(platform::process_id()));
}

pub(crate) fn survives_crashes() -> bool {
    cfg!(not(standalone)) && SURVIVOR.get() == Some(platform::process_id())
}

/// Deals with a crash on the innermost run's stack. If this returns, the system is to end the process as it would have.
#[cold]
pub(crate) fn crashed(crash: Crash, registers: &Registers, stack: Range<usize>) {
    if IS_REPORTING.replace(true) {
        return;
    }
    let is_in_program = backtrace::with_latest(|calls| {
        calls.record(registers, stack, false);
        !calls.is_empty()
    });
    if survives_crashes() {
        IS_REPORTING.set(false);
        leave(Stop::Failed(Failure::Crashed(crash)));
    }
    // A host also runs code of its own on such a stack, and may have its own plans for a fault there.
    if is_in_program || cfg!(standalone) {
        Failure::Crashed(crash).announce(crate::host::current());
    }
    IS_REPORTING.set(false);
}

/// Deals with a crash on another thread than that of the run. The system is then to end the process.
///
/// The program may be running on, so its buffer and its stack are left alone. C's buffer has a lock.
#[cold]
pub(crate) fn crashed_on_thread(crash: Crash) {
    if WATCHES_THREADS.swap(false, Ordering::Relaxed) {
        _ = os::flush_c_output();
        _ = writeln!(StandardError, "error: crash: {crash}\n  on a thread that C started");
    }
}

impl fmt::Display for Crash {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Crash::Segmentation(Some(address)) => {
                return write!(formatter, "segmentation fault at address {address:#x}");
            }
            Crash::Segmentation(None) => "segmentation fault",
            Crash::Bus => "bus error",
            Crash::Instruction => "illegal instruction",
            Crash::Arithmetic => "arithmetic fault",
            Crash::Abort => "aborted",
        })
    }
}
