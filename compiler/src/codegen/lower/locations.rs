//! Says where machine code comes from, for backtraces and debuggers.
//!
//! Every call gets a source location. Other instructions get one only if something will ask, since that takes time.

use cranelift_codegen::ir::{self as clif, SourceLoc};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use stackc_runtime::abi::Entry;

use super::emitter::Emitter;
use crate::codegen::symbol::Routine;
use crate::ir::{ExternId, Function, Op, Position};

/// What one of Cranelift's source locations stands for.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(in crate::codegen) struct Location {
    pub(in crate::codegen) position: Position,
    pub(in crate::codegen) callee: Callee,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(in crate::codegen) enum Callee {
    /// It is called through a pointer, or the instruction is no call.
    #[default]
    Unknown,
    Routine(Routine),
    Runtime(Entry),
    Extern(ExternId),
    Memcpy,
}

#[derive(Default)]
pub(super) struct Locations {
    pub(super) all: IndexSet<Location, FxBuildHasher>,
    /// Of the IR instruction that is being lowered.
    pub(super) position: Position,
    pub(super) is_for_every_instruction: bool,
}

impl Locations {
    fn number(&mut self, callee: Callee) -> SourceLoc {
        SourceLoc::new(self.all.insert_full(Location { position: self.position, callee }).0 as u32)
    }
}

impl Emitter<'_> {
    /// Says where the instructions that follow come from. Library code has no position, so it keeps the previous one's
    /// line.
    pub(super) fn set_position(&mut self, position: Position) {
        self.locations.position = position;
        if self.locations.is_for_every_instruction && position.line != 0 {
            self.builder.set_srcloc(self.locations.number(Callee::Unknown));
        }
    }

    pub(super) fn locate_call(&mut self, call: clif::Inst, callee: Callee) {
        self.builder.func.set_srcloc(call, self.locations.number(callee));
    }
}

/// Whether the function's own code may crash, and not only what it calls.
pub(in crate::codegen) fn uses_pointers(function: &Function) -> bool {
    use Op::*;
    function
        .insts()
        .any(|inst| matches!(inst.op, PointerLoad(..) | PointerStore(..) | PointerClear(..) | PointerFree(_)))
}

/// Cranelift may merge a load into the instruction that uses it, or into the branch on such a comparison. So those take
/// the location of the load, which is what can crash.
pub(in crate::codegen) fn keep_with_loads(function: &mut clif::Function) {
    let insts: Vec<_> = function.layout.blocks().flat_map(|block| function.layout.block_insts(block)).collect();
    let mut load = None;
    for inst in insts {
        let (opcode, dfg) = (function.dfg.insts[inst].opcode(), &function.dfg);
        let uses = |source| dfg.inst_args(inst).iter().any(|&arg| dfg.value_def(arg).inst() == Some(source));
        if opcode.can_load() {
            load = Some(inst);
        } else if let Some(source) = load.filter(|&source| uses(source) && !opcode.is_call() && !opcode.can_store()) {
            function.set_srcloc(inst, function.srcloc(source));
            load = matches!(opcode, clif::Opcode::Icmp | clif::Opcode::Fcmp).then_some(inst);
        }
    }
}
