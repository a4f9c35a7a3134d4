//! Passes from IR to better IR.

mod components;
mod probes;
mod tail_calls;

use crate::ir::{Program, debug_verify};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    /// Only what the language promises: tail calls.
    None,
    Speed,
}

pub(crate) fn run(program: &mut Program, _level: Level) {
    debug_verify(program, "specialising");
    probes::run(program);
    tail_calls::run(program);
    debug_verify(program, "making tail calls");
}
