//! Blocks of memory: a free list for each small size, and `malloc` for the rest.
//!
//! Blocks carry no header, so whoever frees one gives its size.

use core::ptr::{self, NonNull};

use super::spares;
use crate::abi::layout::{Allocator, LARGEST_SMALL_BLOCK, size_class};
use crate::global::Global;

const CLASSES: usize = size_class(LARGEST_SMALL_BLOCK) + 1;

/// Small blocks are cut from chunks of this size, which are never given back.
const CHUNK_BYTES: usize = 256 << 10;

/// How much of a chunk joins an empty free list at once.
const BATCH_BYTES: usize = 4 << 10;

/// A large block starts this far into its memory. That leaves room for its [`tally`], and keeps the elements of an array
/// aligned for vector instructions.
const LARGE_OFFSET: usize = 16;

#[cfg_attr(standalone, unsafe(export_name = "stackc_allocator"))]
static ALLOCATOR: Global<Allocator> =
    Global::new(Allocator { allocations: 0, copied_bytes: 0, free_lists: [ptr::null_mut(); CLASSES] });

/// The start and size of the part of the newest chunk that is not yet cut up.
static UNCUT: Global<(*mut u8, usize)> = Global::new((ptr::null_mut(), 0));

/// Small blocks cut so far, and large blocks in use.
static BLOCKS: Global<usize> = Global::new(0);

/// Notes a copy for [`Usage::copied_bytes`].
#[inline]
pub(super) fn count_copy(bytes: usize) {
    with_allocator(|allocator| allocator.copied_bytes += bytes);
}

pub(crate) fn address() -> *const u8 {
    ALLOCATOR.as_ptr().cast()
}

fn with_allocator<T>(action: impl FnOnce(&mut Allocator) -> T) -> T {
    // SAFETY: one thread is in the runtime, and no action in this file comes back here.
    action(unsafe { &mut *ALLOCATOR.as_ptr() })
}

/// A block of at least `bytes`, which is not 0, or nothing if memory has run out.
#[inline]
pub(super) fn allocate(bytes: usize) -> Option<NonNull<u8>> {
    if bytes > LARGEST_SMALL_BLOCK {
        return allocate_large(bytes);
    }
    allocate_ready(bytes).or_else(|| refill_and_allocate(bytes))
}

/// A small block of at least `bytes`, if its free list has one.
#[inline(always)]
pub(super) fn allocate_ready(bytes: usize) -> Option<NonNull<u8>> {
    with_allocator(|allocator| {
        let list = allocator.free_lists.get_mut(size_class(bytes))?;
        let block = NonNull::new(*list)?;
        // SAFETY: a free block starts with the address of the next.
        *list = unsafe { block.cast().read() };
        allocator.allocations += 1;
        Some(block)
    })
}

#[cold]
fn refill_and_allocate(bytes: usize) -> Option<NonNull<u8>> {
    let first = cut_batch(size_class(bytes))?;
    with_allocator(|allocator| allocator.free_lists[size_class(bytes)] = first.as_ptr());
    allocate_ready(bytes)
}

#[inline(never)]
fn allocate_large(bytes: usize) -> Option<NonNull<u8>> {
    let memory = spares::allocate(bytes.checked_add(LARGE_OFFSET)?)?;
    with_allocator(|allocator| allocator.allocations += 1);
    BLOCKS.set(BLOCKS.get() + 1);
    // SAFETY: the memory is larger than the offset.
    unsafe {
        let block = memory.add(LARGE_OFFSET);
        tally(block).write(0);
        Some(block)
    }
}

/// A word that belongs to a large block, and starts as 0. `sharing` counts in it.
///
/// # Safety
/// The block is large.
pub(super) unsafe fn tally(block: NonNull<u8>) -> NonNull<usize> {
    // SAFETY: a large block lies this far into memory from the platform.
    unsafe { block.sub(LARGE_OFFSET).cast() }
}

