//! What happens when C code that is loaded into this process tries to end it.
//!
//! A call of `exit` within a run ends only the run. No other ending can be undone: not `_exit`, nor `exit` on another
//! thread or from inside the C library, as in `errx`. But a host can leave a last report for those.

use std::ffi::{c_int, c_void};
use std::io::{self, Write};
use std::sync::{Mutex, Once, OnceLock, PoisonError};
use std::{process, ptr};

use stackc_runtime::run::{self, Stop};

unsafe extern "C" {
    safe fn exit(status: c_int) -> !;
    safe fn _exit(status: c_int) -> !;
    safe fn atexit(handler: extern "C" fn()) -> c_int;
    #[cfg(target_os = "linux")]
    safe fn at_quick_exit(handler: extern "C" fn()) -> c_int;
    fn fflush(file: *mut c_void) -> c_int;
}

/// The id of this process, which the child of a `fork` does not share.
static HOST: OnceLock<u32> = OnceLock::new();

static LAST_REPORT: Mutex<Option<String>> = Mutex::new(None);

/// A function of the C library, and what loaded code is to call in its place. Both are addresses.
pub(crate) struct StandIn {
    pub(crate) names: &'static [&'static str],
    pub(crate) original: usize,
    pub(crate) replacement: usize,
}

pub(crate) fn exit_stand_ins() -> [StandIn; 2] {
    type Exit = extern "C" fn(c_int) -> !;
    HOST.get_or_init(process::id);
    let stand_in = |names, original: Exit, replacement: Exit| StandIn {
        names,
        original: (original as *const ()).expose_provenance(),
        replacement: (replacement as *const ()).expose_provenance(),
    };
    [stand_in(&["exit"], exit, end_run), stand_in(&["_exit", "_Exit"], _exit, end_at_once)]
}

/// While there is a report, a process that C ends writes it to standard output, and has status 1.
pub(crate) fn set_last_report(report: Option<String>) {
    static HANDLERS: Once = Once::new();
    HANDLERS.call_once(|| {
        HOST.get_or_init(process::id);
        atexit(flush_and_report);
        #[cfg(target_os = "linux")]
        at_quick_exit(fail_with_report);
    });
    *LAST_REPORT.lock().unwrap_or_else(PoisonError::into_inner) = report;
}

fn is_host() -> bool {
    HOST.get() == Some(&process::id())
}

extern "C" fn end_run(status: c_int) -> ! {
    // Another thread has no run to end, and the child of a `fork` must not go on as a second host.
    if is_host() && run::is_within_run() {
        run::stop(Stop::Exited(status));
    }
    process::exit(status)
}

pub(super) extern "C" fn end_at_once(status: c_int) -> ! {
    fail_with_report();
    _exit(status)
}

/// `exit` would flush C's streams only after its handlers.
extern "C" fn flush_and_report() {
    // SAFETY: a null stream stands for all of them.
    unsafe { fflush(ptr::null_mut()) };
    fail_with_report();
}

/// Returns only if there is no report. It allocates nothing, since a signal handler may call `_exit`.
extern "C" fn fail_with_report() {
    // The lock is kept, so the host cannot go on to its next step while another thread reports.
    if is_host()
        && let Some(report) = &*LAST_REPORT.lock().unwrap_or_else(PoisonError::into_inner)
    {
        let mut output = io::stdout().lock();
        _ = output.write_all(report.as_bytes()).and_then(|()| output.flush());
        _exit(1)
    }
}
