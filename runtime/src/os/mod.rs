//! Files, the environment and the clock, as each operating system offers them. Nothing here buffers or decodes.

#[cfg(windows)]
mod code_page;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod native;

pub(crate) use native::{arguments_in_utf8, flush_c_output, now, prepare_stream, variable};

use core::ffi::{CStr, c_char, c_int};
use core::fmt;
use core::mem::{ManuallyDrop, MaybeUninit};

use crate::heap::Array;

/// Windows and macOS refuse to move 2 GiB or more in one call.
const LARGEST_TRANSFER: usize = 1 << 30;

const SEEK_SET: c_int = 0;
const SEEK_END: c_int = 2;

unsafe extern "C" {
    safe fn strerror(code: c_int) -> *const c_char;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Error {
    ClosedPipe,
    NullInPath,
    /// Any other value of `errno`.
    Code(c_int),
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Error::ClosedPipe => formatter.write_str("the pipe is closed"),
            Error::NullInPath => formatter.write_str("a path cannot hold a null character"),
            Error::Code(code) => {
                // SAFETY: `strerror` gives a C string, which lasts until its next call.
                let reason = unsafe { CStr::from_ptr(strerror(code)) };
                reason.to_bytes().utf8_chunks().try_for_each(|chunk| formatter.write_str(chunk.valid()))
            }
        }
    }
}

/// A file descriptor that something else keeps open.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Stream(c_int);

impl Stream {
    pub(crate) const INPUT: Stream = Stream(0);
    pub(crate) const OUTPUT: Stream = Stream(1);
    pub(crate) const ERROR: Stream = Stream(2);

    pub(crate) fn is_terminal(self) -> bool {
        native::isatty(self.0) != 0
    }

    #[cfg(not(standalone))]
    fn channel(self) -> Option<crate::console::Channel> {
        match self {
            Stream::OUTPUT => Some(crate::console::Channel::Output),
            Stream::ERROR => Some(crate::console::Channel::Error),
            _ => None,
        }
    }

    /// Fills the start of `room` and gives its length, which is 0 at the end of the stream.
    pub(crate) fn read(self, room: &mut [MaybeUninit<u8>]) -> Result<usize, Error> {
        #[cfg(not(standalone))]
        if self == Stream::INPUT
            && let Some(count) = crate::console::read(room)
        {
            return Ok(count);
        }
        let size = room.len().min(LARGEST_TRANSFER);
        native::read_some(self.0, &mut room[..size])
    }

    /// Appends all that is left of the stream.
    pub(crate) fn read_to_end(self, bytes: &mut Array<u8>) -> Result<(), Error> {
        const SMALLEST_READ: usize = 4 << 10;
        loop {
            let count = self.read(bytes.spare_capacity(SMALLEST_READ))?;
            if count == 0 {
                return Ok(());
            }
            // SAFETY: the read has filled this much of the spare capacity.
            unsafe { bytes.set_length(bytes.len() + count) };
        }
    }

    pub(crate) fn write_all(self, mut bytes: &[u8]) -> Result<(), Error> {
        while !bytes.is_empty() {
            #[cfg(not(standalone))]
            if self.channel().is_some_and(|channel| crate::console::write(channel, bytes)) {
                break;
            }
            let written = native::write_some(self.0, &bytes[..bytes.len().min(LARGEST_TRANSFER)])?;
            bytes = bytes.get(written..).unwrap_or_default();
        }
        Ok(())
    }
}

/// An open file, which is closed when dropped.
struct File(Stream);

#[derive(Clone, Copy)]
enum Access {
    Read,
    /// Makes the file, or empties it.
    Replace,
}

impl File {
    fn open(path: &str, access: Access) -> Result<File, Error> {
        if path.contains('\0') {
            return Err(Error::NullInPath);
        }
        native::open_file(path, access).map(|descriptor| File(Stream(descriptor)))
    }

    /// A guess at the size of a file that has not been read yet. Pipes, devices and folders give none, or nonsense.
    fn likely_size(&self) -> usize {
        const LARGEST_BELIEVED: usize = 1 << 36;
        let size = native::seek(self.0.0, 0, SEEK_END);
        native::seek(self.0.0, 0, SEEK_SET);
        usize::try_from(size).ok().filter(|&size| size <= LARGEST_BELIEVED).unwrap_or(0)
    }

    /// Some file systems report a failed write only now.
    fn close(self) -> Result<(), Error> {
        let file = ManuallyDrop::new(self);
        // SAFETY: the descriptor is this file's own, and it is not closed again.
        if unsafe { native::close(file.0.0) } == 0 { Ok(()) } else { Err(native::last_error()) }
    }
}

impl Drop for File {
    fn drop(&mut self) {
        // SAFETY: the descriptor is this file's own.
        unsafe { native::close(self.0.0) };
    }
}

pub(crate) fn read_file(path: &str) -> Result<Array<u8>, Error> {
    /// Enough that the read which finds the end need not grow the array.
    const SPARE_BYTES: usize = 4 << 10;
    let file = File::open(path, Access::Read)?;
    let mut bytes = Array::with_capacity(file.likely_size() + SPARE_BYTES);
    file.0.read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub(crate) fn write_file(path: &str, bytes: &[u8]) -> Result<(), Error> {
    let file = File::open(path, Access::Replace)?;
    file.0.write_all(bytes)?;
    file.close()
}
