//! Arrays of any element type: their blocks, growth, copies and slices.

use core::ptr::NonNull;

use super::copy::copy_raw;
use super::{allocator, sharing};
use crate::abi::Kind;
use crate::abi::layout::{ArrayHeader, ElementType, LARGEST_SMALL_BLOCK, SMALLEST_CAPACITY, VIEW, View};
use crate::run::out_of_memory;

const HEADER_BYTES: usize = size_of::<ArrayHeader>();

/// The address of an array. Every method that is `unsafe` needs it to be alive, and of the given stride or type.
#[derive(Clone, Copy, PartialEq)]
#[repr(transparent)]
pub(crate) struct Buffer(NonNull<ArrayHeader>);

impl crate::abi::Passed for Buffer {
    const KIND: Kind = Kind::Word;
}

/// The capacity to which a block grows for `extra` more elements. It at least doubles, so appending takes linear time.
pub(super) fn grown_capacity(length: usize, capacity: usize, extra: usize) -> usize {
    length.saturating_add(extra).max(capacity.saturating_mul(2)).max(SMALLEST_CAPACITY)
}

/// Whether a block whose elements were just moved down to its start has room enough to pay for that move.
pub(super) fn has_ample_room(length: usize, capacity: usize, extra: usize) -> bool {
    capacity - length >= extra.max(length / 2)
}

/// A size that overflows becomes one that no allocation can meet.
#[inline]
fn bytes_for(capacity: usize, stride: usize) -> usize {
    capacity.saturating_mul(stride).saturating_add(HEADER_BYTES)
}

impl Buffer {
    /// An empty array with one reference.
    #[inline]
    pub(super) fn allocate(capacity: usize, stride: usize, site: i64) -> Buffer {
        let bytes = bytes_for(capacity, stride);
        let block = allocator::allocate(bytes).unwrap_or_else(|| out_of_memory(bytes, site));
        // SAFETY: the block is new, and has this capacity.
        unsafe { Buffer::in_block(block, 0, capacity) }
    }

    /// The same, if that takes no more than a block from a free list.
    #[inline(always)]
    pub(super) fn allocate_ready(capacity: usize, stride: usize) -> Option<Buffer> {
        if capacity > LARGEST_SMALL_BLOCK {
            return None;
        }
        let block = allocator::allocate_ready(HEADER_BYTES + capacity * stride)?;
        // SAFETY: the block is new, and has this capacity.
        Some(unsafe { Buffer::in_block(block, 0, capacity) })
    }

    /// # Safety
    /// The block has no other use, holds this many elements, and its size is what the capacity implies.
    #[inline]
    pub(super) unsafe fn in_block(block: NonNull<u8>, length: usize, capacity: usize) -> Buffer {
        // SAFETY: the caller's promise.
        unsafe { block.cast().write(ArrayHeader { count: 1, length, capacity, skew: 0 }) };
        Buffer(block.cast())
    }

    pub(super) fn block(self) -> NonNull<u8> {
        self.0.cast()
    }

    /// # Safety
    /// The result is not kept across a use of another method.
    #[inline]
    pub(super) unsafe fn header<'a>(self) -> &'a mut ArrayHeader {
        // SAFETY: the caller's promise.
        unsafe { &mut *self.0.as_ptr() }
    }

    #[inline]
    pub(super) unsafe fn elements(self) -> *mut u8 {
        // SAFETY: the array is alive.
        unsafe { ArrayHeader::elements(self.0.as_ptr()) }
    }

    /// Whether its elements may be changed where they are.
    #[inline]
    pub(super) unsafe fn is_unique(self) -> bool {
        // SAFETY: the array is alive.
        unsafe { self.header().count == 1 && self.header().capacity != VIEW }
    }

    #[inline]
    unsafe fn owner(self) -> Buffer {
        // SAFETY: the array is alive, and its capacity says whether it is a view.
        unsafe {
            match self.header().capacity {
                VIEW => Buffer(NonNull::new_unchecked(self.0.cast::<View>().as_ref().owner)),
                _ => self,
            }
        }
    }

    /// The size of an owner's block.
    #[inline]
    pub(super) unsafe fn block_bytes(self, stride: usize) -> usize {
        // SAFETY: the array is alive.
        unsafe { HEADER_BYTES + self.header().skew as usize + self.header().capacity * stride }
    }

    /// Gives a unique array, which the result replaces, room for `extra` more elements.
    pub(super) unsafe fn grow(self, extra: usize, stride: usize, site: i64) -> Buffer {
        // SAFETY: nothing else refers to the array. Its header moves with its block.
        unsafe {
            let ArrayHeader { length, mut capacity, skew, .. } = self.0.read();
            if skew != 0 {
                self.elements().copy_to(self.0.add(1).as_ptr().cast(), length * stride);
                capacity += skew as usize / stride;
                Buffer::in_block(self.block(), length, capacity);
                if has_ample_room(length, capacity, extra) {
                    return self;
                }
            }
            let capacity = grown_capacity(length, capacity, extra);
            let bytes = bytes_for(capacity, stride);
            let block = allocator::grow(self.block(), self.block_bytes(stride), bytes);
            Buffer::in_block(block.unwrap_or_else(|| out_of_memory(bytes, site)), length, capacity)
        }
    }

