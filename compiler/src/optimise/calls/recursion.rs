//! Inlines a small recursive function into itself.
//!
//! Most calls of such a function reach a base case at once, and would pay more for the frame than for the work.

use super::splice::splice_calls;
use crate::ir::{Op, Program};
use crate::optimise::after_inlining;
use crate::optimise::analysis::Context;

/// The size that a function may reach.
const LARGEST: usize = 160;
const MOST_LEVELS: usize = 3;

pub(crate) fn run(program: &mut Program) {
    let context = Context::new(program);
    for (id, function) in program.function_ids().zip(&mut program.functions) {
        let is_self_call = |op: &Op| *op == Op::Call(id);
        if !function.insts().any(|inst| is_self_call(&inst.op)) {
            continue;
        }
        let original = function.clone();
        for _ in 0..MOST_LEVELS {
            let calls = function.insts().filter(|inst| is_self_call(&inst.op)).count();
            if function.size() + calls * original.size() > LARGEST {
                break;
            }
            splice_calls(function, |_, inst| is_self_call(&inst.op).then_some(&original));
            after_inlining(function, &context);
        }
    }
}
