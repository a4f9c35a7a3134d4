//! Parts of strings, which are views of the whole where `sharing` allows.

use core::mem;
use core::ops::Range;
use core::ptr::NonNull;

use super::block::allocate;
use super::places::forget_short_cursor;
use super::{Text, marks};
use crate::abi::layout::{ArrayHeader, LongString, Place, StringHeader, StringSize, VIEW};
use crate::heap::{allocator, sharing};
use crate::platform;
use crate::run::out_of_memory;

impl Text {
    /// What lies between two byte offsets, or nothing if they do not mark out chars.
    #[inline(always)]
    pub(crate) fn part(&self, range: Range<usize>) -> Text {
        self.tiny_part(range.clone()).unwrap_or_else(|| self.any_part(range))
    }

    /// Most parts are words or fields. This copies one with no call, and no branch on its length.
    #[inline(always)]
    fn tiny_part(&self, range: Range<usize>) -> Option<Text> {
        let (from, length) = (self.extent(), range.end.wrapping_sub(range.start));
        if length >= 16 || range.start > range.end || range.end > from.length || !self.is_ascii() || from.reach() < 8 {
            return None;
        }
        // Two words cover the part: its last, if it has a whole one, and its first. Near the end of the string the
        // first is read from further back, and lands partly on the header, which is written afterwards.
        let (first, last) = (range.start.min(from.reach() - 8), length.saturating_sub(8));
        let room = (length & 8) + 7;
        let header = allocator::allocate_ready(size_of::<StringHeader>() + room + 1)?.cast::<StringHeader>();
        allocator::count_copy(length);
        // SAFETY: the block is new. Both words lie within it, at most a word before its text, and within the reach of
        // this string.
        unsafe {
            let (from, to) = (from.start.add(first), header.add(1).cast::<u8>().as_ptr().sub(range.start - first));
            to.copy_from_nonoverlapping(from, 8);
            to.add(last).copy_from_nonoverlapping(from.add(last), 8);
            header.write(StringHeader { count: 1, size: StringSize::short(room, length, length) });
        }
        Some(Text(header))
    }

    #[inline(never)]
    fn any_part(&self, range: Range<usize>) -> Text {
        let Some(part) = self.get(range.clone()) else { return Text::default() };
        if part.len() == self.len() {
            return self.clone();
        }
        if sharing::may_share(part.len())
            && let Some(view) = self.view(range.clone())
        {
            return view;
        }
        allocator::count_copy(part.len());
        self.copy_range(range, self.count_chars_of(part), part.len())
    }

    /// The long string in whose block the text lies.
    pub(super) fn owner(&self) -> Option<*mut LongString> {
        // SAFETY: this reference keeps the string alive.
        self.long().map(|long| unsafe { NonNull::new((*long).owner) }.map_or(long, NonNull::as_ptr))
    }

    #[inline(always)]
    fn view(&self, range: Range<usize>) -> Option<Text> {
        let (long, owner) = (self.long()?, self.owner()?);
        // SAFETY: this reference keeps both alive, and the range lies within the text.
        unsafe {
            if !sharing::shares_block(NonNull::new(owner.cast())?, range.len(), (*owner).block_bytes()) {
                return None;
            }
            let [first, end] = [range.start, range.end].map(|offset| self.char_index(offset));
            let (start, block) = (self.extent().start.add(range.start), allocate(size_of::<LongString>()));
            block.cast().write(LongString {
                skew: start.expose_provenance().wrapping_sub(block.addr().get() + size_of::<ArrayHeader>()) as isize,
                first_char: (*long).first_char + first,
                owner,
                ..LongString::new(range.len(), end - first, VIEW)
            });
            (*owner).header.count += 1;
            Some(Text(block.cast()))
        }
    }

    /// Makes a view that is the sole user of its owner into that owner, so that it can change in place.
    pub(super) fn take_over_owner(&mut self) {
        let (Some(view), Some(owner)) = (self.long(), self.owner()) else { return };
        let (extent, chars) = (self.extent(), self.char_count());
        // SAFETY: this reference keeps both alive, and changes the owner only if nothing else can reach it.
        unsafe {
            let is_sole_user = view != owner && self.has_one_reference() && (*owner).header.count == 1;
            if is_sole_user && sharing::keeps_block(extent.length, (*owner).block_bytes()) {
                let dropped = extent.start.addr() - owner.add(1).addr() - (*owner).gap();
                (*owner).skew += dropped as isize;
                (*owner).capacity -= dropped;
                ((*owner).first_char, (*owner).cursor) = ((*view).first_char, (*view).cursor);
                (*owner).header.count += 1;
                *self = Text(NonNull::new_unchecked(owner).cast());
                self.shorten(extent.length, chars);
            }
        }
    }

    /// Keeps what lies before a byte offset, if a char starts there.
    pub(crate) fn truncate(&mut self, end: usize) {
        let Some(cut) = self.get(end..) else { return };
        // SAFETY: this reference keeps the string alive.
        let keeps_block = |long: *mut LongString| sharing::keeps_block(end, unsafe { (*long).block_bytes() });
        if self.has_room(0) && self.long().is_none_or(keeps_block) {
            let chars = self.char_count() - self.count_chars_of(cut);
            // SAFETY: the string is a unique owner, and starts with this much.
            unsafe { self.shorten(end, chars) }
        } else {
            *self = self.part(0..end);
        }
    }

    /// # Safety
    /// The string is a unique owner, whose first `bytes` are this many chars.
    unsafe fn shorten(&mut self, bytes: usize, chars: usize) {
        // SAFETY: the caller's promise.
        unsafe {
            self.set_size(bytes, chars);
            let Some(owner) = self.long() else { return forget_short_cursor() };
            if (*owner).cursor.index > chars {
                (*owner).cursor = Place { index: chars, offset: bytes };
            }
            marks::forget_beyond(owner, (*owner).first_char + chars);
        }
    }

    /// The text with a zero after it, for C. It lasts until the string is changed or freed.
    pub(crate) fn terminated(&self) -> *const u8 {
        let extent = self.extent();
        let end = extent.start.wrapping_add(extent.length);
        // SAFETY: an owner has a spare byte after its text. Any other end is in the middle of some other string, so
        // that view gets a copy, which it keeps.
        unsafe {
            if let (Some(view), Some(owner)) = (self.long(), self.owner())
                && view != owner
                && end.addr() != owner.add(1).addr() + (*owner).gap() + (*owner).length()
            {
                if (*view).cache.is_null() {
                    let bytes = extent.length + 1;
                    let copy = platform::allocate(bytes).unwrap_or_else(|| out_of_memory(bytes, 0)).as_ptr();
                    allocator::count_copy(extent.length);
                    copy.copy_from_nonoverlapping(extent.start, extent.length);
                    copy.add(extent.length).write(0);
                    (*view).cache = copy;
                }
                return (*view).cache;
            }
            end.write(0);
        }
        extent.start
    }

    /// Gives up this reference without releasing it.
    pub(super) fn into_block(self) -> NonNull<u8> {
        mem::ManuallyDrop::new(self).0.cast()
    }
}
