//! The C library of 64-bit Linux and of macOS.

use core::ffi::{CStr, c_char, c_int, c_short, c_uint, c_ulong, c_void};
use core::mem::MaybeUninit;

use super::{Access, Error, Stream};
use crate::heap::Array;

const EINTR: c_int = 4;
const EBADF: c_int = 9;
const EPIPE: c_int = 32;
const EAGAIN: c_int = if cfg!(target_os = "macos") { 35 } else { 11 };

const O_RDONLY: c_int = 0;
const POLLIN: c_short = 1;
const POLLOUT: c_short = 4;
const CLOCK_REALTIME: c_int = 0;

#[repr(C)]
struct Poll {
    descriptor: c_int,
    wanted: c_short,
    found: c_short,
}

#[derive(Default)]
#[repr(C)]
struct Time {
    seconds: i64,
    nanoseconds: i64,
}

unsafe extern "C" {
    #[cfg_attr(target_os = "macos", link_name = "__error")]
    safe fn __errno_location() -> *mut c_int;
    fn open(path: *const c_char, flags: c_int, ...) -> c_int;
    fn creat(path: *const c_char, permissions: c_uint) -> c_int;
    pub(super) fn close(descriptor: c_int) -> c_int;
    fn read(descriptor: c_int, room: *mut u8, size: usize) -> isize;
    fn write(descriptor: c_int, bytes: *const u8, size: usize) -> isize;
    #[link_name = "lseek"]
    pub(super) safe fn seek(descriptor: c_int, offset: i64, origin: c_int) -> i64;
    pub(super) safe fn isatty(descriptor: c_int) -> c_int;
    fn poll(requests: *mut Poll, count: c_ulong, timeout: c_int) -> c_int;
    fn getenv(name: *const c_char) -> *const c_char;
    #[cfg_attr(target_os = "macos", link_name = "__stdoutp")]
    static mut stdout: *mut c_void;
    fn fflush(file: *mut c_void) -> c_int;
    #[cfg(target_os = "linux")]
    fn __fpending(file: *mut c_void) -> usize;
    safe fn clock_gettime(clock: c_int, time: &mut Time) -> c_int;
}

pub(super) fn last_error() -> Error {
    // SAFETY: every thread has an `errno`.
    match unsafe { *__errno_location() } {
        EPIPE => Error::ClosedPipe,
        code => Error::Code(code),
    }
}

/// The standard streams carry exact bytes as they are.
pub(crate) fn prepare_stream(_stream: Stream) {}

/// Sends what C has written through stdio.
pub(crate) fn flush_c_output() -> Result<(), Error> {
    // SAFETY: this is the C library's own stream.
    unsafe {
        // Unlike `fflush`, this takes no lock.
        #[cfg(target_os = "linux")]
        if __fpending(stdout) == 0 {
            return Ok(());
        }
        if fflush(stdout) == 0 {
            return Ok(());
        }
    }
    match last_error() {
        // This may only mean that C has closed the stream, with nothing left in it.
        Error::Code(EBADF) if cfg!(target_os = "macos") => Ok(()),
        error => Err(error),
    }
}

/// Repeats a read or a write that a signal interrupted, or that found a non-blocking stream not ready.
fn transfer(descriptor: c_int, wanted: c_short, mut attempt: impl FnMut() -> isize) -> Result<usize, Error> {
    loop {
        match usize::try_from(attempt()).map_err(|_| last_error()) {
            Err(Error::Code(EINTR)) if wanted == POLLIN => crate::run::stop_if_interrupted(),
            Err(Error::Code(EINTR)) => {}
            // SAFETY: there is one request. If waiting fails, the next attempt says why.
            Err(Error::Code(EAGAIN)) => _ = unsafe { poll(&mut Poll { descriptor, wanted, found: 0 }, 1, -1) },
            outcome => return outcome,
        }
    }
}

pub(super) fn read_some(descriptor: c_int, room: &mut [MaybeUninit<u8>]) -> Result<usize, Error> {
    // SAFETY: the room is writable for its length.
    transfer(descriptor, POLLIN, || unsafe { read(descriptor, room.as_mut_ptr().cast(), room.len()) })
}

pub(super) fn write_some(descriptor: c_int, bytes: &[u8]) -> Result<usize, Error> {
    // SAFETY: the bytes are readable for their length.
    transfer(descriptor, POLLOUT, || unsafe { write(descriptor, bytes.as_ptr(), bytes.len()) })
}

fn terminated(text: &str) -> Array<u8> {
    text.bytes().chain([0]).collect()
}

pub(super) fn open_file(path: &str, access: Access) -> Result<c_int, Error> {
    let path = terminated(path);
    // SAFETY: the path is a C string.
    let descriptor = unsafe {
        match access {
            Access::Read => open(path.as_ptr().cast(), O_RDONLY),
            Access::Replace => creat(path.as_ptr().cast(), 0o666),
        }
    };
    if descriptor < 0 { Err(last_error()) } else { Ok(descriptor) }
}

/// The value of an environment variable, which should be UTF-8.
pub(crate) fn variable(name: &str) -> Option<Array<u8>> {
    // SAFETY: the name is a C string, and so is the value if there is one.
    unsafe {
        let value = getenv(terminated(name).as_ptr().cast());
        (!value.is_null()).then(|| Array::from(CStr::from_ptr(value).to_bytes()))
    }
}

/// The arguments of C's `main` are already the bytes that the user gave.
pub(crate) fn arguments_in_utf8(given: &'static [*const c_char]) -> &'static [*const c_char] {
    given
}

/// The seconds since the start of 1970.
pub(crate) fn now() -> f64 {
    let mut time = Time::default();
    clock_gettime(CLOCK_REALTIME, &mut time);
    time.seconds as f64 + time.nanoseconds as f64 / 1e9
}
