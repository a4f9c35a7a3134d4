//! The registers from which a backtrace starts.

#[derive(Default)]
pub(crate) struct Registers {
    /// The program counter, or 0 if it is in the runtime.
    pub(crate) code: usize,
    pub(crate) stack: usize,
    pub(crate) frame: usize,
    /// The register that a call leaves its return address in, or 0.
    pub(crate) link: usize,
}

impl Registers {
    /// As much of the caller's as it takes to find the frames above.
    #[inline(always)]
    pub(crate) fn here() -> Registers {
        let mut registers = Registers::default();
        registers.stack = core::hint::black_box(&raw const registers).addr();
        #[cfg(target_arch = "aarch64")]
        // SAFETY: this only reads a register.
        unsafe {
            core::arch::asm!("mov {}, x29", out(reg) registers.frame, options(nomem, nostack, preserves_flags));
        }
        registers
    }

    /// Those of the code that a signal has interrupted.
    ///
    /// # Safety
    /// `context` is the `ucontext_t` that the handler was given.
    #[cfg(unix)]
    pub(super) unsafe fn of_signal(context: *const usize) -> Registers {
        const IS_MACOS: bool = cfg!(target_os = "macos");
        // The index of each field's word in the `ucontext_t`, or on macOS in its `mcontext_t`. 0 is for none.
        const WORDS: [usize; 4] = match () {
            () if cfg!(target_arch = "x86_64") && IS_MACOS => [18, 9, 8, 0],
            () if cfg!(target_arch = "x86_64") => [21, 20, 15, 0],
            () if cfg!(target_arch = "aarch64") && IS_MACOS => [34, 33, 31, 32],
            () if cfg!(target_arch = "aarch64") => [55, 54, 52, 53],
            () if cfg!(target_arch = "riscv64") => [22, 24, 30, 23],
            () => [6, 22, 18, 21],
        };
        // SAFETY: the caller's promise.
        let [code, stack, frame, link] = unsafe {
            let words = if IS_MACOS { *context.add(6).cast::<*const usize>() } else { context };
            WORDS.map(|index| if index == 0 { 0 } else { *words.add(index) })
        };
        Registers { code, stack, frame, link }
    }

    /// Those of the code that has raised an exception.
    ///
    /// # Safety
    /// `context` is the exception's `CONTEXT`.
    #[cfg(windows)]
    pub(super) unsafe fn of_exception(context: *const usize) -> Registers {
        // SAFETY: the caller's promise. These are the offsets of `Rip`, `Rsp` and `Rbp`.
        let [code, stack, frame] = [0xf8, 0x98, 0xa0].map(|offset| unsafe { *context.byte_add(offset) });
        Registers { code, stack, frame, link: 0 }
    }
}
