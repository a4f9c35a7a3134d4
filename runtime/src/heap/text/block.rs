//! The blocks of short and long strings: making, growing and freeing them.

use core::ops::Range;
use core::ptr::{self, NonNull};

use super::Text;
use super::places::forget_short_cursor;
use crate::abi::layout::{ArrayHeader, LongString, Place, StringHeader, StringSize, VIEW, short_room};
use crate::heap::buffer::{grown_capacity, has_ample_room};
use crate::heap::copy::copy_roughly;
use crate::heap::{allocator, copy_bytes};
use crate::platform;
use crate::run::out_of_memory;

/// What each form needs beyond its capacity: its header, and a terminator.
const SHORT_OVERHEAD: usize = size_of::<StringHeader>() + 1;
pub(super) const LONG_OVERHEAD: usize = size_of::<LongString>() + 1;

/// Where a string's text lies.
pub(super) struct Extent {
    pub(super) start: *mut u8,
    pub(super) length: usize,
    pub(super) capacity: usize,
}

impl Extent {
    /// How many bytes may be touched from the start on, whether or not they are text.
    #[inline]
    pub(super) fn reach(&self) -> usize {
        if self.capacity == VIEW { self.length } else { self.capacity + 1 }
    }
}

#[inline]
pub(super) fn allocate(bytes: usize) -> NonNull<u8> {
    allocator::allocate(bytes).unwrap_or_else(|| out_of_memory(bytes, 0))
}

impl LongString {
    /// An owner with one reference, whose text directly follows.
    pub(super) fn new(bytes: usize, chars: usize, capacity: usize) -> LongString {
        LongString {
            header: StringHeader { count: 1, size: StringSize::long(bytes, chars) },
            skew: LongString::SKEW,
            surplus: bytes - chars,
            capacity,
            first_char: 0,
            cursor: Place::default(),
            owner: ptr::null_mut(),
            cache: ptr::null_mut(),
        }
    }

    pub(super) fn length(&self) -> usize {
        self.header.size.chars() + self.surplus
    }

    /// How many bytes an owner has dropped from its front.
    pub(super) fn gap(&self) -> usize {
        (self.skew - LongString::SKEW) as usize
    }

    /// The size of an owner's block.
    pub(super) fn block_bytes(&self) -> usize {
        LONG_OVERHEAD + self.gap() + self.capacity
    }

    pub(super) fn drop_cache(&mut self) {
        if let Some(cache) = NonNull::new(core::mem::take(&mut self.cache)) {
            // SAFETY: the cache is from `malloc`, and this was its only address.
            unsafe { platform::release(cache) }
        }
    }
}

impl Text {
    /// An empty string with room for at least this many bytes.
    #[inline]
    pub fn with_capacity(capacity: usize) -> Text {
        let Some(room) = short_room(capacity) else { return Text::long_with_capacity(capacity) };
        let header = allocate(SHORT_OVERHEAD + room).cast();
        // SAFETY: the block is new, and starts with room for the header.
        unsafe { header.write(StringHeader { count: 1, size: StringSize::short(room, 0, 0) }) };
        Text(header)
    }

    #[inline(never)]
    fn long_with_capacity(capacity: usize) -> Text {
        let block = allocate(capacity.saturating_add(LONG_OVERHEAD));
        // SAFETY: the block is new, and starts with room for the header.
        unsafe { block.cast().write(LongString::new(0, 0, capacity)) };
        Text(block.cast())
    }

    /// The text has this many chars, and fits the capacity.
    #[inline(always)]
    pub(super) fn copy_of(text: &str, chars: usize, capacity: usize) -> Text {
        let mut copy = Text::with_capacity(capacity);
        // SAFETY: the copy is new, and has room.
        unsafe {
            let start = copy.extent().start;
            copy.set_size(text.len(), chars);
            copy_bytes(text.as_bytes(), start);
        }
        copy
    }

    /// A copy of the bytes in a range, which are this many chars, with at least this capacity.
    #[inline(always)]
    pub(super) fn copy_range(&self, range: Range<usize>, chars: usize, capacity: usize) -> Text {
        let (mut copy, from) = (Text::with_capacity(capacity), self.extent());
        let to = copy.extent();
        // SAFETY: the copy is new and has room, and both reach this far.
        unsafe {
            copy.set_size(range.len(), chars);
            copy_roughly(
                from.start.add(range.start),
                to.start,
                range.len(),
                to.reach().min(from.reach() - range.start),
            );
        }
        copy
    }

    #[inline]
    pub(super) fn size(&self) -> StringSize {
        // SAFETY: this reference keeps the string alive.
        unsafe { self.0.as_ref().size }
    }

    #[inline]
    pub(super) fn has_one_reference(&self) -> bool {
        // SAFETY: this reference keeps the string alive.
        unsafe { self.0.as_ref().count == 1 }
    }

    #[inline]
    pub(super) fn long(&self) -> Option<*mut LongString> {
        (self.size().room() == 0).then_some(self.0.as_ptr().cast())
    }

    #[inline]
    pub(super) fn extent(&self) -> Extent {
        let Some(long) = self.long() else {
            let (start, size) = (self.0.as_ptr().wrapping_add(1).cast(), self.size());
            return Extent { start, length: size.chars() + size.surplus(), capacity: size.room() };
        };
        // SAFETY: this reference keeps the string alive.
        let (skew, length, capacity) = unsafe { ((*long).skew, (*long).length(), (*long).capacity) };
        let start = (long.expose_provenance() + size_of::<ArrayHeader>()).wrapping_add_signed(skew);
        Extent { start: ptr::with_exposed_provenance_mut(start), length, capacity }
    }