    /// Trades this reference for a unique array with the same elements.
    pub(super) unsafe fn unshare(self, ty: &ElementType) -> Buffer {
        // SAFETY: the range is the whole array.
        unsafe {
            let length = self.header().length;
            if self.is_sole_user() && sharing::keeps_block(length * ty.stride, self.owner().block_bytes(ty.stride)) {
                return self.take_over(0, length, ty);
            }
            // The only change that can be made to an empty array is to add to it.
            let copy =
                if length == 0 { Buffer::allocate(SMALLEST_CAPACITY, ty.stride, 0) } else { self.copy(0, length, ty) };
            self.release(ty);
            copy
        }
    }

    /// Trades this reference for an array of `count` elements from `start` on, which it has.
    #[inline]
    pub(super) unsafe fn slice(self, start: usize, count: usize, ty: &ElementType) -> Buffer {
        // SAFETY: the caller's promise.
        unsafe {
            if count == self.header().length {
                return self;
            }
            let (bytes, block_bytes) = (count * ty.stride, self.owner().block_bytes(ty.stride));
            let slice = match self.is_sole_user() {
                true if sharing::keeps_block(bytes, block_bytes) => return self.take_over(start, count, ty),
                false
                    if sharing::may_share(bytes) && sharing::shares_block(self.owner().block(), bytes, block_bytes) =>
                {
                    self.view(start, count, ty.stride)
                }
                _ => self.copy(start, count, ty),
            };
            self.release(ty);
            slice
        }
    }

    /// Whether this reference is the only way to reach the block of its elements.
    #[inline]
    unsafe fn is_sole_user(self) -> bool {
        // SAFETY: the array is alive, and so is its owner.
        unsafe { self.header().count == 1 && self.owner().header().count == 1 }
    }

    /// Narrows the owner, of which this is the sole user, to a range of this array. The elements outside that are
    /// dropped, whether or not a view showed them.
    #[inline]
    unsafe fn take_over(self, mut start: usize, count: usize, ty: &ElementType) -> Buffer {
        // SAFETY: nothing else can reach the owner or the view, whose range lies within the owner's elements.
        unsafe {
            let owner = self.owner();
            if owner != self {
                start += (self.elements().addr() - owner.elements().addr()) / ty.stride;
                allocator::free(self.block(), size_of::<View>());
            }
            if let Some(release) = ty.release {
                let end = start + count;
                release(owner.elements(), start);
                release(owner.elements().add(end * ty.stride), owner.header().length - end);
            }
            let header = owner.header();
            header.length = count;
            header.capacity -= start;
            header.skew += (start * ty.stride) as isize;
            owner
        }
    }

    unsafe fn view(self, start: usize, count: usize, stride: usize) -> Buffer {
        const BYTES: usize = size_of::<View>();
        let block = allocator::allocate(BYTES).unwrap_or_else(|| out_of_memory(BYTES, 0));
        // SAFETY: the block is new, and the range lies within the owner's elements.
        unsafe {
            let (owner, first) = (self.owner(), self.elements().add(start * stride));
            let skew = first.expose_provenance().wrapping_sub(block.addr().get() + HEADER_BYTES) as isize;
            let header = ArrayHeader { count: 1, length: count, capacity: VIEW, skew };
            block.cast().write(View { header, owner: owner.0.as_ptr() });
            owner.header().count += 1;
        }
        Buffer(block.cast())
    }

    unsafe fn copy(self, start: usize, count: usize, ty: &ElementType) -> Buffer {
        let copy = Buffer::allocate(count, ty.stride, 0);
        allocator::count_copy(count * ty.stride);
        // SAFETY: the copy is new, and has room for the range.
        unsafe {
            copy_raw(self.elements().add(start * ty.stride), copy.elements(), count * ty.stride);
            copy.header().length = count;
            if let Some(retain) = ty.retain {
                retain(copy.elements(), count);
            }
        }
        copy
    }

    /// Gives up this reference.
    #[inline]
    pub(super) unsafe fn release(self, ty: &ElementType) {
        // SAFETY: the array is alive until its count reaches 0, and then nothing else can reach it.
        unsafe {
            self.header().count -= 1;
            if self.header().count == 0
                && let Some(owner) = self.dead_owner()
            {
                if let Some(release) = ty.release {
                    release(owner.elements(), owner.header().length);
                }
                owner.free(ty.stride);
            }
        }
    }

    /// The owner that dies with this dead array, if any: itself, or the one to which this view was the last reference.
    /// A view is freed.
    #[inline]
    pub(super) unsafe fn dead_owner(self) -> Option<Buffer> {
        // SAFETY: the array is dead but whole, apart from its count.
        unsafe {
            let owner = self.owner();
            if owner == self {
                return Some(self);
            }
            allocator::free(self.block(), size_of::<View>());
            owner.header().count -= 1;
            (owner.header().count == 0).then_some(owner)
        }
    }

    /// Frees the block of a dead array if it is a small owner, and gives whether it was.
    #[inline(always)]
    pub(super) unsafe fn free_if_small(self, stride: usize) -> bool {
        // SAFETY: the block has this size, and is not used again.
        unsafe {
            let is_small = self.header().capacity != VIEW && self.block_bytes(stride) <= LARGEST_SMALL_BLOCK;
            if is_small {
                allocator::free_small(self.block(), self.block_bytes(stride));
            }
            is_small
        }
    }

    /// Frees the block of a dead owner, but not its elements.
    #[inline]
    pub(super) unsafe fn free(self, stride: usize) {
        // SAFETY: the block has this size, and is not used again.
        unsafe { allocator::free(self.block(), self.block_bytes(stride)) }
    }
}
