//! The large stack on Linux and macOS: a mapping with a guard at its low end, and a handler for faults there.

use core::ffi::{c_int, c_void};
use core::ptr::{self, NonNull};

use super::posix::{self, SignalAction, SignalInfo, SignalStack};
use super::stack::{SIGNAL_STACK_BYTES, Stack};
use super::switch::{self, Resume};
use super::{Ending, SMALLEST_STACK_BYTES, abort};
use crate::global::Global;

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
static EARLIER_ACTIONS: Global<[SignalAction; 2]> = Global::new([SignalAction::DEFAULT; 2]);
static IS_HANDLING_FAULTS: Global<bool> = Global::new(false);

/// # Safety
/// `code` does not unwind, and its frames may be abandoned.
pub(crate) unsafe fn call_on_large_stack(code: &mut dyn FnMut()) -> Ending {
    let Some(stack) = SPARE.replace(None).or_else(Stack::new) else {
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

    let stack = call.stack;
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

/// Whether the caller is on the stack of the innermost `call_on_large_stack`.
pub(crate) fn is_on_large_stack() -> bool {
    let call = INNERMOST.get();
    // SAFETY: a call that is set is still waiting.
    !call.is_null() && unsafe { (*call).stack }.holds((&raw const call).addr())
}

fn handle_faults() {
    if !IS_HANDLING_FAULTS.replace(true) {
        let action = SignalAction::on_signal_stack(on_fault);
        EARLIER_ACTIONS.set(posix::FAULTS.map(|signal| {
            let mut earlier = action;
            // SAFETY: both actions are valid, and the handler hands on what is not its business.
            unsafe { posix::sigaction(signal, &action, &mut earlier) };
            earlier
        }));
    }
}

unsafe extern "C" fn on_fault(signal: c_int, info: *const SignalInfo, context: *mut c_void) {
    // SAFETY: the system passes valid information, and a call that is set is still waiting.
    let (info, call) = unsafe { (&*info, INNERMOST.get().as_mut()) };
    if info.is_sent() {
        // SAFETY: this is a handler.
        return unsafe { end_by(signal, info, context) };
    }
    if let Some(call) = call {
        if call.stack.is_outgrown_at(info.address) {
            if call.stack.grow_to(info.address) {
                return;
            }
            call.ending = Ending::Overflowed;
            leave_large_stack();
        }
        crate::run::stop_if_interrupted();
    }
    // The fault is not ours. It will strike again on return, and meet whatever was there before.
    for (index, &signal) in posix::FAULTS.iter().enumerate() {
        // SAFETY: the system gave this action.
        unsafe { posix::sigaction(signal, earlier_action(index), ptr::null_mut()) };
    }
    IS_HANDLING_FAULTS.set(false);
}

/// Ends the process by a signal that was sent to it, unless it was being ignored. Unlike a fault, it comes only once.
///
/// # Safety
/// The arguments are those of a handler.
unsafe fn end_by(signal: c_int, info: *const SignalInfo, context: *mut c_void) {
    let earlier = earlier_action(usize::from(signal != posix::FAULTS[0]));
    if earlier.ignores() {
        return;
    }
    // SAFETY: the default action is valid, and the earlier handler gets what the system would have given it.
    unsafe {
        posix::sigaction(signal, &SignalAction::DEFAULT, ptr::null_mut());
        // It may tidy up. One such as Rust's then returns, and counts on the signal to come again.
        if let Some(handler) = earlier.handler() {
            handler(signal, info, context);
        }
    }
    posix::raise(signal);
}

/// Nothing is copied, since a host's thread may have little stack for signals.
fn earlier_action(index: usize) -> &'static SignalAction {
    // SAFETY: the actions change only while our handler is not installed.
    unsafe { &(*EARLIER_ACTIONS.as_ptr())[index] }
}
