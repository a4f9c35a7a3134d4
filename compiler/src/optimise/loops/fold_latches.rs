//! Moves the step of a `for` loop above its exit test, so that the latch is empty and the test can end the iteration.
//!
//! Needs: a latch that only steps an induction variable, after a test of that variable for equality.
//! Proves: nothing. An addition cannot fail, so it may also run in the last iteration.
//!
//! ```text
//! b1(i): …; Branch (Eq i n) exit b2        b1(i): …; next = Add i 1; Branch (Eq i n) exit b2
//! b2():  next = Add i 1; Jump b1(next)     b2():  Jump b1(next)
//! ```
//!
//! The test stays on the old value. Only `codegen::registers` can move it to the new one, since Cranelift's optimiser
//! would move it back.

use crate::ir::analysis::{Context, Expression, Expressions};
use crate::ir::loops::{LoopId, LoopNest};
use crate::ir::{BlockId, Comparison, Function, Pass, Run, Terminator};

pub(crate) static PASS: Pass = Pass {
    name: "fold-latches",
    summary: "moves the step of a `for` loop above its exit test",
    run: Run::OnFunction(run),
};

fn run(function: &mut Function, _: &Context) -> bool {
    let Some(nest) = LoopNest::prepare(function) else { return false };
    let expressions = Expressions::new(function);
    let mut changed = false;
    for id in nest.loops.ids() {
        if let Some(test) = test_before_step(function, &nest, &expressions, id) {
            let step = function.block_mut(nest.latch(id)).insts.pop();
            function.block_mut(test).insts.extend(step);
            changed = true;
        }
    }
    changed
}

/// The block with the exit test, if the loop has that form.
fn test_before_step(function: &Function, nest: &LoopNest, expressions: &Expressions, id: LoopId) -> Option<BlockId> {
    let latch = function.block(nest.latch(id));
    let (Terminator::Jump(_), [step], &[test]) =
        (&latch.terminator, &*latch.insts, nest.cfg.predecessors(nest.latch(id)))
    else {
        return None;
    };
    let Terminator::Branch { condition, .. } = function.block(test).terminator else { return None };
    let Expression::Compare(Comparison::Eq | Comparison::Ne, a, b) = expressions.of(condition) else { return None };
    let variable = if nest.is_invariant(id, b) { a } else { b };
    nest.step(function, expressions, id, variable)?;
    let (_, next) = nest.passed_to(function, id, variable)?;
    (*step.results == [next]).then_some(test)
}
