//! Makes an array unique before a loop that is about to change it anyway, so that the loop need not test it.
//!
//! Needs: the tests of `make-unique`. It leaves those in the loop for `elide-unique` to remove.
//! Proves: the first iteration is sure to change the array unless the program fails, so no needless copy is made. Or
//! else the array is a constant, whose copy is cheap.
//!
//! ```text
//! b1():  Jump b2(a)             b1():  Jump b2(MakeUnique a)
//! b2(b): c = MakeUnique b; …    b2(b): c = MakeUnique b; …
//! ```

use std::mem;

use crate::ir::analysis::Context;
use crate::ir::loops::{LoopId, LoopNest};
use crate::ir::{Function, Inst, Op, Pass, Run};

pub(crate) static PASS: Pass = Pass {
    name: "hoist-unique",
    summary: "makes an array unique before a loop that changes it",
    run: Run::OnFunction(run),
};

fn run(function: &mut Function, _: &Context) -> bool {
    if !function.insts().any(|inst| inst.op == Op::MakeUnique) {
        return false;
    }
    let Some(nest) = LoopNest::prepare(function) else { return false };
    let mut changed = false;
    let mut is_constant = function.per_value(false);
    function
        .insts()
        .filter(|inst| matches!(inst.op, Op::Const(_)))
        .for_each(|inst| is_constant[inst.results[0]] = true);
    for id in nest.loops.ids() {
        let preheader = nest.preheader(id);
        let mut terminator = mem::take(&mut function.block_mut(preheader).terminator);
        let entry = terminator.edges_mut().next().expect("a preheader ends in a jump");
        for (index, is_certain) in changed_params(function, &nest, id) {
            let array = entry.args[index];
            // Copying a constant that the loop turns out to leave alone costs no more than its size in the source.
            if is_certain || is_constant[array] {
                entry.args[index] = function.new_value(function.type_of(array));
                let guard = Inst::new(Op::MakeUnique, &[array], &[entry.args[index]], Default::default());
                function.block_mut(preheader).insts.push(guard);
                changed = true;
            }
        }
        function.block_mut(preheader).terminator = terminator;
    }
    changed
}

/// The index of each parameter of the header that the loop changes, and whether its first iteration is sure to.
fn changed_params(function: &Function, nest: &LoopNest, id: LoopId) -> Vec<(usize, bool)> {
    let params = &function.block(nest.header(id)).params;
    let mut changed: Vec<(usize, bool)> = Vec::new();
    let mut may_have_left = false;
    for block in nest.blocks(id) {
        for inst in function.block(block).insts.iter().filter(|inst| inst.op == Op::MakeUnique) {
            let index = params.iter().position(|&param| param == inst.args[0]);
            if let Some(index) = index.filter(|&index| changed.iter().all(|&(other, _)| other != index)) {
                changed.push((index, !may_have_left && nest.is_in_every_iteration(id, block)));
            }
        }
        may_have_left |= nest.is_exit(function, id, block);
    }
    changed
}
