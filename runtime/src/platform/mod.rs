//! What the runtime's core needs of the C library and the operating system: memory, a large stack, and news of a
//! crash.

mod limits;
#[cfg(unix)]
mod posix;
mod registers;
#[cfg(unix)]
mod stack;
#[cfg(unix)]
mod switch;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

pub use limits::address_space_limit;
pub(crate) use registers::Registers;
#[cfg(unix)]
pub(crate) use unix::{call_on_large_stack, large_stack, leave_large_stack, pause_in_debugger, process_id};
#[cfg(windows)]
pub(crate) use windows::{call_on_large_stack, large_stack, leave_large_stack, pause_in_debugger, process_id};

use core::ffi::{CStr, c_char, c_void};
use core::hint::black_box;
use core::mem::MaybeUninit;
use core::ptr::NonNull;

/// Enough for a million calls with frames of a kilobyte. Only the pages that are used take memory.
const STACK_BYTES: usize = 1 << 30;

/// If the system refuses that much, the stack is halved until it fits or is smaller than this.
const SMALLEST_STACK_BYTES: usize = 1 << 20;

/// How a call on the large stack ended.
pub(crate) enum Ending {
    Returned,
    /// The code called `leave_large_stack`.
    Left,
    Overflowed,
    /// There was no memory for the stack, so the code did not run.
    NoStack {
        bytes: usize,
    },
}

unsafe extern "C" {
    safe fn malloc(bytes: usize) -> *mut c_void;
    fn realloc(memory: *mut c_void, bytes: usize) -> *mut c_void;
    fn free(memory: *mut c_void);
    fn getenv(name: *const c_char) -> *const c_char;
    safe fn abort() -> !;
}

fn stack_sizes() -> impl Iterator<Item = usize> {
    core::iter::successors(Some(STACK_BYTES), |bytes| Some(bytes / 2))
        .take_while(|&bytes| bytes >= SMALLEST_STACK_BYTES)
}

/// Overflows the stack now if it is about to. A host goes on after an overflow, so one must not strike in the middle
/// of something like `malloc`, which would be left locked.
#[inline]
pub(crate) fn ensure_stack() {
    #[inline(never)]
    fn touch() {
        // The compiler probes each page of a frame this large.
        black_box(&MaybeUninit::<[u8; 16 << 10]>::uninit());
    }
    if cfg!(not(standalone)) {
        touch();
    }
}

pub(crate) fn allocate(bytes: usize) -> Option<NonNull<u8>> {
    ensure_stack();
    if limits::is_beyond_the_machine(bytes) { None } else { NonNull::new(malloc(bytes).cast()) }
}

/// # Safety
/// `memory` is from `malloc`, and is not used again if this succeeds.
pub(crate) unsafe fn resize(memory: NonNull<u8>, bytes: usize) -> Option<NonNull<u8>> {
    ensure_stack();
    // SAFETY: the caller's promise.
    NonNull::new(unsafe { realloc(memory.as_ptr().cast(), bytes) }.cast())
}

/// # Safety
/// `memory` is from `malloc`, and is not used again.
pub(crate) unsafe fn release(memory: NonNull<u8>) {
    ensure_stack();
    // SAFETY: the caller's promise.
    unsafe { free(memory.as_ptr().cast()) }
}

pub(crate) fn is_set_in_environment(name: &CStr) -> bool {
    // SAFETY: the name is a C string, and the value is not read.
    !unsafe { getenv(name.as_ptr()) }.is_null()
}
