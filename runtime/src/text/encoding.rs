//! Between bytes and text, which people save in UTF-8 or UTF-16, with either kind of line end.

use core::fmt;

use super::search::find_byte;
use crate::fault;
use crate::heap::{Array, Text};

entries! {
    Pure fn encode_utf8(text: Text) -> Array<u8> {
        text.into_bytes()
    }

    /// The exact text that the bytes spell, or a fault.
    World fn decode_utf8(bytes: Array<u8>) -> Text {
        Text::from_utf8(bytes).unwrap_or_else(|(bytes, offset)| {
            fault::raise(format_args!("the bytes are not UTF-8: 0x{:02X} at index {offset} is out of place", bytes[offset]))
        })
    }

    /// The text that the bytes spell, with U+FFFD for each piece that is not UTF-8.
    Pure fn decode_utf8_lossy(bytes: Array<u8>) -> Text {
        Text::from_utf8(bytes).unwrap_or_else(|(bytes, _)| {
            let mut text = Text::with_capacity(bytes.len());
            for chunk in bytes.utf8_chunks() {
                text.push_str(chunk.valid());
                if !chunk.invalid().is_empty() {
                    text.push(char::REPLACEMENT_CHARACTER);
                }
            }
            text
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    Utf16 { is_big_endian: bool },
    Utf32,
}

/// A longer mark comes before any that it starts with.
const BYTE_ORDER_MARKS: [(&[u8], Encoding); 5] = [
    (b"\xEF\xBB\xBF", Encoding::Utf8),
    (b"\xFF\xFE\0\0", Encoding::Utf32),
    (b"\0\0\xFE\xFF", Encoding::Utf32),
    (b"\xFF\xFE", Encoding::Utf16 { is_big_endian: false }),
    (b"\xFE\xFF", Encoding::Utf16 { is_big_endian: true }),
];

/// Why some bytes are not text. Lines count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Undecodable {
    NotUtf8 { byte: u8, line: usize },
    BrokenUtf16 { line: usize },
    UnmarkedUtf16,
    Utf32,
}

impl fmt::Display for Undecodable {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Undecodable::NotUtf8 { byte, line } => write!(
                formatter,
                "byte 0x{byte:02X} on line {line} is not UTF-8, so it may be Latin-1, Windows-1252 or not text"
            ),
            Undecodable::BrokenUtf16 { line } => write!(formatter, "its UTF-16 has half a character on line {line}"),
            Undecodable::UnmarkedUtf16 => formatter.write_str("it looks like UTF-16 without a byte order mark"),
            Undecodable::Utf32 => formatter.write_str("it is in UTF-32"),
        }?;
        formatter.write_str("; save it as UTF-8, or read it as bytes")
    }
}

impl Encoding {
    /// Whether more bytes could make these into a byte order mark, or into a longer one.
    pub(crate) fn is_undecided(start: &[u8]) -> bool {
        BYTE_ORDER_MARKS.iter().any(|(mark, _)| mark.len() > start.len() && mark.starts_with(start))
    }

    /// The encoding of text that starts like this, and the length of its byte order mark.
    pub(crate) fn detect(start: &[u8]) -> Result<(Encoding, usize), Undecodable> {
        match BYTE_ORDER_MARKS.iter().find(|(mark, _)| start.starts_with(mark)) {
            Some(&(mark, encoding)) => Ok((encoding, mark.len())),
            None if looks_like_utf16(start) => Err(Undecodable::UnmarkedUtf16),
            None => Ok((Encoding::Utf8, 0)),
        }
    }

    /// The text that follows the first `skipped` bytes, with each `\r\n` as `\n`. It starts on `first_line`.
    pub(crate) fn decode(self, bytes: Array<u8>, skipped: usize, first_line: usize) -> Result<Text, Undecodable> {
        let line_after = |before: &[u8]| first_line + before.iter().filter(|&&byte| byte == b'\n').count();
        let utf8 = match self {
            Encoding::Utf8 => without_returns(bytes, skipped),
            Encoding::Utf16 { is_big_endian } => match transcode(&bytes[skipped..], is_big_endian) {
                Ok(utf8) => without_returns(utf8, 0),
                Err(before) => return Err(Undecodable::BrokenUtf16 { line: line_after(&before) }),
            },
            Encoding::Utf32 => return Err(Undecodable::Utf32),
        };
        Text::from_utf8(utf8)
            .map_err(|(bytes, offset)| Undecodable::NotUtf8 { byte: bytes[offset], line: line_after(&bytes[..offset]) })
    }
}

