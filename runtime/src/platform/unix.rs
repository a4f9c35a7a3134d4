//! The large stack on Linux and macOS: a mapping with a guard at its low end, and a handler for faults there.

use core::ffi::{c_int, c_void};
use core::ptr::{self, NonNull};

use super::posix::{self, SignalAction, SignalInfo, SignalStack};
use super::switch::{self, Resume};
use super::{Ending, SMALLEST_STACK_BYTES, abort, stack_sizes};
use crate::global::Global;

/// Compiled code probes every page of a large frame, but C functions may skip some.
const GUARD_BYTES: usize = 256 << 10;

const SIGNAL_STACK_BYTES: usize = 64 << 10;

/// A mapping that holds, from its start: the guard, the stack proper, and a stack for the signal handler.
#[derive(Clone, Copy)]
struct Stack {
    start: *mut u8,
    bytes: usize,
}

struct Call<'a> {
    code: &'a mut dyn FnMut(),
    stack: Stack,
    back: Resume,
    ending: Ending,
}

static INNERMOST: Global<*mut Call> = Global::new(ptr::null_mut());

/// The last stack to be used, kept so that a host's next call need not map one.
static SPARE: Global<Option<Stack>> = Global::new(None);

/// What handled each of `posix::FAULTS` before we did.
static EARLIER_ACTIONS: Global<Option<[SignalAction; 2]>> = Global::new(None);

impl Stack {
    fn map(bytes: usize) -> Option<Stack> {
        // SAFETY: a new anonymous mapping affects nothing else, and the guard is part of it.
        unsafe {
            let start = posix::mmap(ptr::null_mut(), bytes, posix::READ_WRITE, posix::STACK_MAPPING, -1, 0);
            if start as isize == -1 {
                return None;
            }
            posix::mprotect(start, GUARD_BYTES, posix::NO_ACCESS);
            Some(Stack { start: start.cast(), bytes })
        }
    }

    /// # Safety
    /// Nothing uses the stack.
    unsafe fn unmap(self) {
        // SAFETY: the caller's promise.
        unsafe { posix::munmap(self.start.cast(), self.bytes) };
    }

    fn top(self) -> *mut u8 {
        self.start.wrapping_add(self.bytes - SIGNAL_STACK_BYTES)
    }

    fn is_guarding(self, address: usize) -> bool {
        address.wrapping_sub(self.start.addr()) < GUARD_BYTES
    }
}

/// # Safety
/// `code` does not unwind, and its frames may be abandoned.
pub(crate) unsafe fn call_on_large_stack(code: &mut dyn FnMut()) -> Ending {
    let Some(stack) = SPARE.replace(None).or_else(|| stack_sizes().find_map(Stack::map)) else {
        return Ending::NoStack { bytes: SMALLEST_STACK_BYTES };
    };
    handle_faults();
    let mut call = Call { code, stack, back: Resume::default(), ending: Ending::Left };
    let innermost = &raw mut call;
    let outer = INNERMOST.replace(innermost.cast());
    let mut earlier_signal_stack = SignalStack::new(ptr::null_mut(), 0);
    // SAFETY: the stack is unused, and outlives its time as this thread's signal stack. `call` outlives `enter`.
    unsafe {
        posix::sigaltstack(&SignalStack::new(stack.top(), SIGNAL_STACK_BYTES), &mut earlier_signal_stack);
        switch::enter(stack.top(), call_innermost, &raw mut (*innermost).back);
        posix::sigaltstack(&earlier_signal_stack.restorable(), ptr::null_mut());
    }
    INNERMOST.set(outer);

    // A stack that has overflowed is all resident, so it is not worth keeping.
    let unwanted = if matches!(call.ending, Ending::Overflowed) { Some(stack) } else { SPARE.replace(Some(stack)) };
    if let Some(stack) = unwanted {
        // SAFETY: the call that ran on it has ended.
        unsafe { stack.unmap() };
    }
    call.ending
}

unsafe extern "C" fn call_innermost() -> ! {
    // SAFETY: `call_on_large_stack` has just set the call, and waits for it.
    unsafe { ((*INNERMOST.get()).code)() };
    leave_large_stack()
}

/// Returns from the innermost `call_on_large_stack`.
pub(crate) fn leave_large_stack() -> ! {
    let Some(call) = NonNull::new(INNERMOST.get()) else { abort() };
    // SAFETY: the call is waiting in `enter`, and its caller has agreed to lose the frames.
    unsafe { switch::resume(&raw const (*call.as_ptr()).back) }
}

fn handle_faults() {
    if EARLIER_ACTIONS.get().is_none() {
        let action = SignalAction::on_signal_stack(on_fault);
        EARLIER_ACTIONS.set(Some(posix::FAULTS.map(|signal| {
            let mut earlier = action;
            // SAFETY: both actions are valid, and the handler hands on what is not its business.
            unsafe { posix::sigaction(signal, &action, &mut earlier) };
            earlier
        })));
    }
}

unsafe extern "C" fn on_fault(_signal: c_int, info: *const SignalInfo, _context: *mut c_void) {
    // SAFETY: the system passes valid information, and a call that is set is still waiting.
    unsafe {
        let call = INNERMOST.get();
        if !call.is_null() && (*call).stack.is_guarding((*info).address) {
            (*call).ending = Ending::Overflowed;
            leave_large_stack();
        }
        if !call.is_null() {
            crate::run::stop_if_interrupted();
        }
        // The fault is not ours. It will strike again on return, and meet whatever was there before.
        for (signal, earlier) in posix::FAULTS.into_iter().zip(EARLIER_ACTIONS.replace(None).into_iter().flatten()) {
            posix::sigaction(signal, &earlier, ptr::null_mut());
        }
    }
}
