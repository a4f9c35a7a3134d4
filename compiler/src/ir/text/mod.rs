//! The IR as text.

mod print;
