//! Has a Windows console take bytes for UTF-8. The console outlives the process, so it is put back however that ends.

use core::ffi::{c_int, c_uint, c_void};

use crate::global::Global;

pub(super) const CP_UTF8: c_uint = 65001;

const EXCEPTION_CONTINUE_SEARCH: i32 = 0;

type CrashFilter = extern "system" fn(exception: *const c_void) -> i32;

/// The code pages for input and output from before.
static EARLIER: Global<Option<(c_uint, c_uint)>> = Global::new(None);
static EARLIER_FILTER: Global<Option<CrashFilter>> = Global::new(None);

unsafe extern "C" {
    safe fn atexit(handler: extern "C" fn()) -> c_int;
}

#[link(name = "kernel32")]
unsafe extern "system" {
    safe fn GetConsoleCP() -> c_uint;
    safe fn GetConsoleOutputCP() -> c_uint;
    safe fn SetConsoleCP(code_page: c_uint) -> c_int;
    safe fn SetConsoleOutputCP(code_page: c_uint) -> c_int;
    safe fn SetConsoleCtrlHandler(handler: extern "system" fn(event: u32) -> c_int, is_added: c_int) -> c_int;
    safe fn SetUnhandledExceptionFilter(filter: CrashFilter) -> Option<CrashFilter>;
}

pub(super) fn use_utf8() {
    if EARLIER.get().is_none() {
        EARLIER.set(Some((GetConsoleCP(), GetConsoleOutputCP())));
        atexit(restore);
        EARLIER_FILTER.set(SetUnhandledExceptionFilter(on_crash));
        // A host may go on after Ctrl-C.
        if cfg!(standalone) {
            SetConsoleCtrlHandler(on_ctrl_c, 1);
        }
        SetConsoleCP(CP_UTF8);
        SetConsoleOutputCP(CP_UTF8);
    }
}

extern "C" fn restore() {
    if let Some((input, output)) = EARLIER.get() {
        SetConsoleCP(input);
        SetConsoleOutputCP(output);
    }
}

/// Leaves the event to the next handler, which ends the process.
extern "system" fn on_ctrl_c(_event: u32) -> c_int {
    restore();
    0
}

extern "system" fn on_crash(exception: *const c_void) -> i32 {
    restore();
    EARLIER_FILTER.get().map_or(EXCEPTION_CONTINUE_SEARCH, |filter| filter(exception))
}
