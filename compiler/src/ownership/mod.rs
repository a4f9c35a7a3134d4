//! Turns value semantics into counted references and changes in place.
//!
//! Counts come from liveness: a read borrows, a last use moves, and an array is copied only if it is changed while
//! something else refers to it. What each instruction does with its operands is set out in `ir::op`.

mod borrowing;
mod counts;
mod flow;
mod lenders;
mod liveness;

use std::mem;

use crate::ir::{Cfg, Function, Inst, Op, Program, debug_verify};
use crate::optimise::Level;
use liveness::Liveness;

pub(crate) fn run(program: &mut Program, level: Level) {
    for function in &mut program.functions {
        function.sort_blocks();
        guard_changes(function);
    }
    let borrowed = match level {
        Level::None => program.functions.iter().map(|function| vec![false; function.params().len()]).collect(),
        Level::Speed => borrowing::infer(program),
    };
    for (function, own_borrowed) in program.functions.iter_mut().zip(&borrowed) {
        let cfg = Cfg::new(function);
        let liveness = Liveness::new(function, &cfg);
        let lenders = lenders::find(function, &cfg, &liveness, own_borrowed);
        counts::place(function, &liveness, &lenders, &borrowed);
    }
    debug_verify(program, "placing counts");
}

/// Puts a `MakeUnique` before each change to an array.
fn guard_changes(function: &mut Function) {
    for id in function.block_ids() {
        for mut inst in mem::take(&mut function.block_mut(id).insts) {
            if inst.op.changes_array() {
                let unique = function.new_value(function.type_of(inst.args[0]));
                let array = mem::replace(&mut inst.args[0], unique);
                function.block_mut(id).insts.push(Inst::new(Op::MakeUnique, &[array], &[unique], inst.position));
            }
            function.block_mut(id).insts.push(inst);
        }
    }
}
