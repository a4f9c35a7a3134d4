//! What `Shared` cells need beyond loads and stores: their `Weak`s, the marks that keep printing out of cycles, and
//! the record from which the REPL unlocks them after a failure.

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

/// How many cells are being printed, each inside the one before.
static SHOWING: Global<usize> = Global::new(0);

/// How often printing has met a marked cell, since it began with the outermost one.
static CUTS: Global<i64> = Global::new(0);

/// A cell that `update` or `modify` has locked. Only the REPL keeps this record.
struct Loan {
    cell: *mut SharedHeader,
    outer: *mut Loan,
}

static INNERMOST_LOAN: Global<*mut Loan> = Global::new(ptr::null_mut());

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

    /// Marks a cell as being printed, and gives what `finish_showing` needs. Gives -1 if it already has the mark.
    World fn start_showing(cell: Borrowed<Cell>) -> i64 {
        // SAFETY: the caller keeps the cell alive.
        if unsafe { (&raw mut (*cell.0).shown).replace(SHOWN.get()) } == SHOWN.get() {
            CUTS.set(CUTS.get() + 1);
            return -1;
        }
        SHOWING.set(SHOWING.get() + 1);
        CUTS.get()
    }

    /// A cell that leads into a cycle keeps its mark until the outermost cell is finished. Otherwise it would be
    /// printed once for each path to it, and there may be exponentially many.
    World fn finish_showing(cell: Borrowed<Cell>, earlier_cuts: i64) {
        SHOWING.set(SHOWING.get().saturating_sub(1));
        if CUTS.get() == earlier_cuts {
            // SAFETY: the caller keeps the cell alive.
            unsafe { (*cell.0).shown = 0 }
        } else if SHOWING.get() == 0 {
            forget_shown_cells();
        }
    }

    World fn open_loan(cell: Borrowed<Cell>) {
        let bytes = size_of::<Loan>();
        let loan = allocator::allocate(bytes).unwrap_or_else(|| out_of_memory(bytes, 0)).cast();
        // SAFETY: the new block has the size of a loan.
        unsafe { loan.write(Loan { cell: cell.0, outer: INNERMOST_LOAN.get() }) };
        INNERMOST_LOAN.set(loan.as_ptr());
    }

    /// It takes the cell so that this stays alive for as long as it is on record.
    World fn close_loan(_cell: Borrowed<Cell>) {
        pop_loan();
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

/// Takes the innermost loan off the record, and gives its cell.
fn pop_loan() -> Option<*mut SharedHeader> {
    let loan = NonNull::new(INNERMOST_LOAN.get())?;
    // SAFETY: `open_loan` allocated and filled it, and only the record refers to it.
    unsafe {
        let Loan { cell, outer } = loan.read();
        INNERMOST_LOAN.set(outer);
        allocator::free(loan.cast(), size_of::<Loan>());
        Some(cell)
    }
}

/// Unlocks the cells that were in use when a run was cut short. They still hold their old values.
///
/// # Safety
/// No compiled code is running.
pub unsafe fn close_abandoned_loans() {
    while let Some(cell) = pop_loan() {
        // SAFETY: the run had a reference to the cell, and never gave it up.
        unsafe { (*cell).is_out = false };
    }
}

/// Takes the marks of printing off all cells at once, by changing the value that counts as a mark.
pub(crate) fn forget_shown_cells() {
    SHOWING.set(0);
    CUTS.set(0);
    SHOWN.set(SHOWN.get().checked_add(1).unwrap_or(1));
}
