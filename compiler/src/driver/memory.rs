//! How stackc shares its address space between its stack and its heap.

use stackc_runtime::run::address_space_limit;

/// The stages recurse as deeply as the program nests. Only the pages that are touched cost anything, unless address
/// space is limited.
pub(super) const AMPLE_STACK_BYTES: usize = 1 << 30;

pub(super) fn stack_bytes() -> usize {
    address_space_limit().map_or(AMPLE_STACK_BYTES, |limit| AMPLE_STACK_BYTES.min(limit / 8))
}

/// To be called before any other thread has started.
pub(super) fn tune_allocator() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this only sets a parameter of the allocator.
    unsafe {
        // Fast bins are merged again and again, which costs a build more than they save.
        libc::mallopt(libc::M_MXFAST, 0);
        match address_space_limit() {
            // Each thread's arena would reserve 64 MiB.
            Some(_) => libc::mallopt(libc::M_ARENA_MAX, 1),
            // glibc otherwise makes a system call for every page that a thread's heap grows by.
            None => libc::mallopt(libc::M_TOP_PAD, 16 << 20),
        };
    }
}
