//! Running compiled code: on a large stack of its own, from which any failure comes back as a value.

pub(crate) mod constants;
pub(crate) mod crash;
mod entries;
mod failure;

pub use constants::CellHeader;
pub use crash::{Crash, report_crashes_of_threads, survive_crashes};
pub(crate) use entries::ENTRIES;
pub use entries::conclude;
pub use failure::{Failure, Stop};

pub use crate::platform::address_space_limit;

use core::fmt::{self, Write};
use core::sync::atomic::{AtomicBool, Ordering};

use crate::global::Global;
use crate::heap::Text;
use crate::platform::Registers;
use crate::{backtrace, io, platform};

/// Why the innermost run is leaving its stack early.
static STOP: Global<Option<Stop>> = Global::new(None);

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Calls `code`, then flushes standard output. Runs may nest; a stop ends the innermost.
///
/// A stop abandons the frames of `code` without dropping anything, so what they owned is leaked.
///
/// # Safety
/// No other thread is in the runtime. `code` does not unwind, and holds nothing that must be dropped for soundness
/// while it calls compiled code.
pub unsafe fn run(code: &mut dyn FnMut()) -> Result<(), Stop> {
    // SAFETY: the caller's promise.
    let ran = unsafe { catch(code) };
    // A flush that fails must not replace the backtrace of an earlier failure.
    let has_failed = matches!(ran, Err(Stop::Failed(_)));
    let mut flush = || if has_failed { io::output::flush_output_quietly() } else { io::flush() };
    // SAFETY: flushing keeps that promise too.
    unsafe { catch(&mut flush) }.and(ran)
}

/// # Safety
/// As for [`run`].
unsafe fn catch(code: &mut dyn FnMut()) -> Result<(), Stop> {
    // SAFETY: the caller's promise.
    let ending = constants::abandoning_open(|| unsafe { platform::call_on_large_stack(code) });
    match ending {
        platform::Ending::Returned | platform::Ending::Left => STOP.replace(None).map_or(Ok(()), Err),
        platform::Ending::Overflowed => Err(Stop::Failed(Failure::StackOverflow)),
        platform::Ending::NoStack { bytes } => {
            backtrace::with_latest(backtrace::Backtrace::clear);
            Err(Stop::Failed(Failure::OutOfMemory { bytes, site: 0 }))
        }
    }
    .inspect_err(|_| crate::heap::shared::forget_shown_cells())
}

/// Ends the innermost run. Outside any run it aborts the process.
#[cold]
#[inline(never)]
pub fn stop(why: Stop) -> ! {
    if let Stop::Failed(failure) = &why {
        let registers = Registers::here();
        backtrace::with_latest(|calls| match (failure, platform::large_stack()) {
            (Failure::Interrupted, _) | (_, None) => calls.clear(),
            (_, Some(stack)) => calls.record(&registers, stack, matches!(failure, Failure::StackOverflow)),
        });
        // Nothing follows in an executable, so a debugger can show the message and the frames together.
        if cfg!(standalone) && failure.announce(None) {
            platform::pause_in_debugger();
        }
    }
    leave(why)
}

fn leave(why: Stop) -> ! {
    STOP.set(Some(why));
    platform::leave_large_stack()
}

/// Whether the caller is code that the innermost run has called, and so may [`stop`] it.
pub fn is_within_run() -> bool {
    platform::large_stack().is_some()
}

/// While this is set, a run ends with [`Failure::Interrupted`] when its code cannot be executed, or when a signal
/// finds it waiting for input. Any thread may set it.
pub fn set_interrupted(is_interrupted: bool) {
    IS_INTERRUPTED.store(is_interrupted, Ordering::SeqCst);
}

pub fn is_interrupted() -> bool {
    cfg!(not(standalone)) && IS_INTERRUPTED.load(Ordering::SeqCst)
}

pub(crate) fn stop_if_interrupted() {
    if is_interrupted() {
        stop(Stop::Failed(Failure::Interrupted));
    }
}

/// Raises a run-time error. Site 0 is no position.
#[cold]
pub fn fail(site: i64, what: fmt::Arguments) -> ! {
    let mut message = Text::default();
    // Writing to a `Text` cannot fail.
    let _ = message.write_fmt(what);
    stop(Stop::Failed(Failure::Error { message, site }))
}

#[cold]
pub(crate) fn out_of_memory(bytes: usize, site: i64) -> ! {
    stop(Stop::Failed(Failure::OutOfMemory { bytes, site }))
}

#[cfg(standalone)]
#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    fail(0, format_args!("the Stack runtime has a bug: {}", info.message()))
}
