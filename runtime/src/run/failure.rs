//! The ways in which a run can end early, and how they are reported.

use core::fmt::{self, Write};

use super::Crash;
use crate::abi::site;
use crate::global::Global;
use crate::heap::Text;
use crate::host::Host;
use crate::system::Place;
use crate::{backtrace, io};

/// An executable reports only its first failure.
static IS_ANNOUNCED: Global<bool> = Global::new(false);

#[derive(Debug)]
pub enum Stop {
    /// The program asked to end with this status.
    Exited(i32),
    Failed(Failure),
}

/// A run-time error. It displays as its message alone.
#[derive(Debug)]
pub enum Failure {
    Error {
        message: Text,
        site: i64,
    },
    OutOfMemory {
        bytes: usize,
        site: i64,
    },
    StackOverflow,
    Crashed(Crash),
    /// A host has stopped the code.
    Interrupted,
}

impl Failure {
    /// The exit status of a program that fails.
    pub const STATUS: i32 = 70;

    /// The index of the file, the line and the column, if they are known. It must be the latest failure.
    pub fn position(&self) -> Option<(u32, u32, u32)> {
        Some(self.site()).filter(|&site| site != 0).map(site::unpack)
    }

    fn site(&self) -> i64 {
        match *self {
            Failure::Error { site, .. } | Failure::OutOfMemory { site, .. } if site::unpack(site).1 != 0 => site,
            Failure::StackOverflow | Failure::Interrupted => 0,
            _ => backtrace::with_latest(|calls| calls.site()),
        }
    }

    /// Writes the lines that a program prints for the latest failure. If that has no position, it is placed at the
    /// site `otherwise`, unless that is 0.
    pub fn report(&self, otherwise: i64, host: Option<&dyn Host>, out: &mut dyn Write) -> fmt::Result {
        writeln!(out, "error: {self}")?;
        let site = Some(self.site()).filter(|&site| site != 0).unwrap_or(otherwise);
        if site != 0 {
            writeln!(out, "  at {}", Place { site, host })?;
        }
        backtrace::with_latest(|calls| calls.write(site, host, out))
    }

    /// Sends the program's output, and then the report to standard error. Gives whether it did.
    pub(super) fn announce(&self, host: Option<&dyn Host>) -> bool {
        if cfg!(standalone) && IS_ANNOUNCED.replace(true) {
            return false;
        }
        io::output::flush_output_quietly();
        // If standard error cannot be written to, there is nowhere left to say so.
        _ = self.report(0, host, &mut StandardError);
        true
    }
}

pub(super) struct StandardError;

impl Write for StandardError {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        io::write_error(text);
        Ok(())
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Failure::Error { message, .. } => formatter.write_str(message),
            Failure::OutOfMemory { bytes: usize::MAX, .. } => {
                formatter.write_str("out of memory: the size asked for is more than any machine can address")
            }
            Failure::OutOfMemory { bytes, .. } => write!(formatter, "out of memory: cannot allocate {bytes} bytes"),
            Failure::StackOverflow => formatter.write_str("stack overflow: calls are nested too deeply"),
            Failure::Crashed(crash) => write!(formatter, "crash: {crash}"),
            Failure::Interrupted => formatter.write_str("interrupted"),
        }
    }
}
