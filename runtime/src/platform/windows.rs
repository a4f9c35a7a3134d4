//! The large stack on Windows: a fiber, and an exception handler for its overflow.

use core::ffi::c_void;
use core::ptr::{self, NonNull};

use super::{Ending, SMALLEST_STACK_BYTES, abort, stack_sizes};
use crate::global::Global;

const STATUS_ACCESS_VIOLATION: u32 = 0xC000_0005;
const STATUS_STACK_OVERFLOW: u32 = 0xC000_00FD;
const EXCEPTION_CONTINUE_SEARCH: i32 = 0;

/// How much stack the system keeps for the exception handler.
const HANDLER_STACK_BYTES: u32 = 64 << 10;

type Fiber = *mut c_void;

/// The start of `EXCEPTION_POINTERS`, and of the record that it points at.
#[repr(C)]
struct Exception {
    code: *const u32,
}

#[link(name = "kernel32")]
unsafe extern "system" {
    fn ConvertThreadToFiber(parameter: *mut c_void) -> Fiber;
    fn ConvertFiberToThread() -> i32;
    fn CreateFiberEx(
        commit: usize,
        reserve: usize,
        flags: u32,
        start: unsafe extern "system" fn(*mut c_void),
        parameter: *mut c_void,
    ) -> Fiber;
    fn SwitchToFiber(fiber: Fiber);
    fn DeleteFiber(fiber: Fiber);
    fn SetThreadStackGuarantee(bytes: *mut u32) -> i32;
    fn AddVectoredExceptionHandler(
        first: u32,
        handler: unsafe extern "system" fn(*const Exception) -> i32,
    ) -> *mut c_void;
    fn RemoveVectoredExceptionHandler(handle: *mut c_void) -> u32;
}

struct Call<'a> {
    code: &'a mut dyn FnMut(),
    fiber: Fiber,
    back: Fiber,
    ending: Ending,
}

static INNERMOST: Global<*mut Call> = Global::new(ptr::null_mut());

/// `GetCurrentFiber`, which the system's headers define inline.
fn current_fiber() -> Fiber {
    let fiber;
    // SAFETY: every thread's information block has this field.
    unsafe { core::arch::asm!("mov {}, gs:[0x20]", out(reg) fiber, options(nostack, readonly, preserves_flags)) };
    fiber
}

/// # Safety
/// `code` does not unwind, and its frames may be abandoned.
pub(crate) unsafe fn call_on_large_stack(code: &mut dyn FnMut()) -> Ending {
    // SAFETY: the thread is a fiber while it switches, and the new fiber is deleted only once it has switched back.
    unsafe {
        let create = |bytes| NonNull::new(CreateFiberEx(0, bytes, 0, call_innermost, ptr::null_mut()));
        let Some(fiber) = stack_sizes().find_map(create).map(NonNull::as_ptr) else {
            return Ending::NoStack { bytes: SMALLEST_STACK_BYTES };
        };
        let was_thread = !ConvertThreadToFiber(ptr::null_mut()).is_null();
        let mut call = Call { code, fiber, back: current_fiber(), ending: Ending::Left };
        let outer = INNERMOST.replace((&raw mut call).cast());
        let handler = AddVectoredExceptionHandler(1, on_exception);
        SwitchToFiber(fiber);
        RemoveVectoredExceptionHandler(handler);
        INNERMOST.set(outer);
        DeleteFiber(fiber);
        if was_thread {
            ConvertFiberToThread();
        }
        call.ending
    }
}

unsafe extern "system" fn call_innermost(_parameter: *mut c_void) {
    // SAFETY: `call_on_large_stack` has just set the call, and waits for it.
    unsafe {
        SetThreadStackGuarantee(&mut { HANDLER_STACK_BYTES });
        ((*INNERMOST.get()).code)();
    }
    leave_large_stack()
}

/// Returns from the innermost `call_on_large_stack`.
pub(crate) fn leave_large_stack() -> ! {
    if let Some(call) = NonNull::new(INNERMOST.get()) {
        // SAFETY: the call's own fiber is waiting, and its caller has agreed to lose the frames.
        unsafe { SwitchToFiber((*call.as_ptr()).back) };
    }
    abort()
}

/// Whether the caller is on the stack of the innermost `call_on_large_stack`.
pub(crate) fn is_on_large_stack() -> bool {
    let call = INNERMOST.get();
    // SAFETY: a call that is set is still waiting.
    !call.is_null() && unsafe { (*call).fiber } == current_fiber()
}

unsafe extern "system" fn on_exception(exception: *const Exception) -> i32 {
    // SAFETY: the system passes a valid record, and a call that is set is still waiting.
    unsafe {
        let call = INNERMOST.get();
        if *(*exception).code == STATUS_STACK_OVERFLOW && is_on_large_stack() {
            (*call).ending = Ending::Overflowed;
            leave_large_stack();
        }
        if *(*exception).code == STATUS_ACCESS_VIOLATION && !call.is_null() {
            crate::run::stop_if_interrupted();
        }
    }
    EXCEPTION_CONTINUE_SEARCH
}
