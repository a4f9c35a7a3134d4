//! Passes that keep the time to build a very large function linear. They run at every level.
//!
//! Cranelift's register allocator takes quadratic time in the number of values that are live at once, and more than
//! linear time in the size of a function.

pub(crate) mod outline;
pub(crate) mod push_early;
