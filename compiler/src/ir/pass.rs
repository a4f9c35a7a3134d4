//! What a pass is. The `passes` stage says in which order they run.

use super::analysis::Context;
use super::{Function, Program};

pub(crate) struct Pass {
    /// As `--dump-after` takes it. The pass's file and its folder in `tests/ir` have this name too.
    pub(crate) name: &'static str,
    /// What it does, in one line.
    pub(crate) summary: &'static str,
    pub(crate) run: Run,
}

/// Each kind gives `true` if it may have changed anything. Adding a preheader or a latch to a loop does not count.
pub(crate) enum Run {
    OnProgram(fn(&mut Program) -> bool),
    /// It sees other functions only through the context, so it can run on many at once.
    OnFunction(fn(&mut Function, &Context) -> bool),
}
