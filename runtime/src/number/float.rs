//! Floats to and from text, which `core` does exactly and the same way on every target.

use super::{LONGEST_FRACTION, in_exponent_form, push_zeros_beyond_longest};
use crate::heap::{Borrowed, Text};
use crate::text::build::appended;

/// Enough for most floats, so that the pieces of one need no further allocation.
const USUAL_BYTES: usize = 23;

entries! {
    /// Appends the shortest text that reads back the same.
    Pure fn append_f32(text: Text, number: f32) -> Text {
        appended(with_room(text), format_args!("{number:?}"))
    }

    /// Appends the shortest text that reads back the same.
    Pure fn append_f64(text: Text, number: f64) -> Text {
        appended(with_room(text), format_args!("{number:?}"))
    }

    /// A float with this many digits after the point.
    Pure fn format_fixed(number: f64, digits: usize) -> Text {
        let text = Text::with_capacity(USUAL_BYTES);
        let mut text = appended(text, format_args!("{number:.*}", digits.min(LONGEST_FRACTION)));
        if number.is_finite() {
            push_zeros_beyond_longest(&mut text, digits);
        }
        text
    }

    Pure fn format_exponent_f32(number: f32, digits: i64) -> Text {
        in_exponent_form(number, digits)
    }

    Pure fn format_exponent_f64(number: f64, digits: i64) -> Text {
        in_exponent_form(number, digits)
    }

    /// Gives NaN for text that is no number.
    Pure fn parse_f32(text: Borrowed<Text>) -> f32 {
        text.trim().parse().unwrap_or(f32::NAN)
    }

    /// Gives NaN for text that is no number.
    Pure fn parse_f64(text: Borrowed<Text>) -> f64 {
        text.trim().parse().unwrap_or(f64::NAN)
    }
}

fn with_room(mut text: Text) -> Text {
    text.reserve(USUAL_BYTES);
    text
}