    /// Whether the text may be changed where it is, and may get longer by `extra` bytes.
    #[inline]
    pub(super) fn has_room(&self, extra: usize) -> bool {
        let Extent { length, capacity, .. } = self.extent();
        self.has_one_reference() && capacity != VIEW && extra <= capacity - length
    }

    /// # Safety
    /// The string is unique, and its text has or is about to have this size.
    #[inline]
    pub(super) unsafe fn set_size(&mut self, bytes: usize, chars: usize) {
        // SAFETY: the caller's promise.
        unsafe {
            match self.long() {
                None => self.0.as_mut().size = StringSize::short(self.size().room(), bytes, chars),
                Some(long) => ((*long).header.size, (*long).surplus) = (StringSize::long(bytes, chars), bytes - chars),
            }
        }
    }

    #[inline(never)]
    pub(super) fn make_room(&mut self, extra: usize) {
        if !self.move_to_ready_block(extra) {
            self.make_any_room(extra);
        }
    }

    /// Most strings that need room are a word or two of ASCII. This moves one with no call, and gives whether it has.
    #[inline(always)]
    fn move_to_ready_block(&mut self, extra: usize) -> bool {
        let (size, is_unique) = (self.size(), self.has_one_reference());
        let length = size.chars();
        if size.room() == 0 || size.surplus() != 0 || length >= 16 {
            return false;
        }
        let Some(room) = short_room(new_capacity(is_unique, length, size.room(), extra)) else { return false };
        let Some(block) = allocator::allocate_ready(SHORT_OVERHEAD + room) else { return false };
        // SAFETY: the block is new, and has at least as many words of text. The old one is whole words.
        unsafe {
            let header = block.cast::<StringHeader>();
            header.write(StringHeader { count: 1, size: StringSize::short(room, length, length) });
            let [from, to] = [self.0, header].map(|string| string.add(1).cast::<u8>());
            to.copy_from_nonoverlapping(from, 8);
            to.add(length & 8).copy_from_nonoverlapping(from.add(length & 8), 8);
            if is_unique {
                allocator::free_small(self.0.cast(), SHORT_OVERHEAD + size.room());
            } else {
                self.0.as_mut().count -= 1;
                allocator::count_copy(length);
            }
            self.0 = header;
        }
        true
    }

    #[inline(never)]
    fn make_any_room(&mut self, extra: usize) {
        if self.has_one_reference() && self.long().is_some() {
            self.take_over_owner();
            if let Some(owner) = self.long().filter(|_| self.has_room(0)) {
                if !self.has_room(extra) {
                    // SAFETY: the string is a unique owner.
                    self.0 = unsafe { grow(owner, extra) }.cast();
                }
                return;
            }
        }
        let Extent { length, capacity, .. } = self.extent();
        let is_unique = self.has_room(0);
        if !is_unique {
            allocator::count_copy(length);
        }
        *self = self.copy_range(0..length, self.char_count(), new_capacity(is_unique, length, capacity, extra));
    }

    /// # Safety
    /// The string is dead.
    #[inline]
    pub(in crate::heap) unsafe fn free(string: NonNull<StringHeader>) {
        // SAFETY: the caller's promise. Each block is freed with the size that it was given.
        unsafe {
            let size = string.as_ref().size;
            if size.room() == 0 {
                return free_long(string.cast());
            }
            if size.surplus() != 0 {
                forget_short_cursor();
            }
            allocator::free_small(string.cast(), SHORT_OVERHEAD + size.room());
        }
    }
}

/// For a string that moves to make room for `extra` more bytes.
#[inline(always)]
fn new_capacity(is_unique: bool, length: usize, capacity: usize, extra: usize) -> usize {
    // What is appended to once is usually appended to again.
    const LEAST_EXTRA: usize = 8;
    if is_unique { grown_capacity(length, capacity, extra) } else { length.saturating_add(extra.max(LEAST_EXTRA)) }
}

#[inline(never)]
unsafe fn free_long(mut string: NonNull<LongString>) {
    // SAFETY: the string is dead. A view holds a reference to its owner.
    unsafe {
        string.as_mut().drop_cache();
        match NonNull::new(string.as_ref().owner) {
            None => allocator::free(string.cast(), string.as_ref().block_bytes()),
            Some(owner) => {
                allocator::free(string.cast(), size_of::<LongString>());
                drop(Text(owner.cast()));
            }
        }
    }
}

/// Gives a unique owner, which the result replaces, room for `extra` more bytes.
unsafe fn grow(owner: *mut LongString, extra: usize) -> NonNull<LongString> {
    // SAFETY: nothing else refers to the string. Its header moves with its block.
    unsafe {
        let (length, gap) = ((*owner).length(), (*owner).gap());
        let block = NonNull::new_unchecked(owner);
        if gap != 0 {
            let storage = owner.add(1).cast::<u8>();
            storage.copy_from(storage.add(gap), length);
            (*owner).drop_cache();
            owner.write(LongString::new(length, (*owner).header.size.chars(), (*owner).capacity + gap));
            if has_ample_room(length, (*owner).capacity, extra) {
                return block;
            }
        }
        let capacity = grown_capacity(length, (*owner).capacity, extra);
        let bytes = capacity.saturating_add(LONG_OVERHEAD);
        let grown = allocator::grow(block.cast(), (*owner).block_bytes(), bytes);
        let mut grown = grown.unwrap_or_else(|| out_of_memory(bytes, 0)).cast::<LongString>();
        grown.as_mut().capacity = capacity;
        grown
    }
}
