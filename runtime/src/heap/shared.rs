//! What `Shared` cells need beyond loads and stores: their `Weak`s, and the marks that keep printing out of cycles.

use core::ptr::{self, NonNull};

use super::{Borrowed, allocator};
use crate::abi::layout::{IMMORTAL, SharedHeader, WeakHeader};
use crate::abi::{Kind, Passed};
use crate::global::Global;
use crate::run::{fail, out_of_memory};

/// A counted reference. Only compiled code gives it up.
#[repr(transparent)]
pub(crate) struct Counted<T>(*mut T);

impl<T> Passed for Counted<T> {
    const KIND: Kind = Kind::Owned;
}

type Cell = Counted<SharedHeader>;
type Weak = Counted<WeakHeader>;

/// The `Weak` that never had a cell.
static EMPTY_WEAK: Global<WeakHeader> = Global::new(WeakHeader { count: IMMORTAL, cell: ptr::null_mut() });

/// What `cell_of_weak` gives for a dead cell.
static NO_CELL: Global<SharedHeader> =
    Global::new(SharedHeader { count: IMMORTAL, weak: ptr::null_mut(), shown: 0, is_out: true });

/// The mark of the cells that are being printed.
static SHOWN: Global<u32> = Global::new(1);

entries! {
    Pure fn empty_weak() -> Weak {
        Counted(EMPTY_WEAK.as_ptr())
    }

    World fn weak_of_cell(cell: Borrowed<Cell>) -> Weak {
        // SAFETY: the caller keeps the cell alive, and the cell its `Weak`.
        unsafe {
            let weak = ensure_weak(cell.0);
            (*weak).count += 1;
            Counted(weak)
        }
    }

    /// A new reference to the cell. If that has died, the result may only be released.
    World fn cell_of_weak(weak: Borrowed<Weak>) -> Cell {
        // SAFETY: the caller keeps the `Weak` alive, and it forgets its cell before that is freed.
        unsafe {
            let cell = NonNull::new((*weak.0).cell).map_or(NO_CELL.as_ptr(), NonNull::as_ptr);
            (*cell).count += 1;
            Counted(cell)
        }
    }

    World fn has_cell(weak: Borrowed<Weak>) -> i64 {
        // SAFETY: the caller keeps the `Weak` alive.
        i64::from(!unsafe { (*weak.0).cell }.is_null())
    }

    /// Tells a `Weak` that its cell has died, and gives up the cell's reference to it.
    ///
    /// # Safety
    /// The cell is dead, but still holds its value.
    World unsafe fn orphan_weak(weak: *mut WeakHeader) {
        // SAFETY: the caller's promise. The cell's reference keeps the `Weak` alive until here.
        unsafe {
            #[cfg(not(standalone))]
            crate::probe::report_death((*weak).cell.expose_provenance() as u64);
            (*weak).cell = ptr::null_mut();
            (*weak).count -= 1;
            if (*weak).count == 0 {
                allocator::free(NonNull::new_unchecked(weak.cast()), size_of::<WeakHeader>());
            }
        }
    }

    /// Marks a cell as being printed. Gives 0 if it already was.
    World fn start_showing(cell: Borrowed<Cell>) -> i64 {
        // SAFETY: the caller keeps the cell alive.
        i64::from(unsafe { (&raw mut (*cell.0).shown).replace(SHOWN.get()) } != SHOWN.get())
    }

    World fn finish_showing(cell: Borrowed<Cell>) {
        // SAFETY: the caller keeps the cell alive.
        unsafe { (*cell.0).shown = 0 }
    }

    NeverReturns fn fail_cell_in_use(site: i64) {
        fail(site, format_args!("the cell is in use: `update` or `modify` has its value out"))
    }
}

/// The cell's `Weak`, which is made if there is none yet. The reference to it is the cell's.
///
/// # Safety
/// The cell is alive, and no other thread is in the runtime.
pub unsafe fn ensure_weak(cell: *mut SharedHeader) -> *mut WeakHeader {
    // SAFETY: the caller's promise. The new block has the size of a `Weak`.
    unsafe {
        if (*cell).weak.is_null() {
            let bytes = size_of::<WeakHeader>();
            let weak = allocator::allocate(bytes).unwrap_or_else(|| out_of_memory(bytes, 0)).cast();
            weak.write(WeakHeader { count: 1, cell });
            (*cell).weak = weak.as_ptr();
        }
        (*cell).weak
    }
}

/// Makes the marks meaningless that a run left behind because it was cut short while printing.
pub(crate) fn forget_shown_cells() {
    SHOWN.set(SHOWN.get().checked_add(1).unwrap_or(1));
}
