//! Declarations from `<sys/mman.h>` and `<signal.h>`, for 64-bit Linux with glibc or musl, and for macOS.

use core::ffi::{c_char, c_int, c_void};
use core::ptr;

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

pub(super) const SIGILL: c_int = 4;
pub(super) const SIGTRAP: c_int = 5;
pub(super) const SIGABRT: c_int = 6;
pub(super) const SIGBUS: c_int = by_system(7, 10);
pub(super) const SIGFPE: c_int = 8;
pub(super) const SIGSEGV: c_int = 11;

const SA_SIGINFO: c_int = by_system(4, 0x40);
const SA_ONSTACK: c_int = by_system(0x0800_0000, 1);
const SA_NODEFER: c_int = by_system(0x4000_0000, 0x10);
const MINSIGSTKSZ_MACOS: usize = 32 << 10;

const SIG_DFL: usize = 0;
const SIG_IGN: usize = 1;

type Handler = unsafe extern "C" fn(c_int, *const SignalInfo, *mut c_void);

/// `struct sigaction`.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct SignalAction {
    handler: usize,
    /// The mask, the flags and the restorer, in the C library's order.
    rest: [c_int; 36],
}

impl SignalAction {
    pub(super) const DEFAULT: SignalAction = SignalAction { handler: SIG_DFL, rest: [0; _] };
    pub(super) const IGNORE: SignalAction = SignalAction { handler: SIG_IGN, rest: [0; _] };

    /// The signal is not blocked meanwhile, so that the handler may leave by a jump.
    pub(super) fn on_signal_stack(handler: Handler) -> SignalAction {
        let mut action = SignalAction { handler: handler as usize, ..SignalAction::DEFAULT };
        let is_mask_short_or_last = cfg!(target_os = "macos") || (cfg!(target_arch = "s390x") && is_glibc());
        action.rest[if is_mask_short_or_last { 1 } else { 32 }] = SA_SIGINFO | SA_ONSTACK | SA_NODEFER;
        action
    }

    pub(super) fn is_default(&self) -> bool {
        self.handler == SIG_DFL
    }

    pub(super) fn ignores(&self) -> bool {
        self.handler == SIG_IGN
    }

    /// One that takes only the signal does not mind the other arguments.
    pub(super) fn handler(&self) -> Option<Handler> {
        // SAFETY: any other value is the address of a handler.
        (self.handler > SIG_IGN).then(|| unsafe { core::mem::transmute::<usize, Handler>(self.handler) })
    }
}

/// One object file serves both C libraries, so it has to ask.
fn is_glibc() -> bool {
    const CS_GNU_LIBC_VERSION: c_int = 2;
    // SAFETY: with no room, this only gives the size of the answer, or 0 if there is none.
    unsafe { confstr(CS_GNU_LIBC_VERSION, ptr::null_mut(), 0) != 0 }
}

/// The start of `siginfo_t`.
#[repr(C)]
pub(super) struct SignalInfo {
    before_code: [c_int; 2],
    code: c_int,
    before_address: [c_int; by_system(1, 3) as usize],
    /// That of a fault.
    pub(super) address: usize,
}

impl SignalInfo {
    /// Whether the signal comes from `kill` or the like, and not from a fault.
    pub(super) fn is_sent(&self) -> bool {
        const SI_USER_MACOS: c_int = 0x1_0001;
        self.code <= 0 || self.code >= SI_USER_MACOS
    }

    /// Linux gives none for an address that the processor cannot even express.
    pub(super) fn has_address(&self) -> bool {
        const SI_KERNEL: c_int = 0x80;
        !self.is_sent() && self.code != SI_KERNEL
    }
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
    fn confstr(name: c_int, room: *mut c_char, bytes: usize) -> usize;
    pub(super) safe fn getpid() -> c_int;
    pub(super) safe fn raise(signal: c_int) -> c_int;
    pub(super) fn sigaction(signal: c_int, action: *const SignalAction, earlier: *mut SignalAction) -> c_int;
    pub(super) fn sigaltstack(stack: *const SignalStack, earlier: *mut SignalStack) -> c_int;
}
