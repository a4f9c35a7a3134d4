//! How much memory the process can have. Only Linux is asked: macOS enforces no limit, and Windows refuses by itself.

/// Under a higher limit than this, a gigabyte of stack is not missed.
const AMPLE_BYTES: usize = 32 << 30;

/// The tightest limit on what the process may map, as `ulimit -v` or `-d` sets, if it is low enough to matter.
pub fn address_space_limit() -> Option<usize> {
    Some(system::address_space_bytes()).filter(|&limit| limit <= AMPLE_BYTES)
}

/// Whether a block could never be filled. A system that overcommits would grant it, and end the process much later.
pub(super) fn is_beyond_the_machine(bytes: usize) -> bool {
    const WORTH_ASKING: usize = 256 << 20;
    bytes >= WORTH_ASKING && bytes > system::memory_bytes()
}

#[cfg(target_os = "linux")]
mod system {
    use core::ffi::c_int;

    const RLIMIT_DATA: c_int = 2;
    const RLIMIT_AS: c_int = 9;

    /// `struct sysinfo`, whose unit is a byte on 64-bit systems.
    #[repr(C)]
    struct Totals {
        before_memory: [usize; 4],
        memory: usize,
        before_swap: [usize; 3],
        swap: usize,
        rest: [usize; 40],
    }

    unsafe extern "C" {
        safe fn getrlimit(resource: c_int, soft_and_hard: &mut [usize; 2]) -> c_int;
        safe fn sysinfo(totals: &mut Totals) -> c_int;
    }

    pub(super) fn address_space_bytes() -> usize {
        let soft_limit = |resource| {
            let mut limits = [usize::MAX; 2];
            getrlimit(resource, &mut limits);
            limits[0]
        };
        soft_limit(RLIMIT_AS).min(soft_limit(RLIMIT_DATA))
    }

    #[cold]
    pub(super) fn memory_bytes() -> usize {
        let mut totals = Totals { before_memory: [0; _], memory: 0, before_swap: [0; _], swap: 0, rest: [0; _] };
        if sysinfo(&mut totals) == 0 { totals.memory.saturating_add(totals.swap) } else { usize::MAX }
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    pub(super) fn address_space_bytes() -> usize {
        usize::MAX
    }

    pub(super) fn memory_bytes() -> usize {
        usize::MAX
    }
}
