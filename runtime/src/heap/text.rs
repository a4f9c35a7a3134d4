//! Stack's strings, from Rust.

use core::ops::{Deref, Range};
use core::{fmt, slice, str};

use super::buffer::{Buffer, Shape};
use super::{Array, copy_bytes};
use crate::abi::layout::{ArrayHeader, Cursor, StringHeader};
use crate::abi::{Kind, Passed};

/// One reference to a string. Changing it copies the text first if there are other references.
#[repr(transparent)]
pub struct Text(Buffer);

impl Text {
    /// An empty string with room for this many bytes.
    #[inline]
    pub fn with_capacity(capacity: usize) -> Text {
        let text = Text(Shape::STRING.allocate(capacity, 0));
        // SAFETY: the block is new and has room for a string's header.
        unsafe { ((*text.header()).chars, (*text.header()).cursor) = (0, Cursor::default()) };
        text
    }

    /// Turns bytes into text within their own block. The error holds them, and the offset of the first wrong one.
    pub(crate) fn from_utf8(mut bytes: Array<u8>) -> Result<Text, (Array<u8>, usize)> {
        /// How much more of a block a string needs than an array does: a longer header, and a terminator.
        const EXTRA_BYTES: usize = size_of::<StringHeader>() + 1 - size_of::<ArrayHeader>();
        let chars = match str::from_utf8(&bytes) {
            Ok(text) => count_chars(text),
            Err(error) => return Err((bytes, error.valid_up_to())),
        };
        bytes.reserve(EXTRA_BYTES);
        let (start, length) = (bytes.as_ptr(), bytes.len());
        let text = Text(bytes.into_buffer());
        // SAFETY: the block is unique and has room for the move. Its size stays what the new capacity implies.
        unsafe {
            text.start().copy_from(start, length);
            (*text.header()).bytes.capacity -= EXTRA_BYTES;
            ((*text.header()).chars, (*text.header()).cursor) = (chars, Cursor::default());
        }
        Ok(text)
    }

    fn header(&self) -> *mut StringHeader {
        self.0.as_ptr().cast()
    }

    fn start(&self) -> *mut u8 {
        self.header().wrapping_add(1).cast()
    }

    pub fn as_str(&self) -> &str {
        // SAFETY: the first `length` bytes are UTF-8, and change only through a unique reference.
        unsafe { str::from_utf8_unchecked(slice::from_raw_parts(self.start(), (*self.header()).bytes.length)) }
    }

    /// The number of Unicode scalar values, in constant time.
    pub fn char_count(&self) -> usize {
        // SAFETY: this reference keeps the string alive.
        unsafe { (*self.header()).chars }
    }

    /// Where the char at `index` starts; the length in bytes if there is no such char.
    /// It takes constant time for ASCII, and otherwise walks from the start, the end or the last char looked up.
    #[inline]
    pub fn byte_offset(&self, index: usize) -> usize {
        let index = index.min(self.char_count());
        if self.char_count() == self.len() { index } else { self.walk_to(index) }
    }

    fn walk_to(&self, index: usize) -> usize {
        // SAFETY: this reference keeps the string alive.
        let cursor = unsafe { (*self.header()).cursor };
        let known =
            [(cursor.char_index as usize, cursor.byte_offset as usize), (0, 0), (self.char_count(), self.len())];
        let (mut at, mut offset) = known.into_iter().min_by_key(|(at, _)| at.abs_diff(index)).unwrap_or_default();
        while at < index {
            offset += 1;
            at += usize::from(self.is_char_boundary(offset));
        }
        while at > index {
            offset -= 1;
            at -= usize::from(self.is_char_boundary(offset));
        }
        if let Ok(byte_offset) = u32::try_from(offset) {
            // SAFETY: nothing holds a Rust reference to the header.
            unsafe { (*self.header()).cursor = Cursor { char_index: index as u32, byte_offset } };
        }
        offset
    }

    /// Makes this the only reference, with room for `extra` more bytes.
    #[inline]
    pub fn reserve(&mut self, extra: usize) {
        // SAFETY: this reference keeps the string alive.
        let ArrayHeader { count, length, capacity } = unsafe { self.0.read() };
        if count != 1 || extra > capacity - length {
            self.make_room(count == 1, extra);
        }
    }

