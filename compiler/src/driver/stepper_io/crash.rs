//! Puts the terminal back when a signal ends stackc, as one does if the program misuses a pointer or C.

use std::ffi::c_int;
use std::fs::File;
use std::mem;
use std::os::fd::AsRawFd;
use std::sync::OnceLock;

const CRASHES: [c_int; 5] = [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGABRT];
const REQUESTS: [c_int; 3] = [libc::SIGTERM, libc::SIGINT, libc::SIGQUIT];

/// Resets the look, wraps lines, leaves the alternate screen and shows the cursor.
const RESTORE: &str = "\x1b[0m\x1b[?7h\x1b[?1049l\x1b[?25h";
const ADVICE: &str = "the program has crashed; `stackc run --trace` shows its last words\n";

/// The terminal, and its settings from before.
static EARLIER: OnceLock<(File, libc::termios)> = OnceLock::new();

/// Saves the terminal's settings, so call it before they are changed. The runtime installs its own signal handler
/// later, which passes on to ours every fault but a stack overflow.
pub(super) fn prepare() {
    let Ok(terminal) = File::options().write(true).open("/dev/tty") else { return };
    // SAFETY: all zeros is valid for both structs, and the handler calls only what a handler may.
    unsafe {
        let mut settings = mem::zeroed();
        if libc::tcgetattr(terminal.as_raw_fd(), &mut settings) != 0 || EARLIER.set((terminal, settings)).is_err() {
            return;
        }
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = on_signal as extern "C" fn(c_int) as usize;
        action.sa_flags = libc::SA_RESETHAND | libc::SA_ONSTACK;
        for signal in CRASHES.into_iter().chain(REQUESTS) {
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
    }
}

extern "C" fn on_signal(signal: c_int) {
    let Some((terminal, settings)) = EARLIER.get() else { return };
    let advice = if CRASHES.contains(&signal) { ADVICE } else { "" };
    // SAFETY: these calls are async-signal-safe. The signal has its default action again, which ends the process.
    unsafe {
        libc::tcsetattr(terminal.as_raw_fd(), libc::TCSANOW, settings);
        for text in [RESTORE, advice] {
            libc::write(terminal.as_raw_fd(), text.as_ptr().cast(), text.len());
        }
        libc::raise(signal);
    }
}
