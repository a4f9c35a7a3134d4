//! The process's arguments, environment and clock.

use core::ffi::c_char;

/// Records the arguments of C's `main`.
///
/// # Safety
/// `values` holds `count` C strings, which last as long as the process.
pub(crate) unsafe fn set_arguments(_count: usize, _values: *const *const c_char) {}
