//! Keeps the tail calls of code that is instrumented for the debugger, in which probes follow every call.
//!
//! A call that would be a tail call without the probes loses those after it, and its function reports that it leaves
//! before making it. Every other call keeps them, so its caller stays in the debugger's view.
//!
//! Needs: the probes where the specialiser put them, so it runs first.
//! Proves: `tail-calls` would make this call a tail call, by running that pass on a copy of the program without probes.
//!
//! ```text
//! r = Call f x                                          CallRuntime probe_leave
//! CallRuntime probe_point p; CallRuntime probe_leave    r = Call f x
//! Return(r)                                             Return(r)
//! ```

use stackc_runtime::abi::Entry;

use super::tail_calls;
use crate::ir::{Block, Inst, Op, Pass, Program, Run, Terminator};

pub(crate) static PASS: Pass = Pass {
    name: "drop-tail-probes",
    summary: "removes the debugger's probes from after calls in tail position",
    run: Run::OnProgram(run),
};

fn run(program: &mut Program) -> bool {
    if !program.functions.values().any(|function| function.insts().any(is_probe)) {
        return false;
    }
    let mut plain = program.clone();
    for block in plain.functions.values_mut().flat_map(|function| function.blocks.values_mut()) {
        block.insts.retain(|inst| !is_probe(inst));
    }
    tail_calls::run(&mut plain);

    for (id, function) in &mut program.functions {
        // The first entry is the top-level code, which is no part of any chain of calls without end.
        if program.entries.first() == Some(&id) || !function.insts().any(is_probe) {
            continue;
        }
        for (block, plain) in function.blocks.values_mut().zip(plain.function(id).blocks.values()) {
            if matches!(plain.terminator, Terminator::TailCall { .. } | Terminator::TailCallClosure { .. }) {
                end_at_last_call(block);
            }
        }
    }
    true
}

fn is_probe(inst: &Inst) -> bool {
    matches!(inst.op, Op::CallRuntime(entry) if entry.describe().name.starts_with("probe_"))
}

fn end_at_last_call(block: &mut Block) {
    let is_call = |inst: &Inst| matches!(inst.op, Op::Call(_) | Op::CallClosure);
    let call = block.insts.iter().rposition(is_call).expect("the same block without probes ends in a call");
    block.insts.truncate(call + 1);
    block.terminator = Terminator::Return(block.insts[call].results.clone());
    let leave = Op::CallRuntime(Entry::named("probe_leave").expect("the runtime has every probe"));
    block.insts.insert(call, Inst::new(leave, &[], &[], block.insts[call].position));
}
