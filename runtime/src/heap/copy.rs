//! Copying bytes, of which there are usually few.

/// A short piece takes two overlapping moves, which cost less than a call of `memcpy`.
///
/// # Safety
/// `to` is writable for the length of `from`, and apart from it.
#[inline(always)]
pub(crate) unsafe fn copy_bytes(from: &[u8], to: *mut u8) {
    // SAFETY: the caller's promise. Each size is at most the length.
    unsafe {
        let copy_ends = |size: usize| {
            let last = from.len() - size;
            to.copy_from_nonoverlapping(from.as_ptr(), size);
            to.add(last).copy_from_nonoverlapping(from.as_ptr().add(last), size);
        };
        match from.len() {
            1 => copy_ends(1),
            2..4 => copy_ends(2),
            4..8 => copy_ends(4),
            8..=16 => copy_ends(8),
            length => to.copy_from_nonoverlapping(from.as_ptr(), length),
        }
    }
}
