//! Making strings. An entry that takes a string over changes it in place if nothing else refers to it.

use core::fmt::{self, Write};

use super::char_of;
use crate::heap::{Borrowed, Text};

entries! {
    Pure fn append_text(text: Text, tail: Borrowed<Text>) -> Text {
        let mut text = text;
        if text.push_tiny(&tail) { text } else { append_any_text(text, tail) }
    }

    /// Appends what lies between two offsets of `source`.
    Pure fn append_part(text: Text, source: Borrowed<Text>, start: usize, end: usize) -> Text {
        let mut text = text;
        text.push_part(&source, start..end);
        text
    }

    Pure fn append_char(text: Text, code: u64) -> Text {
        let mut text = text;
        text.push(char_of(code));
        text
    }

    /// Appends `source` as a literal between two of the char `quote`.
    Pure fn append_quoted(text: Text, source: Borrowed<Text>, quote: u64) -> Text {
        appended(text, format_args!("{}", Quoted(&source, char_of(quote))))
    }

    /// What lies between two offsets.
    Pure fn substring(source: Borrowed<Text>, start: usize, end: usize) -> Text {
        source.part(start..end)
    }

    Pure fn repeat_text(part: Borrowed<Text>, count: usize) -> Text {
        /// A short part is doubled up to this size, so that each copy moves many bytes.
        const BLOCK_BYTES: usize = 256;
        let mut whole = Text::with_capacity(part.len().saturating_mul(count));
        let (mut block, mut blocks) = (part.clone(), if part.is_empty() { 0 } else { count });
        while block.len() < BLOCK_BYTES && blocks > BLOCK_BYTES {
            if blocks % 2 == 1 {
                whole.push_text(&block);
            }
            block.push_text(&block.clone());
            blocks /= 2;
        }
        (0..blocks).for_each(|_| whole.push_text(&block));
        whole
    }

    /// Keeps what lies before an offset.
    Pure fn truncate_text(text: Text, end: usize) -> Text {
        let mut text = text;
        text.truncate(end);
        text
    }

    Pure fn reverse_text(text: Text) -> Text {
        let mut text = text;
        if let Some(ascii) = text.as_mut_ascii() {
            // SAFETY: ASCII is UTF-8 in any order.
            unsafe { ascii.as_bytes_mut() }.reverse();
            return text;
        }
        let mut reversed = Text::with_capacity(text.len());
        text.chars().rev().for_each(|char| reversed.push(char));
        reversed
    }

    /// The text with this many of the char `fill` before it, and this many after.
    Pure fn pad_text(text: Borrowed<Text>, before: i64, after: i64, fill: u64) -> Text {
        let (before, after, fill) = (before.max(0) as usize, after.max(0) as usize, char_of(fill));
        let padding = before.saturating_add(after).saturating_mul(fill.len_utf8());
        let mut padded = Text::with_capacity(padding.saturating_add(text.len()));
        (0..before).for_each(|_| padded.push(fill));
        padded.push_text(&text);
        (0..after).for_each(|_| padded.push(fill));
        padded
    }
}

/// It stands apart so that the usual case need save no registers.
#[inline(never)]
extern "C" fn append_any_text(mut text: Text, tail: Borrowed<Text>) -> Text {
    text.push_text(&tail);
    text
}

pub(crate) fn appended(mut text: Text, tail: fmt::Arguments) -> Text {
    // Writing to a `Text` cannot fail.
    let _ = text.write_fmt(tail);
    text
}

/// Displays text as a Stack literal, given its quotation mark.
pub struct Quoted<'a>(pub &'a str, pub char);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Quoted(text, quote) = *self;
        formatter.write_char(quote)?;
        for char in text.chars() {
            match char {
                '\n' => formatter.write_str("\\n"),
                '\r' => formatter.write_str("\\r"),
                '\t' => formatter.write_str("\\t"),
                '\0' => formatter.write_str("\\0"),
                _ if char == '\\' || char == quote => write!(formatter, "\\{char}"),
                _ if char.is_control() || char == '\u{feff}' => write!(formatter, "\\u{{{:x}}}", u32::from(char)),
                _ => formatter.write_char(char),
            }?;
        }
        formatter.write_char(quote)
    }
}
