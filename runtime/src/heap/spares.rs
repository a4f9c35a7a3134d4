//! Memory from the platform, of which the last few huge pieces to be freed are kept for the next requests of their size.
//!
//! A loop that makes a new array each round would otherwise give its pages back to the system, and fault them in again.
//! The spares go back as soon as the heap grows without them, so they hardly add to its peak. For a table of many
//! smaller pieces, `malloc` is made to keep the pages itself.

use core::hint::black_box;
use core::ptr::NonNull;

use crate::global::Global;
use crate::platform;

/// `malloc` itself keeps smaller pieces.
const SMALLEST: usize = 64 << 10;
/// How much the heap may grow while it has spares.
const MOST_GROWTH: usize = 256 << 10;

/// An address and a size.
type Spare = (NonNull<u8>, usize);

/// The newest is first.
static SPARES: Global<[Option<Spare>; 4]> = Global::new([None; 4]);
static GROWTH: Global<usize> = Global::new(0);

/// How far the smaller pieces in use have fallen from their peak.
static SHRINKAGE: Global<usize> = Global::new(0);
/// How much free memory `malloc` is known to keep.
static KEPT: Global<usize> = Global::new(2 * SMALLEST);

#[inline]
pub(super) fn allocate(bytes: usize) -> Option<NonNull<u8>> {
    if bytes >= SMALLEST {
        let mut spares = SPARES.get();
        let fits = |&mut (_, size): &mut Spare| size >= bytes && size - bytes <= bytes / 8;
        if let Some((memory, _)) = spares.iter_mut().find_map(|spare| spare.take_if(fits)) {
            SPARES.set(spares);
            return Some(memory);
        }
    }
    if bytes < SMALLEST {
        if SHRINKAGE.get() > KEPT.get() {
            keep_free_memory(SHRINKAGE.get());
        }
        SHRINKAGE.set(SHRINKAGE.get().saturating_sub(bytes));
    }
    note_growth(bytes);
    platform::allocate(bytes)
}

/// Once glibc has freed a mapped piece of up to 32 MB, it keeps twice that much free memory. Setting this with `mallopt`
/// would stop it adapting to other pieces.
#[cold]
fn keep_free_memory(bytes: usize) {
    const LARGEST: usize = 30 << 20;
    KEPT.set(if bytes < LARGEST { bytes + bytes / 2 } else { usize::MAX });
    if cfg!(standalone)
        && let Some(memory) = black_box(platform::allocate(bytes.min(LARGEST)))
    {
        // SAFETY: nothing else has this address.
        unsafe { platform::release(memory) }
    }
}

/// # Safety
/// As for [`platform::resize`], of memory that had `old_bytes`.
pub(super) unsafe fn resize(memory: NonNull<u8>, old_bytes: usize, new_bytes: usize) -> Option<NonNull<u8>> {
    SHRINKAGE.set(SHRINKAGE.get().saturating_sub(new_bytes.min(SMALLEST).saturating_sub(old_bytes)));
    note_growth(new_bytes - old_bytes);
    // SAFETY: the caller's promise.
    unsafe { platform::resize(memory, new_bytes) }
}

/// # Safety
/// The memory is from here, has at least this size, and is not used again.
#[inline]
pub(super) unsafe fn release(memory: NonNull<u8>, bytes: usize) {
    if bytes < SMALLEST {
        SHRINKAGE.set(SHRINKAGE.get() + bytes);
    }
    // A host goes on after its Stack code has finished, and should have the memory back.
    let unwanted = if bytes >= SMALLEST && cfg!(standalone) {
        let mut spares = SPARES.get();
        let oldest = spares.iter().position(Option::is_none).unwrap_or(spares.len() - 1);
        spares[..=oldest].rotate_right(1);
        let unwanted = spares[0].replace((memory, bytes));
        SPARES.set(spares);
        unwanted
    } else {
        Some((memory, bytes))
    };
    if let Some((memory, bytes)) = unwanted {
        GROWTH.set(GROWTH.get().saturating_sub(bytes));
        // SAFETY: nothing else has this address.
        unsafe { platform::release(memory) }
    }
}

#[inline]
fn note_growth(bytes: usize) {
    GROWTH.set(GROWTH.get().saturating_add(bytes));
    if GROWTH.get() > MOST_GROWTH {
        GROWTH.set(0);
        // SAFETY: nothing else has the addresses of the spares.
        SPARES.replace([None; 4]).into_iter().flatten().for_each(|(memory, _)| unsafe { platform::release(memory) });
    }
}
