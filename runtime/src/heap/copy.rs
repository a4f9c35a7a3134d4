//! Copying bytes, of which there are usually few.

/// A short piece takes two overlapping moves, which cost less than a call of `memcpy`.
///
/// # Safety
/// `to` is writable for the length of `from`, and apart from it.
#[inline(always)]
pub(crate) unsafe fn copy_bytes(from: &[u8], to: *mut u8) {
    // SAFETY: the caller's promise.
    unsafe { copy_raw(from.as_ptr(), to, from.len()) }
}

/// The same, for bytes of which some may be padding.
///
/// # Safety
/// `from` is readable and `to` writable for `length` bytes, and the two are apart.
#[inline(always)]
pub(super) unsafe fn copy_raw(from: *const u8, to: *mut u8, length: usize) {
    // SAFETY: the caller's promise. Each size is at most the length.
    unsafe {
        let copy_ends = |size: usize| {
            let last = length - size;
            to.copy_from_nonoverlapping(from, size);
            to.add(last).copy_from_nonoverlapping(from.add(last), size);
        };
        match length {
            0 => {}
            1 => copy_ends(1),
            2..4 => copy_ends(2),
            4..8 => copy_ends(4),
            8..=16 => copy_ends(8),
            17..=32 => copy_ends(16),
            _ => to.copy_from_nonoverlapping(from, length),
        }
    }
}

/// As [`copy_bytes`], but may copy some bytes more, up to `slack` in all. That saves a branch on the length, which the
/// processor could not predict.
///
/// # Safety
/// `from` is readable and `to` writable for `slack` bytes as well as for `length`, and the two are apart.
#[inline(always)]
pub(super) unsafe fn copy_roughly(from: *const u8, to: *mut u8, length: usize, slack: usize) {
    // SAFETY: the caller's promise.
    unsafe {
        if length <= 16 && slack >= 16 {
            to.copy_from_nonoverlapping(from, 16);
        } else if length <= 8 && slack >= 8 {
            to.copy_from_nonoverlapping(from, 8);
        } else {
            copy_raw(from, to, length);
        }
    }
}
