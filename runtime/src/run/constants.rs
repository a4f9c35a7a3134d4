//! Keeps track of the constants that are being worked out, each of which happens on its first use.

use core::ptr;

use super::fail;
use crate::global::Global;
use crate::heap::{self, Borrowed, Text};
use crate::platform;

/// The start of the memory that holds a constant. One word follows for each scalar of its value. All starts as zeros.
#[repr(C)]
pub struct CellHeader {
    /// Not 0 once the value is there. Compiled code tests this.
    pub is_filled: usize,
    is_open: bool,
    /// While it is open, the constant whose code needs this one, or null.
    outer: *mut CellHeader,
}

/// The innermost constant whose code is running, or null.
static OPEN: Global<*mut CellHeader> = Global::new(ptr::null_mut());

/// How many blocks belong to constants, and so are never freed. It is counted only if memory is being checked.
static KEPT_BLOCKS: Global<isize> = Global::new(0);

/// How many blocks were live when the outermost open constant began.
static LIVE_BEFORE: Global<isize> = Global::new(0);

entries! {
    /// # Safety
    /// The cell is not filled, and lasts as long as the process.
    World unsafe fn open_constant(cell: *mut CellHeader, name: Borrowed<Text>, site: i64) {
        // SAFETY: the caller's promise.
        let header = unsafe { &mut *cell };
        if header.is_open {
            fail(site, format_args!("the constant `{}` depends on itself", &**name));
        }
        (header.is_open, header.outer) = (true, OPEN.replace(cell));
        if header.outer.is_null() {
            LIVE_BEFORE.set(live_blocks());
        }
    }

    /// # Safety
    /// The cell is the innermost open one, and its value has been stored.
    World unsafe fn close_constant(cell: *mut CellHeader) {
        // SAFETY: the caller's promise.
        let header = unsafe { &mut *cell };
        header.is_filled = 1;
        OPEN.set(header.outer);
        if header.outer.is_null() {
            KEPT_BLOCKS.set(KEPT_BLOCKS.get() + live_blocks() - LIVE_BEFORE.get());
        }
    }
}

/// Counting them takes time, so this gives 0 unless memory is being checked.
fn live_blocks() -> isize {
    if platform::is_set_in_environment(c"STACK_CHECK_MEMORY") { heap::usage().live } else { 0 }
}

pub(super) fn kept_blocks() -> isize {
    KEPT_BLOCKS.get()
}

/// Calls `run`, which may be cut short. The constants that it leaves open start afresh on their next use, as in the
/// next test or REPL entry.
pub(super) fn abandoning_open<T>(run: impl FnOnce() -> T) -> T {
    let outer = OPEN.get();
    let outcome = run();
    while OPEN.get() != outer {
        // SAFETY: the cells that `run` opened lead back to `outer`, and last as long as the process.
        let header = unsafe { &mut *OPEN.get() };
        header.is_open = false;
        OPEN.set(header.outer);
    }
    outcome
}
