//! Puts a `MakeUnique` before each change to an array, so that the change can be made in place. This is copy-on-write.
//!
//! Needs: to run before `place-counts`, whose retains are what make a shared array fail the test.
//! Proves: nothing. `elide-unique` later removes the tests that are needless.
//!
//! ```text
//! b = ArraySet a i x    u = MakeUnique a; b = ArraySet u i x
//! ```

use std::mem;

use crate::ir::analysis::Context;
use crate::ir::{Function, Inst, Op, Pass, Run};

pub(crate) static PASS: Pass = Pass {
    name: "make-unique",
    summary: "puts a test for sharing before each change to an array",
    run: Run::OnFunction(run),
};

fn run(function: &mut Function, _: &Context) -> bool {
    let mut changed = false;
    for id in function.block_ids() {
        if !function.block(id).insts.iter().any(|inst| inst.op.changes_array()) {
            continue;
        }
        changed = true;
        for mut inst in mem::take(&mut function.block_mut(id).insts) {
            if inst.op.changes_array() {
                let unique = function.new_value(function.type_of(inst.args[0]));
                let array = mem::replace(&mut inst.args[0], unique);
                function.block_mut(id).insts.push(Inst::new(Op::MakeUnique, &[array], &[unique], inst.position));
            }
            function.block_mut(id).insts.push(inst);
        }
    }
    changed
}
