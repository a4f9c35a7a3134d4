//! Keeps the program's C functions off the debugger's screen: they read nothing, and what they write is collected.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::os::fd::{AsFd, AsRawFd, OwnedFd, RawFd};
use std::sync::{Mutex, PoisonError};

/// Each standard stream that has been redirected, with a copy of its original descriptor.
static DIVERTED: Mutex<Vec<(RawFd, OwnedFd)>> = Mutex::new(Vec::new());

/// A file that standard output and standard error lead to. Unlike a pipe, it cannot fill up and block the program.
pub(super) struct Collector(File);

impl Collector {
    /// Redirects the standard streams. Also gives the original standard output, for the debugger's screen.
    pub(super) fn divert() -> io::Result<(Collector, File)> {
        let (file, nothing) = (tempfile::tempfile()?, File::open("/dev/null")?);
        let screen = io::stdout().as_fd().try_clone_to_owned()?;
        for (stream, to) in
            [(io::stdin().as_fd(), &nothing), (io::stdout().as_fd(), &file), (io::stderr().as_fd(), &file)]
        {
            let earlier = stream.try_clone_to_owned()?;
            DIVERTED.lock().unwrap_or_else(PoisonError::into_inner).push((stream.as_raw_fd(), earlier));
            lead(stream.as_raw_fd(), to);
        }
        Ok((Collector(file), screen.into()))
    }

    /// What has been written since the last call.
    pub(super) fn collect(&mut self) -> io::Result<Vec<u8>> {
        // SAFETY: a null stream stands for all of them.
        unsafe { libc::fflush(std::ptr::null_mut()) };
        // The streams share the file's position.
        let mut bytes = vec![0; self.0.stream_position()? as usize];
        if !bytes.is_empty() {
            self.0.rewind()?;
            self.0.read_exact(&mut bytes)?;
            self.0.rewind()?;
        }
        Ok(bytes)
    }
}

/// Restores the standard streams, if they were redirected.
pub(super) fn release() {
    for (stream, earlier) in DIVERTED.lock().unwrap_or_else(PoisonError::into_inner).drain(..) {
        lead(stream, &earlier);
    }
}

fn lead(stream: RawFd, to: &impl AsRawFd) {
    // SAFETY: both descriptors are open, and a standard stream stays so.
    unsafe { libc::dup2(to.as_raw_fd(), stream) };
}
