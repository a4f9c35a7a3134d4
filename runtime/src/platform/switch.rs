//! Moving to another stack and back, on each processor.
//!
//! A thread would do, but it would put `malloc` on its slower, locking paths and could not be left from any depth.

use core::arch::asm;

/// Where to go on: the stack pointer, the address of the code, and the two registers at most that an `asm!` block
/// may not name as clobbered.
pub(super) type Resume = [usize; 4];

/// Starts `function` on the stack that ends at `top`, and returns when [`resume`] is called with `back`.
/// The function's return address and frame pointer are null, which ends backtraces there.
///
/// # Safety
/// `top` is the 16-byte aligned end of unused memory, and `back` is valid for writes.
pub(super) unsafe fn enter(top: *mut u8, function: unsafe extern "C" fn() -> !, back: *mut Resume) {
    // SAFETY: every register is either declared clobbered, or saved in `back` and restored by `resume`.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!(
            "lea rax, [rip + 2f]",
            "mov [rdx], rsp", "mov [rdx + 8], rax", "mov [rdx + 16], rbp", "mov [rdx + 24], rbx",
            "mov rsp, rdi", "xor ebp, ebp", "push rbp", "jmp rsi",
            "2:",
            in("rdi") top, in("rsi") function, in("rdx") back,
            out("r12") _, out("r13") _, out("r14") _, out("r15") _,
            clobber_abi("C"),
        );
        #[cfg(target_arch = "aarch64")]
        asm!(
            "mov x3, sp", "adr x4, 2f",
            "stp x3, x4, [x2]", "stp x29, x19, [x2, 16]",
            "mov sp, x0", "mov x29, xzr", "mov x30, xzr", "br x16",
            "2:",
            in("x0") top, in("x16") function, in("x2") back,
            out("x20") _, out("x21") _, out("x22") _, out("x23") _, out("x24") _,
            out("x25") _, out("x26") _, out("x27") _, out("x28") _,
            clobber_abi("C"),
        );
        #[cfg(target_arch = "riscv64")]
        asm!(
            "lla a3, 2f",
            "sd sp, 0(a2)", "sd a3, 8(a2)", "sd s0, 16(a2)", "sd s1, 24(a2)",
            "mv sp, a0", "li s0, 0", "li ra, 0", "jr a1",
            "2:",
            in("a0") top, in("a1") function, in("a2") back,
            out("s2") _, out("s3") _, out("s4") _, out("s5") _, out("s6") _,
            out("s7") _, out("s8") _, out("s9") _, out("s10") _, out("s11") _,
            out("fs0") _, out("fs1") _, out("fs2") _, out("fs3") _, out("fs4") _, out("fs5") _,
            out("fs6") _, out("fs7") _, out("fs8") _, out("fs9") _, out("fs10") _, out("fs11") _,
            clobber_abi("C"),
        );
        // A caller on s390x provides 160 bytes for the callee to save registers in.
        #[cfg(target_arch = "s390x")]
        asm!(
            "larl %r1, 2f",
            "stg %r15, 0(%r4)", "stg %r1, 8(%r4)", "stg %r11, 16(%r4)",
            "lay %r15, -160(%r2)", "lghi %r14, 0", "br %r3",
            "2:",
            in("r2") top, in("r3") function, in("r4") back,
            out("r6") _, out("r7") _, out("r8") _, out("r9") _, out("r10") _, out("r12") _, out("r13") _,
            out("f8") _, out("f9") _, out("f10") _, out("f11") _,
            out("f12") _, out("f13") _, out("f14") _, out("f15") _,
            clobber_abi("C"),
        );
    }
}

/// Abandons the current stack, and returns from the [`enter`] that filled in `back`.
///
/// # Safety
/// That call has not returned yet, and nothing on the current stack needs to be dropped.
pub(super) unsafe fn resume(back: *const Resume) -> ! {
    // SAFETY: the caller's promise; this restores just what `enter` saved.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!(
            "mov rsp, [rdx]", "mov rbp, [rdx + 16]", "mov rbx, [rdx + 24]", "jmp qword ptr [rdx + 8]",
            in("rdx") back, options(noreturn),
        );
        #[cfg(target_arch = "aarch64")]
        asm!("ldp x3, x30, [x2]", "ldp x29, x19, [x2, 16]", "mov sp, x3", "ret", in("x2") back, options(noreturn));
        #[cfg(target_arch = "riscv64")]
        asm!(
            "ld sp, 0(a2)", "ld a3, 8(a2)", "ld s0, 16(a2)", "ld s1, 24(a2)", "jr a3",
            in("a2") back, options(noreturn),
        );
        #[cfg(target_arch = "s390x")]
        asm!("lg %r15, 0(%r4)", "lg %r1, 8(%r4)", "lg %r11, 16(%r4)", "br %r1", in("r4") back, options(noreturn));
    }
}
