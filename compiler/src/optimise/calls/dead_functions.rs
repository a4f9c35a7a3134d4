//! Removes the functions that no entry leads to.

use std::mem;

use crate::ir::analysis::callees;
use crate::ir::{FunctionId, Op, Pass, Program, Run};

pub(crate) static PASS: Pass =
    Pass { name: "dead-functions", summary: "removes the functions that no entry leads to", run: Run::OnProgram(run) };

fn run(program: &mut Program) -> bool {
    let callees = callees(program);
    let mut is_used = vec![false; program.functions.len()];
    let mut pending = program.entries.clone();
    while let Some(id) = pending.pop() {
        if !mem::replace(&mut is_used[id], true) {
            pending.extend(&callees[id]);
        }
    }

    let mut renamed = Vec::new();
    for (function, is_used) in mem::take(&mut program.functions).into_iter().zip(is_used) {
        renamed.push(FunctionId(program.functions.len() as u32));
        if is_used {
            program.functions.push(function);
        }
    }
    program.entries.iter_mut().for_each(|id| *id = renamed[*id]);
    for inst in
        program.functions.iter_mut().flat_map(|function| &mut function.blocks).flat_map(|block| &mut block.insts)
    {
        if let Op::Call(id) | Op::MakeClosure(id) = &mut inst.op {
            *id = renamed[*id];
        }
    }
    program.functions.len() < renamed.len()
}
