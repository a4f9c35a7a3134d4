//! Writes to the standard streams. Unlike `print!`, nothing here panics when the reader has gone.

use std::fmt::Display;
use std::io::{self, Write};

use super::failure::{Failure, reason};

/// Writes to standard output. It is no failure if the reader closes the pipe early, as `head` does.
pub(crate) fn print(text: impl AsRef<[u8]>) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_ref()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::new(format!("cannot write to standard output: {}", reason(&error))))
        }
        _ => Ok(()),
    }
}

pub(crate) fn eprint(text: impl AsRef<[u8]>) {
    // There is nowhere left to report a failure to.
    _ = io::stderr().write_all(text.as_ref());
}

/// Tells the user of a slow step.
pub(crate) fn progress(what: impl Display) {
    eprint(format!("stackc: {what}\n"));
}
