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
    for segment in data_segments().into_iter().flatten() {
        // SAFETY: the copy serves as the variable did.
        unsafe { replace(segment, &[original, current], copy) };
    }
}

/// Has every library, but not stackc itself, call `new` in place of the function at `old`.
///
/// # Safety
/// They are functions of one type.
pub(super) unsafe fn replace_function(old: usize, new: usize) {
    for segment in data_segments().into_iter().skip(1).flatten() {
        // SAFETY: the caller's promise.
        unsafe { replace(segment, &[old], new) };
    }
}

/// The words that the dynamic linker may have written, for stackc and then for each library.
fn data_segments() -> Vec<Vec<*mut [usize]>> {
    unsafe extern "C" fn visit(file: *mut libc::dl_phdr_info, _: usize, files: *mut c_void) -> c_int {
        // SAFETY: the system describes a loaded file, and passes on the pointer below.
        let (file, segments, files) = unsafe {
            let segments = slice::from_raw_parts((*file).dlpi_phdr, (*file).dlpi_phnum.into());
            (&*file, segments, &mut *files.cast::<Vec<Vec<*mut [usize]>>>())
        };
        let words = |segment: &libc::Elf64_Phdr| {
            let start = (file.dlpi_addr + segment.p_vaddr) as usize;
            let (first, end) = (start.next_multiple_of(size_of::<usize>()), start + segment.p_filesz as usize);
            let count = end.saturating_sub(first) / size_of::<usize>();
            ptr::slice_from_raw_parts_mut(ptr::with_exposed_provenance_mut(first), count)
        };
        let data = segments.iter().filter(|it| it.p_type == libc::PT_LOAD && it.p_flags & libc::PF_W != 0);
        files.push(data.map(words).collect());
        0
    }
    let mut files = Vec::new();
    // SAFETY: `visit` expects this pointer.
    unsafe { libc::dl_iterate_phdr(Some(visit), (&raw mut files).cast()) };
    files
}

/// # Safety
/// `segment` is one of [`data_segments`], and its library can use `new` wherever it used one of `old`.
unsafe fn replace(segment: *mut [usize], old: &[usize], new: usize) {
    for word in (0..segment.len()).map(|index| segment.cast::<usize>().wrapping_add(index)) {
        // SAFETY: the caller's promise. A global offset table is read-only by now, but not while the guard lasts.
        unsafe {
            if old.contains(&word.read_volatile())
                && let Ok(_guard) = region::protect_with_handle(word, size_of::<usize>(), Protection::READ_WRITE)
            {
                word.write_volatile(new);
            }
        }
    }
}
