//! Making strings. An entry that takes a string over changes it in place if nothing else refers to it.

use core::fmt::{self, Write};

use super::char_of;
use crate::heap::{Borrowed, Text};

entries! {
    Pure fn append_text(text: Text, tail: Borrowed<Text>) -> Text {
        let mut text = text;
        text.push_text(&tail);
        text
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
        if start == 0 && end == source.len() {
            return source.clone();
        }
        let mut part = Text::with_capacity(end.min(source.len()).saturating_sub(start));
        part.push_part(&source, start..end);
        part
    }

    /// Keeps what lies before an offset.
    Pure fn truncate_text(text: Text, end: usize) -> Text {
        let mut text = text;
        text.truncate(end);
        text
    }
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
