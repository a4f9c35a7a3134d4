//! An index of a long string's storage: the offset of every so many chars.
//!
//! It is made only as far as searches have needed it, so each byte is walked once. It lies in the owner's `cache`, and
//! is not a counted object, since even a static string may get one.
//!
//! Each function needs `owner` to be alive and `storage` to be its bytes.

use core::ptr::NonNull;
use core::slice;

use super::places::skip_chars;
use crate::abi::layout::{LongString, Place};
use crate::platform;
use crate::run::out_of_memory;

pub(super) const CHARS_APART: usize = 32;

/// The offsets follow. The first is 0.
#[repr(C)]
struct Marks {
    length: usize,
    capacity: usize,
}

/// The last mark at or before a char of the storage.
#[inline(never)]
pub(super) unsafe fn before_index(owner: *mut LongString, storage: &[u8], index: usize) -> Place {
    let mark = index / CHARS_APART;
    // SAFETY: the caller's promise.
    let offsets = unsafe { extended(owner, storage, |offsets| offsets.len() > mark) };
    Place { index: mark * CHARS_APART, offset: offsets[mark] }
}

/// The last mark at or before a byte of the storage.
#[inline(never)]
pub(super) unsafe fn before_offset(owner: *mut LongString, storage: &[u8], offset: usize) -> Place {
    // SAFETY: the caller's promise.
    let offsets = unsafe { extended(owner, storage, |offsets| offsets[offsets.len() - 1] > offset) };
    let mark = offsets.partition_point(|&marked| marked <= offset) - 1;
    Place { index: mark * CHARS_APART, offset: offsets[mark] }
}

/// Drops the marks beyond the end of a storage that now has this many chars.
pub(super) unsafe fn forget_beyond(owner: *mut LongString, chars: usize) {
    // SAFETY: an owner's cache is null, or its marks.
    if let Some(marks) = unsafe { (*owner).cache.cast::<Marks>().as_mut() } {
        marks.length = marks.length.min(chars / CHARS_APART + 1);
    }
}

/// The offsets, with more added until they are enough or the storage has no more.
unsafe fn extended<'a>(owner: *mut LongString, storage: &[u8], are_enough: impl Fn(&[usize]) -> bool) -> &'a [usize] {
    // SAFETY: an owner's cache is null, or its marks. `make_room` gives them the capacity for all that are written.
    unsafe {
        let most = ((*owner).first_char + (*owner).header.size.chars()) / CHARS_APART + 1;
        let marks = make_room(owner, most);
        let first = marks.add(1).cast::<usize>();
        loop {
            let offsets = slice::from_raw_parts(first, (*marks).length);
            if offsets.len() == most || are_enough(offsets) {
                return offsets;
            }
            first.add(offsets.len()).write(skip_chars(storage, offsets[offsets.len() - 1], CHARS_APART));
            (*marks).length += 1;
        }
    }
}

unsafe fn make_room(owner: *mut LongString, needed: usize) -> *mut Marks {
    // SAFETY: the cache is null, or marks in memory from `malloc`.
    unsafe {
        let old = NonNull::new((*owner).cache);
        let Marks { length, capacity } = old.map_or(Marks { length: 1, capacity: 0 }, |old| old.cast().read());
        if capacity < needed {
            let capacity = needed.max(2 * capacity);
            let bytes = size_of::<Marks>() + capacity * size_of::<usize>();
            let new = old.map_or_else(|| platform::allocate(bytes), |old| platform::resize(old, bytes));
            let new = new.unwrap_or_else(|| out_of_memory(bytes, 0)).cast::<Marks>();
            new.write(Marks { length, capacity });
            new.add(1).cast::<usize>().write(0);
            (*owner).cache = new.as_ptr().cast();
        }
        (*owner).cache.cast()
    }
}
