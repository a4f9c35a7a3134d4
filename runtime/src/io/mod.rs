//! Standard streams and files.
//!
//! Standard output is flushed before anything else that the outside world can see or must answer: a write to
//! standard error, a wait for input, and the use of a file, which may be one of the standard streams by another name.

pub(crate) mod file;
pub(crate) mod input;
pub(crate) mod output;

pub(crate) use output::{flush_output as flush, write_to_standard_error as write_error};
