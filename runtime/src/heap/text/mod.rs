//! Stack's strings, from Rust: reading them, and appending to them.

mod block;
mod bytes;
mod marks;
mod places;
mod slices;

use core::mem::MaybeUninit;
use core::ops::{Deref, Range};
use core::ptr::NonNull;
use core::{fmt, slice, str};

use super::copy::{copy_bytes, copy_roughly};
use crate::abi::layout::{StringHeader, VIEW};
use crate::abi::{Kind, Passed};

/// One reference to a string. Changing it copies the text first if there are other references.
#[repr(transparent)]
pub struct Text(NonNull<StringHeader>);

impl Text {
    #[inline]
    pub fn as_str(&self) -> &str {
        let extent = self.extent();
        // SAFETY: these bytes are UTF-8, and change only through a unique reference.
        unsafe { str::from_utf8_unchecked(slice::from_raw_parts(extent.start, extent.length)) }
    }

    /// The number of Unicode scalar values, in constant time.
    #[inline]
    pub fn char_count(&self) -> usize {
        self.size().chars()
    }

    /// As for a `str`, but in constant time.
    #[inline]
    pub(crate) fn is_ascii(&self) -> bool {
        self.size().surplus() == 0
    }

    /// Makes this the only reference, with room for `extra` more bytes.
    #[inline]
    pub fn reserve(&mut self, extra: usize) {
        if !self.has_room(extra) {
            self.make_room(extra);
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
        self.append(part, source.count_chars_of(part));
    }

    /// How many chars a part of this string has.
    #[inline]
    fn count_chars_of(&self, part: &str) -> usize {
        if self.is_ascii() { part.len() } else { count_chars(part) }
    }

    /// The text, made unique, if it is ASCII. It must stay so, or the count of its chars will be wrong.
    pub(crate) fn as_mut_ascii(&mut self) -> Option<&mut str> {
        self.is_ascii().then(|| {
            self.reserve(0);
            let extent = self.extent();
            // SAFETY: the string is unique, and these bytes are UTF-8.
            unsafe { str::from_utf8_unchecked_mut(slice::from_raw_parts_mut(extent.start, extent.length)) }
        })
    }

    /// Like `push_str`, without counting the chars again.
    #[inline(always)]
    pub fn push_text(&mut self, text: &Text) {
        let from = text.extent();
        // SAFETY: this string is unique by then, so `text` is no part of it, and both reach this far.
        unsafe {
            let (end, reach) = self.lengthen(from.length, text.char_count());
            copy_roughly(from.start, end, from.length, reach.min(from.reach()));
        }
    }

    /// As `push_text`, if a word or two of ASCII go where there is room, which takes no call. Gives whether it was so.
    #[inline(always)]
    pub(crate) fn push_tiny(&mut self, text: &Text) -> bool {
        let (from, to) = (text.size(), self.extent());
        let second = from.chars() & 8;
        let is_tiny = from.room() != 0 && from.surplus() == 0 && from.chars() < 16;
        if !is_tiny || !self.has_one_reference() || to.capacity == VIEW || to.capacity - to.length < second + 7 {
            return false;
        }
        // SAFETY: this string is unique, and has room for both words. A short string's block is whole words.
        unsafe {
            let (start, end) = (text.0.add(1).cast::<u8>().as_ptr(), to.start.add(to.length));
            self.0.as_mut().size.0 += from.chars() as u64;
            end.copy_from_nonoverlapping(start, 8);
            end.add(second).copy_from_nonoverlapping(start.add(second), 8);
        }
        true
    }

    /// Appends this many bytes of ASCII, which `write` must supply.
    ///
    /// # Safety
    /// It initialises them all.
    #[inline(always)]
    pub(crate) unsafe fn push_ascii_with(&mut self, length: usize, write: impl FnOnce(&mut [MaybeUninit<u8>])) {
        // SAFETY: the caller's promise.
        unsafe { write(slice::from_raw_parts_mut(self.lengthen(length, length).0.cast(), length)) }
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
        // SAFETY: the string is unique by then, so `text` is no part of it.
        unsafe { copy_bytes(text.as_bytes(), self.lengthen(text.len(), chars).0) }
    }

    /// Gives the address of the new bytes, and how many may be touched from there on.
    ///
    /// # Safety
    /// The caller fills them with this many chars.
    #[inline(always)]
    unsafe fn lengthen(&mut self, bytes: usize, chars: usize) -> (*mut u8, usize) {
        self.reserve(bytes);
        let extent = self.extent();
        // SAFETY: the string is unique, and has room.
        unsafe {
            self.set_size(extent.length + bytes, self.char_count() + chars);
            (extent.start.add(extent.length), extent.capacity + 1 - extent.length)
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

    #[inline]
    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Text {
        Text::copy_of(text, count_chars(text), text.len())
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
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the string is alive until its count reaches 0, and then nothing else can reach it.
        unsafe {
            (*self.0.as_ptr()).count -= 1;
            if self.0.as_ref().count == 0 {
                Text::free(self.0);
            }
        }
    }
}

impl Passed for Text {
    const KIND: Kind = Kind::Owned;
}
