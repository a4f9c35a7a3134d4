//! The allocator of the `stackc` executable: the system's, behind a cache of freed blocks in each thread.
//!
//! The passes and Cranelift make and drop tables of like sizes over and over. Handing back the block that was freed
//! last takes a few instructions, and that block is still in the processor's cache. This saves about a tenth of a
//! build's time, where mimalloc saves none. The threads that share out passes are short-lived, so each leaves its cache
//! to the next.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr;
use std::sync::Mutex;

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
        if size <= LARGEST_FINE {
            return Class { index: (size - 1) / GRAIN, bytes: ((size - 1) | (GRAIN - 1)) + 1 };
        }
        let shift = (size - 1).ilog2() - 2;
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
    /// How many more bytes it may keep. This is 0 until its thread has begun to use it, and after that has ended.
    room: Cell<usize>,
}

// SAFETY: a cache owns the blocks in its lists.
unsafe impl Send for Cache {}

/// The caches of threads that have ended. There are never more than there were threads at one time.
static LEFT: Mutex<Vec<Cache>> = Mutex::new(Vec::new());

/// Hands on its thread's cache. `CACHE` itself has no destructor, since every use would then test whether that has run.
struct Handover;

thread_local! {
    static CACHE: Cache = const { Cache::empty() };
    static HAS_BEGUN: Cell<bool> = const { Cell::new(false) };
    static HANDOVER: Handover = const { Handover };
}

/// Gives this thread a cache with room, if it has never had one.
#[inline]
fn begin() {
    if !HAS_BEGUN.replace(true) && HANDOVER.try_with(|_| ()).is_ok() {
        let left = LEFT.lock().ok().and_then(|mut left| left.pop());
        CACHE.with(|cache| cache.swap(&left.unwrap_or(Cache { room: Cell::new(CACHE_BYTES), ..Cache::empty() })));
    }
}

impl Drop for Handover {
    fn drop(&mut self) {
        let own = Cache::empty();
        CACHE.with(|cache| cache.swap(&own));
        if let Ok(mut left) = LEFT.lock() {
            left.push(own);
        }
    }
}

impl Cache {
    const fn empty() -> Cache {
        Cache { lists: [const { Cell::new(ptr::null_mut()) }; CLASS_COUNT], room: Cell::new(0) }
    }

    fn swap(&self, other: &Cache) {
        self.lists.iter().zip(&other.lists).for_each(|(own, other)| own.swap(other));
        self.room.swap(&other.room);
    }

    #[inline]
    fn take(&self, class: Class) -> Option<*mut u8> {
        let first = self.lists[class.index].get();
        // SAFETY: a list holds only blocks that `keep` was given.
        self.lists[class.index].set(unsafe { first.as_ref() }?.next);
        self.room.set(self.room.get() + class.bytes);
        Some(first.cast())
    }

    /// Gives whether there was room.
    ///
    /// # Safety
    ///
    /// The block is of this class, and nothing else uses it.
    #[inline]
    unsafe fn keep(&self, block: *mut u8, class: Class) -> bool {
        let has_room = class.bytes <= self.room.get();
        if has_room {
            let spare = block.cast::<Spare>();
            // SAFETY: a block of any class has room for a pointer, and is aligned for one.
            unsafe { spare.write(Spare { next: self.lists[class.index].replace(spare) }) };
            self.room.set(self.room.get() - class.bytes);
        }
        has_room
    }
}

/// This and the next stand apart so that the usual case need save no registers.
///
/// # Safety
///
/// As for [`GlobalAlloc::alloc`].
#[inline(never)]
unsafe fn allocate_new(layout: Layout) -> *mut u8 {
    begin();
    // SAFETY: neither layout has the size 0.
    unsafe { System.alloc(Class::of(layout).map_or(layout, Class::layout)) }
}

/// # Safety
///
/// As for [`GlobalAlloc::dealloc`].
#[inline(never)]
unsafe fn give_back(block: *mut u8, layout: Layout) {
    // SAFETY: the system gave the block with this layout.
    unsafe { System.dealloc(block, Class::of(layout).map_or(layout, Class::layout)) }
}

// SAFETY: a block comes from the system with the layout of its class, which fits every request of that class. So any
// thread may keep it or give it back, even one that has handed on its cache.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let cached = Class::of(layout).and_then(|class| CACHE.with(|cache| cache.take(class)));
        // SAFETY: the caller's promise.
        cached.unwrap_or_else(|| unsafe { allocate_new(layout) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller gives up a block that was allocated for this layout.
        unsafe {
            if !Class::of(layout).is_some_and(|class| CACHE.with(|cache| cache.keep(block, class))) {
                give_back(block, layout);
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
    use std::{slice, thread};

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

    /// Gives this thread a new cache, whatever other tests have left.
    fn begin_afresh() {
        HAS_BEGUN.set(true);
        CACHE.with(|cache| cache.room.set(CACHE_BYTES));
    }

    #[test]
    fn a_thread_takes_over_the_cache_of_one_that_has_ended() {
        // SAFETY: each block is freed once, with its layout.
        let use_block = || unsafe {
            begin();
            let block = Allocator.alloc(bytes(40));
            Allocator.dealloc(block, bytes(40));
            block.addr()
        };
        let [first, second] = [(); 2].map(|()| thread::spawn(use_block).join().unwrap());
        assert_eq!(second, first);
        assert!(matches!(&LEFT.lock().unwrap()[..], [left] if left.room.get() == CACHE_BYTES - 48));
    }

    #[test]
    fn a_block_keeps_its_contents_as_it_grows_and_shrinks() {
        begin_afresh();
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
        begin_afresh();
        let layout = bytes(LARGEST_CACHED);
        // SAFETY: each block is freed once, with its layout.
        unsafe {
            let blocks: Vec<_> = (0..2 * CACHE_BYTES / LARGEST_CACHED).map(|_| Allocator.alloc(layout)).collect();
            blocks.into_iter().for_each(|block| Allocator.dealloc(block, layout));
        }
        assert!(CACHE.with(|cache| cache.room.get()) < LARGEST_CACHED);
    }
}
