//! Turns an overflow of the compiler's own stack into an error, where a limit on memory has made that stack small.

use std::ffi::{c_int, c_void};
use std::ops::Range;
use std::sync::OnceLock;
use std::{mem, ptr};

use super::failure::Failure;
use super::report::Reporter;

/// How far the guard may be from where it is reckoned to be, since the thread's own data shares its stack.
const SLACK_BYTES: usize = 256 << 10;

type Handler = unsafe extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void);

struct Watch {
    guard: Range<usize>,
    /// Made beforehand, since the overflow may strike inside the allocator.
    report: String,
    /// Rust's handler, which gets every other fault.
    earlier: Handler,
}

static WATCH: OnceLock<Watch> = OnceLock::new();

/// To be called first on a thread whose stack has `stack_bytes`. The runtime's handler comes later, and hands on what
/// is not its own.
pub(super) fn watch(stack_bytes: usize, reporter: Reporter) {
    let failure = Failure::new(format!(
        "the compiler has run out of stack: the limit on memory leaves it {} MiB, and the program nests too deeply for that",
        stack_bytes >> 20
    ));
    let report = reporter.render(&failure.help("raise the limit that `ulimit -v` or `ulimit -d` has set"));
    let end = (&raw const report).addr().saturating_sub(stack_bytes);
    // SAFETY: all zeros is a valid action, and `SA_SIGINFO` gives the type of its handler.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(libc::SIGSEGV, ptr::null(), &mut action);
        // Without Rust's handler, the thread has no second stack on which ours could run.
        if action.sa_flags & libc::SA_SIGINFO == 0 || [libc::SIG_DFL, libc::SIG_IGN].contains(&action.sa_sigaction) {
            return;
        }
        let earlier = mem::transmute::<usize, Handler>(action.sa_sigaction);
        WATCH.get_or_init(|| Watch { guard: end.saturating_sub(SLACK_BYTES)..end + SLACK_BYTES, report, earlier });
        action.sa_sigaction = on_fault as Handler as usize;
        libc::sigaction(libc::SIGSEGV, &action, ptr::null_mut());
    }
}

unsafe extern "C" fn on_fault(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
    let Some(Watch { guard, report, earlier }) = WATCH.get() else { return };
    // SAFETY: the system passes valid information, and these calls are async-signal-safe.
    unsafe {
        if guard.contains(&(*info).si_addr().addr()) {
            libc::write(libc::STDERR_FILENO, report.as_ptr().cast(), report.len());
            libc::_exit(1);
        }
        earlier(signal, info, context);
    }
}
