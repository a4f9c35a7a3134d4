//! Whether a slice shares its owner's block, or is a copy.
//!
//! Sharing takes constant time, but keeps the whole block alive, and makes a change to either side copy that side. So a
//! slice of a quarter of the block or more is shared. Smaller ones are copied until the copies add up to the size of the
//! block. By then copying has cost as much as making the block did, and sharing can no longer cost more than copying
//! would have. A slice that takes a bounded time to copy, and would waste the most, is never shared.

use core::ptr::NonNull;

use super::allocator;
use crate::abi::layout::{IMMORTAL, LARGEST_SMALL_BLOCK};

/// A slice may keep alive a block this many times its size.
const USUAL_WASTE: usize = 4;
/// The same for a slice of up to [`QUICK_BYTES`], once the block has been sliced over and over.
const MOST_WASTE: usize = 1024;
const QUICK_BYTES: usize = 4096;

/// Whether a slice that is the block's only user should keep it, and not move to a smaller one.
#[inline]
pub(super) fn keeps_block(slice_bytes: usize, block_bytes: usize) -> bool {
    block_bytes <= LARGEST_SMALL_BLOCK || slice_bytes >= block_bytes / USUAL_WASTE
}

/// Whether a slice is large enough for [`shares_block`] to be worth asking.
#[inline]
pub(super) fn may_share(slice_bytes: usize) -> bool {
    slice_bytes > LARGEST_SMALL_BLOCK
}

/// Whether a slice should be a view of a block that has other users. If not, the caller is expected to copy it.
///
/// # Safety
/// The block holds a live owner, and the slice [may share](may_share) it.
pub(super) unsafe fn shares_block(block: NonNull<u8>, slice_bytes: usize, block_bytes: usize) -> bool {
    // SAFETY: every object starts with its count. A block that is not static and holds such a slice is large.
    unsafe {
        if keeps_block(slice_bytes, block_bytes) || block.cast::<usize>().read() > IMMORTAL / 2 {
            return true;
        }
        if slice_bytes <= QUICK_BYTES && slice_bytes < block_bytes / MOST_WASTE {
            return false;
        }
        let copied = allocator::tally(block).as_mut();
        *copied = copied.saturating_add(slice_bytes);
        *copied > block_bytes
    }
}