    #[inline(never)]
    fn make_room(&mut self, is_unique: bool, extra: usize) {
        if is_unique {
            // SAFETY: this is the only reference, and it is replaced.
            self.0 = unsafe { Shape::STRING.grow(self.0, extra, 0) };
        } else {
            // What is appended to once is usually appended to again. This much fills a block of 64 bytes.
            const SMALLEST_COPY: usize = 23;
            let mut copy = Text::with_capacity(self.len().saturating_add(extra).max(SMALLEST_COPY));
            copy.push_text(self);
            *self = copy;
        }
    }

    #[inline]
    pub fn push_str(&mut self, text: &str) {
        self.append(text, count_chars(text));
    }

    /// Like `push_str`, for text whose every byte is a char.
    #[inline]
    pub(crate) fn push_ascii(&mut self, text: &str) {
        debug_assert!(text.is_ascii());
        self.append(text, text.len());
    }

    /// Appends what lies between two byte offsets of `source`, or nothing if they do not mark out chars of it.
    #[inline(always)]
    pub(crate) fn push_part(&mut self, source: &Text, range: Range<usize>) {
        let part = source.get(range).unwrap_or_default();
        self.append(part, if source.char_count() == source.len() { part.len() } else { count_chars(part) });
    }

    /// Keeps what lies before a byte offset, if a char starts there.
    pub(crate) fn truncate(&mut self, end: usize) {
        let Some((kept, cut)) = self.split_at_checked(end) else { return };
        // SAFETY: this reference keeps the string alive, and changes it only if it is the only one.
        unsafe {
            if self.0.as_ref().count != 1 {
                *self = Text::from(kept);
                return;
            }
            let cut_chars = count_chars(cut);
            let header = &mut *self.header();
            (header.bytes.length, header.chars) = (end, header.chars - cut_chars);
            if header.cursor.byte_offset as usize > end {
                header.cursor = Cursor::default();
            }
        }
    }

    /// The text, made unique, if it is ASCII. It must stay so, or the count of its chars will be wrong.
    pub(crate) fn as_mut_ascii(&mut self) -> Option<&mut str> {
        (self.char_count() == self.len()).then(|| {
            self.reserve(0);
            // SAFETY: the string is unique, and its first `length` bytes are UTF-8.
            unsafe { str::from_utf8_unchecked_mut(slice::from_raw_parts_mut(self.start(), self.len())) }
        })
    }

    /// Like `push_str`, without counting the chars again.
    #[inline]
    pub fn push_text(&mut self, text: &Text) {
        self.append(text, text.char_count());
    }

    #[inline]
    pub fn push(&mut self, char: char) {
        if char.is_ascii() {
            self.append(char.encode_utf8(&mut [0; 1]), 1);
        } else {
            self.append(char.encode_utf8(&mut [0; 4]), 1);
        }
    }

    #[inline(always)]
    fn append(&mut self, text: &str, chars: usize) {
        self.reserve(text.len());
        // SAFETY: the string is unique, so `text` is no part of it, and it has room.
        unsafe {
            copy_bytes(text.as_bytes(), self.start().add(self.len()));
            (*self.header()).bytes.length += text.len();
            (*self.header()).chars += chars;
        }
    }
}

#[inline]
fn count_chars(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.chars().count() }
}

impl Default for Text {
    fn default() -> Text {
        Text::with_capacity(0)
    }
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Text {
        let mut new = Text::with_capacity(text.len());
        new.push_str(text);
        new
    }
}

impl fmt::Write for Text {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.push_str(text);
        Ok(())
    }
}

impl fmt::Display for Text {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.as_str().fmt(formatter)
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.as_str().fmt(formatter)
    }
}

impl Clone for Text {
    fn clone(&self) -> Text {
        // SAFETY: this reference keeps the string alive.
        unsafe { (*self.0.as_ptr()).count += 1 };
        Text(self.0)
    }
}

impl Drop for Text {
    fn drop(&mut self) {
        // SAFETY: the string is alive until its count reaches 0, and then nothing else can reach it.
        unsafe {
            (*self.0.as_ptr()).count -= 1;
            if self.0.as_ref().count == 0 {
                Shape::STRING.free(self.0);
            }
        }
    }
}

impl Passed for Text {
    const KIND: Kind = Kind::Owned;
}
