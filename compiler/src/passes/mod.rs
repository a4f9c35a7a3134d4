//! Runs the passes of `optimise`, `ownership` and `vectorise`, which take the specialiser's IR to what `codegen` lowers.
//!
//! `schedule` has their order, and is the place to start reading. `manager` carries it out.

mod manager;
mod schedule;
#[cfg(test)]
mod snapshots;
#[cfg(test)]
mod tests;

use std::time::Duration;

pub(crate) use manager::run;
pub(crate) use schedule::scheduled;

use crate::ir::{Pass, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    /// Only what the language promises, such as tail calls.
    None,
    Speed,
}

#[derive(Clone, Copy)]
pub(crate) struct Options {
    pub(crate) level: Level,
    /// Whether the target's processors all have vector instructions.
    pub(crate) has_vectors: bool,
    /// Whether to verify the IR after each pass, and panic if it is malformed.
    pub(crate) verifies: bool,
}

impl Options {
    /// `architecture` is spelled as in [`std::env::consts::ARCH`].
    pub(crate) fn new(level: Level, architecture: &str) -> Options {
        // Vectors are no part of `riscv64gc`.
        Options { level, has_vectors: architecture != "riscv64", verifies: cfg!(debug_assertions) }
    }
}

/// If there is one, it is told of each run of a pass: the program as that left it, and how long it took.
pub(crate) type Observer<'a> = Option<&'a mut dyn FnMut(&'static Pass, &Program, Duration)>;
