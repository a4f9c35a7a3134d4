//! Finds room for the thread-local variables of C code that is linked as an executable.
//!
//! On x86-64 an executable's variables lie just below the thread pointer, at distances that the linker fixes. In this
//! process that place is stackc's own. So the code is linked with padding after its variables, which pushes them down
//! into an array that stackc keeps for them.

use std::cell::UnsafeCell;
use std::ffi::{c_int, c_void};
use std::ops::Range;
use std::{ptr, slice};

use region::Protection;

/// The symbol of the padding.
pub(super) const PADDING: &str = "stackc_thread_local_padding";

const ROOM_BYTES: usize = 16 << 10;

thread_local! {
    /// It is not all zeros, so that it is part of the image from which each new thread's variables are copied.
    static ROOM: UnsafeCell<[u8; ROOM_BYTES]> = const { UnsafeCell::new([1; ROOM_BYTES]) };
}

/// The thread-local variables of a linked executable.
pub(super) struct Block {
    /// Where their first values lie, from the start of the loaded code. The variables beyond those start as zeros.
    pub(super) image: Range<usize>,
    /// Without the padding.
    pub(super) bytes: usize,
    /// How far below the thread pointer the first of them lies.
    pub(super) depth: usize,
}

/// How far the room lies below the thread pointer, which is the same in every thread and every run of stackc.
pub(super) fn padding_bytes() -> Option<usize> {
    if !cfg!(target_arch = "x86_64") {
        return None;
    }
    // SAFETY: this only reads the thread pointer, which is the thread's handle on x86-64.
    let thread_pointer = unsafe { libc::pthread_self() } as usize;
    thread_pointer.checked_sub(ROOM.with(|room| room.get().addr()) + ROOM_BYTES)
}

impl Block {
    /// Where the variables start in the room, if they fit.
    fn offset(&self) -> Option<usize> {
        (padding_bytes()? + ROOM_BYTES).checked_sub(self.depth).filter(|offset| offset + self.bytes <= ROOM_BYTES)
    }

    /// Gives the variables their first values, in this thread and in those that start later, if they fit.
    ///
    /// # Safety
    /// `image` holds those values, and no C code is using the room.
    pub(super) unsafe fn initialise(&self, image: &[u8]) -> Option<()> {
        let mut contents = [0; ROOM_BYTES];
        contents[self.offset()?..][..image.len()].copy_from_slice(image);
        let room = ROOM.with(UnsafeCell::get);
        let in_image = ptr::with_exposed_provenance_mut(room.addr().wrapping_add(distance_to_own_image()?));
        // SAFETY: the caller's promise. stackc's image is writable while the guard lasts.
        unsafe {
            let _guard = region::protect_with_handle(in_image, ROOM_BYTES, Protection::READ_WRITE).ok()?;
            for place in [room, in_image] {
                place.write(contents);
            }
        }
        Some(())
    }
}

/// From one of stackc's variables in this thread to its first value.
fn distance_to_own_image() -> Option<usize> {
    unsafe extern "C" fn visit(file: *mut libc::dl_phdr_info, _: usize, distance: *mut c_void) -> c_int {
        // SAFETY: the system describes a loaded file, and passes on the pointer below.
        unsafe {
            let file = &*file;
            let mut segments = slice::from_raw_parts(file.dlpi_phdr, file.dlpi_phnum.into()).iter();
            let image = segments.find(|it| it.p_type == libc::PT_TLS).map(|it| (file.dlpi_addr + it.p_vaddr) as usize);
            *distance.cast() = image.map(|image| image.wrapping_sub(file.dlpi_tls_data.addr()));
        }
        // The first file is stackc.
        1
    }
    let mut distance = None;
    // SAFETY: `visit` expects this pointer.
    unsafe { libc::dl_iterate_phdr(Some(visit), (&raw mut distance).cast()) };
    distance
}
