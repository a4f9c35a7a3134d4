//! The allocator of the `stackc` executable: the system's, behind a cache of freed blocks in each thread.
//!
//! The passes and Cranelift make and drop tables of like sizes over and over. Handing back the block that was freed last
//! takes a few instructions, and that block is still in the processor's cache. This saves about a tenth of a build's
//! time, where mimalloc saves none.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr;

/// The alignment of every cached block, and the step between the smallest sizes.
const GRAIN: usize = 16;
/// Up to here the sizes go by grains. Then there are four to each doubling.
const LARGEST_FINE: usize = 8 * GRAIN;
const LARGEST_CACHED: usize = 64 << 10;
const CLASS_COUNT: usize = Class::of_size(LARGEST_CACHED).index + 1;
/// How much one thread may keep from the system.
const CACHE_BYTES: usize = 4 << 20;

/// Only the executable sets it as the global allocator. A program that embeds stackc keeps its own.
pub struct Allocator;

/// The requests that are all given blocks of one size.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Class {
    index: usize,
    bytes: usize,
}

impl Class {
    /// `None` for a request that goes straight to the system.
    #[inline]
    fn of(layout: Layout) -> Option<Class> {
        (layout.size() <= LARGEST_CACHED && layout.align() <= GRAIN).then(|| Class::of_size(layout.size()))
    }

    /// The size is not 0.
    #[inline]
    const fn of_size(size: usize) -> Class {
        let shift = if size <= LARGEST_FINE { GRAIN.ilog2() } else { (size - 1).ilog2() - 2 };
        let steps = (size - 1) >> shift;
        Class { index: 4 * (shift - GRAIN.ilog2()) as usize + steps, bytes: (steps + 1) << shift }
    }

    #[inline]
    fn layout(self) -> Layout {
        // SAFETY: the alignment is a power of two, and the size is small.
        unsafe { Layout::from_size_align_unchecked(self.bytes, GRAIN) }
    }
}

/// A block that is not in use.
struct Spare {
    next: *mut Spare,
}

struct Cache {
    lists: [Cell<*mut Spare>; CLASS_COUNT],
    bytes: Cell<usize>,
}

thread_local! {
    static CACHE: Cache =
        const { Cache { lists: [const { Cell::new(ptr::null_mut()) }; CLASS_COUNT], bytes: Cell::new(0) } };
}

impl Cache {
    #[inline]
    fn take(&self, class: Class) -> Option<*mut u8> {
        let first = self.lists[class.index].get();
        // SAFETY: a list holds only blocks that `keep` was given.
        self.lists[class.index].set(unsafe { first.as_ref() }?.next);
        self.bytes.set(self.bytes.get() - class.bytes);
        Some(first.cast())
    }

    /// Gives whether there was room.
    ///
    /// # Safety
    ///
    /// The block is of this class, and nothing else uses it.
    #[inline]
    unsafe fn keep(&self, block: *mut u8, class: Class) -> bool {
        let has_room = self.bytes.get() + class.bytes <= CACHE_BYTES;
        if has_room {
            let spare = block.cast::<Spare>();
            // SAFETY: a block of any class has room for a pointer, and is aligned for one.
            unsafe { spare.write(Spare { next: self.lists[class.index].replace(spare) }) };
            self.bytes.set(self.bytes.get() + class.bytes);
        }
        has_room
    }
}

impl Drop for Cache {
    fn drop(&mut self) {
        let next = |class: &Class| (class.bytes < LARGEST_CACHED).then(|| Class::of_size(class.bytes + 1));
        for class in std::iter::successors(Some(Class::of_size(1)), next) {
            while let Some(block) = self.take(class) {
                // SAFETY: the system gave the block with this layout.
                unsafe { System.dealloc(block, class.layout()) };
            }
        }
    }
}

// SAFETY: a block comes from the system with the layout of its class, which fits every request of that class. So any
// thread may keep it or give it back, even one whose cache has been dropped.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let class = Class::of(layout);
        let cached = class.and_then(|class| CACHE.try_with(|cache| cache.take(class)).ok()?);
        // SAFETY: neither layout has the size 0.
        cached.unwrap_or_else(|| unsafe { System.alloc(class.map_or(layout, Class::layout)) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let class = Class::of(layout);
        // SAFETY: the caller gives up a block that was allocated for this layout.
        unsafe {
            if !class.is_some_and(|class| CACHE.try_with(|cache| cache.keep(block, class)) == Ok(true)) {
                System.dealloc(block, class.map_or(layout, Class::layout));
            }
        }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise is passed on, and only the bytes that it asked for are written.
        unsafe {
            if Class::of(layout).is_none() {
                return System.alloc_zeroed(layout);
            }
            let block = self.alloc(layout);
            if !block.is_null() {
                block.write_bytes(0, layout.size());
            }
            block
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        // SAFETY: the caller promises that the block has this layout, and that the new size makes a valid one.
        unsafe {
            let new_layout = Layout::from_size_align_unchecked(new_size, layout.align());
            match (Class::of(layout), Class::of(new_layout)) {
                (None, None) => System.realloc(block, layout, new_size),
                (old, new) if old == new => block,
                _ => {
                    let moved = self.alloc(new_layout);
                    if !moved.is_null() {
                        moved.copy_from_nonoverlapping(block, layout.size().min(new_size));
                        self.dealloc(block, layout);
                    }
                    moved
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::slice;

    use super::*;

    fn bytes(size: usize) -> Layout {
        Layout::array::<u8>(size).unwrap()
    }

    #[test]
    fn each_class_has_one_size_that_fits_its_requests_closely() {
        for size in 2..=LARGEST_CACHED {
            let (before, class) = (Class::of_size(size - 1), Class::of_size(size));
            assert!(size <= class.bytes && class.bytes < size + GRAIN.max(size / 4 + 1));
            assert!(if size <= before.bytes { class == before } else { class.index == before.index + 1 });
        }
    }

    #[test]
    fn a_block_keeps_its_contents_as_it_grows_and_shrinks() {
        let sizes = [3, 9, 17, 200, LARGEST_CACHED, LARGEST_CACHED + 1, 3 * LARGEST_CACHED, 500, 3];
        // SAFETY: each call is given the block's latest layout.
        unsafe {
            let mut block = Allocator.alloc(bytes(3));
            for (mark, &[old, new]) in (1..).zip(sizes.array_windows()) {
                block.write_bytes(mark, old);
                block = Allocator.realloc(block, bytes(old), new);
                assert!(slice::from_raw_parts(block, old.min(new)).iter().all(|&byte| byte == mark));
            }
            Allocator.dealloc(block, bytes(3));
            assert_eq!(Allocator.alloc_zeroed(bytes(16)), block);
            assert_eq!(slice::from_raw_parts(block, 16), [0; 16]);
            Allocator.dealloc(block, bytes(16));
        }
    }

    #[test]
    fn a_thread_keeps_only_so_much() {
        let layout = bytes(LARGEST_CACHED);
        // SAFETY: each block is freed once, with its layout.
        unsafe {
            let blocks: Vec<_> = (0..2 * CACHE_BYTES / LARGEST_CACHED).map(|_| Allocator.alloc(layout)).collect();
            blocks.into_iter().for_each(|block| Allocator.dealloc(block, layout));
        }
        let kept = CACHE.with(|cache| cache.bytes.get());
        assert!((CACHE_BYTES - LARGEST_CACHED..=CACHE_BYTES).contains(&kept));
    }
}
