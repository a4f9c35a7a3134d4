//! The programs outside stackc that a build relies on: a linker, rustc for a foreign runtime, an emulator.

pub(crate) mod cache;
pub(crate) mod inputs;
pub(crate) mod linker;
pub(crate) mod runner;
pub(crate) mod runtime;
mod rustc;
