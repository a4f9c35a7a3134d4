//! The *narrow* form of a string, in which `map` and `filter` change it in place: one byte for each char.
//!
//! An ASCII char stands for itself. Any other is [`WIDE`], and is listed in order in a second array.

use super::char_of;
use crate::heap::{Array, Borrowed, Text};

const WIDE: u8 = 0x80;

entries! {
    Pure fn narrow_text(text: Text) -> Array<u8> {
        if text.is_ascii() {
            return text.into_bytes();
        }
        let mut narrow = Array::with_capacity(text.char_count());
        text.chars().for_each(|char| narrow.push(if char.is_ascii() { char as u8 } else { WIDE }));
        narrow
    }

    Pure fn wide_chars(text: Borrowed<Text>) -> Array<u32> {
        text.chars().filter(|char| !char.is_ascii()).map(u32::from).collect()
    }

    /// # Safety
    /// There is a wide char for each byte that is not ASCII.
    Pure unsafe fn widen_text(narrow: Array<u8>, wide: Borrowed<Array<u32>>) -> Text {
        let chars = narrow.len();
        if wide.is_empty() {
            // SAFETY: the caller's promise.
            return unsafe { Text::from_utf8_unchecked(narrow, chars) };
        }
        let mut text = Text::with_capacity(chars + wide.len());
        let mut wide = wide.iter().map(|&code| char_of(code.into()));
        for &byte in narrow.iter() {
            text.push(if byte < WIDE { byte.into() } else { wide.next().unwrap_or_default() });
        }
        text
    }
}
