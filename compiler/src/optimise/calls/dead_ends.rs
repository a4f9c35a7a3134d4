//! Ends a block at a call that never returns, such as that of a parser's own word for reporting a fault.
//!
//! Later passes then treat the way to that call as they treat the way to any failure: they spend no code on making it
//! fast, and its results no longer hide what is known of the values that they would join.
//!
//! Needs: to run before `tail-calls`.
//! Proves: each path through the callee ends the program, or loops for ever. The callee is not recursive, so no chain of
//! tail calls is lost. A caller that never returns itself is left alone, since there the call is not the rare way out.
//!
//! ```text
//! b1():  x = Call give_up; Jump b2(x)    b1():  x = Call give_up; Unreachable
//! b2(y): Return(y)                       b2(y): Return(y)
//! ```

use std::mem;

use crate::ir::analysis::{callees, components, is_recursive};
use crate::ir::{BlockId, Function, Inst, Op, Pass, Program, Run, Terminator};

pub(crate) static PASS: Pass =
    Pass { name: "dead-ends", summary: "ends a block at a call that never returns", run: Run::OnProgram(run) };

fn run(program: &mut Program) -> bool {
    let callees = callees(program);
    let mut never_returns = program.per_function(false);
    let mut changed = false;
    for group in components(&callees) {
        for &id in &group {
            let function = &mut program.functions[id];
            let is_last = |inst: &Inst| matches!(inst.op, Op::Call(callee) if never_returns[callee]);
            if !may_return(function, is_last) {
                never_returns[id] = !is_recursive(&group, &callees);
            } else if callees[id].iter().any(|&callee| never_returns[callee]) {
                changed |= cut(function, is_last);
            }
        }
    }
    changed
}

fn may_return(function: &Function, is_last: impl Fn(&Inst) -> bool) -> bool {
    let mut is_seen = function.per_block(false);
    let mut pending = vec![BlockId::ENTRY];
    while let Some(id) = pending.pop() {
        let block = function.block(id);
        if mem::replace(&mut is_seen[id], true) || block.insts.iter().any(&is_last) {
            continue;
        }
        if matches!(block.terminator, Terminator::Return(_)) {
            return true;
        }
        pending.extend(block.terminator.edges().map(|edge| edge.target));
    }
    false
}

/// Gives whether anything followed such a call.
fn cut(function: &mut Function, is_last: impl Fn(&Inst) -> bool) -> bool {
    let mut changed = false;
    for block in function.blocks.values_mut() {
        // Where a `Hold` stands, the program can tell which cells have been freed, and a dead end need free none.
        if let Some(index) = block.insts.iter().position(&is_last)
            && block.insts.iter().all(|inst| inst.op != Op::Hold)
        {
            changed |= index + 1 < block.insts.len() || !block.is_dead_end();
            block.insts.truncate(index + 1);
            block.terminator = Terminator::Unreachable;
        }
    }
    if changed {
        // The blocks that are cut off may use values that are gone.
        function.sort_blocks();
    }
    changed
}
