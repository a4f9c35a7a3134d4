//! The large stack on Windows: a fiber, and exception handlers for its overflow and for crashes.

use core::ffi::{c_int, c_void};
use core::ops::Range;
use core::ptr::{self, NonNull};

use super::{Ending, Registers, SMALLEST_STACK_BYTES, abort, stack_sizes};
use crate::backtrace;
use crate::global::Global;
use crate::run::{self, Crash};

const STATUS_ACCESS_VIOLATION: u32 = 0xC000_0005;
const STATUS_IN_PAGE_ERROR: u32 = 0xC000_0006;
const STATUS_ILLEGAL_INSTRUCTION: u32 = 0xC000_001D;
const STATUS_INTEGER_DIVIDE_BY_ZERO: u32 = 0xC000_0094;
const STATUS_INTEGER_OVERFLOW: u32 = 0xC000_0095;
const STATUS_STACK_OVERFLOW: u32 = 0xC000_00FD;
const EXCEPTION_CONTINUE_SEARCH: i32 = 0;
const SIGABRT: c_int = 22;

/// How much stack the system keeps for the exception handler.
const HANDLER_STACK_BYTES: u32 = 64 << 10;

type Fiber = *mut c_void;

type Handler = unsafe extern "system" fn(*const Exception) -> i32;

/// `EXCEPTION_POINTERS`
#[repr(C)]
struct Exception {
    record: *const Record,
    context: *const usize,
}

/// The start of `EXCEPTION_RECORD`.
#[repr(C)]
struct Record {
    code: u32,
    before_address: [u32; 9],
    /// That of an access violation.
    address: usize,
}

unsafe extern "C" {
    fn signal(signal: c_int, handler: Option<extern "C" fn(c_int)>) -> usize;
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
    safe fn GetCurrentProcessId() -> u32;
    safe fn GetCurrentProcess() -> *mut c_void;
    fn TerminateProcess(process: *mut c_void, status: u32) -> i32;
    safe fn IsDebuggerPresent() -> i32;
    fn DebugBreak();
    fn SetUnhandledExceptionFilter(filter: Option<Handler>) -> Option<Handler>;
    fn AddVectoredExceptionHandler(first: u32, handler: Handler) -> *mut c_void;
    fn RemoveVectoredExceptionHandler(handle: *mut c_void) -> u32;
}

struct Call<'a> {
    code: &'a mut dyn FnMut(),
    fiber: Fiber,
    back: Fiber,
    ending: Ending,
    /// Where the stack overflowed. The handler has too little of it left to list the calls itself.
    overflow: Option<(Registers, Range<usize>)>,
}

static INNERMOST: Global<*mut Call> = Global::new(ptr::null_mut());

/// What dealt with unhandled exceptions before we did.
static EARLIER_FILTER: Global<Option<Handler>> = Global::new(None);

/// A field of this thread's information block.
fn thread_field(offset: usize) -> usize {
    let field;
    // SAFETY: every thread has such a block, and the callers name fields of it.
    unsafe {
        core::arch::asm!("mov {}, gs:[{}]", out(reg) field, in(reg) offset, options(nostack, readonly, preserves_flags));
    }
    field
}

