//! How an executable starts and ends, and the failures that the compiler's own checks raise.

use core::ffi::c_char;
use core::fmt::{self, Write};

use super::failure::StandardError;
use super::{Failure, Stop, fail, run, stop};
use crate::abi::call_table;
use crate::heap::{self, Borrowed, Text};
use crate::host::Host;
use crate::{backtrace, platform, system};

entries! {
    /// The body of an executable's `main`. `files` holds the names of its source files, each ended by a zero byte.
    ///
    /// # Safety
    /// `count` and `arguments` are those of C's `main`, and `code` is a C function that ignores the pointer it takes.
    /// `calls` is the table for that code.
    World unsafe fn start(
        count: usize,
        arguments: *const *const c_char,
        code: *const u8,
        files: Borrowed<Text>,
        calls: *mut call_table::Header,
    ) -> i64 {
        // SAFETY: the caller's promise. The process has one thread, and compiled code does not unwind.
        let outcome = unsafe {
            system::set_arguments(count, arguments);
            system::set_file_names(files.clone());
            backtrace::register(calls);
            let code = core::mem::transmute::<*const u8, extern "C" fn(*mut u64)>(code);
            run(&mut || code(core::ptr::null_mut()))
        };
        i64::from(conclude(outcome, None))
    }

    NeverReturns fn exit(status: i64) {
        stop(Stop::Exited(status as i32))
    }

    NeverReturns fn fail_with(message: Text, site: i64) {
        stop(Stop::Failed(Failure::Error { message, site }))
    }

    NeverReturns fn fail_index(index: i64, length: i64, site: i64) {
        fail(site, format_args!("index {index} is out of range for length {length}"))
    }

    NeverReturns fn fail_divisor(dividend: u64, is_signed: u64, site: i64) {
        fail(site, format_args!("division by zero: the dividend is {}", Integer(dividend, is_signed != 0)))
    }

    /// `operator` is its character, and `bits` the width of the type.
    NeverReturns fn fail_overflow(left: u64, right: u64, operator: u64, bits: u64, is_signed: u64, site: i64) {
        let (left, right) = (Integer(left, is_signed != 0), Integer(right, is_signed != 0));
        let (operator, letter) = (char::from(operator as u8), if is_signed != 0 { 'i' } else { 'u' });
        fail(site, format_args!("integer overflow: {left} {operator} {right} does not fit {letter}{bits}"))
    }
}

/// Reports how the program ended, and gives its exit status.
pub fn conclude(outcome: Result<(), Stop>, host: Option<&dyn Host>) -> i32 {
    match outcome {
        Ok(()) => {
            if platform::is_set_in_environment(c"STACK_CHECK_MEMORY") {
                let heap::Usage { allocations, live, copied_bytes } = heap::usage();
                let live = live - super::constants::kept_blocks();
                let _ = writeln!(
                    StandardError,
                    "memory: {allocations} allocations, {live} live, {copied_bytes} bytes copied"
                );
            }
            0
        }
        Err(Stop::Exited(status)) => status,
        Err(Stop::Failed(failure)) => {
            failure.announce(host);
            Failure::STATUS
        }
    }
}

/// An integer extended to 64 bits, and whether its type is signed.
struct Integer(u64, bool);

impl fmt::Display for Integer {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Integer(bits, true) => (bits as i64).fmt(formatter),
            Integer(bits, false) => bits.fmt(formatter),
        }
    }
}
