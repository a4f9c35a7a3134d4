//! Between the index of a char and the offset of its first byte, in constant time on average.
//!
//! A search starts from a nearby place that is known: the last char looked up, or either end. If none is near, the
//! `marks` of a long string's storage give one that is. A short string is walked from its start.

use core::{ptr, slice};

use super::Text;
use super::marks::{self, CHARS_APART};
use crate::abi::layout::{IMMORTAL, LongString, Place, StringHeader};
use crate::global::Global;

/// A known place serves if it is this many chars away, which is how far a mark is likely to be.
const NEAR: usize = CHARS_APART / 2;

/// Short strings have no room for a cursor, so they share one. It belongs to the string that was searched last.
static SHORT_CURSOR: Global<(*const StringHeader, Place)> = Global::new((ptr::null(), Place { index: 0, offset: 0 }));

/// Must come before a short string that is not ASCII is freed or shortened.
#[inline]
pub(super) fn forget_short_cursor() {
    SHORT_CURSOR.set((ptr::null(), Place::default()));
}

impl Text {
    /// Where the char at `index` starts; the length in bytes if there is no such char.
    #[inline(always)]
    pub fn byte_offset(&self, index: usize) -> usize {
        let index = index.min(self.char_count());
        if self.is_ascii() {
            return index;
        }
        let cursor = self.cursor();
        let offset = match index.wrapping_sub(cursor.index) {
            0 => return cursor.offset,
            1 => match self.as_bytes()[cursor.offset] {
                ..0x80 => cursor.offset + 1,
                0x80..0xE0 => cursor.offset + 2,
                first => cursor.offset + first.leading_ones() as usize,
            },
            chars @ 2..=NEAR => skip_chars(self.as_bytes(), cursor.offset, chars),
            _ => self.seek(cursor, index),
        };
        self.set_cursor(Place { index, offset });
        offset
    }

    #[inline(never)]
    fn seek(&self, cursor: Place, index: usize) -> usize {
        let near = [cursor, Place::default(), self.end()].into_iter().find(|place| place.index.abs_diff(index) <= NEAR);
        // SAFETY: `mark` gives a live owner with its storage.
        let search =
            |owner, storage: &_, start: Place| unsafe { marks::before_index(owner, storage, start.index + index) };
        let from = near.unwrap_or_else(|| self.mark(search));
        match index.checked_sub(from.index) {
            Some(chars) => skip_chars(self.as_bytes(), from.offset, chars),
            None => back_up(self.as_bytes(), from.offset, from.index - index),
        }
    }

    /// The index of the char that starts at `offset`, which is no more than the length in bytes.
    #[inline(always)]
    pub(crate) fn char_index(&self, offset: usize) -> usize {
        if self.is_ascii() { offset } else { self.count_chars_before(offset) }
    }

    #[inline(never)]
    fn count_chars_before(&self, offset: usize) -> usize {
        // Chars are counted many times faster than they are skipped.
        let is_near = |place: &Place| place.offset.abs_diff(offset) <= 8 * NEAR;
        let near = [self.cursor(), Place::default(), self.end()].into_iter().find(is_near);
        // SAFETY: `mark` gives a live owner with its storage.
        let search =
            |owner, storage: &_, start: Place| unsafe { marks::before_offset(owner, storage, start.offset + offset) };
        let from = near.unwrap_or_else(|| self.mark(search));
        let index = match offset >= from.offset {
            true => from.index + count_starts(&self.as_bytes()[from.offset..offset]),
            false => from.index - count_starts(&self.as_bytes()[offset..from.offset]),
        };
        self.set_cursor(Place { index, offset });
        index
    }

    fn end(&self) -> Place {
        Place { index: self.char_count(), offset: self.len() }
    }

    /// The mark that `search` finds, given the owner, its storage and where in that this string starts. If the string
    /// has no marks, or starts after this one, its start stands in.
    fn mark(&self, search: impl FnOnce(*mut LongString, &[u8], Place) -> Place) -> Place {
        let (Some(long), Some(owner)) = (self.long(), self.owner()) else { return Place::default() };
        // SAFETY: this reference keeps both alive. The storage follows the owner's header.
        let (storage, index) = unsafe {
            (slice::from_raw_parts(owner.add(1).cast::<u8>(), (*owner).gap() + (*owner).length()), (*long).first_char)
        };
        let start = Place { index, offset: self.as_ptr().addr() - storage.as_ptr().addr() };
        let mark = search(owner, storage, start);
        Place { index: mark.index.saturating_sub(start.index), offset: mark.offset.saturating_sub(start.offset) }
    }

    #[inline]
    fn cursor(&self) -> Place {
        match (self.long(), SHORT_CURSOR.get()) {
            // SAFETY: this reference keeps the string alive.
            (Some(long), _) => unsafe { (*long).cursor },
            (None, (string, cursor)) if string == self.0.as_ptr() => cursor,
            _ => Place::default(),
        }
    }

    #[inline]
    fn set_cursor(&self, cursor: Place) {
        // SAFETY: this reference keeps the string alive, and nothing holds a Rust reference to its header.
        unsafe {
            match self.long() {
                Some(long) => (*long).cursor = cursor,
                // A static is never freed, but the code that holds it may be unloaded.
                None if self.0.as_ref().count > IMMORTAL / 2 => {}
                None => SHORT_CURSOR.set((self.0.as_ptr(), cursor)),
            }
        }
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
