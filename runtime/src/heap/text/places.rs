//! Between the index of a char and the offset of its first byte, in constant time on average.
//!
//! A search starts from the nearest place that is known: either end, or the last char looked up. If none is near, the
//! `marks` of the storage give one that is. A short string has neither, and is walked from its start.

use core::slice;

use super::Text;
use super::marks::{self, CHARS_APART};
use crate::abi::layout::{LongString, Place};

impl Text {
    /// Where the char at `index` starts; the length in bytes if there is no such char.
    #[inline]
    pub fn byte_offset(&self, index: usize) -> usize {
        let index = index.min(self.char_count());
        match self.long() {
            _ if self.is_ascii() => index,
            None => skip_chars(self.as_bytes(), 0, index),
            // SAFETY: this reference keeps the string alive.
            Some(long) => unsafe { self.storage(long).offset_of(index) },
        }
    }

    /// The index of the char that starts at `offset`, which is no more than the length in bytes.
    pub(crate) fn char_index(&self, offset: usize) -> usize {
        match self.long() {
            _ if self.is_ascii() => offset,
            None => count_starts(&self.as_bytes()[..offset]),
            // SAFETY: this reference keeps the string alive.
            Some(long) => unsafe { self.storage(long).index_at(offset) },
        }
    }

    #[inline]
    unsafe fn storage(&self, string: *mut LongString) -> Storage<'_> {
        let (owner, extent) = (self.owner().unwrap_or(string), self.extent());
        // SAFETY: the storage follows the owner's header, and holds the string's text.
        unsafe {
            let bytes = slice::from_raw_parts(owner.add(1).cast::<u8>(), (*owner).gap() + (*owner).length());
            let start = Place { index: (*string).first_char, offset: extent.start.addr() - bytes.as_ptr().addr() };
            let end = Place { index: start.index + self.char_count(), offset: start.offset + extent.length };
            Storage { bytes, string, owner, start, end }
        }
    }
}

/// A long string within its storage. Places count from the start of that.
struct Storage<'a> {
    bytes: &'a [u8],
    string: *mut LongString,
    owner: *mut LongString,
    start: Place,
    end: Place,
}

impl Storage<'_> {
    #[inline]
    unsafe fn offset_of(&self, index: usize) -> usize {
        let index = self.start.index + index;
        // SAFETY: both headers are alive, and nothing holds a Rust reference to either.
        unsafe {
            let from = match self.near(|place| place.index.abs_diff(index)) {
                Some(place) => place,
                None => marks::before_index(self.owner, self.bytes, index),
            };
            let offset = match index.checked_sub(from.index) {
                Some(chars) => skip_chars(self.bytes, from.offset, chars),
                None => back_up(self.bytes, from.offset, from.index - index),
            };
            (*self.string).cursor = Place { index, offset };
            offset - self.start.offset
        }
    }

    unsafe fn index_at(&self, offset: usize) -> usize {
        let offset = self.start.offset + offset;
        // SAFETY: both headers are alive, and nothing holds a Rust reference to either.
        unsafe {
            // Chars are counted many times faster than they are skipped.
            let from = match self.near(|place| place.offset.abs_diff(offset) / 8) {
                Some(place) => place,
                None => marks::before_offset(self.owner, self.bytes, offset),
            };
            let index = match offset >= from.offset {
                true => from.index + count_starts(&self.bytes[from.offset..offset]),
                false => from.index - count_starts(&self.bytes[offset..from.offset]),
            };
            (*self.string).cursor = Place { index, offset };
            index - self.start.index
        }
    }

    /// A known place that is nearer than a mark is likely to be.
    #[inline]
    unsafe fn near(&self, distance: impl Fn(Place) -> usize) -> Option<Place> {
        // SAFETY: the string is alive.
        let cursor = unsafe { (*self.string).cursor };
        [cursor, self.start, self.end].into_iter().find(|&place| distance(place) <= CHARS_APART / 2)
    }
}

fn starts_char(byte: u8) -> bool {
    byte & 0xC0 != 0x80
}

fn count_starts(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| starts_char(byte)).count()
}

/// The offset that lies this many chars beyond the start of one, or else the end.
#[inline]
pub(super) fn skip_chars(bytes: &[u8], mut offset: usize, mut chars: usize) -> usize {
    const LOW_BITS: u64 = u64::MAX / 0xFF;
    while let Some(&word) = bytes.get(offset..).and_then(<[u8]>::first_chunk) {
        // Each byte becomes 1 if it starts a char, and then, by the product, the number of starts up to and with it.
        let word = u64::from_le_bytes(word);
        let starts = ((!word >> 7 | word >> 6) & LOW_BITS).wrapping_mul(LOW_BITS);
        let Some(fewer) = chars.checked_sub((starts >> 56) as usize) else {
            let are_beyond = (starts + (0x7F - chars as u64) * LOW_BITS) & (LOW_BITS << 7);
            return offset + are_beyond.trailing_zeros() as usize / 8;
        };
        (offset, chars) = (offset + 8, fewer);
    }
    while let Some(&byte) = bytes.get(offset) {
        if starts_char(byte) {
            let Some(fewer) = chars.checked_sub(1) else { break };
            chars = fewer;
        }
        offset += 1;
    }
    offset
}

fn back_up(bytes: &[u8], mut offset: usize, mut chars: usize) -> usize {
    while chars > 0 {
        offset -= 1;
        chars -= usize::from(starts_char(bytes[offset]));
    }
    offset
}
