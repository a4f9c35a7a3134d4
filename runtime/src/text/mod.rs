//! What the library's string words rest on.
//!
//! An offset counts bytes and an index counts chars. The library checks both before it calls, but the optimiser may
//! move a pure entry ahead of that check, so each gives some harmless answer for any arguments.

pub(crate) mod build;
mod case_ignorable;
pub(crate) mod encoding;
pub(crate) mod narrow;
pub(crate) mod search;
pub(crate) mod unicode;

/// The char with a code that compiled code has passed.
fn char_of(code: u64) -> char {
    char::from_u32(code as u32).unwrap_or(char::REPLACEMENT_CHARACTER)
}
