//! Passes that make the program's constants cheaper to use than a test of whether they have been worked out.

mod datum;
pub(crate) mod fold_constants;
mod interpreter;
pub(crate) mod peel_constants;