/// A list of new blocks of the class, in the order of their addresses.
#[cold]
fn cut_batch(class: usize) -> Option<NonNull<u8>> {
    let (mut start, mut left) = UNCUT.get();
    if left < BATCH_BYTES {
        (start, left) = (spares::allocate(CHUNK_BYTES)?.as_ptr(), CHUNK_BYTES);
    }
    let size = class * 8;
    let count = BATCH_BYTES / size;
    let block = |index: usize| start.wrapping_add(index * size);
    for index in 0..count {
        let next = if index + 1 < count { block(index + 1) } else { ptr::null_mut() };
        // SAFETY: the block lies in the uncut part of a chunk, a whole number of words from its start.
        unsafe { block(index).cast::<*mut u8>().write(next) };
    }
    UNCUT.set((block(count), left - count * size));
    BLOCKS.set(BLOCKS.get() + count);
    NonNull::new(start)
}

/// # Safety
/// `block` was allocated with a size in the same class as `bytes`, and is not used again.
#[inline]
pub(super) unsafe fn free(block: NonNull<u8>, bytes: usize) {
    if bytes > LARGEST_SMALL_BLOCK {
        BLOCKS.set(BLOCKS.get() - 1);
        // SAFETY: a large block lies this far into memory from the platform.
        unsafe { spares::release(block.sub(LARGE_OFFSET), bytes + LARGE_OFFSET) };
    } else {
        // SAFETY: the caller's promise.
        unsafe { free_small(block, bytes) }
    }
}

/// # Safety
/// As for [`free`], and the block is small.
#[inline(always)]
pub(super) unsafe fn free_small(block: NonNull<u8>, bytes: usize) {
    // SAFETY: a small block has a class, is at least a word long, and is ours again.
    with_allocator(|allocator| unsafe {
        let list = allocator.free_lists.get_unchecked_mut(size_class(bytes));
        block.cast().write(core::mem::replace(list, block.as_ptr()));
    });
}

/// Moves the contents of `block` to one of `new_bytes`. If memory has run out, `block` stays as it was.
///
/// # Safety
/// As for [`free`], and `new_bytes` is at least `old_bytes`.
pub(super) unsafe fn grow(block: NonNull<u8>, old_bytes: usize, new_bytes: usize) -> Option<NonNull<u8>> {
    if old_bytes > LARGEST_SMALL_BLOCK {
        with_allocator(|allocator| allocator.allocations += 1);
        let size = new_bytes.checked_add(LARGE_OFFSET)?;
        // SAFETY: both blocks are large, so they lie at the same offset into memory from the platform.
        return unsafe {
            Some(spares::resize(block.sub(LARGE_OFFSET), old_bytes + LARGE_OFFSET, size)?.add(LARGE_OFFSET))
        };
    }
    let grown = allocate(new_bytes)?;
    // SAFETY: the blocks are distinct, both hold `old_bytes`, and the caller gives up the old one.
    unsafe {
        grown.copy_from_nonoverlapping(block, old_bytes);
        free(block, old_bytes);
    }
    Some(grown)
}

/// What the heap has done so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Usage {
    /// Blocks handed out or resized.
    pub allocations: usize,
    /// Blocks not yet freed. It is negative if one has been freed twice.
    pub live: isize,
    /// Bytes of arrays and strings that were copied to change a shared value, or to make a slice.
    pub copied_bytes: usize,
}

/// Walks the free lists, so that freeing need not keep a count.
pub fn usage() -> Usage {
    with_allocator(|allocator| {
        let free_blocks = allocator.free_lists.iter().flat_map(|&first| {
            // SAFETY: a free block starts with the address of the next.
            core::iter::successors(NonNull::new(first), |block| unsafe { block.cast().read() })
        });
        // Freeing a block twice closes a list into a ring.
        let free = free_blocks.take(BLOCKS.get() + 1).count();
        let live = BLOCKS.get() as isize - free as isize;
        Usage { allocations: allocator.allocations, live, copied_bytes: allocator.copied_bytes }
    })
}
