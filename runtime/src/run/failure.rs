//! The ways in which a run can end early, and how they are reported.

use core::fmt;

use crate::abi::site;
use crate::heap::Text;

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
    /// A host has stopped the code.
    Interrupted,
}

impl Failure {
    /// The exit status of a program that fails.
    pub const STATUS: i32 = 70;

    /// The index of the file, the line and the column, if they are known.
    pub fn position(&self) -> Option<(u32, u32, u32)> {
        match *self {
            Failure::Error { site, .. } | Failure::OutOfMemory { site, .. } => Some(site::unpack(site)),
            Failure::StackOverflow | Failure::Interrupted => None,
        }
        .filter(|&(_, line, _)| line != 0)
    }

    /// Writes the lines that a failing program prints, given the names of its files in order.
    pub fn report<'a>(&self, files: impl IntoIterator<Item = &'a str>, out: &mut dyn fmt::Write) -> fmt::Result {
        writeln!(out, "error: {self}")?;
        if let Some((file, line, column)) = self.position()
            && let Some(name) = files.into_iter().nth(file as usize)
        {
            writeln!(out, "  at {name}:{line}:{column}")?;
        }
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
            Failure::Interrupted => formatter.write_str("interrupted"),
        }
    }
}
