//! Changes the addresses that the dynamic linker has given to the libraries in this process.

use std::collections::BTreeMap;
use std::ffi::{c_int, c_void};
use std::sync::{Mutex, PoisonError};
use std::{ptr, slice};

use region::Protection;

/// Where each variable that has been moved is now, by its first address.
static MOVED: Mutex<BTreeMap<usize, usize>> = Mutex::new(BTreeMap::new());

/// Has every library use `copy` in place of its variable at `original`.
///
/// # Safety
/// Both hold `bytes`, and no other thread is using the variable.
pub(super) unsafe fn move_variable(original: usize, copy: usize, bytes: usize) {
    let current = MOVED.lock().unwrap_or_else(PoisonError::into_inner).insert(original, copy).unwrap_or(original);
    let (from, to) = (ptr::with_exposed_provenance::<u8>(current), ptr::with_exposed_provenance_mut::<u8>(copy));
    // SAFETY: the caller's promise. The copy of a constant is read-only, but is already equal.
    unsafe {
        if slice::from_raw_parts(from, bytes) != slice::from_raw_parts(to, bytes) {
            to.copy_from(from, bytes);
        }
    }
    for table in offset_tables() {
        // SAFETY: the copy serves as the variable did.
        unsafe { replace(table, &[original, current], copy) };
    }
}

/// For each loaded file, the words that become read-only after relocation, which include its global offset table.
fn offset_tables() -> Vec<*mut [usize]> {
    unsafe extern "C" fn visit(file: *mut libc::dl_phdr_info, _: usize, tables: *mut c_void) -> c_int {
        // SAFETY: the system describes a loaded file, and passes on the pointer below.
        let (file, segments, tables) = unsafe {
            let segments = slice::from_raw_parts((*file).dlpi_phdr, (*file).dlpi_phnum.into());
            (&*file, segments, &mut *tables.cast::<Vec<*mut [usize]>>())
        };
        for segment in segments.iter().filter(|segment| segment.p_type == libc::PT_GNU_RELRO) {
            let start = (file.dlpi_addr + segment.p_vaddr) as usize;
            let (first, end) = (start.next_multiple_of(size_of::<usize>()), start + segment.p_memsz as usize);
            let words = end.saturating_sub(first) / size_of::<usize>();
            tables.push(ptr::slice_from_raw_parts_mut(ptr::with_exposed_provenance_mut(first), words));
        }
        0
    }
    let mut tables = Vec::new();
    // SAFETY: `visit` expects this pointer.
    unsafe { libc::dl_iterate_phdr(Some(visit), (&raw mut tables).cast()) };
    tables
}

/// # Safety
/// `table` is one of [`offset_tables`], and its library can use `new` wherever it used one of `old`.
unsafe fn replace(table: *mut [usize], old: &[usize], new: usize) {
    for word in (0..table.len()).map(|index| table.cast::<usize>().wrapping_add(index)) {
        // SAFETY: the caller's promise. The word is writable while the guard lasts.
        unsafe {
            if old.contains(&*word)
                && let Ok(_guard) = region::protect_with_handle(word, size_of::<usize>(), Protection::READ_WRITE)
            {
                *word = new;
            }
        }
    }
}
