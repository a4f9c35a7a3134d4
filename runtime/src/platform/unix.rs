//! The large stack on Linux and macOS: a mapping with a guard at its low end, and a handler for faults there
//! and for crashes.

use core::ffi::{c_int, c_void};
use core::ops::Range;
use core::ptr::{self, NonNull};

use super::posix::{self, SignalAction, SignalInfo, SignalStack};
use super::stack::{SIGNAL_STACK_BYTES, Stack};
use super::switch::{self, Resume};
use super::{Ending, Registers, SMALLEST_STACK_BYTES, abort};
use crate::backtrace;
use crate::global::Global;
use crate::run::{self, Crash};

const CRASHES: [c_int; 5] = [posix::SIGSEGV, posix::SIGBUS, posix::SIGILL, posix::SIGFPE, posix::SIGABRT];

struct Call<'a> {
    code: &'a mut dyn FnMut(),
    stack: Stack,
    back: Resume,
    ending: Ending,
}

static INNERMOST: Global<*mut Call> = Global::new(ptr::null_mut());

/// The last stack to be used, kept so that a host's next call need not map one.
static SPARE: Global<Option<Stack>> = Global::new(None);

/// What handled each of `CRASHES` before we did.
static EARLIER_ACTIONS: Global<[SignalAction; CRASHES.len()]> = Global::new([SignalAction::DEFAULT; _]);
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
    // A stack that has overflowed is all resident, and the frames left on an abandoned one could mislead a backtrace.
    let unwanted = if matches!(call.ending, Ending::Returned) { SPARE.replace(Some(stack)) } else { Some(stack) };
    if let Some(stack) = unwanted {
        // SAFETY: the call that ran on it has ended.
        unsafe { stack.unmap() };
    }
    call.ending
}

unsafe extern "C" fn call_innermost() -> ! {
    // SAFETY: `call_on_large_stack` has just set the call, and waits for it.
    unsafe {
        ((*INNERMOST.get()).code)();
        (*INNERMOST.get()).ending = Ending::Returned;
    }
    leave_large_stack()
}

/// Returns from the innermost `call_on_large_stack`.
pub(crate) fn leave_large_stack() -> ! {
    let Some(call) = NonNull::new(INNERMOST.get()) else { abort() };
    // SAFETY: the call is waiting in `enter`, and its caller has agreed to lose the frames.
    unsafe { switch::resume(&raw const (*call.as_ptr()).back) }
}

/// The stack of the innermost `call_on_large_stack`, if the caller is on it or is handling a signal there.
pub(crate) fn large_stack() -> Option<Range<usize>> {
    let call = NonNull::new(INNERMOST.get())?;
    // SAFETY: a call that is set is still waiting.
    let stack = unsafe { (*call.as_ptr()).stack };
    stack.holds((&raw const call).addr()).then(|| stack.frames())
}

/// Stops the process if a debugger is attached, which hears even of a signal that is ignored.
pub(crate) fn pause_in_debugger() {
    let mut earlier = SignalAction::DEFAULT;
    // SAFETY: both actions are valid.
    unsafe {
        posix::sigaction(posix::SIGTRAP, &SignalAction::IGNORE, &mut earlier);
        posix::raise(posix::SIGTRAP);
        posix::sigaction(posix::SIGTRAP, &earlier, ptr::null_mut());
    }
}

pub(crate) fn process_id() -> u32 {
    posix::getpid() as u32
}

fn is_about_memory(signal: c_int) -> bool {
    matches!(signal, posix::SIGSEGV | posix::SIGBUS)
}

fn handle_faults() {
    if !IS_HANDLING_FAULTS.replace(true) {
        let action = SignalAction::on_signal_stack(on_fault);
        // SAFETY: the actions are valid, the handler is not installed yet, and it hands on what is not its business.
        unsafe {
            for (signal, earlier) in CRASHES.into_iter().zip(&mut *EARLIER_ACTIONS.as_ptr()) {
                posix::sigaction(signal, &action, earlier);
                if !is_about_memory(signal) && !earlier.is_default() {
                    posix::sigaction(signal, earlier, ptr::null_mut());
                }
            }
        }
    }
}

unsafe extern "C" fn on_fault(signal: c_int, info: *const SignalInfo, context: *mut c_void) {
    // SAFETY: the system passes valid information, and a call that is set is still waiting.
    let (info, call, registers) = unsafe { (&*info, INNERMOST.get().as_mut(), Registers::of_signal(context.cast())) };
    let earlier = earlier_action(signal);
    if info.is_sent() && earlier.ignores() {
        return;
    }
    if let Some(call) = call.filter(|_| is_about_memory(signal) && !info.is_sent()) {
        if call.stack.is_outgrown_at(info.address) {
            if call.stack.grow_to(info.address) {
                return;
            }
            backtrace::with_latest(|calls| calls.record(&registers, call.stack.frames(), true));
            call.ending = Ending::Overflowed;
            leave_large_stack();
        }
        run::stop_if_interrupted();
    }
    // An earlier handler in an executable is C's own, which may recover. A host always has one, from Rust.
    if !INNERMOST.get().is_null() && (cfg!(not(standalone)) || earlier.handler().is_none()) {
        match large_stack() {
            Some(stack) => run::crash::crashed(crash_of(signal, info), &registers, stack),
            None if info.is_sent() && signal != posix::SIGABRT => {}
            None => run::crash::crashed_on_thread(crash_of(signal, info)),
        }
    }
    if info.is_sent() {
        // SAFETY: this is a handler.
        return unsafe { end_by(signal, info, context) };
    }
    // The fault will strike again on return, and meet whatever was there before.
    for signal in CRASHES {
        // SAFETY: the system gave this action.
        unsafe { posix::sigaction(signal, earlier_action(signal), ptr::null_mut()) };
    }
    IS_HANDLING_FAULTS.set(false);
}

fn crash_of(signal: c_int, info: &SignalInfo) -> Crash {
    match signal {
        posix::SIGSEGV => Crash::Segmentation(info.has_address().then_some(info.address)),
        posix::SIGBUS => Crash::Bus,
        posix::SIGILL => Crash::Instruction,
        posix::SIGFPE => Crash::Arithmetic,
        _ => Crash::Abort,
    }
}

/// Ends the process by a signal that was sent to it. Unlike a fault, it comes only once.
///
/// # Safety
/// The arguments are those of a handler.
unsafe fn end_by(signal: c_int, info: *const SignalInfo, context: *mut c_void) {
    // SAFETY: the default action is valid, and the earlier handler gets what the system would have given it.
    unsafe {
        posix::sigaction(signal, &SignalAction::DEFAULT, ptr::null_mut());
        // It may tidy up. One such as Rust's then returns, and counts on the signal to come again.
        if let Some(handler) = earlier_action(signal).handler() {
            handler(signal, info, context);
        }
    }
    posix::raise(signal);
}

/// Nothing is copied, since a host's thread may have little stack for signals.
fn earlier_action(signal: c_int) -> &'static SignalAction {
    let index = CRASHES.iter().position(|&other| other == signal).unwrap_or(0);
    // SAFETY: the actions change only while our handler is not installed.
    unsafe { &(*EARLIER_ACTIONS.as_ptr())[index] }
}
