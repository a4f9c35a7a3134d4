//! Passes from IR to better IR.

use crate::ir::Program;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    /// Only what the language promises: tail calls.
    None,
    Speed,
}

pub(crate) fn run(program: &mut Program, level: Level) {
    todo!()
}
