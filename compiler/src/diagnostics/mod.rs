//! Errors and warnings as data. Each stage builds them; they become text only at the edge.

mod diagnostic;
mod excerpt;
mod hint;
mod json;
mod render;

pub(crate) use diagnostic::{Code, Diagnostic, Fix, Label, Repair};
pub(crate) use excerpt::printable;
pub(crate) use hint::Hint;
pub(crate) use render::{Format, Style, in_order, render, tidy};

/// `1 field`, `2 fields`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
