//! The IR as text. Users see it printed, and tests also read it back.
//!
//! ```text
//! type h0 = array(i64)
//!
//! function first#0 -> (i64)
//!   b0(v0: &h0):
//!     v1: i64 = 0
//!     v2: i64 = ArrayGet(0) v0 v1
//!     Return(v2)
//! ```
//!
//! `h0` is a heap type, `r0` a record, and `&` marks a borrowed parameter. An operation's constants, such as the number
//! of a field, stand in brackets after its name, and its arguments follow. Source positions are not shown.

#[cfg(test)]
mod cursor;
#[cfg(test)]
mod names;
#[cfg(test)]
mod parse;
mod print;
#[cfg(test)]
mod tests;

#[cfg(test)]
pub(crate) use {names::Names, parse::parse};
