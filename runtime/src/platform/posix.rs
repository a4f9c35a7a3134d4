//! Declarations from `<sys/mman.h>` and `<signal.h>`, for 64-bit Linux with glibc and for macOS.

use core::ffi::{c_int, c_void};

const fn by_system(linux: c_int, macos: c_int) -> c_int {
    if cfg!(target_os = "macos") { macos } else { linux }
}

pub(super) const NO_ACCESS: c_int = 0;
pub(super) const READ_WRITE: c_int = 3;

const MAP_PRIVATE: c_int = 2;
const MAP_ANONYMOUS: c_int = by_system(0x20, 0x1000);
const MAP_NORESERVE: c_int = by_system(0x4000, 0x40);
/// On Linux this keeps huge pages out, which would give the smallest program two megabytes of stack.
const MAP_STACK: c_int = by_system(0x2_0000, 0);
pub(super) const STACK_MAPPING: c_int = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK;

const SIGSEGV: c_int = 11;
const SIGBUS: c_int = by_system(7, 10);
pub(super) const FAULTS: [c_int; 2] = [SIGSEGV, SIGBUS];

const SA_SIGINFO: c_int = by_system(4, 0x40);
const SA_ONSTACK: c_int = by_system(0x0800_0000, 1);
const SA_NODEFER: c_int = by_system(0x4000_0000, 0x10);
const MINSIGSTKSZ_MACOS: usize = 32 << 10;

type Handler = unsafe extern "C" fn(c_int, *const SignalInfo, *mut c_void);

/// `struct sigaction`. The fields that stay zero are not told apart.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct SignalAction {
    handler: usize,
    before_flags: [c_int; INTS_BEFORE_FLAGS],
    flags: c_int,
    after_flags: [c_int; 35 - INTS_BEFORE_FLAGS],
}

const INTS_BEFORE_FLAGS: usize = if cfg!(any(target_os = "macos", target_arch = "s390x")) { 1 } else { 32 };

impl SignalAction {
    /// The signal is not blocked meanwhile, so that the handler may leave by a jump.
    pub(super) fn on_signal_stack(handler: Handler) -> SignalAction {
        let flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER;
        SignalAction { handler: handler as usize, before_flags: [0; _], flags, after_flags: [0; _] }
    }
}

/// The start of `siginfo_t`, for a fault.
#[repr(C)]
pub(super) struct SignalInfo {
    before_address: [c_int; by_system(4, 6) as usize],
    pub(super) address: usize,
}

/// `stack_t`
#[repr(C)]
pub(super) struct SignalStack {
    start: *mut u8,
    #[cfg(target_os = "macos")]
    bytes: usize,
    flags: c_int,
    #[cfg(not(target_os = "macos"))]
    bytes: usize,
}

impl SignalStack {
    pub(super) fn new(start: *mut u8, bytes: usize) -> SignalStack {
        SignalStack { start, flags: 0, bytes }
    }

    /// macOS checks the size even of a stack that is being disabled.
    pub(super) fn restorable(self) -> SignalStack {
        if self.start.is_null() { SignalStack { bytes: MINSIGSTKSZ_MACOS, ..self } } else { self }
    }
}

unsafe extern "C" {
    pub(super) fn mmap(
        at: *mut c_void,
        bytes: usize,
        access: c_int,
        flags: c_int,
        file: c_int,
        offset: i64,
    ) -> *mut c_void;
    pub(super) fn mprotect(start: *mut c_void, bytes: usize, access: c_int) -> c_int;
    pub(super) fn munmap(start: *mut c_void, bytes: usize) -> c_int;
    pub(super) fn sigaction(signal: c_int, action: *const SignalAction, earlier: *mut SignalAction) -> c_int;
    pub(super) fn sigaltstack(stack: *const SignalStack, earlier: *mut SignalStack) -> c_int;
}
