//! Turns a function's tail calls of itself into a loop, which can then be inlined and optimised like any other.
//!
//! Needs: to run before `tail-calls`, while these are still plain calls.
//! Proves: on every path from the call, nothing has an effect and the function returns just the call's results.
//!
//! ```text
//! gcd(a, b): …; r = Call gcd b c; Return(r)    gcd(x, y): Jump b1(x, y)
//!                                              b1(a, b):  …; Jump b1(b, c)
//! ```

use super::tail_calls::blocks_ending_in_tail_calls;
use crate::ir::analysis::Context;
use crate::ir::{BlockId, Edge, FunctionId, Op, Pass, Program, Run, Terminator};
use crate::optimise::simplify::simplify;

pub(crate) static PASS: Pass = Pass {
    name: "tail-recursion",
    summary: "turns a function's tail calls of itself into a loop",
    run: Run::OnProgram(run),
};

fn run(program: &mut Program) -> bool {
    let mut changed = false;
    let context = Context::new(program);
    for id in program.function_ids() {
        if make_loop(program, id) {
            simplify(&mut program.functions[id], &context);
            changed = true;
        }
    }
    changed
}

/// Gives whether it changed anything.
fn make_loop(program: &mut Program, id: FunctionId) -> bool {
    let function = &mut program.functions[id];
    if !function.insts().any(|inst| inst.op == Op::Call(id)) {
        return false;
    }
    let sites = blocks_ending_in_tail_calls(function);
    let header = function.split_entry();
    let params = function.values_like(&function.block(BlockId::ENTRY).params.clone());
    let entry = function.block_mut(BlockId::ENTRY);
    entry.terminator = Terminator::Jump(Edge::new(header, &params));
    function.block_mut(header).params = std::mem::replace(&mut entry.params, params);
    for site in sites {
        let block = function.block_mut(site);
        if let Some(call) = block.insts.pop_if(|call| call.op == Op::Call(id)) {
            block.terminator = Terminator::Jump(Edge { target: header, args: call.args });
        }
    }
    true
}
