//! The C library of Windows. Its narrow functions use a legacy code page, so names go through the wide ones.

use core::ffi::{c_char, c_int, c_uint, c_void};
use core::mem::MaybeUninit;
use core::{ptr, slice};

use super::code_page::{self, CP_UTF8};
use super::{Access, Error, Stream};
use crate::heap::Array;
use crate::platform;
use crate::run::out_of_memory;

const EINVAL: c_int = 22;
const EPIPE: c_int = 32;
/// What the system calls a write to a pipe that is being closed. The C library turns it into `EINVAL`.
const ERROR_NO_DATA: u32 = 232;

const O_WRONLY: c_int = 1;
const O_CREAT: c_int = 0x100;
const O_TRUNC: c_int = 0x200;
const O_BINARY: c_int = 0x8000;
const READ_WRITE_PERMISSIONS: c_int = 0x180;

unsafe extern "C" {
    safe fn _errno() -> *mut c_int;
    safe fn __doserrno() -> *mut u32;
    fn _wopen(path: *const u16, flags: c_int, ...) -> c_int;
    #[link_name = "_close"]
    pub(super) fn close(descriptor: c_int) -> c_int;
    fn _read(descriptor: c_int, room: *mut u8, size: c_uint) -> c_int;
    fn _write(descriptor: c_int, bytes: *const u8, size: c_uint) -> c_int;
    #[link_name = "_lseeki64"]
    pub(super) safe fn seek(descriptor: c_int, offset: i64, origin: c_int) -> i64;
    #[link_name = "_isatty"]
    pub(super) safe fn isatty(descriptor: c_int) -> c_int;
    safe fn _setmode(descriptor: c_int, mode: c_int) -> c_int;
    safe fn __acrt_iob_func(descriptor: c_uint) -> *mut c_void;
    fn fflush(file: *mut c_void) -> c_int;
    fn _wgetenv(name: *const u16) -> *const u16;
}

#[link(name = "kernel32")]
unsafe extern "system" {
    safe fn GetCommandLineW() -> *const u16;
    safe fn GetSystemTimePreciseAsFileTime(time: &mut u64);
    fn WideCharToMultiByte(
        code_page: c_uint,
        flags: u32,
        wide: *const u16,
        wide_length: c_int,
        room: *mut u8,
        size: c_int,
        substitute: *const c_char,
        was_substituted: *mut c_int,
    ) -> c_int;
}

#[link(name = "shell32")]
unsafe extern "system" {
    fn CommandLineToArgvW(line: *const u16, count: &mut c_int) -> *mut *const u16;
}

pub(super) fn last_error() -> Error {
    // SAFETY: every thread has both codes.
    match unsafe { (*_errno(), *__doserrno()) } {
        (EPIPE, _) | (EINVAL, ERROR_NO_DATA) => Error::ClosedPipe,
        (code, _) => Error::Code(code),
    }
}

/// Makes a standard stream carry exact bytes, and a console take them for UTF-8.
pub(crate) fn prepare_stream(stream: Stream) {
    _setmode(stream.0, O_BINARY);
    if stream.is_terminal() {
        code_page::use_utf8();
    }
}

/// Sends what C has written through stdio.
pub(crate) fn flush_c_output() -> Result<(), Error> {
    // SAFETY: this is what C's `stdout` stands for.
    if unsafe { fflush(__acrt_iob_func(1)) } == 0 { Ok(()) } else { Err(last_error()) }
}

pub(super) fn read_some(descriptor: c_int, room: &mut [MaybeUninit<u8>]) -> Result<usize, Error> {
    // SAFETY: the room is writable for its length.
    let count = unsafe { _read(descriptor, room.as_mut_ptr().cast(), room.len() as c_uint) };
    usize::try_from(count).map_err(|_| last_error())
}

pub(super) fn write_some(descriptor: c_int, bytes: &[u8]) -> Result<usize, Error> {
    // SAFETY: the bytes are readable for their length.
    let count = unsafe { _write(descriptor, bytes.as_ptr(), bytes.len() as c_uint) };
    usize::try_from(count).map_err(|_| last_error())
}

fn widened(text: &str) -> Array<u16> {
    text.encode_utf16().chain([0]).collect()
}

/// Converts to a C string in UTF-8, if `room` is large enough, and gives the size that this takes.
///
/// # Safety
/// `wide` ends with a null, and `room` is writable for `size` bytes.
unsafe fn narrow(wide: *const u16, room: *mut u8, size: usize) -> usize {
    // SAFETY: the caller's promise.
    unsafe { WideCharToMultiByte(CP_UTF8, 0, wide, -1, room, size as c_int, ptr::null(), ptr::null_mut()) as usize }
}

pub(super) fn open_file(path: &str, access: Access) -> Result<c_int, Error> {
    let flags = match access {
        Access::Read => O_BINARY,
        Access::Replace => O_BINARY | O_WRONLY | O_CREAT | O_TRUNC,
    };
    // SAFETY: the path ends with a null.
    let descriptor = unsafe { _wopen(widened(path).as_ptr(), flags, READ_WRITE_PERMISSIONS) };
    if descriptor < 0 { Err(last_error()) } else { Ok(descriptor) }
}

/// The value of an environment variable, in UTF-8.
pub(crate) fn variable(name: &str) -> Option<Array<u8>> {
    // SAFETY: the name ends with a null, as does the value if there is one. The conversion fills `size` bytes.
    unsafe {
        let value = _wgetenv(widened(name).as_ptr());
        (!value.is_null()).then(|| {
            let mut bytes = Array::<u8>::default();
            let size = narrow(value, ptr::null_mut(), 0);
            narrow(value, bytes.spare_capacity(size).as_mut_ptr().cast(), size);
            bytes.set_length(size.saturating_sub(1));
            bytes
        })
    }
}

/// The arguments of C's `main` have lost what the code page cannot spell, so the command line is read afresh.
pub(crate) fn arguments_in_utf8(given: &'static [*const c_char]) -> &'static [*const c_char] {
    let mut count = 0;
    // SAFETY: the system gives `count` wide strings in a list that is ours, so each is replaced by its conversion.
    unsafe {
        let list = CommandLineToArgvW(GetCommandLineW(), &mut count);
        if list.is_null() {
            return given;
        }
        for argument in slice::from_raw_parts_mut(list, count as usize) {
            let size = narrow(*argument, ptr::null_mut(), 0);
            let room = platform::allocate(size).unwrap_or_else(|| out_of_memory(size, 0)).as_ptr();
            narrow(*argument, room, size);
            *argument = room.cast();
        }
        slice::from_raw_parts(list.cast(), count as usize)
    }
}

/// The seconds since the start of 1970.
pub(crate) fn now() -> f64 {
    const TICKS_A_SECOND: f64 = 1e7;
    const TICKS_FROM_1601_TO_1970: i64 = 116_444_736_000_000_000;
    let mut ticks = 0;
    GetSystemTimePreciseAsFileTime(&mut ticks);
    (ticks as i64 - TICKS_FROM_1601_TO_1970) as f64 / TICKS_A_SECOND
}
