//! Between a string and an array of its bytes. A large one that nothing else refers to keeps its block.

use core::str;

use super::block::LONG_OVERHEAD;
use super::{Text, count_chars};
use crate::abi::layout::{ArrayHeader, LongString, short_room};
use crate::heap::Array;
use crate::heap::buffer::Buffer;

const ARRAY_OVERHEAD: usize = size_of::<ArrayHeader>();

impl Text {
    /// The error holds the bytes, and the offset of the first wrong one.
    pub(crate) fn from_utf8(bytes: Array<u8>) -> Result<Text, (Array<u8>, usize)> {
        match str::from_utf8(&bytes).map(count_chars) {
            // SAFETY: the bytes have just been checked and counted.
            Ok(chars) => Ok(unsafe { Text::from_utf8_unchecked(bytes, chars) }),
            Err(error) => Err((bytes, error.valid_up_to())),
        }
    }

    /// # Safety
    /// The bytes are the UTF-8 of this many chars.
    pub(crate) unsafe fn from_utf8_unchecked(mut bytes: Array<u8>, chars: usize) -> Text {
        if short_room(bytes.len()).is_some() {
            // SAFETY: the caller's promise.
            return Text::copy_of(unsafe { str::from_utf8_unchecked(&bytes) }, chars, bytes.len());
        }
        bytes.reserve(LONG_OVERHEAD - ARRAY_OVERHEAD);
        let (start, length, buffer) = (bytes.as_ptr(), bytes.len(), bytes.into_buffer());
        let long = buffer.block().cast::<LongString>();
        // SAFETY: the block is unique and has room for the move. Its size stays what the new capacity implies.
        unsafe {
            let capacity = buffer.block_bytes(1) - LONG_OVERHEAD;
            long.add(1).as_ptr().cast::<u8>().copy_from(start, length);
            long.write(LongString::new(length, chars, capacity));
        }
        Text(long.cast())
    }

    pub(crate) fn into_bytes(self) -> Array<u8> {
        let Some(long) = self.long().filter(|_| self.has_room(0)) else { return Array::from(self.as_bytes()) };
        let (extent, block) = (self.extent(), self.into_block());
        // SAFETY: the block is unique, and an array's header is the shorter. Its size stays what the capacity implies.
        unsafe {
            let capacity = (*long).block_bytes() - ARRAY_OVERHEAD;
            (*long).drop_cache();
            block.add(ARRAY_OVERHEAD).as_ptr().copy_from(extent.start, extent.length);
            Array::from_buffer(Buffer::in_block(block, extent.length, capacity))
        }
    }
}
