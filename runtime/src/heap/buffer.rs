//! What arrays and strings have in common: a header, then room for a number of elements.

use core::ptr::NonNull;

use super::allocator;
use crate::abi::layout::{ArrayHeader, StringHeader};
use crate::run::out_of_memory;

pub(super) type Buffer = NonNull<ArrayHeader>;

/// The sizes that decide how large a buffer's block is.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    overhead: usize,
    stride: usize,
}

impl Shape {
    pub(super) const STRING: Shape = Shape { overhead: size_of::<StringHeader>() + 1, stride: 1 };

    pub(super) const fn array(stride: usize) -> Shape {
        Shape { overhead: size_of::<ArrayHeader>(), stride }
    }

    /// A size that overflows becomes one that no allocation can meet.
    #[inline]
    fn bytes(self, capacity: usize) -> usize {
        capacity.saturating_mul(self.stride).saturating_add(self.overhead)
    }

    /// An empty buffer with one reference.
    #[inline]
    pub(super) fn allocate(self, capacity: usize, site: i64) -> Buffer {
        let bytes = self.bytes(capacity);
        let buffer = allocator::allocate(bytes).unwrap_or_else(|| out_of_memory(bytes, site)).cast();
        // SAFETY: the block is new and starts with room for the header.
        unsafe { buffer.write(ArrayHeader { count: 1, length: 0, capacity }) };
        buffer
    }

    /// Makes room for `extra` more elements, at least doubling the capacity so that appending takes linear time.
    ///
    /// # Safety
    /// The buffer has this shape and one reference, which the result replaces.
    pub(super) unsafe fn grow(self, buffer: Buffer, extra: usize, site: i64) -> Buffer {
        const SMALLEST_CAPACITY: usize = 4;
        // SAFETY: the caller's promise; the header moves with the block.
        unsafe {
            let ArrayHeader { length, capacity: old, .. } = *buffer.as_ptr();
            let capacity = length.saturating_add(extra).max(old.saturating_mul(2)).max(SMALLEST_CAPACITY);
            let bytes = self.bytes(capacity);
            let grown = allocator::grow(buffer.cast(), self.bytes(old), bytes);
            let grown: Buffer = grown.unwrap_or_else(|| out_of_memory(bytes, site)).cast();
            (*grown.as_ptr()).capacity = capacity;
            grown
        }
    }

    /// # Safety
    /// The buffer has this shape, and is not used again.
    #[inline]
    pub(super) unsafe fn free(self, buffer: Buffer) {
        // SAFETY: the caller's promise; this size was computed without overflow when the block was allocated.
        unsafe { allocator::free(buffer.cast(), self.overhead + buffer.as_ref().capacity * self.stride) }
    }
}
