//! Peels the first iteration off a loop that treats it apart, as a stencil does the cell that has no left neighbour.
//!
//! In the other iterations the test then folds away, and every index is in range, which vectors need.
//!
//! Needs: a small, rotated, innermost loop that counts up from a constant. `bounds-checks` should follow, to fold the test.
//! Proves: nothing, since it only copies an iteration. It pays if the loop tests for its first index and reads the
//! element before the current one.
//!
//! ```text
//! loop i in 0..n:                                  i = 0: if i > 0 { ArrayGet a (Add i -1) } …
//!     if i > 0 { ArrayGet a (Add i -1) } …         loop i in 1..n: the loop as it was
//! ```

use super::guards::is_worth_copying;
use super::unroll::peel;
use crate::ir::analysis::{Context, Expression, Expressions};
use crate::ir::edit::restore_ssa;
use crate::ir::loops::{InductionVariable, LoopId, LoopNest};
use crate::ir::{BinaryOp, Comparison, Function, Inst, Op, Pass, Run};

pub(crate) static PASS: Pass = Pass {
    name: "peel-edges",
    summary: "peels the first iteration off a loop that treats it apart",
    run: Run::OnFunction(run),
};

fn run(function: &mut Function, _: &Context) -> bool {
    if !function.may_loop() {
        return false;
    }
    let expressions = Expressions::new(function);
    let looks_back = |inst: &Inst| matches!(inst.op, Op::ArrayGet(_)) && expressions.split_offset(inst.args[1]).1 == -1;
    if !function.insts().any(looks_back) {
        return false;
    }
    let Some(nest) = LoopNest::prepare(function) else { return false };
    let chosen: Vec<_> = nest.loops.ids().filter(|&id| has_edge(function, &nest, &expressions, id)).collect();
    chosen.iter().for_each(|&id| peel(function, &nest, id, 1));
    if !chosen.is_empty() {
        restore_ssa(function);
    }
    !chosen.is_empty()
}

fn has_edge(function: &Function, nest: &LoopNest, expressions: &Expressions, id: LoopId) -> bool {
    let counter = InductionVariable::find(function, nest, expressions, id).filter(|counter| counter.step == 1);
    let Some((index, start)) = counter.and_then(|it| Some((it.value, expressions.integer(it.start)?))) else {
        return false;
    };
    let singles_out_start = |comparison, tested, bound| {
        let (base, offset) = expressions.split_offset(tested);
        let gap = expressions.integer(bound).map(|bound| bound.wrapping_sub(start).wrapping_sub(offset));
        base == index && gap == Some(matches!(comparison, Comparison::Lt | Comparison::Ge).into())
    };
    let tests_start = |inst: &Inst| match (&inst.op, &inst.args[..]) {
        (&Op::Compare(comparison), &[a, b]) => {
            singles_out_start(comparison, a, b) || singles_out_start(comparison.swapped(), b, a)
        }
        _ => false,
    };
    // The index may also be the start of a row plus the counter.
    let follows_counter = |value| {
        value == index
            || matches!(expressions.of(value), Expression::Binary(BinaryOp::Add, a, b) if a == index || b == index)
    };
    let looks_back = |inst: &Inst| {
        matches!(inst.op, Op::ArrayGet(_))
            && matches!(expressions.split_offset(inst.args[1]), (base, -1) if follows_counter(base))
    };
    let insts = || nest.loops.all[id].blocks.iter().flat_map(|&block| &function.block(block).insts);
    is_worth_copying(function, nest, id) && insts().any(tests_start) && insts().any(looks_back)
}