/// Latin text in UTF-16 is valid UTF-8 too, with every other byte zero.
fn looks_like_utf16(start: &[u8]) -> bool {
    const FEWEST_UNITS: usize = 3;
    const MOST_UNITS: usize = 32;
    let (units, _) = start.as_chunks::<2>();
    let has_zeros_in = |half: usize| units.iter().take(MOST_UNITS).all(|unit| unit[half] == 0 && unit[1 - half] != 0);
    units.len() >= FEWEST_UNITS && (has_zeros_in(0) || has_zeros_in(1))
}

/// UTF-16 as UTF-8. The error holds as much as made sense.
fn transcode(bytes: &[u8], is_big_endian: bool) -> Result<Array<u8>, Array<u8>> {
    let (units, odd_byte) = bytes.as_chunks();
    let mut utf8 = Array::with_capacity(units.len());
    let unit = if is_big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    for char in char::decode_utf16(units.iter().copied().map(unit)) {
        let Ok(char) = char else { return Err(utf8) };
        utf8.extend_from_slice(char.encode_utf8(&mut [0; 4]).as_bytes());
    }
    if odd_byte.is_empty() { Ok(utf8) } else { Err(utf8) }
}

/// Closes up the first `skipped` bytes, and each `\r` that stands before a `\n`.
fn without_returns(mut text: Array<u8>, skipped: usize) -> Array<u8> {
    let bytes = text.as_mut_slice();
    let (mut kept, mut from) = (0, skipped);
    while from < bytes.len() {
        if bytes[from..].starts_with(b"\r\n") {
            from += 1;
        }
        let end = find_byte(&bytes[from + 1..], b'\r').map_or(bytes.len(), |offset| from + 1 + offset);
        if kept != from {
            bytes.copy_within(from..end, kept);
        }
        (kept, from) = (kept + end - from, end);
    }
    // SAFETY: the array is unique, and only gets shorter.
    unsafe { text.set_length(kept) };
    text
}

/// The text of a whole file.
pub(crate) fn decode_file(bytes: Array<u8>) -> Result<Text, Undecodable> {
    let (encoding, mark) = Encoding::detect(&bytes)?;
    encoding.decode(bytes, mark, 1)
}

#[cfg(test)]
mod tests {
    use std::string::{String, ToString};
    use std::vec::Vec;

    use super::*;
    use crate::global::exclusive;

    fn decoded(bytes: &[u8]) -> Result<String, Undecodable> {
        let _alone = exclusive();
        decode_file(Array::from(bytes)).map(|text| {
            assert_eq!(text.char_count(), text.chars().count());
            text.to_string()
        })
    }

    #[test]
    fn every_way_of_saving_reads_alike() {
        let saved = "\u{feff}né\r\n\r\r\n😀\r";
        let little: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = saved.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [saved.as_bytes(), &saved.as_bytes()[3..], &little, &big] {
            assert_eq!(decoded(bytes).as_deref(), Ok("né\n\r\n😀\r"));
        }
        assert_eq!(decoded(b"").as_deref(), Ok(""));
        assert_eq!(decoded(b"\xEF\xBB\xBF").as_deref(), Ok(""));
    }

    #[test]
    fn other_encodings_are_named() {
        assert_eq!(decoded(b"tea\r\ncaf\xE9\n"), Err(Undecodable::NotUtf8 { byte: 0xE9, line: 2 }));
        assert_eq!(decoded(b"t\0e\0a\0"), Err(Undecodable::UnmarkedUtf16));
        assert_eq!(decoded(b"\xFF\xFE\0\0a\0\0\0"), Err(Undecodable::Utf32));
        assert_eq!(decoded(b"\xFF\xFE\n\0\x3D\xD8"), Err(Undecodable::BrokenUtf16 { line: 2 }));
        assert_eq!(decoded(b"\xFF\xFEa"), Err(Undecodable::BrokenUtf16 { line: 1 }));
    }
}
