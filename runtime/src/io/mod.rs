//! Standard streams and files.
//!
//! Standard output is flushed before anything else that the outside world can see or must answer: a write to
//! standard error, a wait for input, a call of C, and the use of a file, which may be a standard stream by another name.

pub(crate) mod c_calls;
pub(crate) mod file;
pub(crate) mod input;
pub(crate) mod output;

pub(crate) use output::{flush_output as flush, write_to_standard_error as write_error};
