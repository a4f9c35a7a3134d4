//! Removes the functions that no entry leads to, and renumbers the rest.
//!
//! Needs: to run before `tail-calls`, since it does not look at terminators.
//! Proves: no chain of calls and closures leads from an entry to the function.
//!
//! ```text
//! main#0:   Call used#2      main#0: Call used#1
//! orphan#1: Call orphan#1    used#1: …
//! used#2:   …
//! ```

use std::mem;

use cranelift_entity::PrimaryMap;

use crate::ir::analysis::callees;
use crate::ir::{FunctionId, Op, Pass, Program, Run};

pub(crate) static PASS: Pass =
    Pass { name: "dead-functions", summary: "removes the functions that no entry leads to", run: Run::OnProgram(run) };

fn run(program: &mut Program) -> bool {
    let callees = callees(program);
    let mut is_used = program.per_function(false);
    let mut pending = program.entries.clone();
    while let Some(id) = pending.pop() {
        if !mem::replace(&mut is_used[id], true) {
            pending.extend(&callees[id]);
        }
    }

    let mut renamed = PrimaryMap::<FunctionId, _>::new();
    for (id, function) in mem::take(&mut program.functions) {
        renamed.push(program.functions.next_key());
        if is_used[id] {
            program.functions.push(function);
        }
    }
    program.entries.iter_mut().for_each(|id| *id = renamed[*id]);
    for inst in program
        .functions
        .values_mut()
        .flat_map(|function| function.blocks.values_mut())
        .flat_map(|block| &mut block.insts)
    {
        if let Op::Call(id) | Op::MakeClosure(id) | Op::Force(id) = &mut inst.op {
            *id = renamed[*id];
        }
    }
    program.functions.len() < renamed.len()
}