/// `GetCurrentFiber`, which the system's headers define inline.
fn current_fiber() -> Fiber {
    ptr::with_exposed_provenance_mut(thread_field(0x20))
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
        let mut call = Call { code, fiber, back: current_fiber(), ending: Ending::Left, overflow: None };
        let outer = INNERMOST.replace((&raw mut call).cast());
        let handler = AddVectoredExceptionHandler(1, on_exception);
        if outer.is_null() {
            EARLIER_FILTER.set(SetUnhandledExceptionFilter(Some(on_unhandled_exception)));
        }
        if cfg!(standalone) {
            signal(SIGABRT, Some(on_abort));
        }
        SwitchToFiber(fiber);
        if outer.is_null() {
            SetUnhandledExceptionFilter(EARLIER_FILTER.get());
        }
        RemoveVectoredExceptionHandler(handler);
        INNERMOST.set(outer);
        if let Some((registers, stack)) = call.overflow {
            backtrace::with_latest(|calls| calls.record(&registers, stack, true));
        }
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
        (*INNERMOST.get()).ending = Ending::Returned;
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

/// The stack of the innermost `call_on_large_stack`, if the caller is on it.
pub(crate) fn large_stack() -> Option<Range<usize>> {
    const STACK_BASE: usize = 0x08;
    const STACK_LIMIT: usize = 0x10;
    let call = NonNull::new(INNERMOST.get())?;
    // SAFETY: a call that is set is still waiting.
    (unsafe { (*call.as_ptr()).fiber } == current_fiber()).then(|| thread_field(STACK_LIMIT)..thread_field(STACK_BASE))
}

/// Stops the process if a debugger is attached.
pub(crate) fn pause_in_debugger() {
    if IsDebuggerPresent() != 0 {
        // SAFETY: the debugger takes the exception.
        unsafe { DebugBreak() };
    }
}

pub(crate) fn process_id() -> u32 {
    GetCurrentProcessId()
}

/// This comes before any handler that C code has.
unsafe extern "system" fn on_exception(exception: *const Exception) -> i32 {
    // SAFETY: the system passes a valid record and context, and a call that is set is still waiting.
    unsafe {
        let (call, code) = (INNERMOST.get(), (*(*exception).record).code);
        if let Some(stack) = large_stack().filter(|_| code == STATUS_STACK_OVERFLOW) {
            (*call).overflow = Some((Registers::of_exception((*exception).context), stack));
            (*call).ending = Ending::Overflowed;
            leave_large_stack();
        }
        if code == STATUS_ACCESS_VIOLATION && !call.is_null() {
            run::stop_if_interrupted();
        }
        // The system cannot search a host's loaded code for handlers, so it would never reach the filter.
        if cfg!(not(standalone)) && run::crash::survives_crashes() && large_stack().is_some() {
            report_crash(exception);
        }
    }
    EXCEPTION_CONTINUE_SEARCH
}

/// Ends the process with the exception's code as its status, which Wine would not do from a fiber.
unsafe extern "system" fn on_unhandled_exception(exception: *const Exception) -> i32 {
    // SAFETY: the system passes a valid exception.
    unsafe {
        let verdict = EARLIER_FILTER.get().map_or(EXCEPTION_CONTINUE_SEARCH, |earlier| earlier(exception));
        // What a host's own threads do is left to the system.
        let is_ours = cfg!(standalone) || large_stack().is_some();
        if verdict == EXCEPTION_CONTINUE_SEARCH && report_crash(exception) && is_ours {
            TerminateProcess(GetCurrentProcess(), (*(*exception).record).code);
        }
        verdict
    }
}

/// Gives whether the exception is a crash.
///
/// # Safety
/// `exception` is what the system has passed to a handler.
unsafe fn report_crash(exception: *const Exception) -> bool {
    // SAFETY: the caller's promise.
    let (record, registers) = unsafe { (&*(*exception).record, Registers::of_exception((*exception).context)) };
    let crash = match record.code {
        STATUS_ACCESS_VIOLATION => Crash::Segmentation(Some(record.address).filter(|&address| address != usize::MAX)),
        STATUS_IN_PAGE_ERROR => Crash::Bus,
        STATUS_ILLEGAL_INSTRUCTION => Crash::Instruction,
        STATUS_INTEGER_DIVIDE_BY_ZERO | STATUS_INTEGER_OVERFLOW => Crash::Arithmetic,
        _ => return false,
    };
    crashed(crash, &registers);
    true
}

extern "C" fn on_abort(_signal: c_int) {
    if !INNERMOST.get().is_null() {
        crashed(Crash::Abort, &Registers::here());
    }
}

fn crashed(crash: Crash, registers: &Registers) {
    match large_stack() {
        Some(stack) => run::crash::crashed(crash, registers, stack),
        None => run::crash::crashed_on_thread(crash),
    }
}
